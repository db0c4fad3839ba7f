#include "relay/caller.h"
#include "relay/journal.h"
#include "relay/sealing.h"

static http_server_settings server_settings(const relay *relay, const config *config, door door)
{
    http_server_settings settings = {
        .name = config->server_name,
        .tls = door == DOOR_SBI ? config->sbi.server_tls : config->n32.server_tls,
        .limits = config->limits.http,
        .budget = relay->shared.budget,
    };
    if (door != DOOR_SBI)
        settings.limits.body = sealing_largest_body(config);
    return settings;
}

static int verify_server(X509 *leaf, void *data)
{
    const relay *self = data;
    return trust_check_anchors(self->state->snapshot.config, leaf);
}

static http_client_settings client_settings(relay *relay, const config *config)
{
    return (http_client_settings){
        .limits = config->limits.http,
        .resolver = config->resolver,
        .verify_server = verify_server,
        .data = relay,
    };
}

static bool configure(relay *relay, const config *config)
{
    fault problem;
    http_client_settings outward = client_settings(relay, config);
    if (!http_client_configure(relay->client, &outward, &problem))
        return false;
    for (door each = 0; each < DOOR_COUNT; each++) {
        http_server_settings inward = server_settings(relay, config, each);
        http_server_configure(relay->entrances[each].server, &inward);
    }
    signature_cache_clear(&relay->signatures);
    relay->config_serial++;
    return true;
}

/* TS 29.573 5.2.2: N32-f connections go with their context. Those that are kept alive would else stay for
 * ever. */
static void close_ended_lanes(relay *relay, const snapshot *old, const snapshot *fresh)
{
    for (size_t i = 0; old->links != fresh->links && i < old->config->instance_count; i++) {
        const config_instance *instance = &old->config->instances[i];
        const n32_context *before = n32_view_link(old->links, instance)->current;
        if (!before)
            continue;
        if (old->config != fresh->config)
            instance = config_find_instance(fresh->config, slice_of(instance->fqdn));
        const n32_context *after = instance ? n32_view_link(fresh->links, instance)->current : NULL;
        if (!after || after->lane != before->lane)
            http_client_close_lane(relay->client, before->lane);
    }
}

relay_state *relay_current_state(relay *relay)
{
    if (hub_generation(relay->shared.hub) == relay->generation)
        return relay->state;
    uint64_t generation;
    relay_state *fresh = relay_state_take(relay->shared.hub, &generation);
    const config *present = relay->state->snapshot.config;
    if (fresh && (fresh->snapshot.config == present || configure(relay, fresh->snapshot.config))) {
        close_ended_lanes(relay, &relay->state->snapshot, &fresh->snapshot);
        relay_state_release(relay->state);
        relay->state = fresh;
        relay->generation = generation;
    } else {
        relay_state_release(fresh); /* short of memory: the next request tries again */
    }
    return relay->state;
}

static bool admit_nf(http_exchange *exchange, void *data, UNUSED fault *fault)
{
    const config *config = relay_current_state(((relay_entrance *)data)->relay)->snapshot.config;
    http_exchange_limit(exchange, config->limits.http.body, &config->limits.content.json);
    return true;
}

static void serve_nf(http_exchange *exchange, void *data)
{
    relay *self = ((relay_entrance *)data)->relay;
    if (telescope_is_asked(&exchange->request))
        telescope_serve(self->shared.telescope, relay_current_state(self)->snapshot.config, exchange);
    else
        transaction_start(self, exchange, DIRECTION_OUTBOUND);
}

static void serve_partner(http_exchange *exchange, void *data)
{
    if (slice_starts_with(exchange->request.path, SLICE("/n32c-handshake/")))
        caller_serve_n32c(data, exchange);
    else
        transaction_start(((relay_entrance *)data)->relay, exchange, DIRECTION_INBOUND);
}

