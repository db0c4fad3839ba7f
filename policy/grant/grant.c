/* Reading a grant: out of a discovery result for its consumer, and out of a request for its producer. */
#include "grant/grant.h"

#include <openssl/crypto.h>

#include "jose/jwe.h"
#include "jose/key.h"
#include "screen/path.h"
#include "text/encoding.h"

enum {
    SHORTEST_SECRET = 32,
    ENCODED_KEY_SIZE = 43
};

bool grant_read_key(const json_document *json, const json_node *node, uint8_t out[GRANT_KEY_SIZE])
{
    char bytes[2 * GRANT_KEY_SIZE];
    buffer decoded = {.data = bytes, .capacity = sizeof(bytes)};
    bool ok = node && node->type == JSON_STRING && json_raw_string(json, node).size == ENCODED_KEY_SIZE &&
              base64_decode(&decoded, json_raw_string(json, node), BASE64_URL) &&
              decoded.size == GRANT_KEY_SIZE;
    if (ok)
        memcpy(out, bytes, GRANT_KEY_SIZE);
    OPENSSL_cleanse(bytes, sizeof(bytes));
    return ok;
}

/* False if `holder` has keys, but no good one for `service`. */
static bool read_session_key(const json_document *json, const json_node *holder, slice service, grant *out)
{
    const json_node *key = json_member(json, holder, SLICE("sessionKey"));
    const json_node *keys = json_member(json, holder, SLICE("sessionKeys"));
    out->has_session_key = key || keys;
    return !out->has_session_key ||
           grant_read_key(json, key ? key : json_member(json, keys, service), out->session_key);
}

static bool is_our_format(const json_document *json, const json_node *object)
{
    uint64_t version;
    return json_read_number(json, json_member(json, object, SLICE("version")), &version) &&
           version == GRANT_FORMAT;
}

/* It goes into a header as it is. */
static bool is_compact(slice text)
{
    for (size_t i = 0; i < text.size; i++)
        if (text.data[i] <= ' ' || text.data[i] > '~')
            return false;
    return text.size > 0;
}

bool grant_find(const json_document *result, const json_node *profile, slice service, arena *arena,
                grant *out, fault *fault)
{
    *out = (grant){0};
    const json_node *grants = json_find(result, profile, SLICE("/customInfo/" GRANTS_MEMBER));
    if (grants && !is_our_format(result, grants))
        return FAIL(fault, REASON_INCORRECT_FIELD, "the grants are not of version %d", GRANT_FORMAT);
    const json_node *items = json_member(result, grants, SLICE("items"));
    JSON_FOR_EACH(item, items) {
        const json_node *services = json_member(result, item, SLICE("services"));
        JSON_FOR_EACH(name, services) {
            if (!json_string_is(result, name, service))
                continue;
            return (json_read_string(result, json_member(result, item, SLICE("grant")), arena, &out->text) &&
                    json_read_string(result, json_member(result, grants, SLICE("changeKey")), arena,
                                     &out->change_key) &&
                    is_compact(out->text) && read_session_key(result, item, service, out)) ||
                   (arena_has_failed(arena)
                        ? FAIL_MEMORY(fault)
                        : FAIL(fault, REASON_INCORRECT_FIELD, "the grant or one of its keys is malformed"));
        }
    }
    return FAIL(fault, REASON_NOT_FOUND, "the discovery result has no grant for the service");
}

bool grant_add_secret(grant_keys *keys, slice secret, arena *arena, fault *fault)
{
    secret = slice_trim(secret);
    if (secret.size < SHORTEST_SECRET)
        return FAIL(fault, REASON_INVALID_DOCUMENT,
                    "a secret has at least %d bytes; try `openssl rand -hex 32`", SHORTEST_SECRET);
    uint8_t derived[GRANT_KEY_SIZE];
    const jws_key *signing = jws_key_from_secret(secret, arena, fault);
    const jws_key *wrapping =
        signing && grant_derive(secret, &SLICE("grant encryption"), 1, derived, fault)
            ? jws_key_from_secret((slice){(char *)derived, sizeof(derived)}, arena, fault)
            : NULL;
    OPENSSL_cleanse(derived, sizeof(derived));
    return wrapping && jws_keys_add(&keys->issuers, signing, arena, fault) &&
           jws_keys_add(&keys->own, wrapping, arena, fault);
}

