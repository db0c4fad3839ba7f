/* An audit's report, for people or as JSON. */
#pragma once

#include "audit/audit.h"

typedef struct {
    bool json;
    bool whole_values;
} report_style;

/* `unreadable` counts the records that were left out. False if the report could not be written. */
MUST_USE bool audit_report_print(const audit_report *report, size_t unreadable, report_style style,
                                 arena *arena);
