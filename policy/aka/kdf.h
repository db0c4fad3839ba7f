/* 3GPP's key derivation function (TS 33.220 B.2): HMAC-SHA-256 over a code and parameters with their lengths.
 */
#pragma once

#include "base/fault.h"
#include "base/slice.h"

typedef struct {
    uint8_t bytes[16];
} bits128;

typedef struct {
    uint8_t bytes[32];
} bits256;

/* An array, or a struct of bytes, as a slice. */
#define BYTES_OF(object) ((slice){(const char *)&(object), sizeof(object)})

/* The code of all derivations that are ours. Their first parameter is a label that tells them apart. */
enum {
    KDF_OURS = 0xf0
};

/* `out` may be the key or one of the parameters. */
MUST_USE bool kdf_derive(slice key, uint8_t code, const slice *parameters, size_t count, bits256 *out,
                         fault *fault);
#define KDF(out, fault, key, code, ...) \
    kdf_derive(key, code, (const slice[]){__VA_ARGS__}, COUNT_OF(((const slice[]){__VA_ARGS__})), out, fault)

/* The 128 least significant bits, which is how 3GPP shortens a key. */
bits128 bits_truncate(const bits256 *whole);
/* In constant time. */
bool bits_equal(slice a, slice b);
MUST_USE bool bits_randomise(void *out, size_t size, fault *fault);

/* Numbers of up to eight bytes, with the most significant first. */
void bits_write_number(uint64_t number, uint8_t *out, size_t size);
uint64_t bits_read_number(const uint8_t *bytes, size_t size);
