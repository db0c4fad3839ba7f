/* The proof of a session key: a MAC over what stays the same in a message from one end to the other. */
#include <openssl/crypto.h>
#include <openssl/sha.h>

#include "aka/kdf.h"
#include "grant/grant.h"
#include "message/content.h"
#include "message/uri.h"
#include "screen/path.h"
#include "text/encoding.h"

enum {
    NONCE_SIZE = 16,
    LONGEST_PROOF = 128
};

bool grant_derive(slice key, const slice *parameters, size_t count, uint8_t out[GRANT_KEY_SIZE], fault *fault)
{
    bits256 derived;
    bool ok = kdf_derive(key, KDF_OURS, parameters, count, &derived, fault);
    if (ok)
        memcpy(out, derived.bytes, GRANT_KEY_SIZE);
    OPENSSL_cleanse(&derived, sizeof(derived));
    return ok;
}

static bool digest(buffer *bytes, char out[SHA256_DIGEST_LENGTH], fault *fault)
{
    slice finished;
    return buffer_finish(bytes, &finished, fault) &&
           (SHA256((const uint8_t *)finished.data, finished.size, (uint8_t *)out) || FAIL_MEMORY(fault));
}

/* `json` has been scanned. */
static void append_without_spaces(buffer *out, slice json)
{
    bool in_string = false;
    for (size_t i = 0; i < json.size; i++) {
        if (in_string && json.data[i] == '\\')
            buffer_append_byte(out, json.data[i++]);
        else if (json.data[i] == '"')
            in_string = !in_string;
        else if (!in_string && (uint8_t)json.data[i] <= ' ')
            continue;
        buffer_append_byte(out, json.data[i]);
    }
}

static bool digest_part(slice bytes, bool is_json, arena *arena, char out[SHA256_DIGEST_LENGTH], fault *fault)
{
    buffer part = buffer_in(arena);
    (is_json ? append_without_spaces : buffer_append)(&part, bytes);
    return digest(&part, out, fault);
}

static bool digest_body(const message *message, arena *arena, char out[SHA256_DIGEST_LENGTH], fault *fault)
{
    content body;
    if (!content_read(message, CONTENT_DEFAULT_LIMITS, arena, &body, fault))
        return false;
    if (body.kind != CONTENT_MULTIPART)
        return digest_part(body.bytes, body.kind == CONTENT_JSON, arena, out, fault);
    buffer parts = buffer_in(arena);
    for (size_t i = 0; i < body.part_count; i++) {
        if (!digest_part(body.parts[i].data, i == body.json_part, arena, out, fault))
            return false;
        buffer_append(&parts, (slice){out, SHA256_DIGEST_LENGTH});
    }
    return digest(&parts, out, fault);
}

static bool digest_query(slice query, arena *arena, char out[SHA256_DIGEST_LENGTH], fault *fault)
{
    buffer kept = buffer_in(arena);
    while (query.size) {
        slice parameter = slice_cut(&query, '&');
        if (parameter.size == 0 || slice_starts_with(parameter, SLICE("ck=")))
            continue;
        buffer_append(&kept, parameter);
        buffer_append_byte(&kept, '&');
    }
    return digest(&kept, out, fault);
}

/* Yields `head`, a dot and the MAC. */
static bool write_proof(const grant *grant, slice head, const slice *covered, size_t count, arena *arena,
                        slice *out, fault *fault)
{
    uint8_t key[GRANT_KEY_SIZE];
    uint8_t mac[GRANT_KEY_SIZE];
    bool ok = grant_derive((slice){(const char *)grant->session_key, GRANT_KEY_SIZE},
                           &SLICE("message protection"), 1, key, fault) &&
              grant_derive((slice){(const char *)key, sizeof(key)}, covered, count, mac, fault);
    OPENSSL_cleanse(key, sizeof(key));
    if (!ok)
        return false;
    buffer text = buffer_in(arena);
    buffer_append(&text, head);
    buffer_append_byte(&text, '.');
    base64_append(&text, (slice){(const char *)mac, sizeof(mac)}, BASE64_URL);
    return buffer_finish(&text, out, fault);
}

