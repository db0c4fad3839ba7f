#include "aka/nia2.h"

#include <openssl/evp.h>

enum {
    PREFIX_SIZE = 8,
    BLOCK_SIZE = sizeof(bits128),
    BLOCK_BITS = 8 * BLOCK_SIZE,
};

static bits128 double_block(bits128 block)
{
    bits128 out;
    for (size_t i = 0; i < BLOCK_SIZE; i++)
        out.bytes[i] = (uint8_t)(block.bytes[i] << 1 | (i + 1 < BLOCK_SIZE ? block.bytes[i + 1] >> 7 : 0));
    out.bytes[BLOCK_SIZE - 1] ^= 0x87 * (block.bytes[0] >> 7);
    return out;
}

/* OpenSSL's CMAC takes only whole bytes. So an input that ends within a byte is padded here, as SP
 * 800-38B 6.2 would, and since OpenSSL will then mask a full last block with K1, that mask is exchanged for
 * K2. */
static bool pad_last_block(const bits128 *key, uint8_t last[BLOCK_SIZE], size_t bits)
{
    last[bits / 8] = (uint8_t)((last[bits / 8] & (0xff00U >> bits % 8)) | 0x80U >> bits % 8);
    EVP_CIPHER_CTX *context = EVP_CIPHER_CTX_new();
    bits128 subkeys[3] = {0}; /* L, K1, K2 */
    int size = 0;
    bool good = context && EVP_EncryptInit_ex(context, EVP_aes_128_ecb(), NULL, key->bytes, NULL) == 1 &&
                EVP_EncryptUpdate(context, subkeys[0].bytes, &size, subkeys[1].bytes, BLOCK_SIZE) == 1;
    EVP_CIPHER_CTX_free(context);
    subkeys[1] = double_block(subkeys[0]);
    subkeys[2] = double_block(subkeys[1]);
    for (size_t i = 0; i < BLOCK_SIZE; i++)
        last[i] ^= subkeys[1].bytes[i] ^ subkeys[2].bytes[i];
    OPENSSL_cleanse(subkeys, sizeof(subkeys));
    return good;
}

bool nia2_compute(const bits128 *key, nia2_position position, slice message, size_t bits, uint32_t *mac,
                  fault *fault)
{
    size_t message_size = bits / 8 + (bits % 8 != 0);
    if (message_size > message.size || position.bearer > 31)
        return FAIL(fault, REASON_INCORRECT_FIELD, "the length or the bearer is out of range");
    size_t size = PREFIX_SIZE + message_size;
    if (bits % 8)
        size = (size + BLOCK_SIZE - 1) / BLOCK_SIZE * BLOCK_SIZE;
    uint8_t *input = OPENSSL_zalloc(size);
    if (!input)
        return FAIL_MEMORY(fault);
    bits_write_number(position.count, input, 4);
    input[4] = (uint8_t)(position.bearer << 3 | position.direction << 2);
    if (message_size)
        memcpy(input + PREFIX_SIZE, message.data, message_size);
    bits128 tag = {0};
    bool good = (bits % 8 == 0 || pad_last_block(key, input + size - BLOCK_SIZE,
                                                 ((size_t)8 * PREFIX_SIZE + bits) % BLOCK_BITS)) &&
                EVP_Q_mac(NULL, "CMAC", NULL, "AES-128-CBC", NULL, key->bytes, sizeof(*key), input, size,
                          tag.bytes, sizeof(tag), NULL);
    OPENSSL_clear_free(input, size);
    *mac = (uint32_t)bits_read_number(tag.bytes, sizeof(*mac));
    return good || FAIL(fault, REASON_SYSTEM_FAILURE, "OpenSSL can't compute a CMAC");
}
