/* Path regexes that are simple enough to be compared with URI templates. A pattern may stand for fewer paths
 * than its regex matches, but never for more. */
#pragma once

#include "exchange/mapping.h"

typedef struct {
    slice choices; /* literals with `|` between them; empty for a variable */
    slice name;    /* of the capture group, if it has one */
    bool captured;
} pattern_segment;

typedef struct {
    const pattern_segment *segments;
    size_t count;
    bool ends_here; /* the path may end after the last segment */
    bool goes_on;   /* the path may have more segments */
    bool has_captures;
} path_pattern;

/* `*out` is NULL for any other regex. False when memory runs out. */
MUST_USE bool path_pattern_parse(slice regex, arena *arena, const path_pattern **out, fault *fault);

/* Whether every path that fits `template` fits the pattern. */
bool path_pattern_covers(const path_pattern *pattern, slice template);

/* Appends the `ordinal`-th of the templates that the choices give, from 0. False if there are fewer. */
bool path_pattern_append_template(buffer *out, const path_pattern *pattern, size_t ordinal);
