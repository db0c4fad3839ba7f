/* The stand-in NFs' operations. Their answers have the right shape; keys and challenges are random. */
#include "lab/routes.h"

#include <openssl/rand.h>

#include "text/encoding.h"

enum {
    CHALLENGE_SIZE = 16,
    KEY_SIZE = 32
};

static const struct {
    const char *type, *host, *instance, *service;
    unsigned version;
} profiles[] = {
    {"AUSF", "ausf", "5a9d1c3e-0000-4000-8000-000000000001", "nausf-auth", 1},
    {"UDM", "udm", "5a9d1c3e-0000-4000-8000-000000000002", "nudm-sdm", 2},
};

/* TS 29.510 6.2.3.2.3.1 */
static bool discover(lab_call *call)
{
    const lab_identity *us = call->network->identity;
    slice type;
    if (!uri_find_parameter(call->request->query, SLICE("target-nf-type"), call->arena, &type))
        return FAIL(&call->fault, REASON_MISSING_FIELD, "the query lacks target-nf-type");
    buffer_append(&call->body, SLICE("{\"validityPeriod\":3600,\"nfInstances\":["));
    for (size_t i = 0; i < COUNT_OF(profiles); i++) {
        if (!slice_equal(type, slice_of(profiles[i].type)))
            continue;
        buffer_format(&call->body,
                      "{\"nfInstanceId\":\"%s\",\"nfType\":\"%s\",\"nfStatus\":\"REGISTERED\","
                      "\"plmnList\":[{\"mcc\":\"%s\",\"mnc\":\"%s\"}],\"fqdn\":\"%s.5gc.%s\","
                      "\"nfServices\":[{\"serviceInstanceId\":\"1\",\"serviceName\":\"%s\","
                      "\"versions\":[{\"apiVersionInUri\":\"v%u\",\"apiFullVersion\":\"%u.0.0\"}],"
                      "\"scheme\":\"http\",\"nfServiceStatus\":\"REGISTERED\"}]}",
                      profiles[i].instance, profiles[i].type, PLMN_ARGS(us->plmn), profiles[i].host,
                      us->domain, profiles[i].service, profiles[i].version, profiles[i].version);
    }
    buffer_append(&call->body, SLICE("]}"));
    return true;
}

/* Hexadecimal text, or NULL with the call's fault set. */
static const char *make_random(lab_call *call, size_t size)
{
    uint8_t bytes[KEY_SIZE];
    if (RAND_bytes(bytes, (int)size) != 1) {
        fault_set(&call->fault, REASON_SYSTEM_FAILURE, "no random numbers are available");
        return NULL;
    }
    buffer hex = buffer_in(call->arena);
    hex_append(&hex, (slice){(const char *)bytes, size});
    slice text;
    return buffer_finish(&hex, &text, &call->fault) ? text.data : NULL;
}

static bool require_member(lab_call *call, const char *name)
{
    json_document body;
    return json_scan(call->request->body, JSON_DEFAULT_LIMITS, call->arena, &body, &call->fault) &&
           (json_member(&body, body.nodes, slice_of(name)) ||
            FAIL(&call->fault, REASON_MISSING_FIELD, "the body lacks %s", name));
}

/* The URI of what the request named, followed by `child` if that is not NULL. */
static bool add_location(lab_call *call, const char *host, const char *child, slice *location)
{
    buffer text = buffer_in(call->arena);
    buffer_format(&text, "http://%s.5gc.%s" SLICE_FORMAT "%s%s", host, call->network->identity->domain,
                  SLICE_ARGS(call->request->path), child ? "/" : "", child ? child : "");
    return buffer_finish(&text, location, &call->fault) &&
           message_add_header(&call->response, call->arena, SLICE("location"), *location, &call->fault);
}

/* TS 29.509 5.2.2.2.2 */
static bool authenticate(lab_call *call)
{
    const char *context = make_random(call, CHALLENGE_SIZE / 2);
    const char *challenge = make_random(call, CHALLENGE_SIZE);
    const char *token = make_random(call, CHALLENGE_SIZE);
    const char *expected = make_random(call, CHALLENGE_SIZE);
    slice location;
    if (!context || !challenge || !token || !expected || !require_member(call, "supiOrSuci") ||
        !require_member(call, "servingNetworkName") || !add_location(call, "ausf", context, &location))
        return false;
    buffer_format(
        &call->body,
        "{\"authType\":\"5G_AKA\",\"5gAuthData\":{\"rand\":\"%s\",\"autn\":\"%s\",\"hxresStar\":\"%s\"},"
        "\"_links\":{\"5g-aka\":{\"href\":\"%s/5g-aka-confirmation\"}}}",
        challenge, token, expected, location.data);
    return true;
}

static bool confirm(lab_call *call)
{
    const char *key = make_random(call, KEY_SIZE);
    if (!key || !require_member(call, "resStar"))
        return false;
    buffer_format(&call->body, "{\"authResult\":\"AUTHENTICATION_SUCCESS\",\"kseaf\":\"%s\"}", key);
    return true;
}

/* Every IMSI of the network is a subscriber. */
static bool require_subscriber(lab_call *call)
{
    const plmn *ours = &call->network->identity->plmn;
    slice supi = call->variable;
    return (slice_skip(&supi, SLICE("imsi-")) && slice_skip(&supi, slice_of(ours->mcc)) &&
            slice_skip(&supi, slice_of(ours->mnc))) ||
           FAIL(&call->fault, REASON_NOT_FOUND, "this network has no such subscriber");
}

#define SLICES "{\"defaultSingleNssais\":[{\"sst\":1,\"sd\":\"0000a1\"}]}"

/* TS 29.503 5.2.2.2.2 */
static bool get_slices(lab_call *call)
{
    buffer_append(&call->body, SLICE(SLICES));
    return require_subscriber(call);
}

/* TS 29.503 5.2.2.2.3 */
static bool get_access_data(lab_call *call)
{
    buffer_append(&call->body, SLICE("{\"gpsis\":[\"msisdn-15555550100\"],"
                                     "\"subscribedUeAmbr\":{\"uplink\":\"100 Mbps\",\"downlink\":\"1 Gbps\"},"
                                     "\"nssai\":" SLICES "}"));
    return require_subscriber(call);
}

/* TS 29.503 5.3.2.2.2 */
static bool register_amf(lab_call *call)
{
    slice location;
    buffer_append(&call->body, call->request->body);
    return require_subscriber(call) && require_member(call, "guami") &&
           add_location(call, "udm", NULL, &location);
}

const lab_route lab_routes[] = {
    {"GET", "/nnrf-disc/v1/nf-instances", 200, discover},
    {"POST", "/nausf-auth/v1/ue-authentications", 201, authenticate},
    {"PUT", "/nausf-auth/v1/ue-authentications/*/5g-aka-confirmation", 200, confirm},
    {"GET", "/nudm-sdm/v1/*/nssai", 200, get_slices},
    {"GET", "/nudm-sdm/v2/*/nssai", 200, get_slices},
    {"GET", "/nudm-sdm/v2/*/am-data", 200, get_access_data},
    {"PUT", "/nudm-uecm/v1/*/registrations/amf-3gpp-access", 201, register_amf},
    {"POST", "/namf-callback/**", 204, NULL},
    {NULL},
};
