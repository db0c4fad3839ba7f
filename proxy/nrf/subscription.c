/* Subscriptions to changes of profiles (TS 29.510 5.2.2.5 to 5.2.2.7). A notification is never believed: it
 * only has the NRF asked again, so a forged one can't take protection away. */
#include <stdlib.h>
#include <time.h>

#include "nrf/internal.h"

enum {
    VALIDITY_SECONDS = 3600,
    LONGEST_ID = 256,
    REFUSAL_PAUSE_MILLISECONDS = 600000
};

static void send_next(void *data);

static void wait_for(nrf_entry *entry, uint64_t milliseconds)
{
    timer_start(&entry->subscription.timer, entry->network->nrf->control, milliseconds, send_next, entry);
}

static void forget_id(nrf_entry *entry)
{
    entry->subscription.has_lapsed |= entry->subscription.id != NULL;
    free(entry->subscription.id);
    entry->subscription.id = NULL;
}

/* `status` is 0 if there was no answer. */
static void fail(nrf_entry *entry, unsigned status, const char *cause)
{
    static log_throttle throttle;
    if (entry->subscription.failures++ == 0 && log_throttle_allows(&throttle))
        LOG(LOG_WARNING, "NRF subscription failed", LOG_STRING("peer", nrf_network_peer_name(entry->network)),
            LOG_STRING("service", entry->knowledge.key.name), LOG_STRING("cause", cause));
    entry->subscription.has_lapsed = true;
    bool is_refusal = status == 400 || status == 403 || status == 405 || status == 501;
    wait_for(entry, is_refusal ? REFUSAL_PAUSE_MILLISECONDS : nrf_backoff(entry->subscription.failures));
}

/* RFC 3339. */
static bool read_time(slice text, time_t *out)
{
    char copy[64];
    struct tm parts = {0};
    struct tm zone = {0};
    const char *rest = slice_store(text, copy, sizeof(copy)) ? strptime(copy, "%Y-%m-%dT%T", &parts) : NULL;
    if (!rest || !strptime(rest + strspn(rest, ".0123456789"), "%z", &zone))
        return false;
    *out = timegm(&parts) - zone.tm_gmtoff;
    return true;
}

static uint64_t milliseconds_until_renewal(const nrf_answer *answer)
{
    const json_document *json = &answer->json;
    slice text;
    time_t end;
    time_t left = VALIDITY_SECONDS;
    if (json_read_string(json, json_member(json, json->nodes, SLICE("validityTime")), answer->arena, &text) &&
        read_time(text, &end) && end - time(NULL) < left)
        left = end - time(NULL);
    return (uint64_t)(left > 2 ? left : 2) * 1000 / 2;
}

/* Only the id is taken from Location: later requests go to our NRF, wherever that header points. */
static char *read_id(const nrf_answer *answer)
{
    const json_document *json = &answer->json;
    buffer id = buffer_in(answer->arena);
    slice text = {0};
    if (json_read_string(json, json_member(json, json->nodes, SLICE("subscriptionId")), answer->arena,
                         &text)) {
        buffer_append(&id, text);
    } else {
        for (slice rest = message_header(answer->response, SLICE("location")); rest.size;)
            text = slice_cut(&rest, '/');
        uri_append_decoded(&id, text);
    }
    fault ignored;
    bool is_fit = buffer_finish(&id, &text, &ignored) && text.size <= LONGEST_ID &&
                  text.data[strspn(text.data, ".")] != '\0';
    return is_fit ? strdup(text.data) : NULL;
}

static void take_answer(const nrf_answer *answer, void *data)
{
    nrf_entry *entry = data;
    unsigned status = answer->response->status;
    entry->subscription.call = NULL;
    if (answer->failure && entry->subscription.id && status / 100 == 4 && status != 429) {
        forget_id(entry);
        wait_for(entry, 0);
        return;
    }
    if (!answer->failure && !entry->subscription.id)
        entry->subscription.id = read_id(answer);
    if (answer->failure || !entry->subscription.id) {
        fail(entry, status, answer->failure ? answer->failure->detail : "the NRF gave no subscription id");
        return;
    }
    if (entry->subscription.has_lapsed)
        nrf_discovery_refresh(entry);
    entry->subscription.has_lapsed = false;
    entry->subscription.failures = 0;
    wait_for(entry, milliseconds_until_renewal(answer));
}

