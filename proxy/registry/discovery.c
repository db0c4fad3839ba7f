/* Discovery, and the grants that go with its results. */
#include <time.h>

#include "registry/registry.h"

bool discovery_find_network(registry_call *call, const json_document *json, const json_node *profile,
                            plmn *out)
{
    plmn_list ours = call->registry->config->plmns;
    const json_node *networks = json_member(json, profile, SLICE("plmnList"));
    *out = ours.items[0];
    return !networks || !requester_pick_network(call, json_spelling(json, networks), ours, out) ||
           plmn_list_contains(ours, *out);
}

bool discovery_filter(registry_call *call, const json_document *json, const json_node *profile,
                      const service_list *wanted, service_list *out)
{
    slice id = registry_text(call, json, profile, "nfInstanceId");
    stored_profile stored;
    out->count = 0;
    if (!grant_is_instance_id(id) || !access_is_in_service(json, profile, SLICE("nfStatus")))
        return true;
    /* The NRF may show a first registration, without its lists of who is allowed, before we have stored it.
     */
    if (!profiles_find(call, id, false, &stored) ||
        (!stored.profile && !profiles_find(call, id, true, &stored)))
        return false;
    for (size_t i = 0; i < wanted->count; i++) {
        slice scope = wanted->items[i];
        slice rest = scope;
        slice service = slice_cut(&rest, ':');
        /* An NRF may leave the operations out of its results. */
        if (access_allows(json, profile, stored.profile ? service : scope, &call->consumer, call->arena) &&
            (!stored.profile ||
             access_allows(&stored.json, stored.profile, scope, &call->consumer, call->arena)) &&
            changes_allow(call, id, service))
            out->items[out->count++] = scope;
    }
    return !arena_has_failed(call->arena) || FAIL_MEMORY(&call->fault);
}

grant_terms discovery_terms(registry_call *call, const slice *producers, size_t count, plmn network)
{
    const registry_settings *settings = &call->registry->settings;
    int64_t now = time(NULL);
    return (grant_terms){
        .issuer = settings->id,
        .root_key = settings->keys.root_key,
        .consumer = &call->consumer,
        .producers = producers,
        .producer_count = count,
        .producer_network = network,
        .issued_at = now,
        .expires_at = now + (int64_t)(settings->lifetime / 1000),
        .serial = changes_grant_serial(call->registry),
    };
}

/* NFs send `service-names` with commas, or once for each name. */
static bool read_service_names(registry_call *call, service_list *out)
{
    slice name;
    slice value;
    bool is_given = false;
    for (slice query = call->request.query; uri_next_parameter(&query, &name, &value);) {
        if (!slice_equal(name, SLICE("service-names")))
            continue;
        is_given = true;
        buffer decoded = buffer_in(call->arena);
        uri_append_decoded(&decoded, value);
        for (slice rest = buffer_slice(&decoded); rest.size;)
            service_list_add(out, slice_trim(slice_cut(&rest, ',')));
    }
    return is_given;
}

bool discovery_append_grants(registry_call *call, const json_document *json, const json_node *profile,
                             plmn network, buffer *out)
{
    service_list wanted = {0};
    service_list granted;
    if (!read_service_names(call, &wanted))
        access_list_services(json, profile, call->arena, &wanted);
    if (!discovery_filter(call, json, profile, &wanted, &granted))
        return false;
    if (granted.count == 0)
        return true;
    slice id = registry_text(call, json, profile, "nfInstanceId");
    grant_form form =
        registry_settings_form(&call->registry->settings, id, registry_text(call, json, profile, "nfType"));
    grant_terms terms = discovery_terms(call, &id, 1, network);
    return grant_issue(out, &terms, &form, &granted, &call->fault);
}

call_outcome discovery_serve(registry_call *call)
{
    plmn_list ours = call->registry->config->plmns;
    requester_claims claims = {
        .id = registry_parameter(call, "requester-nf-instance-id"),
        .type = registry_parameter(call, "requester-nf-type"),
        .fqdn = registry_parameter(call, "requester-nf-instance-fqdn"),
        .networks = registry_parameter(call, "requester-plmn-list"),
        .slices = registry_parameter(call, "requester-snssais"),
    };
    plmn target;
    if (requester_pick_network(call, registry_parameter(call, "target-plmn-list"), ours, &target) &&
        !plmn_list_contains(ours, target))
        return requester_check_claims(call, &claims)
                   ? registry_ask_abroad(call, target, registry_parameter(call, "hnrf-uri"))
                   : CALL_REFUSE;
    if (!requester_find_consumer(call, &claims))
        LOG(LOG_DEBUG, "discovery without grants", LOG_STRING("cause", call->fault.detail));
    /* The NRF's entity tag knows nothing of policies and grants. */
    message_remove_header(&call->forward, SLICE("if-none-match"));
    return registry_ask_nrf(call, results_answer);
}
