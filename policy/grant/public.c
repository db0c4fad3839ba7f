/* The published interface to grants. */
#include <openssl/crypto.h>

#include "api/message.h"
#include "base/table.h"
#include "grant/grant.h"

enum {
    /* A proof is good for as long before its time as after it. */
    PROOF_LIFE = 2 * GRANT_CLOCK_TOLERANCE + 1,
    PROOF_MEMORY = 256 << 20
};

struct sepp_grant {
    arena *arena;
    grant grant;
};

typedef struct {
    arena *arena;
    table proofs;
} generation;

struct sepp_verifier {
    arena *arena;
    plmn network;
    grant_verifier inner;
    withdrawals *withdrawals;
    generation young, old;
    int64_t young_since;
};

static sepp_grant *make_grant(fault *fault)
{
    arena *arena = arena_create(ARENA_UNLIMITED, NULL);
    sepp_grant *self = arena ? ARENA_NEW(arena, sepp_grant) : NULL;
    if (self) {
        self->arena = arena;
        return self;
    }
    arena_destroy(arena);
    (void)FAIL_MEMORY(fault);
    return NULL;
}

/* Frees the grant from the message that it was read from. */
static sepp_grant *finish_grant(sepp_grant *self, bool ok, fault *fault, sepp_error *error)
{
    if (ok) {
        self->grant.text.data = arena_copy(self->arena, self->grant.text);
        self->grant.consumer.data = arena_copy(self->arena, self->grant.consumer);
        ok = (self->grant.text.data && self->grant.consumer.data) || FAIL_MEMORY(fault);
    }
    if (api_result(ok, fault, error))
        return self;
    sepp_grant_destroy(self);
    return NULL;
}

void sepp_grant_destroy(sepp_grant *grant)
{
    if (!grant)
        return;
    OPENSSL_cleanse(&grant->grant, sizeof(grant->grant));
    arena_destroy(grant->arena);
}

const uint8_t *sepp_grant_session_key(const sepp_grant *grant)
{
    return grant->grant.has_session_key ? grant->grant.session_key : NULL;
}

const char *sepp_grant_consumer(const sepp_grant *grant)
{
    return grant->grant.consumer.data;
}

sepp_verifier *sepp_verifier_create(const char *instance_id, const char *network, sepp_error *error)
{
    fault fault;
    arena *arena = arena_create(ARENA_UNLIMITED, NULL);
    sepp_verifier *self = arena ? ARENA_NEW(arena, sepp_verifier) : NULL;
    slice id = slice_of(self ? arena_copy(arena, slice_of(instance_id)) : NULL);
    bool ok = (id.data || FAIL_MEMORY(&fault)) &&
              ((grant_is_instance_id(id) && plmn_parse(slice_of(network), &self->network)) ||
               FAIL(&fault, REASON_INVALID_DOCUMENT, "a producer has a UUID and a PLMN id such as 001-01"));
    if (!api_result(ok, &fault, error)) {
        arena_destroy(arena);
        return NULL;
    }
    self->arena = arena;
    self->inner = (grant_verifier){.producer_id = id, .plmns = {&self->network, 1}};
    return self;
}

void sepp_verifier_destroy(sepp_verifier *verifier)
{
    if (!verifier)
        return;
    withdrawals_release(verifier->withdrawals);
    arena_destroy(verifier->young.arena);
    arena_destroy(verifier->old.arena);
    arena_destroy(verifier->arena);
}

bool sepp_verifier_add_key(sepp_verifier *verifier, sepp_key_role role, const char *text, sepp_error *error)
{
    fault fault;
    grant_keys *keys = &verifier->inner.keys;
    bool ok = role == SEPP_KEY_SHARED
                  ? grant_add_secret(keys, slice_of(text), verifier->arena, &fault)
                  : jws_keys_read(slice_of(text), verifier->arena,
                                  role == SEPP_KEY_ISSUER ? &keys->issuers : &keys->own, &fault);
    return api_result(ok, &fault, error);
}

