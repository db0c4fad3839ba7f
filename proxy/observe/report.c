/* Every metric that we publish. */
#include <stdio.h>

#include "observe/counters.h"
#include "observe/exposition.h"

/* `labels` has peer, direction and API, and room for one more. */
typedef void request_writer(buffer *out, request_counters *counters, metric_label *labels);
enum {
    FREE_LABEL = 3
};

static void write_requests(buffer *out, request_counters *counters, metric_label *labels)
{
    static const char *const classes[STATUS_CLASSES] = {"cancelled", "1xx", "2xx", "3xx", "4xx", "5xx"};
    for (size_t i = 0; i < STATUS_CLASSES; i++) {
        labels[FREE_LABEL] = (metric_label){"status", slice_of(classes[i])};
        if (counters->by_status_class[i])
            exposition_sample(out, "sepp_requests_total", labels, counters->by_status_class[i]);
    }
}

static void write_refusals(buffer *out, request_counters *counters, metric_label *labels)
{
    for (reason each = 0; each < REASON_COUNT; each++) {
        labels[FREE_LABEL] = (metric_label){"reason", slice_of(reason_describe(each)->label)};
        if (counters->refusals[each])
            exposition_sample(out, "sepp_refusals_total", labels, counters->refusals[each]);
    }
}

static void write_latency(buffer *out, request_counters *counters, metric_label *labels)
{
    uint64_t count = 0;
    char bound[16];
    for (size_t i = 0; i < LATENCY_BUCKETS; i++) {
        if (i < COUNT_OF(latency_bounds))
            snprintf(bound, sizeof(bound), "%g", (double)latency_bounds[i] / 1e6);
        labels[FREE_LABEL] = (metric_label){"le", slice_of(i < COUNT_OF(latency_bounds) ? bound : "+Inf")};
        count += counters->by_latency[i];
        exposition_sample(out, "sepp_request_duration_seconds_bucket", labels, count);
    }
    labels[FREE_LABEL] = (metric_label){0};
    exposition_sample_seconds(out, "sepp_request_duration_seconds_sum", labels, counters->microseconds);
    exposition_sample(out, "sepp_request_duration_seconds_count", labels, count);
}

static void for_all_requests(metrics *metrics, buffer *out, request_writer *write)
{
    for (peer_metrics *peer = &metrics->nobody; peer; peer = peer->next) {
        for (direction way = DIRECTION_OUTBOUND; way <= DIRECTION_INBOUND; way++) {
            for (api_label api = 0; api < API_LABEL_LIMIT; api++) {
                request_counters *counters = peer->requests[way][api];
                if (counters)
                    write(out, counters,
                          (metric_label[FREE_LABEL + 2]){{"peer", slice_of(peer->name)},
                                                         {"direction", slice_of(direction_name(way))},
                                                         {"api", api_label_name(api)}});
            }
        }
    }
}

static void append_traffic(metrics *metrics, buffer *out)
{
    exposition_family(out, "sepp_requests_total", "counter", "Requests, by the class of their answer.");
    for_all_requests(metrics, out, write_requests);
    exposition_family(out, "sepp_refusals_total", "counter",
                      "Requests that this SEPP answered with an error.");
    for_all_requests(metrics, out, write_refusals);
    exposition_family(out, "sepp_request_duration_seconds", "histogram",
                      "From a request's arrival to its answer.");
    for_all_requests(metrics, out, write_latency);
}

/* A row without help continues the family above it. */
static const struct {
    peer_event event;
    const char *name;
    const char *label, *value;
    const char *help;
} event_series[] = {
    {EVENT_HANDSHAKE_DONE, "sepp_n32_handshakes_total", "outcome", "success", "N32-c handshakes."},
    {EVENT_HANDSHAKE_FAILED, "sepp_n32_handshakes_total", "outcome", "failure"},
    {EVENT_REKEYED, "sepp_n32_rekeys_total", NULL, NULL, "PRINS contexts replaced by ones with new keys."},
    {EVENT_ERROR_REPORT_SENT, "sepp_n32_error_reports_total", "direction", "outbound", "n32f-error reports."},
    {EVENT_ERROR_REPORT_RECEIVED, "sepp_n32_error_reports_total", "direction", "inbound"},
    {EVENT_EXCHANGE_MISMATCH, "sepp_policy_mismatches_total", "found_in", "exchange",
     "Times that a peer's protection differed from our policies."},
    {EVENT_MESSAGE_MISMATCH, "sepp_policy_mismatches_total", "found_in", "message"},
    {EVENT_PATCH_APPLIED, "sepp_modified_messages_total", NULL, NULL,
     "Received messages that an intermediary changed with permission."},
};