static void append_validity(buffer *out)
{
    char text[32] = "";
    struct tm parts;
    if (gmtime_r(&(time_t){time(NULL) + VALIDITY_SECONDS}, &parts))
        strftime(text, sizeof(text), "%FT%TZ", &parts);
    json_append_string(out, slice_of(text));
}

static void append_subscription(buffer *out, const nrf_entry *entry, const config *config)
{
    const nrf_key *key = &entry->knowledge.key;
    const uri *own = &config->nrf.advertise;
    plmn home;
    /* A partner's NRF reaches us through its SEPP and N32, by our name. */
    bool is_foreign = nrf_find_partner_plmn(config, key->network, &home);
    slice authority = is_foreign ? slice_of(config->fqdn) : own->authority;
    buffer_format(out,
                  "{\"nfStatusNotificationUri\":\"" SLICE_FORMAT "://" SLICE_FORMAT NRF_NOTIFICATION_PATH
                  "%s\",\"subscrCond\":{\"%s\":\"%s\"},\"reqNfType\":\"SEPP\",",
                  SLICE_ARGS(own->scheme), SLICE_ARGS(authority), entry->knowledge.token,
                  nrf_key_is_service(key) ? "serviceName" : "nfType", key->name);
    if (config->nrf.registers)
        buffer_format(out, "\"reqNfInstanceId\":\"%s\",", config->nrf.instance_id);
    if (is_foreign) {
        buffer_append(out, SLICE("\"plmnId\":"));
        nrf_append_plmn(out, home);
        buffer_append(out, SLICE(",\"reqPlmnList\":"));
        nrf_append_plmns(out, config->plmns);
        buffer_append_byte(out, ',');
    }
    buffer_append(out, SLICE("\"validityTime\":"));
    append_validity(out);
    buffer_append_byte(out, '}');
}

static nrf_call *start_call(nrf_entry *entry, nrf_operation operation)
{
    nrf_call *call = nrf_call_start(entry->network->nrf, operation,
                                    operation == NRF_UNSUBSCRIBE ? NULL : take_answer, entry);
    if (!call)
        return NULL;
    buffer_append(&call->target, SLICE(NRF_MANAGEMENT_PATH "subscriptions"));
    if (entry->subscription.id) {
        buffer_append_byte(&call->target, '/');
        uri_append_encoded(&call->target, slice_of(entry->subscription.id));
    }
    return call;
}

static void send_next(void *data)
{
    nrf_entry *entry = data;
    bool renews = entry->subscription.id != NULL;
    nrf_call *call = entry->subscription.call = start_call(entry, renews ? NRF_RENEW : NRF_SUBSCRIBE);
    if (!call) {
        fail(entry, 0, "out of memory");
    } else if (renews) {
        buffer_append(&call->body, SLICE("[{\"op\":\"replace\",\"path\":\"/validityTime\",\"value\":"));
        append_validity(&call->body);
        buffer_append(&call->body, SLICE("}]"));
    } else {
        append_subscription(&call->body, entry, call->config);
    }
}

void nrf_subscription_start(nrf_entry *entry)
{
    const nrf *owner = entry->network->nrf;
    if (owner->config->nrf.subscribes && !owner->is_leaving && !nrf_key_is_of_nrf(&entry->knowledge.key) &&
        !entry->subscription.call && !timer_is_running(&entry->subscription.timer))
        send_next(entry);
}

void nrf_subscription_end(nrf_entry *entry)
{
    nrf_call_cancel(&entry->subscription.call);
    timer_stop(&entry->subscription.timer);
    if (entry->subscription.id)
        start_call(entry, NRF_UNSUBSCRIBE);
    forget_id(entry);
    entry->subscription.failures = 0;
}
