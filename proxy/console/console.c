#include "console/console.h"

typedef struct {
    const char *name;
    const unsigned char *text;
} embedded_file;

#include "console/page.inc"

static const char *media_type_of(const char *name)
{
    const char *extension = strrchr(name, '.');
    if (strcmp(extension, ".js") == 0)
        return "text/javascript; charset=utf-8";
    if (strcmp(extension, ".css") == 0)
        return "text/css; charset=utf-8";
    return strcmp(extension, ".svg") == 0 ? "image/svg+xml" : "text/html; charset=utf-8";
}

bool console_find(const char *name, console_file *out)
{
    for (const embedded_file *file = files; file < files + COUNT_OF(files); file++) {
        if (strcmp(file->name, name) == 0) {
            *out = (console_file){slice_of((const char *)file->text), media_type_of(file->name)};
            return true;
        }
    }
    return false;
}