static void append_events(metrics *metrics, const config *config, buffer *out)
{
    for (size_t row = 0; row < COUNT_OF(event_series); row++) {
        if (event_series[row].help)
            exposition_family(out, event_series[row].name, "counter", event_series[row].help);
        for (size_t i = 0; i < config->peer_count; i++)
            exposition_sample(
                out, event_series[row].name,
                LABELS({"peer", slice_of(config->peers[i].name)},
                       {event_series[row].label, slice_of(event_series[row].value)}),
                metrics_for_peer(metrics, config->peers[i].name)->events[event_series[row].event]);
    }
}

static void append_findings(metrics *metrics, buffer *out)
{
    const char *name = "sepp_screening_findings_total";
    exposition_family(out, name, "counter", "Inbound requests that failed a screening check.");
    for (peer_metrics *peer = &metrics->nobody; peer; peer = peer->next)
        for (screening_check check = 0; check < CHECK_COUNT; check++)
            for (size_t refused = 0; refused < 2; refused++)
                if (peer->findings[check][refused])
                    exposition_sample(out, name,
                                      LABELS({"peer", slice_of(peer->name)},
                                             {"check", slice_of(screening_check_names[check])},
                                             {"mode", refused ? SLICE("enforce") : SLICE("monitor")}),
                                      peer->findings[check][refused]);
}

static void append_contexts(const snapshot *state, buffer *out)
{
    const char *name = "sepp_n32_context_established";
    exposition_family(out, name, "gauge", "1 while traffic can flow to this SEPP of the peer.");
    for (size_t i = 0; i < state->config->instance_count; i++) {
        const config_instance *instance = &state->config->instances[i];
        const n32_link *link = n32_view_link(state->links, instance);
        exposition_sample(
            out, name, LABELS({"peer", slice_of(instance->peer->name)}, {"fqdn", slice_of(instance->fqdn)}),
            link->current && !link->failure);
    }
}

static void append_certificates(const config *config, buffer *out)
{
    const char *name = "sepp_certificate_expiry_timestamp_seconds";
    exposition_family(out, name, "gauge", "When a certificate that we show or trust expires.");
    for (size_t i = 0; i < config->certificate_count; i++) {
        const config_certificate *each = &config->certificates[i];
        exposition_sample(out, name, LABELS({"use", slice_of(each->use)}, {"peer", slice_of(each->peer)}),
                          each->expiry > 0 ? (uint64_t)each->expiry : 0);
    }
}

static void append_new_policies(const policy_set *set, table *seen, buffer *out)
{
    size_t count;
    policy *const *members = policy_set_members(set, &count);
    for (size_t i = 0; i < count; i++) {
        slice id = slice_of(policy_id(members[i]));
        if (!table_get(seen, id) && table_put(seen, out->arena, id, members[i]))
            exposition_sample(out, "sepp_policy_matches_total", LABELS({"policy", id}),
                              policy_match_count(members[i]));
    }
}

static void append_policies(const snapshot *state, buffer *out)
{
    exposition_family(out, "sepp_policy_matches_total", "counter",
                      "Messages sent in which the policy selected something.");
    table seen = {0};
    const policy_set *common = policy_view_common(state->policies);
    append_new_policies(common, &seen, out);
    for (size_t i = 0; i < state->config->peer_count; i++) {
        const policy_set *set = policy_view_for_peer(state->policies, &state->config->peers[i]);
        if (set != common)
            append_new_policies(set, &seen, out);
    }
}

static void append_process(metrics *metrics, buffer *out)
{
    exposition_family(out, "sepp_build_info", "gauge", "The running version.");
    exposition_sample(out, "sepp_build_info", LABELS({"version", SLICE(SEPP_VERSION)}), 1);
    exposition_family(out, "sepp_reloads_total", "counter", "Reloads of the configuration.");
    exposition_sample(out, "sepp_reloads_total", LABELS({"outcome", SLICE("success")}),
                      metrics->reloads[true]);
    exposition_sample(out, "sepp_reloads_total", LABELS({"outcome", SLICE("failure")}),
                      metrics->reloads[false]);
    exposition_family(out, "sepp_last_reload_successful", "gauge",
                      "0 from a failed reload until one succeeds.");
    exposition_sample(out, "sepp_last_reload_successful", NULL, !metrics->last_reload_failed);
    exposition_family(out, "sepp_buffered_bytes", "gauge", "Memory held by requests under way.");
    exposition_sample(out, "sepp_buffered_bytes", NULL, metrics->budget->used);
    exposition_family(out, "sepp_buffered_limit_bytes", "gauge", "The budget for that memory.");
    exposition_sample(out, "sepp_buffered_limit_bytes", NULL, metrics->budget->limit);
}

void metrics_append(metrics *metrics, const snapshot *state, buffer *out)
{
    append_traffic(metrics, out);
    append_findings(metrics, out);
    append_contexts(state, out);
    append_events(metrics, state->config, out);
    append_policies(state, out);
    append_certificates(state->config, out);
    append_process(metrics, out);
}
