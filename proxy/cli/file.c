#include "cli/file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    READ_SIZE = 16384,
    LARGEST_FILE_MIB = 1024
};

static bool fail_with_errno(fault *fault, const char *action, const char *path)
{
    return FAIL(fault, REASON_SYSTEM_FAILURE, "cannot %s %s: %s", action, path, strerror(errno));
}

static bool read_all(int descriptor, const char *path, buffer *out, fault *fault)
{
    while (out->size <= (size_t)LARGEST_FILE_MIB << 20) {
        char *at = buffer_reserve(out, READ_SIZE);
        if (!at)
            return FAIL_MEMORY(fault);
        ssize_t count = read(descriptor, at, READ_SIZE);
        if (count == 0)
            return true;
        if (count > 0)
            out->size += (size_t)count;
        else if (errno != EINTR)
            return fail_with_errno(fault, "read", path);
    }
    return FAIL(fault, REASON_TOO_LARGE, "%s is larger than %d MiB", path, LARGEST_FILE_MIB);
}

bool file_read(const char *path, arena *arena, slice *out, fault *fault)
{
    bool standard_input = strcmp(path, "-") == 0;
    int descriptor = standard_input ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return fail_with_errno(fault, "read", path);
    buffer bytes = buffer_in(arena);
    bool done = read_all(descriptor, path, &bytes, fault);
    if (!standard_input)
        close(descriptor);
    return done && buffer_finish(&bytes, out, fault);
}

static bool write_all(int descriptor, slice bytes)
{
    while (bytes.size) {
        ssize_t count = write(descriptor, bytes.data, bytes.size);
        if (count < 0 && errno != EINTR)
            return false;
        bytes = slice_from(bytes, count < 0 ? 0 : (size_t)count);
    }
    return true;
}

bool file_write(const char *path, slice bytes, mode_t mode, fault *fault)
{
    char temporary[PATH_MAX];
    snprintf(temporary, sizeof(temporary), "%s.XXXXXX", path);
    int descriptor = mkostemp(temporary, O_CLOEXEC);
    if (descriptor < 0)
        return fail_with_errno(fault, "write", path);
    bool done = fchmod(descriptor, mode) == 0 && write_all(descriptor, bytes) && fsync(descriptor) == 0 &&
                rename(temporary, path) == 0;
    if (!done) {
        fail_with_errno(fault, "write", path);
        unlink(temporary);
    }
    close(descriptor);
    return done;
}

bool file_make_folder(const char *path, mode_t mode, fault *fault)
{
    char partial[PATH_MAX];
    if (!slice_store(slice_of(path), partial, sizeof(partial)) || !partial[0])
        return FAIL(fault, REASON_SYSTEM_FAILURE, "a folder's name is empty or too long");
    for (char *slash = strchr(partial + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(partial, 0755); /* a failure that matters shows below */
        *slash = '/';
    }
    struct stat status;
    if (mkdir(path, mode) == 0 || (errno == EEXIST && stat(path, &status) == 0 && S_ISDIR(status.st_mode)))
        return true;
    return fail_with_errno(fault, "make the folder", path);
}

const char *file_resolve(const char *origin, const char *path, arena *arena)
{
    const char *slash = strrchr(origin, '/');
    int folder_size = path[0] == '/' || !slash ? 0 : (int)(slash + 1 - origin);
    return arena_format(arena, "%.*s%s", folder_size, origin, path);
}
