#include "base/buffer.h"

#include <stdarg.h>
#include <stdio.h>

char *buffer_grow(buffer *out, size_t more)
{
    if (out->failed || more > ARENA_UNLIMITED) {
        out->failed = true;
        return NULL;
    }
    size_t needed = out->size + more + 1;
    size_t capacity = out->capacity ? out->capacity * 2 : 64;
    if (capacity < needed)
        capacity = needed;
    char *grown = arena_resize(out->arena, out->data, out->capacity, capacity);
    if (!grown) {
        out->failed = true;
        return NULL;
    }
    out->data = grown;
    out->capacity = capacity;
    return grown + out->size;
}

void buffer_append_number(buffer *out, uint64_t number)
{
    char digits[20];
    size_t at = sizeof(digits);
    do {
        digits[--at] = (char)('0' + number % 10);
        number /= 10;
    } while (number);
    buffer_append(out, (slice){digits + at, sizeof(digits) - at});
}

void buffer_format(buffer *out, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    int size = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    char *at = size < 0 ? NULL : buffer_reserve(out, (size_t)size);
    if (!at) {
        out->failed = true;
        return;
    }
    va_start(arguments, format);
    vsnprintf(at, (size_t)size + 1, format, arguments);
    va_end(arguments);
    out->size += (size_t)size;
}

bool buffer_finish(buffer *out, slice *result, fault *fault)
{
    char *end = buffer_reserve(out, 0);
    if (!end || out->failed)
        return FAIL_MEMORY(fault);
    *end = '\0';
    *result = buffer_slice(out);
    return true;
}
