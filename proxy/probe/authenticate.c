/* The step `authenticate`: 5G-AKA over Nausf (TS 33.501 6.1.3.2, TS 29.509 5.2.2.2.2). */

#include "aka/read.h"
#include "probe/probe.h"

#define CONFIRMATION "/5g-aka-confirmation"

/* Cores call the link `5g-aka`, `5G_AKA` or `link`, and it may be a list. Its target tells it apart. */
static slice find_link(probe *probe, const probe_call *call)
{
    const json_document *json = &call->json;
    const json_node *links = json_member(json, json->nodes, SLICE("_links"));
    JSON_FOR_EACH(link, links) {
        slice href = probe_text(probe, json, link, link->type == JSON_ARRAY ? "/0/href" : "/href");
        if (slice_ends_with(href, SLICE(CONFIRMATION)))
            return href;
    }
    slice location = message_header(&call->response, SLICE("location"));
    return slice_of(arena_format(probe->arena, SLICE_FORMAT "%s", SLICE_ARGS(location),
                                 slice_ends_with(location, SLICE(CONFIRMATION)) ? "" : CONFIRMATION));
}

/* A link whose host means nothing abroad is followed at the AUSF that gave it. */
static bool read_link(probe *probe, const probe_call *call, probe_attach *attach)
{
    slice href = find_link(probe, call);
    size_t api = slice_find(href, SLICE("/nausf-auth/"));
    attach->confirmation = slice_from(href, api);
    attach->context = probe->ausf;
    bool is_path = api != SLICE_NOT_FOUND;
    for (size_t i = 0; i < href.size; i++)
        is_path &= href.data[i] > ' ' && href.data[i] <= '~';
    if (!is_path)
        return FAIL(&probe->fault, REASON_BAD_RESPONSE, "the answer has no link for the confirmation");
    uri root;
    if (!probe->settings.ausf && uri_parse(slice_range(href, 0, api), &root) &&
        probe_is_home(probe, root.host))
        attach->context.api_root = arena_copy(probe->arena, slice_range(href, 0, api));
    return true;
}

static bool fetch_challenge(probe *probe, probe_attach *attach, const aka_auts *auts)
{
    probe_call call = probe_new_call(probe, "POST");
    buffer_append(&call.target, SLICE("/nausf-auth/v1/ue-authentications"));
    buffer_format(&call.body, "{\"supiOrSuci\":\"" SLICE_FORMAT "\",\"servingNetworkName\":\"%s\"",
                  SLICE_ARGS(attach->suci), aka_name_network(probe->settings.visited).text);
    aka_challenge *challenge = &attach->challenge;
    if (auts) {
        aka_append_member(&call.body, ",\"resynchronizationInfo\":{\"rand\":\"", BYTES_OF(challenge->rand));
        aka_append_member(&call.body, ",\"auts\":\"", BYTES_OF(*auts));
        buffer_append_byte(&call.body, '}');
    }
    buffer_append_byte(&call.body, '}');
    if (!probe_send(probe, &probe->ausf, &call) || !probe_expect_success(probe, &call))
        return false;
    const json_document *json = &call.json;
    fault *fault = &probe->fault;
    slice method = probe_text(probe, json, json->nodes, "/authType");
    if (method.size && !slice_equal(method, SLICE("5G_AKA")))
        return FAIL(fault, REASON_BAD_RESPONSE,
                    "the subscription uses " SLICE_FORMAT ", and the probe only 5G_AKA", SLICE_ARGS(method));
    return aka_read_member(json, "/5gAuthData/rand", &challenge->rand, sizeof(bits128), fault) &&
           aka_read_member(json, "/5gAuthData/autn", &challenge->autn, sizeof(bits128), fault) &&
           aka_read_member(json, "/5gAuthData/hxresStar", &attach->hxres_star, sizeof(bits128), fault) &&
           read_link(probe, &call, attach);
}

static bool ask_sim(probe *probe, const probe_attach *attach, aka_keys *keys, aka_auts *auts)
{
    aka_network_name network = aka_name_network(probe->settings.visited);
    return probe_at(probe, HOP_SIM) && aka_answer(&probe->settings.sim, slice_of(network.text),
                                                  &attach->challenge, keys, auts, &probe->fault);
}

static bool answer_challenge(probe *probe, probe_attach *attach, aka_keys *keys)
{
    aka_auts auts;
    bool accepted = ask_sim(probe, attach, keys, &auts);
    /* Hearing a challenge twice makes the SIM ask for the number that the network has anyway, so this leaves
     * a real SIM with the same keys working. */
    if (accepted && probe->settings.resynchronise)
        accepted = ask_sim(probe, attach, keys, &auts);
    probe->settings.resynchronise = false;
    if (accepted || probe->fault.reason != REASON_REPLAY)
        return accepted;
    attach->resynchronised = true;
    if (fetch_challenge(probe, attach, &auts) && ask_sim(probe, attach, keys, &auts))
        return true;
    fault_prefix(&probe->fault, "in resynchronisation: ");
    return false;
}

