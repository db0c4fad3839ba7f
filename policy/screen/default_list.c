#include "screen/operations.h"

#include "screen/operations.inc"

slice operation_list_default_text(void)
{
    return (slice){(const char *)operations_text, sizeof(operations_text) - 1};
}
