#include "grant/issue.h"

#include <openssl/crypto.h>
#include <openssl/rand.h>

#include "jose/jwe.h"
#include "text/encoding.h"

enum {
    NONCE_SIZE = 16
};

/* One grant in the making. */
typedef struct {
    const grant_terms *terms;
    const grant_form *form;
    const slice *services;
    size_t service_count;
    slice nonce;
    slice keys; /* JSON members, each after a comma: the same for the producer and the consumer */
} draft;

static bool append_session_key(buffer *out, const draft *grant, slice service, fault *fault)
{
    const grant_terms *terms = grant->terms;
    slice parameters[] = {SLICE("session key"), terms->consumer->id, terms->producers[0], grant->nonce,
                          service};
    uint8_t key[GRANT_KEY_SIZE];
    if (grant->form->derives_keys
            ? !grant_derive(terms->root_key, parameters, COUNT_OF(parameters), key, fault)
            : RAND_priv_bytes(key, sizeof(key)) != 1)
        return FAIL(fault, REASON_SYSTEM_FAILURE, "cannot make a session key");
    buffer_append_byte(out, '"');
    base64_append(out, (slice){(const char *)key, sizeof(key)}, BASE64_URL);
    buffer_append_byte(out, '"');
    OPENSSL_cleanse(key, sizeof(key));
    return true;
}

static bool make_keys(draft *grant, arena *arena, fault *fault)
{
    buffer keys = buffer_in(arena);
    if (grant->form->scope != SCOPE_KEY_PER_SERVICE) {
        buffer_append(&keys, SLICE(",\"sessionKey\":"));
        return append_session_key(&keys, grant, SLICE(""), fault) &&
               buffer_finish(&keys, &grant->keys, fault);
    }
    for (size_t i = 0; i < grant->service_count; i++) {
        buffer_append(&keys, i ? SLICE(",") : SLICE(",\"sessionKeys\":{"));
        json_append_string(&keys, grant->services[i]);
        buffer_append_byte(&keys, ':');
        if (!append_session_key(&keys, grant, grant->services[i], fault))
            return false;
    }
    buffer_append_byte(&keys, '}');
    return buffer_finish(&keys, &grant->keys, fault);
}

static void append_joined(buffer *out, const slice *items, size_t count, slice separator)
{
    for (size_t i = 0; i < count; i++) {
        buffer_append(out, i ? separator : (slice){0});
        json_append_escaped(out, items[i]);
    }
}

static void append_claims(buffer *out, const draft *grant)
{
    const grant_terms *terms = grant->terms;
    buffer_append(out, SLICE("{\"iss\":"));
    json_append_string(out, terms->issuer);
    buffer_append(out, SLICE(",\"sub\":"));
    json_append_string(out, terms->consumer->id);
    buffer_append(out, SLICE(",\"aud\":[\""));
    append_joined(out, terms->producers, terms->producer_count, SLICE("\",\""));
    buffer_append(out, SLICE("\"],\"scope\":\""));
    append_joined(out, grant->services, grant->service_count, SLICE(" "));
    buffer_format(out,
                  "\",\"consumerPlmnId\":{\"mcc\":\"%s\",\"mnc\":\"%s\"},"
                  "\"producerPlmnId\":{\"mcc\":\"%s\",\"mnc\":\"%s\"},\"iat\":%lld,\"exp\":%lld,"
                  "\"jti\":\"%s\",\"seppGrant\":{\"version\":%d,\"serial\":%llu" SLICE_FORMAT "}}",
                  PLMN_ARGS(terms->consumer->network), PLMN_ARGS(terms->producer_network),
                  (long long)terms->issued_at, (long long)terms->expires_at, grant->nonce.data, GRANT_FORMAT,
                  (unsigned long long)terms->serial, SLICE_ARGS(grant->keys));
}

static bool make(draft *grant, arena *arena, slice *out, fault *fault)
{
    char random[NONCE_SIZE];
    if (RAND_bytes((uint8_t *)random, sizeof(random)) != 1)
        return FAIL(fault, REASON_SYSTEM_FAILURE, "no random numbers");
    buffer nonce = buffer_in(arena);
    base64_append(&nonce, (slice){random, sizeof(random)}, BASE64_URL);
    const jws_key *recipient = grant->form->recipient;
    if (!buffer_finish(&nonce, &grant->nonce, fault) || (recipient && !make_keys(grant, arena, fault)))
        return false;
    buffer claims = buffer_in(arena);
    append_claims(&claims, grant);
    return jws_sign_compact(grant->form->signer, &claims, out, fault) &&
           (!recipient || jwe_encrypt(recipient, *out, arena, out, fault));
}

bool grant_issue_token(const grant_terms *terms, const jws_key *signer, const service_list *services,
                       arena *arena, slice *out, fault *fault)
{
    return make(&(draft){terms, &(grant_form){signer}, services->items, services->count}, arena, out, fault);
}

bool grant_append_change_key(buffer *out, slice root_key, grant_parties parties, fault *fault)
{
    char storage[PARTIES_KEY_SIZE];
    slice parameters[] = {SLICE("change key"), grant_parties_key(parties, 0, storage)};
    uint8_t key[GRANT_KEY_SIZE];
    if (!grant_derive(root_key, parameters, COUNT_OF(parameters), key, fault))
        return false;
    base64_append(out, (slice){(const char *)key, sizeof(key)}, BASE64_URL);
    OPENSSL_cleanse(key, sizeof(key));
    return true;
}

bool grant_issue(buffer *out, const grant_terms *terms, const grant_form *form, const service_list *services,
                 fault *fault)
{
    slice network = slice_of(arena_format(out->arena, PLMN_FORMAT, PLMN_ARGS(terms->consumer->network)));
    buffer_format(out, "{\"version\":%d,\"changeKey\":\"", GRANT_FORMAT);
    if (!(network.data || FAIL_MEMORY(fault)) ||
        !grant_append_change_key(out, terms->root_key,
                                 (grant_parties){network, terms->consumer->id, terms->producers[0]}, fault))
        return false;
    buffer_append(out, SLICE("\",\"items\":["));
    size_t each = form->scope == SCOPE_PER_SERVICE ? 1 : services->count;
    for (size_t i = 0; i < services->count; i += each) {
        draft grant = {terms, form, &services->items[i], each};
        slice text;
        if (!make(&grant, out->arena, &text, fault))
            return false;
        buffer_format(out, "%s{\"grant\":\"" SLICE_FORMAT "\",\"services\":[\"", i ? "," : "",
                      SLICE_ARGS(text));
        append_joined(out, grant.services, each, SLICE("\",\""));
        buffer_format(out, "\"],\"expires\":%lld" SLICE_FORMAT "}", (long long)terms->expires_at,
                      SLICE_ARGS(grant.keys));
    }
    buffer_append(out, SLICE("]}"));
    return true;
}