static bool check_hash(probe *probe, probe_attach *attach, const bits128 *res_star)
{
    bits256 hash;
    if (!probe_at(probe, HOP_AMF) ||
        !aka_hash_response(&attach->challenge.rand, res_star, &hash, &probe->fault))
        return false;
    /* OpenAirInterface's AUSF sends the hash's first half. */
    attach->hash_is_reversed = !memcmp(hash.bytes, &attach->hxres_star, sizeof(bits128));
    return attach->hash_is_reversed ||
           !memcmp(bits_truncate(&hash).bytes, &attach->hxres_star, sizeof(bits128)) ||
           FAIL(&probe->fault, REASON_UNAUTHENTICATED,
                "the SIM's RES* does not fit the AUSF's HXRES*: the home network may use another serving "
                "network name");
}

static bool check_subscriber(probe *probe, slice supi)
{
    identifier named;
    char theirs[IMSI_MOST_DIGITS + 1];
    char ours[IMSI_MOST_DIGITS + 1];
    return !supi.size ||
           (identifier_parse(supi, &named, &probe->fault) && identifier_imsi(&named, theirs) &&
            identifier_imsi(&probe->settings.supi, ours) && strcmp(ours, theirs) == 0) ||
           FAIL(&probe->fault, REASON_BAD_RESPONSE, "it authenticated another SUPI than the SIM's");
}

static bool confirm(probe *probe, probe_attach *attach, const bits128 *res_star)
{
    probe_call call = probe_new_call(probe, "PUT");
    buffer_append(&call.target, attach->confirmation);
    aka_append_member(&call.body, "{\"resStar\":\"", BYTES_OF(*res_star));
    buffer_append_byte(&call.body, '}');
    if (!probe_send(probe, &attach->context, &call) || !probe_expect_success(probe, &call))
        return false;
    const json_document *json = &call.json;
    const json_node *result = json_member(json, json->nodes, SLICE("authResult"));
    /* OpenAirInterface writes `true`. */
    if (!result ||
        (result->type != JSON_TRUE && !json_string_is(json, result, SLICE("AUTHENTICATION_SUCCESS"))))
        return FAIL(&probe->fault, REASON_UNAUTHENTICATED, "it did not accept the SIM's RES*");
    return check_subscriber(probe, probe_text(probe, json, json->nodes, "/supi")) &&
           aka_read_member(json, "/kseaf", &probe->amf.anchor_key, sizeof(bits256), &probe->fault);
}

bool probe_start_attach(probe *probe, probe_attach *attach)
{
    *attach = (probe_attach){0};
    identifier suci;
    buffer text = buffer_in(probe->arena);
    return probe_at(probe, HOP_SIM) &&
           identifier_conceal(&probe->settings.supi, &probe->settings.concealment, &suci, &probe->fault) &&
           identifier_append(&text, &suci, IDENTIFIER_FORM_SBI, &probe->fault) &&
           buffer_finish(&text, &attach->suci, &probe->fault) && fetch_challenge(probe, attach, NULL);
}

bool probe_finish_attach(probe *probe, probe_attach *attach)
{
    aka_keys keys = {0};
    bool good = answer_challenge(probe, attach, &keys) && check_hash(probe, attach, &keys.res_star) &&
                confirm(probe, attach, &keys.res_star);
    probe->device.anchor_key = keys.k_seaf;
    OPENSSL_cleanse(&keys, sizeof(keys));
    return good &&
           (bits_equal(BYTES_OF(probe->device.anchor_key), BYTES_OF(probe->amf.anchor_key)) ||
            FAIL(&probe->fault, REASON_INTEGRITY, "its K_SEAF is not the device's")) &&
           probe_secure_nas(probe, &probe->device.anchor_key, &probe->amf.anchor_key);
}

bool probe_send_nas(probe *probe, link_direction direction, slice payload)
{
    bool up = direction == UPLINK;
    nas_message message;
    return nas_protect(up ? &probe->device.nas : &probe->amf.nas, direction, payload, &message,
                       &probe->fault) &&
           probe_at(probe, up ? HOP_AMF : HOP_DEVICE) &&
           nas_verify(up ? &probe->amf.nas : &probe->device.nas, direction, &message, &probe->fault);
}

bool probe_secure_nas(probe *probe, const bits256 *device_key, const bits256 *amf_key)
{
    slice imsi = slice_from(probe->supi, SLICE("imsi-").size);
    return nas_start(device_key, imsi, &probe->device.nas, &probe->fault) &&
           nas_start(amf_key, imsi, &probe->amf.nas, &probe->fault) &&
           probe_send_nas(probe, DOWNLINK, SLICE("security mode command")) &&
           probe_send_nas(probe, UPLINK, SLICE("security mode complete"));
}

bool probe_authenticate(probe *probe)
{
    if (probe->injected == FAULT_WRONG_SIM_KEY)
        probe->settings.sim.key.k.bytes[0] ^= 1;
    probe_attach attach;
    if (!probe_start_attach(probe, &attach) || !probe_finish_attach(probe, &attach))
        return false;
    buffer_format(&probe->detail, "5G-AKA with %s%s; K_SEAF agreed%s",
                  probe->settings.concealment.public_key.size ? "a concealed SUPI" : "a null-scheme SUCI",
                  attach.resynchronised ? ", resynchronised" : "",
                  attach.hash_is_reversed ? "; HXRES* is the wrong half of its hash, which an AMF may refuse"
                                          : "");
    return true;
}
