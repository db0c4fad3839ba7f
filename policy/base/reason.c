#include "base/reason.h"

static const reason_description descriptions[] = {
#define REASON(name, label, status, cause, meaning) {label, status, cause, meaning},
#include "base/reasons.def"
#undef REASON
};

const reason_description *reason_describe(reason reason)
{
    return &descriptions[reason < REASON_COUNT ? reason : REASON_SYSTEM_FAILURE];
}
