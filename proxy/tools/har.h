/* An entry of an HTTP Archive (HAR 1.2) as a sample. */
#pragma once

#include "admin/sample.h"

/* Reads a record that is a HAR entry, or any form that sample_read takes. */
MUST_USE bool har_or_sample_read(slice record, arena *arena, sample *out, fault *fault);
