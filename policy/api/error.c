#include "api/error.h"

#include "base/slice.h"

void api_report(const fault *fault, sepp_error *error)
{
    if (!error)
        return;
    error->reason = reason_describe(fault->reason)->label;
    error->status = reason_describe(fault->reason)->status;
    slice_store(slice_range(slice_of(fault->detail), 0, sizeof(error->detail) - 1), error->detail,
                sizeof(error->detail));
}

const char *sepp_version(void)
{
    return SEPP_VERSION;
}
