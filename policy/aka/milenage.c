#include "aka/milenage.h"

#include <openssl/evp.h>

static bool encrypt_block(const bits128 *key, bits128 block, bits128 *out, fault *fault)
{
    EVP_CIPHER_CTX *context = EVP_CIPHER_CTX_new();
    int size = 0;
    bool good = context && EVP_EncryptInit_ex(context, EVP_aes_128_ecb(), NULL, key->bytes, NULL) == 1 &&
                EVP_CIPHER_CTX_set_padding(context, 0) == 1 &&
                EVP_EncryptUpdate(context, out->bytes, &size, block.bytes, sizeof(block)) == 1;
    EVP_CIPHER_CTX_free(context);
    return good || FAIL(fault, REASON_SYSTEM_FAILURE, "OpenSSL can't run AES");
}

/* a XOR b, rotated left by whole bytes. */
static bits128 mix(bits128 a, bits128 b, size_t rotation)
{
    bits128 out;
    for (size_t i = 0; i < sizeof(out); i++)
        out.bytes[i] = a.bytes[(i + rotation) % sizeof(out)] ^ b.bytes[(i + rotation) % sizeof(out)];
    return out;
}

/* E(block) XOR OPc, which is how each of OUT1 to OUT5 ends. */
static bool finish(const milenage_key *key, bits128 block, bits128 *out, fault *fault)
{
    if (!encrypt_block(&key->k, block, out, fault))
        return false;
    *out = mix(*out, key->opc, 0);
    return true;
}

bool milenage_set_op(milenage_key *key, const bits128 *op, fault *fault)
{
    return finish(&(milenage_key){key->k, *op}, *op, &key->opc, fault);
}

bool milenage_compute(const milenage_key *key, const bits128 *rand, milenage_output *out, fault *fault)
{
    bits128 temp;
    bits128 blocks[4]; /* OUT2 to OUT5 */
    bool good = encrypt_block(&key->k, mix(*rand, key->opc, 0), &temp, fault);
    for (size_t i = 0; good && i < COUNT_OF(blocks); i++) {
        /* r2 to r5 are 0, 32, 64 and 96 bits; c2 to c5 are 1, 2, 4 and 8. */
        blocks[i] = mix(temp, key->opc, 4 * i);
        blocks[i].bytes[sizeof(temp) - 1] ^= 1U << i;
        good = finish(key, blocks[i], &blocks[i], fault);
    }
    if (good) {
        *out = (milenage_output){.ck = blocks[1],
                                 .ik = blocks[2],
                                 .ak = bits_read_number(blocks[0].bytes, SQN_SIZE),
                                 .resynchronisation_ak = bits_read_number(blocks[3].bytes, SQN_SIZE)};
        memcpy(out->res, blocks[0].bytes + 8, sizeof(out->res));
    }
    OPENSSL_cleanse(blocks, sizeof(blocks));
    OPENSSL_cleanse(&temp, sizeof(temp));
    return good;
}

bool milenage_sign(const milenage_key *key, const bits128 *rand, uint64_t sqn, uint16_t amf,
                   milenage_macs *out, fault *fault)
{
    bits128 input;
    bits_write_number(sqn << 16 | amf, input.bytes, 8);
    memcpy(input.bytes + 8, input.bytes, 8);
    bits128 block;
    /* r1 is 64 bits, and c1 is 0. */
    if (!encrypt_block(&key->k, mix(*rand, key->opc, 0), &block, fault) ||
        !finish(key, mix(block, mix(input, key->opc, 8), 0), &block, fault))
        return false;
    memcpy(out->network, block.bytes, MILENAGE_MAC_SIZE);
    memcpy(out->resynchronisation, block.bytes + MILENAGE_MAC_SIZE, MILENAGE_MAC_SIZE);
    return true;
}
