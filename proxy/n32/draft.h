/* How N32-c makes contexts and views. A draft is an n32_context on the stack that borrows all it points to.
 */
#pragma once

#include "n32/context.h"

struct n32_memory {
    reference_count references;
    arena *arena;
};

/* `holder` keeps the first reference, and drops it when it is destroyed. */
MUST_USE n32_memory *n32_memory_create(size_t limit, arena *holder);
/* Lets `holder` keep one more reference. A NULL `memory` succeeds. */
MUST_USE bool n32_memory_share(n32_memory *memory, arena *holder);

n32_context n32_draft_of(const n32_context *context);
/* Copies or retains all that `draft` points to. */
MUST_USE n32_context *n32_context_create(const n32_context *draft, fault *fault);

MUST_USE bool n32_uri_copy(const uri *from, arena *arena, uri *out);

/* Gives `draft` the keys for its ids, suite and role. `holder` keeps the first reference. */
MUST_USE bool n32_draft_derive_keys(n32_context *draft, const uint8_t *master, prins_kdf_id kdf_id,
                                    arena *holder, fault *fault);

/* For serials and lanes: never 0, and never the same twice. */
uint64_t n32_unique_number(void);

/* Milliseconds on the monotonic clock. */
static inline uint64_t n32_now(void)
{
    return clock_now() / MICROSECONDS_PER_MILLISECOND;
}

/* Both copy the links, and return NULL when memory runs out. */
MUST_USE n32_view *n32_view_create(const n32_link *links, size_t count);
/* `view` with one link replaced; or, if that changes nothing, `view` itself, retained. */
MUST_USE n32_view *n32_view_replace(n32_view *view, size_t index, const n32_link *link);
