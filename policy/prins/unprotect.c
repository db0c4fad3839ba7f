#include "prins/cipher.h"
#include "prins/envelope.h"
#include "prins/modification.h"
#include "prins/shortcut.h"
#include "text/encoding.h"

/* TS 33.210 6.3: direct encryption, with the suite that was negotiated. */
static bool check_jose_header(slice encoded, prins_suite suite, arena *arena, fault *fault)
{
    if (slice_equal(encoded, cipher_protected_header(suite)))
        return true;
    json_document jose;
    if (!envelope_read_encoded(encoded, "the JWE's protected header", REASON_INTEGRITY,
                               (json_limits){.depth = 8, .leaves = 64}, arena, &jose, fault))
        return false;
    const char *name = prins_suite_name(suite);
    if (!json_string_is(&jose, json_member(&jose, jose.nodes, SLICE("alg")), SLICE("dir")) ||
        !json_string_is(&jose, json_member(&jose, jose.nodes, SLICE("enc")), slice_of(name)) ||
        json_member(&jose, jose.nodes, SLICE("zip")) || json_member(&jose, jose.nodes, SLICE("crit")))
        return FAIL(fault, REASON_INTEGRITY, "the JWE must have alg dir and enc %s, and neither zip nor crit",
                    name);
    return true;
}

static bool decode_member(slice encoded, const char *name, buffer *out, fault *fault)
{
    if (!base64_decode(out, encoded, BASE64_URL))
        return FAIL(fault, REASON_INTEGRITY, "the JWE's %s is not base64url", name);
    return !out->failed || FAIL_MEMORY(fault);
}

static bool decode_exactly(slice encoded, const char *name, uint8_t *out, size_t size, arena *arena,
                           fault *fault)
{
    buffer bytes = buffer_in(arena);
    if (!decode_member(encoded, name, &bytes, fault))
        return false;
    if (bytes.size != size)
        return FAIL(fault, REASON_INTEGRITY, "the JWE's %s is not %zu bytes", name, size);
    memcpy(out, bytes.data, size);
    return true;
}

static bool decrypt(const prins_channel *channel, const prins_envelope_parts *parts, size_t block_size,
                    prins_flow flow, arena *arena, cipher_job *job, fault *fault)
{
    const prins_jwe *jwe = &parts->jwe;
    buffer text = buffer_in(arena);
    *job = (cipher_job){.protected_header = jwe->protected_header, .aad = jwe->aad};
    if (!check_jose_header(jwe->protected_header, channel->keys->suite, arena, fault) ||
        !decode_exactly(jwe->iv, "iv", job->iv, sizeof(job->iv), arena, fault) ||
        !decode_exactly(jwe->tag, "tag", job->tag, sizeof(job->tag), arena, fault) ||
        !decode_member(jwe->ciphertext, "ciphertext", &text, fault))
        return false;
    if (jwe->encrypted_key.size)
        return FAIL(fault, REASON_INTEGRITY, "the JWE has an encrypted_key, which alg dir forbids");
    if (memcmp(job->iv, channel->keys->flows[flow].salt, PRINS_SALT_SIZE) != 0)
        return FAIL(fault, REASON_INTEGRITY,
                    "the integrity check failed: the JWE's iv does not start with this context's salt");
    if (block_size + text.size > channel->flattened_limit)
        return FAIL(fault, REASON_TOO_LARGE, "the flattened message has more than %zu bytes",
                    channel->flattened_limit);
    job->text = text.data;
    job->text_size = text.size;
    return cipher_open(channel, flow, job, fault);
}

static slice significant_digits(const prins_message_id *id)
{
    return slice_of(id->text + strspn(id->text, "0"));
}

static bool check_freshness(prins_keys *keys, const prins_envelope *envelope,
                            const prins_message_id *request_id, const cipher_job *job, fault *fault)
{
    if (!slice_equal_caseless(envelope->context_id, (slice){keys->local_id, PRINS_ID_SIZE}))
        return FAIL(fault, REASON_INTEGRITY, "n32fContextId is not the recipient's id of this context");
    if (request_id)
        return slice_equal_caseless(significant_digits(request_id),
                                    significant_digits(&envelope->message_id)) ||
               FAIL(fault, REASON_REPLAY, "the response has the messageId of another request");
    uint32_t sequence = 0;
    for (size_t i = PRINS_SALT_SIZE; i < PRINS_IV_SIZE; i++)
        sequence = sequence << 8 | job->iv[i];
    return replay_admit(&keys->window, sequence, fault);
}

/* `*block` is the readable block, which is decoded into `scratch` unless it has been scanned. */
static bool authenticate(rebuilder *rebuild, const prins_envelope *envelope,
                         const prins_message_id *request_id, arena *scratch, slice *block)
{
    const prins_channel *channel = rebuild->channel;
    const prins_envelope_parts *parts = envelope->parts;
    fault *fault = rebuild->fault;
    prins_flow flow = request_id ? FLOW_RESPONSE_IN : FLOW_REQUEST_IN;
    cipher_job job;
    *block = parts->block.text;
    if ((!parts->block.count && !envelope_decode_block(parts, scratch, block, fault)) ||
        !decrypt(channel, parts, block->size, flow, rebuild->arena, &job, fault))
        return false;
    rebuild->out->authentic = true;
    return check_freshness(channel->keys, envelope, request_id, &job, fault) &&
           restore_read_secrets(rebuild, (slice){job.text, job.text_size});
}

static bool rebuild_the_general_way(rebuilder *rebuild, prins_envelope_parts *parts,
                                    const policy_query *policies)
{
    *rebuild->out = (prins_opened){.authentic = true};
    return (parts->block.count ||
            envelope_scan_block(parts, rebuild->channel->limits.json, rebuild->arena, rebuild->fault)) &&
           rebuild_message(rebuild, &parts->block) &&
           (!parts->modifications || modifications_apply(rebuild, parts, policies));
}

bool prins_unprotect(const prins_channel *channel, const prins_envelope *envelope,
                     const prins_message_id *request_id, const policy_query *policies, arena *arena,
                     prins_opened *out, fault *fault)
{
    prins_envelope_parts *parts = envelope->parts;
    *out = (prins_opened){0};
    if (parts->authorized.size == 0)
        return FAIL(fault, REASON_FORBIDDEN, "messages that an intermediary originates are not supported");
    rebuilder rebuild = {channel, .is_request = !request_id, .arena = arena, .out = out, .fault = fault};
    arena_space space;
    struct arena *scratch = arena_borrow(arena, &space);
    slice block;
    fault->reason = REASON_NONE;
    bool authentic = authenticate(&rebuild, envelope, request_id, scratch, &block);
    bool rebuilt = authentic && !parts->block.count &&
                   shortcut_rebuild(&rebuild, slice_from(block, parts->metadata_size));
    arena_give_back(scratch);
    return rebuilt || (authentic && fault->reason != REASON_OUT_OF_MEMORY &&
                       rebuild_the_general_way(&rebuild, parts, policies));
}
