/* Base64, hexadecimal and UTF-8. */
#pragma once

#include "base/buffer.h"

typedef enum {
    BASE64_STANDARD, /* RFC 4648 section 4, padded */
    BASE64_URL,      /* RFC 4648 section 5, unpadded */
} base64_alphabet;

void base64_append(buffer *out, slice bytes, base64_alphabet alphabet);

/* Appends the decoded bytes. Padding is optional; anything else outside the alphabet makes it false, and so
 * do unused bits that are set, since they would give the same bytes a second spelling. Running out of memory
 * shows in the buffer, not in the result. */
MUST_USE bool base64_decode(buffer *out, slice text, base64_alphabet alphabet);

/* Lower case. */
void hex_append(buffer *out, slice bytes);
/* 0 to 15, or -1. */
int hex_digit_value(char digit);
/* True if `text` is exactly `size` bytes in hexadecimal of either case. */
MUST_USE bool hex_decode(slice text, uint8_t *out, size_t size);

bool utf8_is_valid(slice text);
/* The size of the well-formed character that `text` starts with, or 0. */
size_t utf8_character_size(slice text);
/* Returns how many bytes it wrote. What is no Unicode scalar value becomes U+FFFD. */
size_t utf8_encode(uint32_t code_point, char out[4]);
void utf8_append(buffer *out, uint32_t code_point);
