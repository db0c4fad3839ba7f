/* The shape of a JSON body, gathered from iePaths that may come in any order. */
#pragma once

#include "prins/rebuild.h"

/* All zeroes is an empty outline. */
typedef struct {
    struct branch *root;
    struct branch *spare; /* allocated in batches */
    size_t spare_count;
} outline;

/* `pointer` is a string of the block, and `value` what stands there. */
MUST_USE bool outline_add(outline *shape, rebuilder *rebuild, const json_node *pointer,
                          const json_node *value);

/* Members come in the order of their first mention. Duplicate names are left for the scanner to find. */
MUST_USE bool outline_write(const outline *shape, rebuilder *rebuild, buffer *out);
