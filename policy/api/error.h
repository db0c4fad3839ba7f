/* Where a fault leaves the library. */
#pragma once

#include <sepp/sepp.h>

#include "base/fault.h"

/* Copies `fault` into `error`, which may be NULL. */
void api_report(const fault *fault, sepp_error *error);

/* Returns `succeeded`, and reports the fault if it is false. */
static inline bool api_result(bool succeeded, const fault *fault, sepp_error *error)
{
    if (!succeeded)
        api_report(fault, error);
    return succeeded;
}
