#include "relay/caller.h"

#include <stdlib.h>

#include "n32/body.h"
#include "relay/sealing.h"

typedef struct {
    arena *arena;             /* holds `identity` */
    trust_identity *identity; /* NULL until the caller has been identified */
    uint64_t config_serial;
    partner *partner;
    n32c_channel *channel;
} caller;

static bool serves_only_n32c(const relay_entrance *entrance, const config *config)
{
    return entrance->door == DOOR_N32 && address_is_set(&config->n32.n32f_listen);
}

static bool may_use_n32c(const trust_identity *identity)
{
    return identity->peer && !identity->n32f_only;
}

int caller_verify(X509 *leaf, STACK_OF(X509) * chain, void *data)
{
    relay_entrance *entrance = data;
    const snapshot *state = &relay_current_state(entrance->relay)->snapshot;
    arena *scratch = arena_create(ARENA_UNLIMITED, NULL);
    trust_identity identity;
    int verdict = scratch ? trust_identify(state, leaf, chain, scratch, &identity) : X509_V_ERR_OUT_OF_MEM;
    if (verdict == X509_V_OK && serves_only_n32c(entrance, state->config) && !may_use_n32c(&identity))
        verdict = X509_V_ERR_UNABLE_TO_GET_ISSUER_CERT_LOCALLY;
    arena_destroy(scratch);
    return verdict;
}

static void release_caller(void *attachment)
{
    caller *self = attachment;
    if (self->channel)
        n32c_channel_release(self->channel);
    arena_destroy(self->arena);
    free(self);
}

static bool judge(relay *relay, http_connection *connection, caller *self, fault *fault)
{
    arena_destroy(self->arena);
    self->identity = NULL;
    self->arena = arena_create(ARENA_UNLIMITED, NULL);
    trust_identity *identity = self->arena ? ARENA_NEW(self->arena, trust_identity) : NULL;
    if (!identity)
        return FAIL_MEMORY(fault);
    SSL *session = http_connection_tls(connection);
    X509 *leaf = session ? SSL_get0_peer_certificate(session) : NULL;
    int verdict = leaf ? trust_identify(&relay->state->snapshot, leaf, SSL_get_peer_cert_chain(session),
                                        self->arena, identity)
                       : X509_V_ERR_APPLICATION_VERIFICATION;
    if (verdict != X509_V_OK) {
        http_connection_drain(connection);
        return FAIL(fault, REASON_FORBIDDEN, "the connection's certificate is no longer that of a peer: %s",
                    X509_verify_cert_error_string(verdict));
    }
    self->partner = relay_partner(relay, identity->sample);
    if (!self->partner)
        return FAIL_MEMORY(fault);
    self->identity = identity;
    self->config_serial = relay->config_serial;
    return true;
}

const trust_identity *caller_identify(relay *relay, http_connection *connection, fault *fault)
{
    caller *self = http_connection_attachment(connection);
    if (!self) {
        self = calloc(1, sizeof(*self));
        if (!self) {
            fault_set(fault, REASON_OUT_OF_MEMORY, "out of memory");
            return NULL;
        }
        http_connection_attach(connection, self, release_caller);
    }
    bool known = self->identity && self->config_serial == relay->config_serial;
    return known || judge(relay, connection, self, fault) ? self->identity : NULL;
}

partner *caller_partner(const http_connection *connection)
{
    const caller *self = connection ? http_connection_attachment(connection) : NULL;
    return self ? self->partner : NULL;
}

bool caller_admit(http_exchange *exchange, void *data, fault *fault)
{
    relay_entrance *entrance = data;
    const config *config = relay_current_state(entrance->relay)->snapshot.config;
    if (!caller_identify(entrance->relay, exchange->connection, fault))
        return false;
    bool is_n32c = slice_starts_with(exchange->request.path, SLICE("/n32c-handshake/"));
    if (is_n32c && entrance->door == DOOR_N32F)
        return FAIL(fault, REASON_NOT_FOUND, "this address serves N32-f, not N32-c");
    if (!is_n32c && serves_only_n32c(entrance, config))
        return FAIL(fault, REASON_NOT_FOUND, "this address serves N32-c, not N32-f");
    /* The door's own limit is for the larger bodies that PRINS makes. */
    if (is_n32c)
        http_exchange_limit(exchange, N32_BODY_LIMIT, NULL);
    else if (!slice_equal(exchange->request.path, N32F_PROCESS_PATH))
        http_exchange_limit(exchange, config->limits.http.body, &config->limits.content.json);
    partner_record *peer = caller_partner(exchange->connection)->record;
    arena_join(exchange->arena, peer ? &partner_shares(peer)[DIRECTION_INBOUND] : &entrance->relay->carriers,
               true);
    return true;
}

/* Where a peer's SEPPs share a certificate, the message's `sender` tells them apart. */
static const config_instance *find_sender(const trust_identity *identity, http_exchange *exchange)
{
    json_document body;
    fault ignored;
    slice sender;
    if (identity->instance_count > 1 &&
        json_scan(exchange->request.body, JSON_DEFAULT_LIMITS, exchange->arena, &body, &ignored) &&
        json_read_string(&body, json_member(&body, body.nodes, SLICE("sender")), exchange->arena, &sender)) {
        for (size_t i = 0; i < identity->instance_count; i++)
            if (slice_equal_caseless(sender, slice_of(identity->instances[i]->fqdn)))
                return identity->instances[i];
    }
    return NULL;
}

void caller_serve_n32c(relay_entrance *entrance, http_exchange *exchange)
{
    relay *relay = entrance->relay;
    relay_current_state(relay);
    fault problem;
    const trust_identity *identity = caller_identify(relay, exchange->connection, &problem);
    if (identity && !may_use_n32c(identity))
        fault_set(&problem, REASON_NEGOTIATION_REFUSED,
                  "N32-c needs the certificate of the peer's SEPP itself");
    if (!identity || !may_use_n32c(identity)) {
        http_refuse(exchange, &problem);
        return;
    }
    caller *self = http_connection_attachment(exchange->connection);
    const config_instance *named = find_sender(identity, exchange);
    if (named) { /* later requests on this connection may leave `sender` out */
        for (size_t i = 1; i < identity->instance_count; i++)
            if (identity->instances[i] == named)
                identity->instances[i] = identity->instances[0];
        identity->instances[0] = named;
    }
    n32c_serve(relay->shared.n32c, relay->loop, exchange, identity->instances[0], &self->channel);
}
