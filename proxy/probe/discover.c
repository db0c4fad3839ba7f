/* The step `discover` (TS 29.510 5.3.2.2). */
#include "probe/probe.h"

/* A service and its profile, in a discovery result. */
typedef struct {
    const json_document *json;
    const json_node *profile, *service;
} offer;

static const char *name_by_convention(probe *probe, const char *type)
{
    unsigned home = plmn_number(probe->settings.supi.home);
    char *name =
        arena_format(probe->arena, "%s.5gc.mnc%03u.mcc%03u.3gppnetwork.org", type, home % 1000, home / 1000);
    for (char *at = name; at && *at; at++)
        *at = (char)(*at == '_' ? '-' : ascii_lower(*at));
    return name;
}

static bool is_registered(probe *probe, const json_document *json, const json_node *node, const char *pointer)
{
    slice status = probe_text(probe, json, node, pointer);
    return !status.size || slice_equal(status, SLICE("REGISTERED"));
}

static uint64_t number_at(const json_document *json, const json_node *node, const char *pointer,
                          uint64_t otherwise)
{
    const json_node *found = node ? json_find(json, node, slice_of(pointer)) : NULL;
    uint64_t number = 0;
    return found && json_read_number(json, found, &number) ? number : otherwise;
}

/* Takes the lowest `priority`. A profile that lists no services offers those of its type, if they are 3GPP's.
 */
static offer choose_offer(probe *probe, const probe_producer *producer, const json_document *json)
{
    offer best = {json};
    uint64_t best_priority = UINT64_MAX;
    const json_node *profiles = json_member(json, json->nodes, SLICE("nfInstances"));
    JSON_FOR_EACH(profile, profiles) {
        if (!slice_equal(probe_text(probe, json, profile, "/nfType"), slice_of(producer->type)) ||
            !is_registered(probe, json, profile, "/nfStatus"))
            continue;
        const json_node *services = json_member(json, profile, SLICE("nfServiceList"));
        if (!services || services->span == 1)
            services = json_member(json, profile, SLICE("nfServices"));
        if (!services && !best.profile && producer != &probe->credentials)
            best.profile = profile;
        JSON_FOR_EACH(service, services) {
            uint64_t priority =
                number_at(json, service, "/priority", number_at(json, profile, "/priority", UINT16_MAX));
            if (slice_equal(probe_text(probe, json, service, "/serviceName"), slice_of(producer->service)) &&
                is_registered(probe, json, service, "/nfServiceStatus") && priority < best_priority) {
                best = (offer){json, profile, service};
                best_priority = priority;
            }
        }
    }
    return best;
}

/* The highest that both ends know. */
static unsigned choose_version(probe *probe, const offer *offer, unsigned highest)
{
    uint64_t best = 0;
    const json_node *versions = json_member(offer->json, offer->service, SLICE("versions"));
    JSON_FOR_EACH(version, versions) {
        slice text = probe_text(probe, offer->json, version, "/apiVersionInUri");
        uint64_t number = 0;
        if (slice_skip(&text, SLICE("v")) && slice_to_number(text, highest, &number) && number > best)
            best = number;
    }
    return best ? (unsigned)best : highest;
}

/* A SEPP routes by the PLMN in a name, so an address or an internal name is of no use from abroad. */
static slice choose_host(probe *probe, const offer *offer, const char *type)
{
    static const char *const pointers[] = {"/interPlmnFqdn", "/fqdn"};
    for (size_t i = 0; i < 2 * COUNT_OF(pointers); i++) {
        slice name = probe_text(probe, offer->json, i % 2 ? offer->profile : offer->service, pointers[i / 2]);
        if (probe_is_home(probe, name))
            return name;
    }
    return slice_of(name_by_convention(probe, type));
}