static bool prove_request(const grant *grant, slice head, const message *request, arena *arena, slice *out,
                          fault *fault)
{
    char query[SHA256_DIGEST_LENGTH];
    char body[SHA256_DIGEST_LENGTH];
    char path[SHA256_DIGEST_LENGTH];
    slice covered[] = {SLICE("request"), head,          request->method, BYTES_OF(path),
                       BYTES_OF(query),  BYTES_OF(body)};
    return digest_part(slice_from(request->path, path_guess_prefix(request->path)), false, arena, path,
                       fault) &&
           digest_query(request->query, arena, query, fault) && digest_body(request, arena, body, fault) &&
           write_proof(grant, head, covered, COUNT_OF(covered), arena, out, fault);
}

static bool prove_response(const grant *grant, const message *request, const message *response, arena *arena,
                           slice *out, fault *fault)
{
    char body[SHA256_DIGEST_LENGTH];
    slice status = slice_of(arena_format(arena, "%u", response->status));
    slice covered[] = {
        SLICE("response"), message_header(request, HEADER_GRANT_PROOF), status, {body, sizeof(body)}};
    return (status.data || FAIL_MEMORY(fault)) && digest_body(response, arena, body, fault) &&
           write_proof(grant, SLICE("1"), covered, COUNT_OF(covered), arena, out, fault);
}

static bool compare(slice expected, const message *message, fault *fault)
{
    slice claimed = message_header(message, HEADER_GRANT_PROOF);
    return (claimed.size == expected.size && CRYPTO_memcmp(claimed.data, expected.data, claimed.size) == 0) ||
           FAIL(fault, REASON_TOKEN_INVALID,
                "the proof of the session key is absent or does not fit the message");
}

bool grant_present(const grant *grant, message *request, int64_t now, arena *arena, fault *fault)
{
    slice value = slice_of(arena_format(arena, "Bearer " SLICE_FORMAT, SLICE_ARGS(grant->text)));
    message_remove_header(request, SLICE("authorization"));
    message_remove_header(request, HEADER_GRANT_PROOF);
    if (!(value.data || FAIL_MEMORY(fault)) ||
        !message_add_header(request, arena, SLICE("authorization"), value, fault))
        return false;
    if (!grant->has_session_key)
        return true;
    char nonce[NONCE_SIZE];
    if (!bits_randomise(nonce, sizeof(nonce), fault))
        return false;
    buffer head = buffer_in(arena);
    buffer_format(&head, "1.%lld.", (long long)now);
    base64_append(&head, (slice){nonce, sizeof(nonce)}, BASE64_URL);
    return buffer_finish(&head, &value, fault) &&
           prove_request(grant, value, request, arena, &value, fault) &&
           message_add_header(request, arena, HEADER_GRANT_PROOF, value, fault);
}

bool grant_check_proof(const grant *grant, const message *request, int64_t now, arena *arena, fault *fault)
{
    slice proof = message_header(request, HEADER_GRANT_PROOF);
    slice rest = proof;
    uint64_t time;
    if (proof.size > LONGEST_PROOF || !slice_skip(&rest, SLICE("1.")) ||
        !slice_to_number(slice_cut(&rest, '.'), INT64_MAX / 2, &time) || !slice_cut(&rest, '.').size ||
        !rest.size)
        return FAIL(fault, REASON_TOKEN_INVALID,
                    "the grant needs a proof of its session key, of version 1, in sepp-grant-proof");
    if ((int64_t)time + GRANT_CLOCK_TOLERANCE < now || (int64_t)time - GRANT_CLOCK_TOLERANCE > now)
        return FAIL(fault, REASON_TOKEN_INVALID,
                    "the time in the proof of the session key is over %d seconds off", GRANT_CLOCK_TOLERANCE);
    slice head = slice_range(proof, 0, proof.size - rest.size - 1);
    return prove_request(grant, head, request, arena, &proof, fault) && compare(proof, request, fault);
}

bool grant_answer(const grant *grant, const message *request, message *response, arena *arena, fault *fault)
{
    if (!grant->has_session_key)
        return true;
    slice proof;
    message_remove_header(response, HEADER_GRANT_PROOF);
    return prove_response(grant, request, response, arena, &proof, fault) &&
           message_add_header(response, arena, HEADER_GRANT_PROOF, proof, fault);
}

bool grant_check_answer(const grant *grant, const message *request, const message *response, arena *arena,
                        fault *fault)
{
    slice proof;
    return !grant->has_session_key || (prove_response(grant, request, response, arena, &proof, fault) &&
                                       compare(proof, response, fault));
}
