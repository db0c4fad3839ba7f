/* What an operator sees: metrics, and the body of GET /v1/nrf. */
#include "nrf/internal.h"
#include "observe/exposition.h"

typedef enum {
    STATE_POLICY,
    STATE_NONE,
    STATE_UNUSABLE,
    STATE_UNKNOWN,
    STATE_COUNT
} entry_state;

static const char *const STATE_NAMES[STATE_COUNT] = {"policy", "none", "unusable", "unknown"};

static entry_state state_of(const nrf_entry *entry)
{
    const nrf_knowledge *knowledge = &entry->knowledge;
    if (!knowledge->bundle)
        return knowledge->is_known ? STATE_NONE : STATE_UNKNOWN;
    return knowledge->bundle->defect ? STATE_UNUSABLE : STATE_POLICY;
}

static bool is_registered(const nrf *nrf)
{
    return nrf->registration.is_registered && nrf->registration.failures == 0;
}

void nrf_append_metrics(const nrf *nrf, buffer *out)
{
    exposition_family(out, "sepp_nrf_registered", "gauge",
                      "Whether the NRF took the last registration or heartbeat.");
    if (nrf->config->nrf.registers)
        exposition_sample(out, "sepp_nrf_registered", NULL, is_registered(nrf));
    exposition_family(out, "sepp_nrf_requests_total", "counter", "Requests to the NRF.");
    for (nrf_operation each = 0; nrf->config->nrf.is_set && each < NRF_OPERATION_COUNT; each++)
        for (size_t succeeded = 0; succeeded < 2; succeeded++)
            exposition_sample(out, "sepp_nrf_requests_total",
                              LABELS({"operation", slice_of(nrf_operation_name(each))},
                                     {"outcome", succeeded ? SLICE("success") : SLICE("failure")}),
                              nrf->requests[each][succeeded]);
    exposition_family(out, "sepp_nrf_notifications_total", "counter", "Notifications of changed profiles.");
    exposition_sample(out, "sepp_nrf_notifications_total", NULL, nrf->notifications);
    size_t counts[STATE_COUNT] = {0};
    NRF_FOR_EACH_ENTRY(entry, nrf)
        counts[state_of(entry)]++;
    exposition_family(out, "sepp_nrf_services", "gauge", "Services, by what is known of their policies.");
    for (entry_state each = 0; each < STATE_COUNT; each++)
        exposition_sample(out, "sepp_nrf_services", LABELS({"state", slice_of(STATE_NAMES[each])}),
                          counts[each]);
}

static void append_text(buffer *out, const char *name, const char *text)
{
    buffer_format(out, ",\"%s\":", name);
    if (text)
        json_append_string(out, slice_of(text));
    else
        buffer_append(out, SLICE("null"));
}

static void append_policies(buffer *out, const nrf_bundle *bundle)
{
    size_t written = 0;
    buffer_append(out, SLICE(",\"policies\":["));
    for (size_t i = 0; bundle && i < bundle->count; i++) {
        if (!bundle->policies[i])
            continue;
        buffer_format(out, "%s{\"matches\":", written++ ? "," : "");
        buffer_append_number(out, policy_match_count(bundle->policies[i]));
        buffer_append(out, SLICE(",\"policy\":"));
        buffer_append(out, policy_json(bundle->policies[i]));
        buffer_append_byte(out, '}');
    }
    buffer_append_byte(out, ']');
}

static void append_entry(buffer *out, const nrf_entry *entry, uint64_t now)
{
    const nrf_knowledge *knowledge = &entry->knowledge;
    const config *config = entry->network->nrf->config;
    const char *type = table_get(&config->nrf.nf_types, slice_of(knowledge->key.name));
    plmn id;
    bool is_foreign = nrf_find_partner_plmn(config, knowledge->key.network, &id);
    bool is_valid = !knowledge->is_failing && knowledge->ask_after > now;
    buffer_format(out, "{\"state\":\"%s\",\"subscribed\":%s,\"valid_for\":", STATE_NAMES[state_of(entry)],
                  entry->subscription.id ? "true" : "false");
    buffer_append_number(out, is_valid ? (knowledge->ask_after - now) / NRF_SECOND : 0);
    append_text(out, "peer", nrf_network_peer_name(entry->network));
    if (is_foreign)
        buffer_format(out, ",\"plmn\":\"" PLMN_FORMAT "\"", PLMN_ARGS(id));
    else
        append_text(out, "plmn", NULL);
    append_text(out, "service", nrf_key_is_service(&knowledge->key) ? knowledge->key.name : NULL);
    append_text(out, "nf_type", type ? type : entry->nf_type);
    append_text(out, "failure", knowledge->is_failing ? entry->failure.detail : NULL);
    append_text(out, "defect", knowledge->bundle ? knowledge->bundle->defect : NULL);
    append_policies(out, knowledge->bundle);
    buffer_append_byte(out, '}');
}

void nrf_append_state(const nrf *nrf, buffer *out)
{
    const config *config = nrf->config;
    buffer_format(out, "{\"configured\":%s,\"registered\":%s", config->nrf.is_set ? "true" : "false",
                  is_registered(nrf) ? "true" : "false");
    append_text(out, "instance_id", config->nrf.is_set ? config->nrf.instance_id : NULL);
    append_text(out, "failure", nrf->registration.failures ? nrf->registration.failure.detail : NULL);
    buffer_append(out, SLICE(",\"services\":["));
    size_t written = 0;
    uint64_t now = clock_now();
    NRF_FOR_EACH_ENTRY(entry, nrf) {
        if (written++)
            buffer_append_byte(out, ',');
        append_entry(out, entry, now);
    }
    buffer_append(out, SLICE("]}"));
}
