/* One structure for a subscriber's identifier, whichever way it is written: IMSI, SUPI or SUCI, as SBI text
 * (TS 29.571 5.3.2), as a NAI (TS 23.003 28.7) or in binary. Reading one allocates nothing, and no fault
 * quotes it. */
#pragma once

#include "base/buffer.h"
#include "message/plmn.h"

/* The SUPI types of TS 23.003 2.2B, by their numbers there. */
typedef enum {
    IDENTIFIER_IMSI,
    IDENTIFIER_NETWORK_SPECIFIC,
    IDENTIFIER_LINE,  /* GLI */
    IDENTIFIER_CABLE, /* GCI */
} identifier_type;

/* TS 33.501 C.1. Other numbers, up to 15, are carried but can't be revealed. */
enum {
    SCHEME_NULL,
    SCHEME_PROFILE_A,
    SCHEME_PROFILE_B
};

enum {
    IMSI_MOST_DIGITS = 15,
    NAI_LONGEST_PART = 253,
    SCHEME_LONGEST_OUTPUT = 3000, /* TS 33.501 C.1 */
    SCHEME_MAC_SIZE = 8,
};

typedef struct identifier {
    identifier_type type;
    plmn home; /* all zeroes if the realm names no PLMN */
    /* Neither an IMSI nor a realm shows whether its MNC has two digits or three. It is then guessed from the
     * MCC. */
    bool mnc_is_guessed;
    char routing_indicator[5]; /* 1 to 4 digits in a SUCI; empty in a SUPI */
    uint8_t scheme, key_id;
    char realm[NAI_LONGEST_PART + 1]; /* empty for the type IMSI */
    /* The MSIN's digits or the user name; if the scheme is not null, its output. */
    size_t size;
    char value[SCHEME_LONGEST_OUTPUT];
} identifier;

/* Reads any of the text forms, bare digits included. The text is already percent-decoded. Fails with
 * REASON_INCORRECT_FIELD. */
MUST_USE bool identifier_parse(slice text, identifier *out, fault *fault);

static inline bool identifier_is_suci(const identifier *id)
{
    return id->routing_indicator[0] != '\0';
}

static inline bool identifier_is_concealed(const identifier *id)
{
    return id->scheme != SCHEME_NULL;
}

static inline slice identifier_value(const identifier *id)
{
    return (slice){id->value, id->size};
}

/* The routing indicator as a number. False for a SUPI. */
MUST_USE bool identifier_routing_number(const identifier *id, unsigned *out);
/* All the IMSI's digits and a NUL. False if it is concealed or of another type. */
MUST_USE bool identifier_imsi(const identifier *id, char out[IMSI_MOST_DIGITS + 1]);

/* Needs no guess: an IMSI is tested by its leading digits, and anything else by the PLMN that it names. */
bool identifier_belongs_to(const identifier *id, plmn network);
bool identifier_belongs_to_any(const identifier *id, plmn_list networks);

/* Replaces the guess. Fails if the identifier itself says otherwise. */
MUST_USE bool identifier_set_mnc_digits(identifier *id, size_t digits, fault *fault);

typedef enum {
    IDENTIFIER_FORM_SBI,
    IDENTIFIER_FORM_NAI,
    IDENTIFIER_FORM_DIGITS,
    IDENTIFIER_FORM_FULL,   /* binary, with each algorithm spelled out */
    IDENTIFIER_FORM_REDUCED /* binary, with a profile's number in their place */
} identifier_form;

/* Fails, and appends nothing, where the form can't hold the identifier. */
MUST_USE bool identifier_append(buffer *out, const identifier *id, identifier_form form, fault *fault);
/* Reads either binary form. */
MUST_USE bool identifier_decode(slice bytes, identifier *out, fault *fault);

/* The three pieces of a profile A or B output. False for any other scheme. */
typedef struct {
    slice ephemeral_key, ciphertext, mac;
} scheme_output;

MUST_USE bool identifier_split_output(const identifier *id, scheme_output *out);

/* Keys are text: hexadecimal or PEM. */
typedef struct {
    slice routing_indicator; /* empty keeps that of a SUCI, and gives a SUPI "0" */
    slice public_key; /* the home network's, whose curve picks the profile; empty for the null scheme */
    uint8_t key_id;
    slice ephemeral_key; /* private; only to reproduce test vectors, and else empty */
} concealment;

/* Makes a SUCI of a SUPI, or of a SUCI with the null scheme. `out` may be `id`. */
MUST_USE bool identifier_conceal(const identifier *id, const concealment *how, identifier *out, fault *fault);
/* Yields the SUPI; the key is looked at only if `id` is concealed. A wrong MAC is REASON_INTEGRITY. `out` may
 * be `id`. */
MUST_USE bool identifier_reveal(const identifier *id, slice private_key, identifier *out, fault *fault);
