#include "device/capability.h"

#include <openssl/evp.h>

enum {
    VERSION = 1,
    /* No NAS connection has this id, so a MAC of ours never passes for a NAS message's under the same key. */
    BEARER = 31,
    CELL_SIZE = 5,
};

static bool choose_key(const nas_context *context, const capability_enquiry *enquiry, uint64_t cell,
                       bits128 *out, fault *fault)
{
    if (enquiry->method.key == CAPABILITY_NAS_KEY) {
        *out = context->integrity_key;
        return true;
    }
    uint8_t cell_id[CELL_SIZE];
    bits_write_number(cell, cell_id, sizeof(cell_id));
    slice parent = BYTES_OF(context->k_amf);
    bits256 key = {0};
    bool good = enquiry->method.key == CAPABILITY_DERIVED_KEY
                    ? KDF(&key, fault, parent, KDF_OURS, SLICE("sepp v1 capability key"))
                    : KDF(&key, fault, parent, KDF_OURS, SLICE("sepp v1 capability exchange key"),
                          BYTES_OF(enquiry->nonce), BYTES_OF(cell_id));
    *out = bits_truncate(&key);
    OPENSSL_cleanse(&key, sizeof(key));
    return good;
}

/* The MAC of an enquiry, which goes down and has no content, or of a report. */
static bool compute_mac(const bits128 *key, link_direction direction, const capability_enquiry *enquiry,
                        uint64_t cell, const capability_report *report, arena *arena, uint32_t *mac,
                        fault *fault)
{
    capability_method method = enquiry->method;
    uint8_t head[2 + CELL_SIZE] = {VERSION, (uint8_t)(method.key << 2 | method.by_id << 1 | method.by_nonce)};
    bits_write_number(cell, head + 2, CELL_SIZE);
    buffer input = buffer_in(arena);
    buffer_append(&input, BYTES_OF(head));
    if (direction == DOWNLINK || method.by_nonce)
        buffer_append(&input, BYTES_OF(enquiry->nonce));
    buffer_append(&input, report->content);
    slice bytes;
    return buffer_finish(&input, &bytes, fault) &&
           nia2_compute(key, (nia2_position){report->count, BEARER, direction}, bytes, 8 * bytes.size, mac,
                        fault);
}

/* Always under the NAS key: a base station that holds an exchange key must not be able to make enquiries. */
static bool sign_enquiry(const nas_context *context, const capability_enquiry *enquiry, uint64_t cell,
                         arena *arena, uint32_t *mac, fault *fault)
{
    return compute_mac(&context->integrity_key, DOWNLINK, enquiry, cell,
                       &(capability_report){.count = enquiry->count}, arena, mac, fault);
}

bool capability_enquire(nas_context *core, capability_method method, uint64_t cell, arena *arena,
                        capability_check *out, fault *fault)
{
    *out = (capability_check){.enquiry.method = method, .cell = cell};
    capability_enquiry *enquiry = &out->enquiry;
    out->is_open = bits_randomise(&enquiry->nonce, sizeof(enquiry->nonce), fault) &&
                   nas_take_count(core, DOWNLINK, &enquiry->count, fault) &&
                   sign_enquiry(core, enquiry, cell, arena, &enquiry->mac, fault) &&
                   choose_key(core, enquiry, cell, &out->key, fault);
    return out->is_open;
}

bool capability_answer(nas_context *device, const capability_enquiry *enquiry, uint64_t cell, slice content,
                       arena *arena, capability_report *out, fault *fault)
{
    uint32_t mac = 0;
    if (!sign_enquiry(device, enquiry, cell, arena, &mac, fault))
        return false;
    if (mac != enquiry->mac)
        return FAIL(fault, REASON_INTEGRITY, "the enquiry's MAC is wrong: the base station may be false");
    *out = (capability_report){.content = content};
    bits128 key;
    bool good = nas_accept_count(device, DOWNLINK, enquiry->count, fault) &&
                (enquiry->method.by_nonce || nas_take_count(device, UPLINK, &out->count, fault)) &&
                choose_key(device, enquiry, cell, &key, fault) &&
                compute_mac(&key, UPLINK, enquiry, cell, out, arena, &out->mac, fault);
    OPENSSL_cleanse(&key, sizeof(key));
    return good;
}

bool capability_judge(capability_check *check, nas_context *core, const capability_report *report,
                      arena *arena, fault *fault)
{
    bool by_nonce = check->enquiry.method.by_nonce;
    if (!check->is_open)
        return FAIL(fault, REASON_REPLAY, "the enquiry has been answered already");
    if (!by_nonce && !core)
        return FAIL(fault, REASON_FORBIDDEN, "only the core can judge a NAS COUNT");
    uint32_t mac = 0;
    if (!compute_mac(&check->key, UPLINK, &check->enquiry, check->cell, report, arena, &mac, fault))
        return false;
    if (mac != report->mac)
        return FAIL(fault, REASON_INTEGRITY,
                    "the report's MAC is wrong: the capabilities were altered on the air");
    if (!by_nonce && !nas_accept_count(core, UPLINK, report->count, fault))
        return false;
    OPENSSL_cleanse(check, sizeof(*check));
    return true;
}

static bool write_statement(capability_statement kind, slice capabilities, arena *arena, slice *out,
                            fault *fault)
{
    bits256 hash;
    if (EVP_Digest(capabilities.data, capabilities.size, hash.bytes, NULL, EVP_sha256(), NULL) != 1)
        return FAIL(fault, REASON_SYSTEM_FAILURE, "OpenSSL can't compute a hash");
    buffer payload = buffer_in(arena);
    buffer_append_byte(&payload, VERSION);
    buffer_append_byte(&payload, (char)kind);
    buffer_append(&payload, kind == CAPABILITY_HASH ? BYTES_OF(hash) : capabilities);
    return buffer_finish(&payload, out, fault);
}

bool capability_state(nas_context *device, capability_statement kind, slice capabilities, arena *arena,
                      nas_message *out, fault *fault)
{
    slice payload;
    return write_statement(kind, capabilities, arena, &payload, fault) &&
           nas_protect(device, UPLINK, payload, out, fault);
}

bool capability_compare(nas_context *core, const nas_message *statement, slice heard, arena *arena,
                        fault *fault)
{
    slice payload = statement->payload;
    bool is_hash = payload.size > 1 && payload.data[1] == CAPABILITY_HASH;
    slice expected;
    return nas_verify(core, UPLINK, statement, fault) &&
           write_statement(is_hash ? CAPABILITY_HASH : CAPABILITY_WHOLE, heard, arena, &expected, fault) &&
           (slice_equal(payload, expected) ||
            FAIL(fault, REASON_INTEGRITY,
                 "the device stated other capabilities over NAS: they were altered on the air"));
}
