/* Regexes whose work is bounded, and what can be told about a match without running them. */
#pragma once

#include "base/arena.h"
#include "base/fault.h"

enum {
    PATTERN_MAXIMUM_GROUPS = 63,
    HINT_MINIMUM_SIZE = 4,
};

/* Text that every match of one top-level alternative contains, in some letter case. */
typedef struct {
    slice text;
    unsigned branch;
} pattern_hint;

typedef struct {
    pattern_hint *items; /* by branch; none unless every branch has one */
    size_t count, capacity;
    size_t digits; /* every match has this many digits in a row */
} pattern_hints;

typedef struct pattern {
    slice source;
    pattern_hints hints;
    uint32_t groups;
    uint32_t minimum_size;
    bool is_ascii, trusted;
    /* PCRE2's code: `quick` for short subjects, and two that count their steps. Either of the first two may
     * be NULL. */
    void *quick, *for_bytes, *for_characters;
} pattern;

/* The pattern keeps `source` and lives as long as `arena`. One that is not `trusted` never becomes machine
 * code, and always has its steps counted. */
MUST_USE pattern *pattern_compile(slice source, bool trusted, arena *arena, fault *fault);

/* Reads the hints off a regex that compiles. False when memory runs out. */
MUST_USE bool pattern_find_hints(slice source, arena *arena, pattern_hints *out);

/* One thread's working memory. */
typedef struct pattern_runner pattern_runner;
MUST_USE pattern_runner *pattern_runner_create(void);
void pattern_runner_destroy(pattern_runner *runner);
/* Sets the budgets for a message of `size` bytes. A trusted search may take steps in proportion to its
 * subject; the others, however many, share an amount in proportion to the message. Each kind has `spare`
 * steps on top, and neither can use up the other's. */
void pattern_runner_allow(pattern_runner *runner, size_t size, size_t spare);

typedef enum {
    PATTERN_END,
    PATTERN_MATCH,
    PATTERN_FAILED, /* there is no telling what else matches */
} pattern_result;

typedef struct {
    pattern_runner *runner;
    const pattern *pattern;
    slice subject;
    size_t at;
    size_t steps;
    bool by_character, quick, hopeless;
    /* After a match: pairs of offsets, for the match and then each group. A group may be empty or unset, and
     * then its end is not past its start. */
    const size_t *offsets;
    size_t pair_count;
} pattern_search;

/* Text is matched by character if it is UTF-8, and otherwise by byte, as a `binary` subject always is. */
pattern_search pattern_search_start(pattern_runner *runner, const pattern *pattern, slice subject,
                                    bool binary);
pattern_result pattern_search_next(pattern_search *search);
