/* Any bytes as an N32-f body, from someone without the keys. */
#include "fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    pair *p = fuzz_pair();
    pair_require(!pair_receive(p, (slice){(const char *)data, size}, NULL) && !p->opened.authentic);
    return 0;
}
