/* A request's path in the form that it is judged in, and the templates that it is judged by. */
#pragma once

#include "base/arena.h"
#include "base/fault.h"

enum {
    PATH_MOST_SEGMENTS = 24
};

/* Decoded segments, from the API's name on. */
typedef struct {
    slice segments[PATH_MOST_SEGMENTS];
    size_t count;
} normal_path;

/* Decodes escapes, an escaped slash too, and drops `;parameters`, empty segments, `.` and any apiRoot prefix.
 * NFs disagree on `..`, backslashes, control characters and twice-escaped dots or slashes, so a path with one
 * has no normal form, and gives REASON_OPERATION_FORBIDDEN. */
MUST_USE bool path_normalise(slice path, arena *arena, normal_path *out, fault *fault);

/* How many bytes of `path` look like an apiRoot prefix. */
size_t path_guess_prefix(slice path);

/* In a template's segment `*` is any run of characters, and `{name}` is the same as `*`. The segment `**` is
 * any number of segments. Letter case is ignored. */
bool path_matches(const normal_path *template, const normal_path *path);
