/* Why something was refused. One row in reasons.def gives a reason its status, cause, label and meaning. */
#pragma once

#include "base/compiler.h"

typedef enum {
#define REASON(name, label, status, cause, meaning) REASON_##name,
#include "base/reasons.def"
#undef REASON
    REASON_COUNT
} reason;

typedef struct {
    const char *label; /* in metrics and logs */
    unsigned status;
    const char *cause; /* 3GPP's application error, in problem+json */
    const char *meaning;
} reason_description;

const reason_description *reason_describe(reason reason);