static bool locate(probe *probe, const offer *offer, probe_producer *producer)
{
    slice scheme = probe_text(probe, offer->json, offer->service, "/scheme");
    uint64_t port = number_at(offer->json, offer->service, "/ipEndPoints/0/port", 0);
    slice prefix = probe_text(probe, offer->json, offer->service, "/apiPrefix");
    uri parsed;
    /* free5GC writes a whole apiRoot there. */
    if (uri_parse(prefix, &parsed))
        prefix = parsed.path;
    slice_skip(&prefix, SLICE("/"));
    buffer root = buffer_in(probe->arena);
    buffer_append(&root, slice_equal_caseless(scheme, SLICE("https")) ? SLICE("https://") : SLICE("http://"));
    buffer_append(&root, choose_host(probe, offer, producer->type));
    if (port) {
        buffer_append_byte(&root, ':');
        buffer_append_number(&root, port);
    }
    if (prefix.size)
        buffer_format(&root, "/" SLICE_FORMAT, SLICE_ARGS(prefix));
    slice text;
    if (!buffer_finish(&root, &text, &probe->fault))
        return false;
    producer->api_root = text.data;
    return uri_parse(text, &parsed) || FAIL(&probe->fault, REASON_BAD_RESPONSE,
                                            "the %s's name, port or prefix is malformed", producer->type);
}

static bool adopt(probe *probe, const offer *offer, probe_producer *producer)
{
    producer->version = choose_version(probe, offer, producer->version);
    return (producer->api_root || locate(probe, offer, producer)) &&
           (grant_find(offer->json, offer->profile, slice_of(producer->service), probe->arena,
                       &producer->grant, &probe->fault) ||
            probe->fault.reason == REASON_NOT_FOUND);
}

static bool search(probe *probe, const probe_producer *producer, probe_call *call)
{
    *call = probe_new_call(probe, "GET");
    buffer_format(&call->target, "/nnrf-disc/v1/nf-instances?target-nf-type=%s&requester-nf-type=AMF",
                  producer->type);
    /* An NRF is not troubled with the name of a service that is not 3GPP's. */
    if (producer != &probe->credentials)
        buffer_format(&call->target, "&service-names=%s", producer->service);
    buffer_append(&call->target, SLICE("&requester-nf-instance-id="));
    uri_append_encoded(&call->target, slice_of(probe->settings.amf_id));
    probe_append_plmn(&call->target, "&requester-plmn-list=", probe->settings.visited, true);
    probe_append_plmn(&call->target, "&target-plmn-list=", probe->settings.supi.home, true);
    return probe_send(probe, &probe->nrf, call);
}

static bool find(probe *probe, probe_producer *producer)
{
    probe_call call;
    if (!search(probe, producer, &call) || !probe_expect_success(probe, &call))
        return false;
    offer offer = choose_offer(probe, producer, &call.json);
    if (!offer.profile)
        return FAIL(&probe->fault, REASON_NOT_FOUND, "it knows no %s that offers %s to this network",
                    producer->type, producer->service);
    return adopt(probe, &offer, producer);
}

bool probe_discover(probe *probe)
{
    const probe_settings *settings = &probe->settings;
    const char *nrf_name = name_by_convention(probe, "NRF");
    const char *nrf =
        settings->nrf || !nrf_name ? settings->nrf : arena_format(probe->arena, "http://%s", nrf_name);
    probe->nrf = (probe_producer){"home NRF", "NRF", "nnrf-disc", nrf, 1};
    probe->ausf = (probe_producer){"home AUSF", "AUSF", "nausf-auth", settings->ausf, 1};
    probe->udm = (probe_producer){"home UDM", "UDM", "nudm-sdm", settings->udm, 2};
    if (!find(probe, &probe->ausf) || !find(probe, &probe->udm))
        return false;
    buffer_format(&probe->detail, "%s and %s", probe->ausf.api_root, probe->udm.api_root);
    return true;
}

bool probe_find_credential_server(probe *probe)
{
    probe->credentials = (probe_producer){"home credential server", "5G_EIR", BINDING_SERVICE, NULL, 1};
    probe_call call;
    if (!search(probe, &probe->credentials, &call))
        return false;
    /* NRFs say in many ways that they know no such NF. Only a broken link or a busy NRF is a failure. */
    if (call.from_sepp || call.response.status == 429 || call.response.status > 501)
        return probe_expect_success(probe, &call);
    offer offer = choose_offer(probe, &probe->credentials, &call.json);
    return !offer.profile || adopt(probe, &offer, &probe->credentials);
}
