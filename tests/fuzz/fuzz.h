/* What the PRINS fuzzers share. An input is a few texts, separated by bars. */
#pragma once

#include "../unit/prins/pair.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* The one pair, with an empty arena. Deriving keys for each input would take most of the time. */
static inline pair *fuzz_pair(void)
{
    static pair *p;
    if (!p)
        p = pair_create();
    pair_renew_arena(p);
    return p;
}

static inline slice fuzz_take(slice *input)
{
    return slice_cut(input, '|');
}

/* The bits of a digit choose among settings. */
static inline unsigned fuzz_take_flags(slice *input)
{
    slice flags = fuzz_take(input);
    return flags.size ? (uint8_t)flags.data[0] : 0;
}
