/* libsepp: subscriber identifiers (TS 23.003 2.2A, 2.2B, 28.7; TS 33.501 Annex C).
 *
 * The conventions are those of sepp.h. An identifier never changes, so threads may share one. */
#ifndef SEPP_IDENTIFIER_H
#define SEPP_IDENTIFIER_H

#include <sepp/sepp.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A SUPI or a SUCI. */
typedef struct sepp_identifier sepp_identifier;

/* Reads an IMSI's digits, or a SUPI or SUCI as SBI text or as a NAI. `mnc_digits` is 2 or 3, or 0 to take
 * what the identifier shows, and else what is usual for its MCC. */
SEPP_EXPORT SEPP_MUST_USE sepp_identifier *sepp_identifier_parse(const char *text, unsigned mnc_digits,
                                                                 sepp_error *error);
/* Reads either binary form. */
SEPP_EXPORT SEPP_MUST_USE sepp_identifier *sepp_identifier_decode(const void *bytes, size_t size,
                                                                  sepp_error *error);
SEPP_EXPORT void sepp_identifier_destroy(sepp_identifier *id);

typedef enum {
    SEPP_IDENTIFIER_SBI,
    SEPP_IDENTIFIER_NAI,
    SEPP_IDENTIFIER_IMSI,    /* digits alone */
    SEPP_IDENTIFIER_FULL,    /* binary */
    SEPP_IDENTIFIER_REDUCED, /* binary */
    SEPP_IDENTIFIER_MCC,
    SEPP_IDENTIFIER_MNC,
    SEPP_IDENTIFIER_ROUTING_INDICATOR
} sepp_identifier_view;

/* The identifier in one form, or one of its fields. The bytes have a NUL after them, and live as long as
 * `id`. `size` may be NULL. Returns NULL if the identifier has no such form or field. */
SEPP_EXPORT const char *sepp_identifier_get(const sepp_identifier *id, sepp_identifier_view view,
                                            size_t *size);

/* `network` is written "001-01" or "00101". */
SEPP_EXPORT bool sepp_identifier_belongs_to(const sepp_identifier *id, const char *network);

/* Returns a new SUCI. `public_key` is the home network's, in hexadecimal or PEM: an X25519 key gives profile
 * A, a P-256 key profile B, and NULL the null scheme, which hides nothing. */
SEPP_EXPORT SEPP_MUST_USE sepp_identifier *sepp_identifier_conceal(const sepp_identifier *id,
                                                                   const char *routing_indicator,
                                                                   const char *public_key, uint8_t key_id,
                                                                   sepp_error *error);

/* Returns the SUPI as a new identifier. The null scheme needs no key. A wrong MAC has the reason "integrity".
 */
SEPP_EXPORT SEPP_MUST_USE sepp_identifier *sepp_identifier_reveal(const sepp_identifier *id,
                                                                  const char *private_key, sepp_error *error);

#ifdef __cplusplus
}
#endif

#endif
