/* The one error convention: a function that can fail returns false (or NULL) and fills in a fault. */
#pragma once

#include "base/reason.h"

typedef struct fault {
    reason reason;
    /* Names the place and the cause. It may reach a log, a peer or the carrier, so it never quotes a value
     * from a message, nor a member name or path, which can hold an identity. */
    char detail[400];
} fault;

__attribute__((cold)) PRINTF_LIKE(3) void fault_set(fault *fault, reason reason, const char *format, ...);

/* Puts context in front of the detail: "peer home: " + "no such file". */
PRINTF_LIKE(2) void fault_prefix(fault *fault, const char *format, ...);

/* Expressions that are false: `return FAIL(fault, REASON_NO_ROUTE, "no peer serves %s", plmn);` */
#define FAIL(fault, ...) (fault_set(fault, __VA_ARGS__), false)
#define FAIL_MEMORY(fault) FAIL(fault, REASON_OUT_OF_MEMORY, "out of memory")
