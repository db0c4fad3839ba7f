/* The inside of a JSON string, as it is spelled: `raw` is text that the scanner has accepted. */
#pragma once

#include "base/buffer.h"

/* The byte at `*at`, or the UTF-16 unit of the escape there, and steps past it. 0 at the end. */
uint32_t spelling_next(slice raw, size_t *at);

/* HTTP fields are bytes, and JSON strings are Unicode. A byte that is not UTF-8 travels as a lone surrogate,
 * \udc80 to \udcff, which no text can be mistaken for. */
void spelling_append_bytes(buffer *out, slice bytes);
void spelling_append_decoded(buffer *out, slice raw);

/* Appends a member's name as a token of a JSON Pointer in a JSON string, with its escapes kept. */
void spelling_append_token(buffer *out, slice raw_name);
/* Whether it decodes to one or more digits and nothing else. */
bool spelling_is_digits(slice raw);
/* Whether it decodes to `ascii`. */
bool spelling_is(slice raw, slice ascii);
/* Whether `bytes` is one or more visible ASCII characters and spaces. */
bool spelling_is_printable(slice bytes);
