/* The steps that call the UDM: `grant` and `subscription` (TS 29.503 5.2.2.2). */
#include "probe/probe.h"

/* Changes a character within the signature, or within an encrypted grant's tag. */
static bool forge(probe *probe, grant *grant)
{
    char *text = arena_copy(probe->arena, grant->text);
    if (!text)
        return FAIL_MEMORY(&probe->fault);
    char *at = text + (grant->text.size > 8 ? grant->text.size - 8 : 0);
    *at = *at == 'A' ? 'B' : 'A';
    grant->text.data = text;
    return true;
}

/* Shared data concerns no subscriber, so this step can't fail for a cause that belongs to a later one. */
bool probe_present_grant(probe *probe)
{
    probe_producer udm = probe->udm;
    if (!udm.grant.text.size)
        return probe_skip(probe, "the home NRF issued no grant for the UDM");
    probe_call call = probe_new_call(probe, "GET");
    buffer_format(&call.target, "/nudm-sdm/v%u/shared-data?shared-data-ids=%s%s-probe", udm.version,
                  PLMN_ARGS(probe->settings.supi.home));
    if ((probe->injected == FAULT_FORGED_GRANT && !forge(probe, &udm.grant)) ||
        !probe_send(probe, &udm, &call))
        return false;
    /* A UDM need not have any, but it has to get as far as saying so. */
    unsigned status = call.response.status;
    bool lacks_data = !call.from_sepp && (status == 400 || status == 404 || status == 405 || status == 501);
    if (!lacks_data && !probe_expect_success(probe, &call))
        return false;
    if (udm.grant.has_session_key && !message_find_header(&call.response, HEADER_GRANT_PROOF))
        return FAIL(&probe->fault, REASON_BAD_RESPONSE, "its answer does not prove the session key");
    buffer_format(&probe->detail, "accepted by the UDM; %s",
                  udm.grant.has_session_key ? "both ends proved the session key" : "it has no session key");
    return true;
}

static bool fetch(probe *probe, const char *resource, probe_call *call)
{
    *call = probe_new_call(probe, "GET");
    buffer_format(&call->target, "/nudm-sdm/v%u/" SLICE_FORMAT "/%s", probe->udm.version,
                  SLICE_ARGS(probe->supi), resource);
    probe_append_plmn(&call->target, "?plmn-id=", probe->settings.visited, false);
    return probe_send(probe, &probe->udm, call);
}

static bool describe_slices(probe *probe, const json_document *json, const json_node *nssai)
{
    static const char *const lists[] = {"defaultSingleNssais", "singleNssais"};
    for (size_t i = 0; i < COUNT_OF(lists); i++) {
        const json_node *list = json_member(json, nssai, slice_of(lists[i]));
        JSON_FOR_EACH(item, list) {
            const json_node *type = json_member(json, item, SLICE("sst"));
            uint64_t number = 0;
            if (!type || !json_read_number(json, type, &number) || number > UINT8_MAX)
                return FAIL(&probe->fault, REASON_BAD_RESPONSE, "a slice has no valid `sst`");
            slice differentiator = probe_text(probe, json, item, "/sd");
            buffer_format(&probe->detail, "%s%u%s" SLICE_FORMAT "%s", probe->detail.size ? ", " : "slices ",
                          (unsigned)number, differentiator.size ? "-" : "", SLICE_ARGS(differentiator),
                          i ? "" : " (default)");
        }
    }
    return probe->detail.size || FAIL(&probe->fault, REASON_BAD_RESPONSE, "the subscriber has no slices");
}

bool probe_fetch_subscription(probe *probe)
{
    probe_call call;
    if (!fetch(probe, "nssai", &call))
        return false;
    if (call.from_sepp || call.response.status / 100 == 2)
        return probe_expect_success(probe, &call) && describe_slices(probe, &call.json, call.json.nodes);
    /* Some UDMs serve the slices only within the access and mobility data. */
    return fetch(probe, "am-data", &call) && probe_expect_success(probe, &call) &&
           describe_slices(probe, &call.json, json_member(&call.json, call.json.nodes, SLICE("nssai")));
}