static void record_refusal(const http_exchange *exchange, const fault *fault, void *data)
{
    relay_entrance *entrance = data;
    bool from_nf = entrance->door == DOOR_SBI;
    partner *known = from_nf ? NULL : caller_partner(exchange->connection);
    journal_record_refusal(entrance->relay, known ? known : &entrance->relay->nobody,
                           from_nf ? DIRECTION_OUTBOUND : DIRECTION_INBOUND, exchange, fault);
}

static bool open_entrance(relay *relay, door door, fault *fault)
{
    relay_entrance *entrance = &relay->entrances[door];
    http_service service = {
        .handle = serve_nf, .admit = admit_nf, .refused = record_refusal, .data = entrance};
    if (door != DOOR_SBI) {
        service.handle = serve_partner;
        service.admit = caller_admit;
        service.verify_client = caller_verify;
    }
    http_server_settings settings = server_settings(relay, relay->state->snapshot.config, door);
    *entrance = (relay_entrance){relay, door, http_server_create(relay->loop, &service, &settings, fault)};
    return entrance->server != NULL;
}

static bool equip(relay *relay, fault *fault)
{
    list_init(&relay->waiting);
    list_init(&relay->ready);
    relay->nobody.metrics = metrics_for_peer(relay->shared.metrics, NULL);
    relay->state = relay_state_take(relay->shared.hub, &relay->generation);
    relay->matcher = policy_matcher_create();
    relay->cipher = prins_cipher_create();
    if (!relay->state || !relay->matcher || !relay->cipher)
        return FAIL_MEMORY(fault);
    http_client_settings settings = client_settings(relay, relay->state->snapshot.config);
    relay->client = http_client_create(relay->loop, &settings, fault);
    return relay->client && open_entrance(relay, DOOR_SBI, fault) && open_entrance(relay, DOOR_N32, fault) &&
           open_entrance(relay, DOOR_N32F, fault);
}

relay *relay_create(loop *loop, const relay_shared *shared, fault *fault)
{
    arena *memory = arena_create(ARENA_UNLIMITED, NULL);
    relay *made = memory ? ARENA_NEW(memory, relay) : NULL;
    if (!made) {
        arena_destroy(memory);
        fault_set(fault, REASON_OUT_OF_MEMORY, "out of memory");
        return NULL;
    }
    *made = (relay){.arena = memory, .loop = loop, .shared = *shared};
    if (equip(made, fault))
        return made;
    relay_destroy(made);
    return NULL;
}

void relay_destroy(relay *relay)
{
    if (!relay)
        return;
    relay->drained = NULL;
    for (door each = 0; each < DOOR_COUNT; each++)
        if (relay->entrances[each].server)
            http_server_destroy(relay->entrances[each].server);
    deferral_cancel(&relay->cohorts);
    if (relay->client)
        http_client_destroy(relay->client);
    if (relay->matcher)
        policy_matcher_destroy(relay->matcher);
    if (relay->cipher)
        prins_cipher_destroy(relay->cipher);
    signature_cache_clear(&relay->signatures);
    carried_policy_forget(&relay->carried_policies);
    relay_state_release(relay->state);
    arena_destroy(relay->arena);
}

void relay_adopt(relay *relay, door door, int descriptor)
{
    relay_current_state(relay);
    http_server_adopt(relay->entrances[door].server, descriptor);
}

void relay_wake(relay *relay)
{
    relay_current_state(relay);
    prins_cipher_sweep(relay->cipher);
    list woken;
    list_init(&woken);
    LIST_FOR_EACH(link, &relay->waiting) {
        list_remove(link);
        list_append(&woken, link);
    }
    LIST_FOR_EACH(link, &woken)
        transaction_resume(CONTAINER_OF(link, transaction, waiting));
}

static void server_drained(void *data)
{
    relay *self = data;
    if (--self->servers_draining == 0 && self->drained)
        self->drained(self->drained_data);
}

void relay_drain(relay *relay, void (*drained)(void *data), void *data)
{
    relay->drained = drained;
    relay->drained_data = data;
    relay->servers_draining = DOOR_COUNT;
    for (door each = 0; each < DOOR_COUNT; each++)
        http_server_drain(relay->entrances[each].server, server_drained, relay);
}
