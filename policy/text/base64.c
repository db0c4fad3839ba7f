#include "text/encoding.h"
#include "text/vector.h"

static const char *const DIGITS[] = {
    [BASE64_STANDARD] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/",
    [BASE64_URL] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_",
};

/* By character: its value in the low six bits, and above them the alphabets that have it. */
static const uint8_t MEMBER_OF[] = {[BASE64_STANDARD] = 0x80, [BASE64_URL] = 0x40};
// clang-format off
static const uint8_t VALUES[256] = {
      0,   0,   0,   0,   0,   0,   0,   0,   0,   0,   0,   0,   0,   0,   0,   0,
      0,   0,   0,   0,   0,   0,   0,   0,   0,   0,   0,   0,   0,   0,   0,   0,
      0,   0,   0,   0,   0,   0,   0,   0,   0,   0,   0, 190,   0, 126,   0, 191,
    244, 245, 246, 247, 248, 249, 250, 251, 252, 253,   0,   0,   0,   0,   0,   0,
      0, 192, 193, 194, 195, 196, 197, 198, 199, 200, 201, 202, 203, 204, 205, 206,
    207, 208, 209, 210, 211, 212, 213, 214, 215, 216, 217,   0,   0,   0,   0, 127,
      0, 218, 219, 220, 221, 222, 223, 224, 225, 226, 227, 228, 229, 230, 231, 232,
    233, 234, 235, 236, 237, 238, 239, 240, 241, 242, 243,   0,   0,   0,   0,   0,
};
// clang-format on

static void encode_group(const uint8_t bytes[3], const char *digits, char out[4])
{
    uint32_t bits = (uint32_t)bytes[0] << 16 | (uint32_t)bytes[1] << 8 | bytes[2];
    out[0] = digits[bits >> 18];
    out[1] = digits[bits >> 12 & 63];
    out[2] = digits[bits >> 6 & 63];
    out[3] = digits[bits & 63];
}

void base64_append(buffer *out, slice bytes, base64_alphabet alphabet)
{
    char *at = buffer_reserve(out, (bytes.size + 2) / 3 * 4);
    if (!at)
        return;
    const char *digits = DIGITS[alphabet];
    size_t done = vector_base64_encode(bytes, digits, at);
    at += done / 3 * 4;
    for (; bytes.size - done >= 3; done += 3, at += 4)
        encode_group((const uint8_t *)bytes.data + done, digits, at);
    size_t left = bytes.size - done;
    if (left) {
        uint8_t last[3] = {(uint8_t)bytes.data[done], left == 2 ? (uint8_t)bytes.data[done + 1] : 0};
        encode_group(last, digits, at);
        memset(at + left + 1, '=', 3 - left);
        at += alphabet == BASE64_STANDARD ? 4 : left + 1;
    }
    out->size = (size_t)(at - out->data);
}

static inline bool decode_group(const char text[4], base64_alphabet alphabet, char out[3])
{
    uint32_t a = VALUES[(uint8_t)text[0]];
    uint32_t b = VALUES[(uint8_t)text[1]];
    uint32_t c = VALUES[(uint8_t)text[2]];
    uint32_t d = VALUES[(uint8_t)text[3]];
    uint32_t bits = (a & 63) << 18 | (b & 63) << 12 | (c & 63) << 6 | (d & 63);
    out[0] = (char)(bits >> 16);
    out[1] = (char)(bits >> 8);
    out[2] = (char)bits;
    return a & b & c & d & MEMBER_OF[alphabet];
}

static slice without_padding(slice text)
{
    if (text.size % 4 == 0 && slice_ends_with(text, SLICE("=")))
        text.size -= slice_ends_with(text, SLICE("==")) ? 2 : 1;
    return text;
}

bool base64_decode(buffer *out, slice text, base64_alphabet alphabet)
{
    text = without_padding(text);
    size_t left = text.size % 4;
    if (left == 1)
        return false;
    char *at = buffer_reserve(out, (text.size + 3) / 4 * 3);
    if (!at)
        return true;
    size_t done = vector_base64_decode(text, DIGITS[alphabet], at);
    at += done / 4 * 3;
    for (; text.size - done >= 4; done += 4, at += 3)
        if (!decode_group(text.data + done, alphabet, at))
            return false;
    if (left) {
        char last[4] = {'A', 'A', 'A', 'A'};
        memcpy(last, text.data + done, left);
        if (!decode_group(last, alphabet, at) || at[left - 1] != 0)
            return false;
        at += left - 1;
    }
    out->size = (size_t)(at - out->data);
    return true;
}
