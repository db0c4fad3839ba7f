/* 5G-AKA (TS 33.501 6.1.3.2, Annex A) for the SIM, the serving network and the home network. */
#pragma once

#include "aka/milenage.h"
#include "message/plmn.h"

#define SQN_HIGHEST ((UINT64_C(1) << 48) - 1)

/* What the SIM and the home network each hold. `sqn` is the highest accepted, or the last issued. */
typedef struct {
    milenage_key key;
    uint64_t sqn;
} aka_subscription;

typedef struct {
    bits128 rand, autn;
} aka_challenge;

/* What both ends work out from a challenge. */
typedef struct {
    bits128 res_star;
    bits256 k_ausf, k_seaf;
} aka_keys;

typedef struct {
    uint8_t bytes[SQN_SIZE + MILENAGE_MAC_SIZE];
} aka_auts;

typedef struct {
    char text[sizeof("5G:mnc000.mcc000.3gppnetwork.org")];
} aka_network_name;

/* TS 24.501 9.12.1 */
aka_network_name aka_name_network(plmn serving);

/* The home network: takes the next SQN, and fills in the AUTN for `challenge->rand`. */
MUST_USE bool aka_make_vector(aka_subscription *home, slice network_name, aka_challenge *challenge,
                              aka_keys *expected, fault *fault);
/* Moves the SQN up to the SIM's (TS 33.102 6.3.5). It never moves back, so an old AUTS does no harm. */
MUST_USE bool aka_resynchronise(aka_subscription *home, const bits128 *rand, const aka_auts *auts,
                                fault *fault);

/* The SIM. REASON_UNAUTHENTICATED if the challenge is not its home network's. REASON_REPLAY, with `auts`
 * filled in, if it is but its SQN is not above every one before. */
MUST_USE bool aka_answer(aka_subscription *sim, slice network_name, const aka_challenge *challenge,
                         aka_keys *keys, aka_auts *auts, fault *fault);

/* Truncated, this is HRES* or HXRES*, by which the serving network judges an answer before the home network
 * does. */
MUST_USE bool aka_hash_response(const bits128 *rand, const bits128 *res_star, bits256 *out, fault *fault);
