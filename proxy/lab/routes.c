/* The stand-in NFs' operations. */
#include "lab/routes.h"

#include "device/binding.h"

const lab_producer lab_producers[LAB_PRODUCERS] = {
    {"AUSF", "ausf", "5a9d1c3e-0000-4000-8000-000000000001", "nausf-auth", 1},
    {"UDM", "udm", "5a9d1c3e-0000-4000-8000-000000000002", "nudm-sdm", 2},
    {"5G_EIR", "eir", "5a9d1c3e-0000-4000-8000-000000000003", BINDING_SERVICE, 1},
};

/* TS 29.510 6.2.3.2.3.1 */
static bool discover(lab_call *call)
{
    const lab_identity *us = call->network->identity;
    slice type;
    if (!uri_find_parameter(call->request->query, SLICE("target-nf-type"), call->arena, &type))
        return FAIL(&call->fault, REASON_MISSING_FIELD, "the query lacks target-nf-type");
    buffer_append(&call->body, SLICE("{\"validityPeriod\":3600,\"nfInstances\":["));
    for (size_t i = 0; i < LAB_PRODUCERS; i++) {
        const lab_producer *nf = &lab_producers[i];
        if (!slice_equal(type, slice_of(nf->type)))
            continue;
        buffer_format(&call->body,
                      "{\"nfInstanceId\":\"%s\",\"nfType\":\"%s\",\"nfStatus\":\"REGISTERED\","
                      "\"plmnList\":[{\"mcc\":\"%s\",\"mnc\":\"%s\"}],\"fqdn\":\"%s.5gc.%s\","
                      "\"nfServices\":[{\"serviceInstanceId\":\"1\",\"serviceName\":\"%s\","
                      "\"versions\":[{\"apiVersionInUri\":\"v%u\",\"apiFullVersion\":\"%u.0.0\"}],"
                      "\"scheme\":\"http\",\"nfServiceStatus\":\"REGISTERED\"}]}",
                      nf->instance, nf->type, PLMN_ARGS(us->plmn), nf->host, us->domain, nf->service,
                      nf->version, nf->version);
    }
    buffer_append(&call->body, SLICE("]}"));
    return true;
}

bool lab_require_member(lab_call *call, const char *name)
{
    return (call->json.count ||
            json_scan(call->request->body, JSON_DEFAULT_LIMITS, call->arena, &call->json, &call->fault)) &&
           (json_member(&call->json, call->json.nodes, slice_of(name)) ||
            FAIL(&call->fault, REASON_MISSING_FIELD, "the body lacks %s", name));
}

bool lab_read_member(lab_call *call, const char *name, slice *out)
{
    return lab_require_member(call, name) &&
           (json_read_string(&call->json, json_member(&call->json, call->json.nodes, slice_of(name)),
                             call->arena, out) ||
            FAIL(&call->fault, REASON_INCORRECT_FIELD, "%s is not a string", name));
}

bool lab_add_location(lab_call *call, const char *host, const char *child, slice *location)
{
    buffer text = buffer_in(call->arena);
    buffer_format(&text, "http://%s.5gc.%s" SLICE_FORMAT "%s%s", host, call->network->identity->domain,
                  SLICE_ARGS(call->request->path), child ? "/" : "", child ? child : "");
    return buffer_finish(&text, location, &call->fault) &&
           message_add_header(&call->response, call->arena, SLICE("location"), *location, &call->fault);
}

bool lab_require_subscriber(lab_call *call, slice supi)
{
    const plmn *ours = &call->network->identity->plmn;
    return (slice_skip(&supi, SLICE("imsi-")) && slice_skip(&supi, slice_of(ours->mcc)) &&
            slice_skip(&supi, slice_of(ours->mnc))) ||
           FAIL(&call->fault, REASON_NOT_FOUND, "this network has no such subscriber");
}

#define SLICES "{\"defaultSingleNssais\":[{\"sst\":1,\"sd\":\"0000a1\"}]}"

/* TS 29.503 5.2.2.2.2 */
static bool get_slices(lab_call *call)
{
    buffer_append(&call->body, SLICE(SLICES));
    return lab_require_subscriber(call, call->variable);
}

/* TS 29.503 5.2.2.2.3 */
static bool get_access_data(lab_call *call)
{
    buffer_append(&call->body, SLICE("{\"gpsis\":[\"msisdn-15555550100\"],"
                                     "\"subscribedUeAmbr\":{\"uplink\":\"100 Mbps\",\"downlink\":\"1 Gbps\"},"
                                     "\"nssai\":" SLICES "}"));
    return lab_require_subscriber(call, call->variable);
}

/* TS 29.503 5.2.2.2.11 */
static bool get_shared_data(lab_call *call)
{
    buffer_append(&call->body, SLICE("[]"));
    return true;
}

/* TS 29.503 5.3.2.2.2 */
static bool register_amf(lab_call *call)
{
    slice location;
    buffer_append(&call->body, call->request->body);
    return lab_require_subscriber(call, call->variable) && lab_require_member(call, "guami") &&
           lab_add_location(call, "udm", NULL, &location);
}

const lab_route lab_routes[] = {
    {"GET", "/nnrf-disc/v1/nf-instances", 200, discover},
    {"POST", "/nausf-auth/v1/ue-authentications", 201, lab_authenticate},
    {"PUT", "/nausf-auth/v1/ue-authentications/*/5g-aka-confirmation", 200, lab_confirm},
    {"POST", "/" BINDING_SERVICE "/v1/authorizations", 200, lab_authorise_device},
    {"GET", "/nudm-sdm/v2/shared-data", 200, get_shared_data},
    {"GET", "/nudm-sdm/v1/*/nssai", 200, get_slices},
    {"GET", "/nudm-sdm/v2/*/nssai", 200, get_slices},
    {"GET", "/nudm-sdm/v2/*/am-data", 200, get_access_data},
    {"PUT", "/nudm-uecm/v1/*/registrations/amf-3gpp-access", 201, register_amf},
    {"POST", "/namf-callback/**", 204, NULL},
    {NULL},
};
