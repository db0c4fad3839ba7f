/* What the forms of an identifier share. The setters check their input, so that an identifier is valid
 * whichever form it came from. */
#pragma once

#include "identity/identifier.h"

#define REFUSE_IDENTIFIER(fault, problem) FAIL(fault, REASON_INCORRECT_FIELD, "the identifier " problem)

enum {
    MSIN_MOST_BYTES = 5
};

bool identifier_is_digits(slice text, size_t fewest, size_t most);

/* A SUPI of this type with nothing in it yet. */
void identifier_start(identifier *id, identifier_type type);
/* For the type IMSI this keeps only the PLMN that the realm names. */
MUST_USE bool identifier_set_realm(identifier *id, slice realm, fault *fault);
MUST_USE bool identifier_set_routing_indicator(identifier *id, slice digits, fault *fault);
/* The MSIN or the user name, once the home network is set. */
MUST_USE bool identifier_set_subscriber(identifier *id, slice text, fault *fault);
MUST_USE bool identifier_set_imsi(identifier *id, slice digits, fault *fault);
/* Checks the output in `value` against the scheme. */
MUST_USE bool identifier_check_output(const identifier *id, fault *fault);

/* The scheme input of TS 33.501 C.3.2: the MSIN in packed BCD, or the user name. */
size_t identifier_pack(const identifier *id, char out[NAI_LONGEST_PART]);
MUST_USE bool identifier_unpack(identifier *id, slice input, fault *fault);

/* Packed BCD: the first digit in the low half, and 0xf after the last. */
void bcd_pack(slice digits, char *out, size_t size);
/* `out` has room for two digits a byte. False if a digit is none, or follows the filler. */
MUST_USE bool bcd_unpack(slice bytes, char *out, size_t *count);

/* 0 for a scheme that has none. */
size_t scheme_key_size(unsigned scheme);

MUST_USE bool identifier_append_binary(buffer *out, const identifier *id, bool full, fault *fault);