bool sepp_verifier_set_withdrawals(sepp_verifier *verifier, const char *list, sepp_error *error)
{
    fault fault;
    withdrawals *read = withdrawals_read(slice_of(list), &verifier->inner.keys.issuers,
                                         verifier->inner.producer_id, verifier->withdrawals, &fault);
    if (read) {
        withdrawals_release(verifier->withdrawals);
        verifier->inner.withdrawals = verifier->withdrawals = read;
    }
    return api_result(read, &fault, error);
}

static bool remember_proof(sepp_verifier *self, slice proof, int64_t now, fault *fault)
{
    if (now - self->young_since > PROOF_LIFE) {
        arena_destroy(self->old.arena);
        self->old = self->young;
        self->young = (generation){0};
        self->young_since = now;
    }
    generation *young = &self->young;
    if (table_get(&young->proofs, proof) || table_get(&self->old.proofs, proof))
        return FAIL(fault, REASON_REPLAY, "the proof of the session key has been used before");
    if (!young->arena)
        young->arena = arena_create(PROOF_MEMORY, NULL);
    proof.data = young->arena ? arena_copy(young->arena, proof) : NULL;
    return (proof.data && table_put(&young->proofs, young->arena, proof, self)) || FAIL_MEMORY(fault);
}

sepp_grant *sepp_grant_verify(sepp_verifier *verifier, const sepp_message *request, int64_t now,
                              sepp_error *error)
{
    fault fault;
    sepp_grant *self = make_grant(&fault);
    bool ok = self &&
              grant_verify(&verifier->inner, &request->message, now, self->arena, &self->grant, &fault) &&
              (!self->grant.has_session_key ||
               remember_proof(verifier, message_header(&request->message, HEADER_GRANT_PROOF), now, &fault));
    return finish_grant(self, ok, &fault, error);
}

static bool find(sepp_grant *self, const message *result, slice producer, slice service, fault *fault)
{
    content body;
    if (!content_read(result, CONTENT_DEFAULT_LIMITS, self->arena, &body, fault))
        return false;
    const json_document *json = &body.json;
    const json_node *profiles = json->count ? json_member(json, json->nodes, SLICE("nfInstances")) : NULL;
    JSON_FOR_EACH(profile, profiles) {
        slice id;
        if (json_read_string(json, json_member(json, profile, SLICE("nfInstanceId")), self->arena, &id) &&
            slice_equal_caseless(id, producer))
            return grant_find(json, profile, service, self->arena, &self->grant, fault);
    }
    return arena_has_failed(self->arena)
               ? FAIL_MEMORY(fault)
               : FAIL(fault, REASON_NOT_FOUND, "the discovery result has no such producer");
}

sepp_grant *sepp_grant_find(const sepp_message *result, const char *producer_id, const char *service,
                            sepp_error *error)
{
    fault fault;
    sepp_grant *self = make_grant(&fault);
    bool ok = self && find(self, &result->message, slice_of(producer_id), slice_of(service), &fault);
    return finish_grant(self, ok, &fault, error);
}

/* Shows the caller a header that has been set inside, whose text ends in a NUL. */
static bool show_header(sepp_message *self, slice name, fault *fault)
{
    const header *set = message_find_header(&self->message, name);
    message_remove_header(&self->fields, name);
    return !set || message_add_header(&self->fields, self->arena, name, set->value, fault);
}

bool sepp_grant_present(const sepp_grant *grant, sepp_message *request, int64_t now, sepp_error *error)
{
    fault fault;
    return api_result(grant_present(&grant->grant, &request->message, now, request->arena, &fault) &&
                          show_header(request, SLICE("authorization"), &fault) &&
                          show_header(request, HEADER_GRANT_PROOF, &fault),
                      &fault, error);
}

bool sepp_grant_answer(const sepp_grant *grant, const sepp_message *request, sepp_message *response,
                       sepp_error *error)
{
    fault fault;
    return api_result(
        grant_answer(&grant->grant, &request->message, &response->message, response->arena, &fault) &&
            show_header(response, HEADER_GRANT_PROOF, &fault),
        &fault, error);
}

bool sepp_grant_check_answer(const sepp_grant *grant, const sepp_message *request,
                             const sepp_message *response, sepp_error *error)
{
    fault fault;
    return api_result(
        grant_check_answer(&grant->grant, &request->message, &response->message, response->arena, &fault),
        &fault, error);
}
