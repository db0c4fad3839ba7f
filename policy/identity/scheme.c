/* What goes into a protection scheme and what comes out (TS 33.501 C.3). */
#include "identity/internal.h"

enum {
    FILLER = 0xf
};

void bcd_pack(slice digits, char *out, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        int low = 2 * i < digits.size ? digits.data[2 * i] - '0' : FILLER;
        int high = 2 * i + 1 < digits.size ? digits.data[2 * i + 1] - '0' : FILLER;
        out[i] = (char)(high << 4 | low);
    }
}

bool bcd_unpack(slice bytes, char *out, size_t *count)
{
    *count = 0;
    for (size_t i = 0; i < 2 * bytes.size; i++) {
        int digit = (uint8_t)bytes.data[i / 2] >> (i % 2 * 4) & 0xf;
        if (digit == FILLER)
            continue;
        if (digit > 9 || *count != i)
            return false;
        out[(*count)++] = (char)('0' + digit);
    }
    return true;
}

size_t identifier_pack(const identifier *id, char out[NAI_LONGEST_PART])
{
    if (id->type != IDENTIFIER_IMSI) {
        memcpy(out, id->value, id->size);
        return id->size;
    }
    size_t size = (id->size + 1) / 2;
    bcd_pack(identifier_value(id), out, size);
    return size;
}

bool identifier_unpack(identifier *id, slice input, fault *fault)
{
    if (id->type != IDENTIFIER_IMSI)
        return identifier_set_subscriber(id, input, fault);
    char digits[2 * MSIN_MOST_BYTES];
    size_t count;
    if (input.size > MSIN_MOST_BYTES || !bcd_unpack(input, digits, &count))
        return REFUSE_IDENTIFIER(fault, "has an MSIN that is not packed BCD");
    return identifier_set_subscriber(id, (slice){digits, count}, fault);
}

size_t scheme_key_size(unsigned scheme)
{
    return scheme == SCHEME_PROFILE_A ? 32 : scheme == SCHEME_PROFILE_B ? 33 : 0;
}

bool identifier_split_output(const identifier *id, scheme_output *out)
{
    size_t key_size = scheme_key_size(id->scheme);
    if (key_size == 0 || id->size <= key_size + SCHEME_MAC_SIZE)
        return false;
    slice output = identifier_value(id);
    *out = (scheme_output){slice_range(output, 0, key_size),
                           slice_range(output, key_size, id->size - SCHEME_MAC_SIZE),
                           slice_from(output, id->size - SCHEME_MAC_SIZE)};
    return true;
}

bool identifier_check_output(const identifier *id, fault *fault)
{
    scheme_output output;
    size_t longest = id->type == IDENTIFIER_IMSI ? MSIN_MOST_BYTES : NAI_LONGEST_PART;
    bool fits = scheme_key_size(id->scheme)
                    ? identifier_split_output(id, &output) && output.ciphertext.size <= longest
                    : id->size > 0;
    return fits || REFUSE_IDENTIFIER(fault, "has a scheme output of the wrong length");
}
