/* The bulk of long texts, 32 bytes at a time where the processor has AVX2. Each function does as much of the
 * front of its input as it can, which may be nothing, and returns how many input bytes that was. The caller's
 * plain loop does the rest, and finds any error. */
#pragma once

#include "base/slice.h"

/* `digits` is the alphabet. `out` has room for all of `bytes` encoded. Takes a multiple of 3. */
size_t vector_base64_encode(slice bytes, const char digits[64], char *out);
/* `out` has room for all of `text` decoded. Takes a multiple of 4. */
size_t vector_base64_decode(slice text, const char digits[64], char *out);
/* Passes ASCII that a JSON string holds without an escape. */
size_t vector_skip_plain(slice text);
