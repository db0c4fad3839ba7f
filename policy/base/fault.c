#include "base/fault.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void fault_set(fault *fault, reason reason, const char *format, ...)
{
    /* An argument may be this fault's own detail. */
    char detail[sizeof(fault->detail)];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(detail, sizeof(detail), format, arguments);
    va_end(arguments);
    fault->reason = reason;
    memcpy(fault->detail, detail, strlen(detail) + 1);
}

void fault_prefix(fault *fault, const char *format, ...)
{
    char prefix[sizeof(fault->detail)];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(prefix, sizeof(prefix), format, arguments);
    va_end(arguments);
    fault_set(fault, fault->reason, "%s%s", prefix, fault->detail);
}