bool grant_is_encrypted(slice text)
{
    slice_cut(&text, '.');
    slice_cut(&text, '.');
    return slice_find_byte(text, '.') != SLICE_NOT_FOUND;
}

static bool not_accepted(const char *what, fault *fault)
{
    return fault->reason != REASON_OUT_OF_MEMORY &&
           FAIL(fault, REASON_TOKEN_INVALID, "the access token's %s is not accepted: %s", what,
                fault->detail);
}

bool grant_open(const grant_keys *keys, slice text, arena *arena, slice *out, fault *fault)
{
    *out = text;
    if (grant_is_encrypted(text) && !jwe_decrypt(text, &keys->own, arena, out, fault))
        return not_accepted("encryption", fault);
    jws signed_object;
    if (!jws_split(*out, &signed_object))
        return FAIL(fault, REASON_TOKEN_INVALID, "the access token is not a signed JWT");
    return jws_verify(&signed_object, &keys->issuers, arena, fault) || not_accepted("signature", fault);
}

bool grant_check(const access_token *token, const token_use *use, const withdrawals *withdrawals,
                 const message *request, arena *arena, grant *out, fault *fault)
{
    const json_document *claims = &token->claims;
    if (!token_check_claims(token, use, arena, fault) ||
        !withdrawals_check(withdrawals, token, use, arena, fault))
        return false;
    const json_node *ours = json_member(claims, claims->nodes, SLICE("seppGrant"));
    if (ours && !is_our_format(claims, ours))
        return FAIL(fault, REASON_TOKEN_INVALID, "the grant is not of version %d", GRANT_FORMAT);
    if (!json_read_string(claims, json_member(claims, claims->nodes, SLICE("sub")), arena, &out->consumer))
        out->consumer = (slice){0};
    if (!out->consumer.data && arena_has_failed(arena))
        return FAIL_MEMORY(fault);
    if (!read_session_key(claims, use->service.size ? ours : NULL, use->service, out))
        return FAIL(fault, REASON_TOKEN_INSUFFICIENT, "the grant has no session key for the service called");
    return !out->has_session_key || grant_check_proof(out, request, use->now, arena, fault);
}

/* A SEPP states, or has screened, the network that a roamer's request comes from. */
static bool check_origin(const access_token *token, const message *request, arena *arena, fault *fault)
{
    for (size_t i = 0; i < request->header_count; i++) {
        slice value = request->headers[i].value;
        plmn origin;
        if (!slice_equal(request->headers[i].name, SLICE("3gpp-sbi-originating-network-id")))
            continue;
        bool is_plmn = plmn_parse(slice_trim(slice_cut(&value, ';')), &origin);
        if (!token_check_consumer(token, (plmn_list){&origin, is_plmn}, arena, fault))
            return false;
    }
    return true;
}

bool grant_verify(const grant_verifier *verifier, const message *request, int64_t now, arena *arena,
                  grant *out, fault *fault)
{
    *out = (grant){.text = token_from_authorization(message_header(request, SLICE("authorization")))};
    if (out->text.size == 0)
        return FAIL(fault, REASON_TOKEN_INVALID, "the request has no access token");
    normal_path path;
    slice opened;
    access_token token;
    if (!path_normalise(request->path, arena, &path, fault) ||
        !grant_open(&verifier->keys, out->text, arena, &opened, fault) ||
        !token_read(opened, arena, &token, fault) || !check_origin(&token, request, arena, fault))
        return false;
    token_use use = {now, verifier->plmns, path.count ? path.segments[0] : SLICE("/"), verifier->producer_id};
    return grant_check(&token, &use, verifier->withdrawals, request, arena, out, fault);
}
