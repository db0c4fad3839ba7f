#include "device/binding.h"

#include <openssl/crypto.h>

#include "device/credential.h"
#include "jose/jwe.h"

#define NAME_LABEL SLICE("sepp v1 device name")

enum {
    VERSION = 1,
    ID_SIZE = 4
};

/* The messages, byte for byte. */
typedef struct {
    uint8_t version, key_set_id[ID_SIZE];
    bits256 key;
} sealed_content;

typedef struct {
    uint8_t version, key_set_id[ID_SIZE];
    bits128 nonce;
} challenge_head;

typedef struct {
    uint8_t version;
    bits128 nonce;
    bits256 proof;
} response_message;

static bool read_message(slice bytes, void *out, size_t size, const char *what, fault *fault)
{
    if (bytes.size != size || bytes.data[0] != VERSION)
        return FAIL(fault, REASON_MALFORMED, "the %s is not of version %d", what, VERSION);
    memcpy(out, bytes.data, size);
    return true;
}

static bool write_message(slice head, slice rest, arena *arena, slice *out, fault *fault)
{
    buffer bytes = buffer_in(arena);
    buffer_append(&bytes, head);
    buffer_append(&bytes, rest);
    return buffer_finish(&bytes, out, fault);
}

static bool decrypt(const jws_key *key, slice sealed, arena *arena, slice *out, fault *fault)
{
    return jwe_decrypt(sealed, &(jws_key_list){.items = &key, .count = 1}, arena, out, fault);
}

static bool derive(const temp_key *temp, const bits256 *anchor_key, const bits128 *network_nonce,
                   const bits128 *device_nonce, bits256 *proof, bits256 *bound_key, fault *fault)
{
    return KDF(proof, fault, BYTES_OF(temp->key), KDF_OURS, SLICE("sepp v1 device response"),
               BYTES_OF(*network_nonce), BYTES_OF(*device_nonce)) &&
           KDF(bound_key, fault, BYTES_OF(temp->key), KDF_OURS, SLICE("sepp v1 bound key"),
               BYTES_OF(*anchor_key), BYTES_OF(*network_nonce), BYTES_OF(*device_nonce));
}

bool binding_issue(const jws_key *root_key, arena *arena, temp_key *key, slice *sealed, fault *fault)
{
    sealed_content content;
    bool good = bits_randomise(&content, sizeof(content), fault);
    content.version = VERSION;
    good = good && jwe_encrypt_bytes(root_key, BYTES_OF(content), arena, sealed, fault);
    if (good)
        *key = (temp_key){true, (uint32_t)bits_read_number(content.key_set_id, ID_SIZE), content.key};
    OPENSSL_cleanse(&content, sizeof(content));
    return good;
}

bool binding_challenge(const temp_key *key, slice sealed, arena *arena, binding_check *check,
                       slice *challenge, fault *fault)
{
    challenge_head head = {.version = VERSION};
    bits_write_number(key->key_set_id, head.key_set_id, ID_SIZE);
    if (!bits_randomise(&head.nonce, sizeof(head.nonce), fault))
        return false;
    *check = (binding_check){*key, head.nonce};
    return write_message(BYTES_OF(head), sealed, arena, challenge, fault);
}

static bool unseal(const jws_key *root_key, slice sealed, arena *arena, temp_key *out, fault *fault)
{
    slice bytes;
    sealed_content content;
    if (!decrypt(root_key, sealed, arena, &bytes, fault))
        return FAIL(fault, fault->reason, "the temp key is not for this device's root key: %s",
                    fault->detail);
    if (!read_message(bytes, &content, sizeof(content), "temp key", fault))
        return false;
    *out = (temp_key){true, (uint32_t)bits_read_number(content.key_set_id, ID_SIZE), content.key};
    OPENSSL_cleanse(&content, sizeof(content));
    return true;
}

bool binding_respond(const jws_key *root_key, temp_key *kept, const bits256 *anchor_key, slice challenge,
                     arena *arena, slice *response, bits256 *bound_key, fault *fault)
{
    challenge_head head;
    slice sealed = slice_from(challenge, sizeof(head));
    temp_key temp = *kept;
    response_message answer = {.version = VERSION};
    bool good =
        read_message(slice_range(challenge, 0, sizeof(head)), &head, sizeof(head), "challenge", fault) &&
        (!sealed.size || unseal(root_key, sealed, arena, &temp, fault)) &&
        ((temp.is_set && temp.key_set_id == bits_read_number(head.key_set_id, ID_SIZE)) ||
         FAIL(fault, REASON_NOT_FOUND, "the device has no temp key of the challenge's key set")) &&
        bits_randomise(&answer.nonce, sizeof(answer.nonce), fault) &&
        derive(&temp, anchor_key, &head.nonce, &answer.nonce, &answer.proof, bound_key, fault) &&
        write_message(BYTES_OF(answer), (slice){0}, arena, response, fault);
    if (good)
        *kept = temp;
    OPENSSL_cleanse(&temp, sizeof(temp));
    return good;
}

bool binding_conclude(binding_check *check, const bits256 *anchor_key, slice response, bits256 *bound_key,
                      fault *fault)
{
    response_message answer;
    bits256 proof;
    bits256 key;
    bool good =
        (check->temp.is_set || FAIL(fault, REASON_REPLAY, "the challenge has been answered already")) &&
        read_message(response, &answer, sizeof(answer), "response", fault) &&
        derive(&check->temp, anchor_key, &check->nonce, &answer.nonce, &proof, &key, fault) &&
        (bits_equal(BYTES_OF(proof), BYTES_OF(answer.proof)) ||
         FAIL(fault, REASON_UNAUTHENTICATED, "the device's response does not fit the challenge"));
    if (good)
        *bound_key = key;
    OPENSSL_cleanse(&key, sizeof(key));
    OPENSSL_cleanse(check, sizeof(*check));
    return good;
}

bool binding_hide_name(const bits256 *anchor_key, slice pei, arena *arena, slice *out, fault *fault)
{
    const jws_key *key = credential_derive(anchor_key, NAME_LABEL, arena, fault);
    return key && jwe_encrypt_bytes(key, pei, arena, out, fault);
}

bool binding_reveal_name(const bits256 *anchor_key, slice hidden, arena *arena, slice *pei, fault *fault)
{
    const jws_key *key = credential_derive(anchor_key, NAME_LABEL, arena, fault);
    return key && decrypt(key, hidden, arena, pei, fault);
}
