#include "observe/log.h"

#include <stdio.h>
#include <time.h>

#include "json/json.h"

enum {
    LONGEST_VALUE = 2048,
    SHORTEST_IDENTIFIER = 10,
    LINES_PER_SECOND = 20
};

static const char *const level_names[] = {"debug", "info", "warning", "error"};
static _Atomic log_level current_threshold = LOG_INFO;
static _Atomic log_format current_format = LOG_TEXT;

void log_configure(log_level threshold, log_format format)
{
    current_threshold = threshold;
    current_format = format;
}

bool log_is_enabled(log_level level)
{
    return level >= atomic_load_explicit(&current_threshold, memory_order_relaxed);
}

bool log_is_json(void)
{
    return current_format == LOG_JSON;
}

static void append_time(buffer *line)
{
    struct timespec now;
    struct tm parts;
    char text[32];
    clock_gettime(CLOCK_REALTIME, &now);
    strftime(text, sizeof(text), "%Y-%m-%dT%H:%M:%S", gmtime_r(&now.tv_sec, &parts));
    buffer_format(line, "%s.%03ldZ", text, now.tv_nsec / 1000000);
}

static bool needs_quotes(slice text)
{
    for (size_t i = 0; i < text.size; i++)
        if ((uint8_t)text.data[i] <= ' ' || (uint8_t)text.data[i] > '~' || strchr("\"\\=", text.data[i]))
            return true;
    return false;
}

static slice without_long_numbers(slice text, arena *arena)
{
    buffer kept = buffer_in(arena);
    while (text.size) {
        size_t digits = 0;
        while (digits < text.size && ascii_is_digit(text.data[digits]))
            digits++;
        size_t taken = digits ? digits : 1;
        buffer_append(&kept, digits < SHORTEST_IDENTIFIER ? slice_range(text, 0, taken) : SLICE("*"));
        text = slice_from(text, taken);
    }
    return buffer_slice(&kept);
}

static void append_field(buffer *line, const log_field *field, log_format format)
{
    slice text = slice_range(field->text, 0, LONGEST_VALUE);
    if (field->is_masked)
        text = without_long_numbers(text, line->arena);
    if (!field->is_number && text.size == 0)
        return;
    buffer_format(line, format == LOG_JSON ? ",\"%s\":" : " %s=", field->name);
    if (field->is_number)
        buffer_append_number(line, field->number);
    else if (format == LOG_JSON || needs_quotes(text))
        json_append_string(line, text);
    else
        buffer_append(line, text);
}

void log_write(log_level level, const char *event, const log_field *fields)
{
    arena *scratch = arena_create(ARENA_UNLIMITED, NULL);
    if (!scratch)
        return;
    log_format format = current_format;
    buffer line = buffer_in(scratch);
    if (format == LOG_JSON)
        buffer_append(&line, SLICE("{\"time\":\""));
    append_time(&line);
    buffer_format(&line, format == LOG_JSON ? "\",\"level\":\"%s\",\"event\":\"%s\"" : " %-7s %s",
                  level_names[level], event);
    for (; fields->name; fields++)
        append_field(&line, fields, format);
    buffer_append(&line, format == LOG_JSON ? SLICE("}\n") : SLICE("\n"));
    if (!line.failed)
        fwrite(line.data, 1, line.size, stderr);
    arena_destroy(scratch);
}

bool log_throttle_allows(log_throttle *throttle)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    if (atomic_exchange(&throttle->second, (uint64_t)now.tv_sec) != (uint64_t)now.tv_sec)
        throttle->count = 0;
    return atomic_fetch_add(&throttle->count, 1) < LINES_PER_SECOND;
}
