/* Measures JSON while it is still arriving. It checks no grammar: well-formed text passes exactly if
 * json_scan would let it. */
#pragma once

#include "json/json.h"

/* Set `limits`, and leave the rest zero. */
typedef struct {
    json_limits limits;
    size_t glanced, brackets; /* opening brackets in the first `glanced` bytes, in strings or not */
    size_t at, depth, commas;
    bool in_string;
} json_gauge;

/* `so_far` is all that has arrived; only its new bytes cost time. REASON_TOO_COMPLEX past a limit. */
MUST_USE bool json_gauge_check(json_gauge *gauge, slice so_far, fault *fault);
