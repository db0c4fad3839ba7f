#include "observe/exposition.h"

#include <inttypes.h>

void exposition_family(buffer *out, const char *name, const char *type, const char *help)
{
    buffer_format(out, "# HELP %s %s\n# TYPE %s %s\n", name, help, name, type);
}

static void append_value(buffer *out, slice value)
{
    for (size_t i = 0; i < value.size; i++) {
        char c = value.data[i];
        if (c == '"' || c == '\\' || c == '\n')
            buffer_append_byte(out, '\\');
        buffer_append_byte(out, (char)(c == '\n' ? 'n' : c));
    }
}

static void append_series(buffer *out, const char *name, const metric_label *labels)
{
    buffer_append(out, slice_of(name));
    for (const metric_label *label = labels; label && label->name; label++) {
        buffer_append_byte(out, label == labels ? '{' : ',');
        buffer_append(out, slice_of(label->name));
        buffer_append(out, SLICE("=\""));
        append_value(out, label->value);
        buffer_append(out, label[1].name ? SLICE("\"") : SLICE("\"}"));
    }
    buffer_append_byte(out, ' ');
}

void exposition_sample(buffer *out, const char *name, const metric_label *labels, uint64_t value)
{
    append_series(out, name, labels);
    buffer_append_number(out, value);
    buffer_append_byte(out, '\n');
}

void exposition_sample_seconds(buffer *out, const char *name, const metric_label *labels,
                               uint64_t microseconds)
{
    append_series(out, name, labels);
    buffer_format(out, "%" PRIu64 ".%06" PRIu64 "\n", microseconds / 1000000, microseconds % 1000000);
}
