#include "aka/aka.h"

#include <openssl/evp.h>
#include <stdio.h>

enum {
    CODE_K_AUSF = 0x6a,
    CODE_RES_STAR = 0x6b,
    CODE_K_SEAF = 0x6c,
    SEPARATION_BIT = 0x8000, /* in the AMF field: the vector is not for 3G */
    AMF_SIZE = 2,
    /* TS 33.102 C.3.2: a SQN ends in a five-bit index, which a SIM may leave out of its comparison. */
    SQN_STEP = 32,
};

aka_network_name aka_name_network(plmn serving)
{
    aka_network_name name;
    unsigned number = plmn_number(serving);
    snprintf(name.text, sizeof(name.text), "5G:mnc%03u.mcc%03u.3gppnetwork.org", number % 1000,
             number / 1000 % 1000);
    return name;
}

static bool derive_keys(const milenage_output *output, slice network_name, const aka_challenge *challenge,
                        aka_keys *keys, fault *fault)
{
    bits128 key[] = {output->ck, output->ik};
    slice masked_sqn = slice_range(BYTES_OF(challenge->autn), 0, SQN_SIZE);
    bits256 response = {0};
    bool good = KDF(&response, fault, BYTES_OF(key), CODE_RES_STAR, network_name, BYTES_OF(challenge->rand),
                    BYTES_OF(output->res)) &&
                KDF(&keys->k_ausf, fault, BYTES_OF(key), CODE_K_AUSF, network_name, masked_sqn) &&
                KDF(&keys->k_seaf, fault, BYTES_OF(keys->k_ausf), CODE_K_SEAF, network_name);
    keys->res_star = bits_truncate(&response);
    OPENSSL_cleanse(key, sizeof(key));
    return good;
}

bool aka_make_vector(aka_subscription *home, slice network_name, aka_challenge *challenge, aka_keys *expected,
                     fault *fault)
{
    if (home->sqn > SQN_HIGHEST - SQN_STEP)
        return FAIL(fault, REASON_FORBIDDEN, "the subscription's sequence numbers are used up");
    home->sqn += SQN_STEP;
    milenage_output output;
    milenage_macs macs;
    if (!milenage_sign(&home->key, &challenge->rand, home->sqn, SEPARATION_BIT, &macs, fault) ||
        !milenage_compute(&home->key, &challenge->rand, &output, fault))
        return false;
    uint8_t *autn = challenge->autn.bytes;
    bits_write_number(home->sqn ^ output.ak, autn, SQN_SIZE);
    bits_write_number(SEPARATION_BIT, autn + SQN_SIZE, AMF_SIZE);
    memcpy(autn + SQN_SIZE + AMF_SIZE, macs.network, MILENAGE_MAC_SIZE);
    bool good = derive_keys(&output, network_name, challenge, expected, fault);
    OPENSSL_cleanse(&output, sizeof(output));
    return good;
}

/* TS 33.102 6.3.3: the AMF field counts as zero here. */
static bool make_auts(const milenage_key *key, const bits128 *rand, uint64_t sqn, uint64_t mask,
                      aka_auts *out, fault *fault)
{
    milenage_macs macs;
    if (!milenage_sign(key, rand, sqn, 0, &macs, fault))
        return false;
    bits_write_number(sqn ^ mask, out->bytes, SQN_SIZE);
    memcpy(out->bytes + SQN_SIZE, macs.resynchronisation, MILENAGE_MAC_SIZE);
    return true;
}

bool aka_resynchronise(aka_subscription *home, const bits128 *rand, const aka_auts *auts, fault *fault)
{
    milenage_output output;
    if (!milenage_compute(&home->key, rand, &output, fault))
        return false;
    uint64_t mask = output.resynchronisation_ak;
    OPENSSL_cleanse(&output, sizeof(output));
    uint64_t sqn = bits_read_number(auts->bytes, SQN_SIZE) ^ mask;
    aka_auts expected;
    if (!make_auts(&home->key, rand, sqn, mask, &expected, fault))
        return false;
    if (!bits_equal(BYTES_OF(expected), BYTES_OF(*auts)))
        return FAIL(fault, REASON_FORBIDDEN, "the MAC in the AUTS is wrong");
    if (sqn > home->sqn)
        home->sqn = sqn;
    return true;
}

static bool accept_challenge(aka_subscription *sim, const aka_challenge *challenge,
                             const milenage_output *output, aka_auts *auts, fault *fault)
{
    uint64_t sqn = bits_read_number(challenge->autn.bytes, SQN_SIZE) ^ output->ak;
    uint16_t amf = (uint16_t)bits_read_number(challenge->autn.bytes + SQN_SIZE, AMF_SIZE);
    milenage_macs macs;
    if (!milenage_sign(&sim->key, &challenge->rand, sqn, amf, &macs, fault))
        return false;
    if (!bits_equal(BYTES_OF(macs.network), slice_from(BYTES_OF(challenge->autn), SQN_SIZE + AMF_SIZE)))
        return FAIL(fault, REASON_UNAUTHENTICATED,
                    "the MAC in the AUTN is wrong: the SIM and the home network differ in K or OPc");
    if (!(amf & SEPARATION_BIT))
        return FAIL(fault, REASON_UNAUTHENTICATED, "the AUTN is not for 5G: its separation bit is clear");
    if (sqn <= sim->sqn)
        return make_auts(&sim->key, &challenge->rand, sim->sqn, output->resynchronisation_ak, auts, fault) &&
               FAIL(fault, REASON_REPLAY, "the challenge's sequence number is not fresh");
    sim->sqn = sqn;
    return true;
}

bool aka_answer(aka_subscription *sim, slice network_name, const aka_challenge *challenge, aka_keys *keys,
                aka_auts *auts, fault *fault)
{
    milenage_output output;
    bool good = milenage_compute(&sim->key, &challenge->rand, &output, fault) &&
                accept_challenge(sim, challenge, &output, auts, fault) &&
                derive_keys(&output, network_name, challenge, keys, fault);
    OPENSSL_cleanse(&output, sizeof(output));
    return good;
}

bool aka_hash_response(const bits128 *rand, const bits128 *res_star, bits256 *out, fault *fault)
{
    bits128 input[] = {*rand, *res_star};
    return EVP_Digest(input, sizeof(input), out->bytes, NULL, EVP_sha256(), NULL) == 1 ||
           FAIL(fault, REASON_SYSTEM_FAILURE, "OpenSSL can't compute a hash");
}
