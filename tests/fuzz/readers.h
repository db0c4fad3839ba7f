/* What the targets with several readers share. An input is a reader's name, a bar, and that reader's texts.
 */
#pragma once

#include <stdio.h>

#include "fuzz.h"
#include "json/json.h"

#define REQUIRE(condition) fuzz_require(condition, __FILE__, __LINE__, #condition)

static inline void fuzz_require(bool holds, const char *file, int line, const char *condition)
{
    if (holds)
        return;
    fprintf(stderr, "%s:%d: does not hold: %s\n", file, line, condition);
    abort();
}

typedef struct {
    const char *name;
    void (*read)(slice input, arena *arena, fault *fault);
} fuzz_reader;

/* A copy that is sized exactly, so that AddressSanitizer sees a read past its end. */
static inline slice fuzz_isolate(slice text, arena *arena)
{
    if (!text.size)
        return (slice){0};
    char *copy = arena_allocate(arena, text.size);
    REQUIRE(copy);
    return (slice){memcpy(copy, text.data, text.size), text.size};
}

static inline slice fuzz_take_isolated(slice *input, arena *arena)
{
    return fuzz_isolate(fuzz_take(input), arena);
}

static inline slice fuzz_finish(buffer *out)
{
    slice text = {0};
    fault fault;
    REQUIRE(buffer_finish(out, &text, &fault));
    return text;
}

static inline json_document fuzz_require_json(slice text, arena *arena)
{
    json_document json = {0};
    fault fault;
    REQUIRE(json_scan(text, (json_limits){256, SIZE_MAX}, arena, &json, &fault));
    return json;
}

/* method|path and query|`name:value` lines|body */
static inline message fuzz_take_request(slice input, arena *arena)
{
    message request = {fuzz_take_isolated(&input, arena), SLICE("http"), SLICE("nf.example")};
    message_set_target(&request, fuzz_take_isolated(&input, arena));
    for (slice lines = fuzz_take(&input); lines.size;) {
        slice line = slice_cut(&lines, '\n');
        slice name = fuzz_isolate(slice_cut(&line, ':'), arena);
        fault fault;
        REQUIRE(message_add_header(&request, arena, name, fuzz_isolate(line, arena), &fault));
    }
    request.body = input;
    return request;
}

/* Small enough for short inputs to pass them. */
#define FUZZ_LIMITS ((content_limits){.json = {.depth = 12, .leaves = 200}, .inflated = 8192})

static inline int fuzz_dispatch(const fuzz_reader *readers, size_t count, slice input)
{
    slice name = fuzz_take(&input);
    for (size_t i = 0; i < count; i++) {
        if (!slice_equal(name, slice_of(readers[i].name)))
            continue;
        arena *arena = arena_create(ARENA_UNLIMITED, NULL);
        fault fault = {0};
        REQUIRE(arena);
        readers[i].read(input, arena, &fault);
        arena_destroy(arena);
    }
    return 0;
}
