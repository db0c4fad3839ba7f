/* The issuer's signed list of the grants that no longer hold. Immutable and counted. */
#pragma once

#include "screen/token.h"

typedef struct withdrawals withdrawals;

/* Verifies and reads a list, which is the whole or `producer`'s part. `issuers` is NULL for one that has been
 * verified before. REASON_REPLAY if it is older than `present`, which may be NULL. */
MUST_USE withdrawals *withdrawals_read(slice text, const jws_key_list *issuers, slice producer,
                                       const withdrawals *present, fault *fault);
/* Each of these three takes NULL, which is an empty list with the serial 0. */
withdrawals *withdrawals_retain(withdrawals *list);
void withdrawals_release(withdrawals *list);
uint64_t withdrawals_serial(const withdrawals *list);

/* REASON_TOKEN_INVALID if the token is withdrawn for this use. Where the producer is not known, it must hold
 * for all of its audience. */
MUST_USE bool withdrawals_check(const withdrawals *list, const access_token *token, const token_use *use,
                                arena *arena, fault *fault);

/* Whose grants a change is about. `*` in any member stands for all. */
typedef struct {
    slice network; /* the consumer's, as MCC-MNC */
    slice consumer, producer;
} grant_parties;

enum {
    PARTIES_KEY_SIZE = 96,
    PARTIES_VARIANTS = 8
};

/* The name that lists and stores keep `parties` under. Each bit of `variant` puts `*` for one member. */
slice grant_parties_key(grant_parties parties, unsigned variant, char storage[PARTIES_KEY_SIZE]);
bool grant_is_instance_id(slice text);
