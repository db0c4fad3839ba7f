#include "aka/nas.h"

#include <openssl/crypto.h>

enum {
    CODE_ALGORITHM_KEY = 0x69,
    CODE_K_AMF = 0x6d,
    BEARER_3GPP_ACCESS = 1,
    HIGHEST_COUNT = 0xffffff,
};

bool nas_start(const bits256 *root, slice imsi, nas_context *out, fault *fault)
{
    static const uint8_t abba[2] = {0, 0};
    static const uint8_t for_nas_integrity = 2;
    static const uint8_t nia2 = 2;
    *out = (nas_context){0};
    bits256 key = {0};
    bool good = KDF(&out->k_amf, fault, BYTES_OF(*root), CODE_K_AMF, imsi, BYTES_OF(abba)) &&
                KDF(&key, fault, BYTES_OF(out->k_amf), CODE_ALGORITHM_KEY, BYTES_OF(for_nas_integrity),
                    BYTES_OF(nia2));
    out->integrity_key = bits_truncate(&key);
    OPENSSL_cleanse(&key, sizeof(key));
    return good;
}

bool nas_take_count(nas_context *sender, link_direction direction, uint32_t *count, fault *fault)
{
    if (sender->next_count[direction] > HIGHEST_COUNT)
        return FAIL(fault, REASON_KEYS_EXHAUSTED, "the NAS COUNT is used up");
    *count = sender->next_count[direction]++;
    return true;
}

bool nas_accept_count(nas_context *receiver, link_direction direction, uint32_t count, fault *fault)
{
    if (count < receiver->next_count[direction] || count > HIGHEST_COUNT)
        return FAIL(fault, REASON_REPLAY, "the NAS COUNT is stale");
    receiver->next_count[direction] = count + 1;
    return true;
}

static bool compute_mac(const nas_context *context, link_direction direction, const nas_message *message,
                        uint32_t *mac, fault *fault)
{
    return nia2_compute(&context->integrity_key,
                        (nia2_position){message->count, BEARER_3GPP_ACCESS, direction}, message->payload,
                        8 * message->payload.size, mac, fault);
}

bool nas_protect(nas_context *sender, link_direction direction, slice payload, nas_message *out, fault *fault)
{
    out->payload = payload;
    return nas_take_count(sender, direction, &out->count, fault) &&
           compute_mac(sender, direction, out, &out->mac, fault);
}

bool nas_verify(nas_context *receiver, link_direction direction, const nas_message *message, fault *fault)
{
    uint32_t mac = 0;
    return compute_mac(receiver, direction, message, &mac, fault) &&
           (mac == message->mac || FAIL(fault, REASON_INTEGRITY, "the MAC of a NAS message is wrong")) &&
           nas_accept_count(receiver, direction, message->count, fault);
}
