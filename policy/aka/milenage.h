/* The authentication functions f1 to f5* of TS 35.206, under that standard's names. */
#pragma once

#include "aka/kdf.h"

enum {
    SQN_SIZE = 6,
    MILENAGE_MAC_SIZE = 8
};

typedef struct {
    bits128 k, opc;
} milenage_key;

/* f2 to f5*. The anonymity keys are 48-bit numbers, like the SQN that they mask. */
typedef struct {
    uint8_t res[8];
    bits128 ck, ik;
    uint64_t ak, resynchronisation_ak;
} milenage_output;

/* f1 and f1* */
typedef struct {
    uint8_t network[MILENAGE_MAC_SIZE], resynchronisation[MILENAGE_MAC_SIZE];
} milenage_macs;

/* Sets `key->opc` from `key->k` and the operator's OP. */
MUST_USE bool milenage_set_op(milenage_key *key, const bits128 *op, fault *fault);
MUST_USE bool milenage_compute(const milenage_key *key, const bits128 *rand, milenage_output *out,
                               fault *fault);
MUST_USE bool milenage_sign(const milenage_key *key, const bits128 *rand, uint64_t sqn, uint16_t amf,
                            milenage_macs *out, fault *fault);
