/* The stand-in AUSF, with the UDM's part in authentication, and the device credential server. */
#include <time.h>

#include "device/binding.h"
#include "identity/identifier.h"
#include "lab/routes.h"
#include "text/encoding.h"

/* Reveals `supiOrSuci`. An IMSI of this network that the core does not list has keys that no SIM knows. */
static lab_subscriber *find_subscriber(lab_call *call)
{
    lab_core *core = &call->network->core;
    slice text;
    identifier id;
    buffer supi = buffer_in(call->arena);
    if (!lab_read_member(call, "supiOrSuci", &text) || !identifier_parse(text, &id, &call->fault))
        return NULL;
    if (identifier_is_concealed(&id) && !core->home_keys[id.key_id].size) {
        fault_set(&call->fault, REASON_FORBIDDEN, "this network has no key of the SUCI's key id");
        return NULL;
    }
    if (!identifier_reveal(&id, core->home_keys[id.key_id], &id, &call->fault) ||
        !identifier_append(&supi, &id, IDENTIFIER_FORM_SBI, &call->fault) ||
        !buffer_finish(&supi, &text, &call->fault) || !lab_require_subscriber(call, text))
        return NULL;
    for (size_t i = 0; i < core->subscriber_count; i++)
        if (slice_equal(core->subscribers[i].supi, text))
            return &core->subscribers[i];
    lab_subscriber *unlisted = ARENA_NEW(call->arena, lab_subscriber);
    if (!unlisted) {
        (void)FAIL_MEMORY(&call->fault);
        return NULL;
    }
    unlisted->supi = text;
    return bits_randomise(&unlisted->subscription.key, sizeof(milenage_key), &call->fault) ? unlisted : NULL;
}

static bool resynchronise(lab_call *call, aka_subscription *subscription)
{
    const json_document *json = &call->json;
    bits128 rand;
    aka_auts auts;
    return !json_member(json, json->nodes, SLICE("resynchronizationInfo")) ||
           (aka_read_member(json, "/resynchronizationInfo/rand", &rand, sizeof(rand), &call->fault) &&
            aka_read_member(json, "/resynchronizationInfo/auts", &auts, sizeof(auts), &call->fault) &&
            aka_resynchronise(subscription, &rand, &auts, &call->fault));
}

static bool remember(lab_call *call, slice supi, lab_authentication *pending)
{
    uint8_t random[sizeof(pending->id) / 2];
    if (!bits_randomise(random, sizeof(random), &call->fault))
        return false;
    buffer id = buffer_in(call->arena);
    hex_append(&id, BYTES_OF(random));
    slice text;
    if (!buffer_finish(&id, &text, &call->fault))
        return false;
    slice_store(text, pending->id, sizeof(pending->id));
    slice_store(supi, pending->supi, sizeof(pending->supi));
    lab_core *core = &call->network->core;
    core->authentications[core->authentication_count++ % LAB_AUTHENTICATIONS] = *pending;
    return true;
}

/* TS 29.509 5.2.2.2.2 */
bool lab_authenticate(lab_call *call)
{
    slice network;
    slice location;
    aka_challenge challenge;
    lab_authentication pending = {0};
    bits256 hash;
    lab_subscriber *subscriber = find_subscriber(call);
    if (!subscriber || !lab_read_member(call, "servingNetworkName", &network) ||
        !resynchronise(call, &subscriber->subscription) ||
        !bits_randomise(&challenge.rand, sizeof(challenge.rand), &call->fault) ||
        !aka_make_vector(&subscriber->subscription, network, &challenge, &pending.expected, &call->fault) ||
        !aka_hash_response(&challenge.rand, &pending.expected.res_star, &hash, &call->fault) ||
        !remember(call, subscriber->supi, &pending) || !lab_add_location(call, "ausf", pending.id, &location))
        return false;
    bits128 hxres_star = bits_truncate(&hash);
    aka_append_member(&call->body, "{\"authType\":\"5G_AKA\",\"5gAuthData\":{\"rand\":\"",
                      BYTES_OF(challenge.rand));
    aka_append_member(&call->body, ",\"autn\":\"", BYTES_OF(challenge.autn));
    aka_append_member(&call->body, ",\"hxresStar\":\"", BYTES_OF(hxres_star));
    buffer_format(&call->body, "},\"_links\":{\"5g-aka\":{\"href\":\"%s/5g-aka-confirmation\"}}}",
                  location.data);
    return true;
}

bool lab_confirm(lab_call *call)
{
    lab_authentication *pending = NULL;
    for (size_t i = 0; call->variable.size && i < LAB_AUTHENTICATIONS; i++)
        if (slice_equal(slice_of(call->network->core.authentications[i].id), call->variable))
            pending = &call->network->core.authentications[i];
    if (!pending)
        return FAIL(&call->fault, REASON_NOT_FOUND, "no such authentication awaits an answer");
    bits128 response;
    if (!lab_require_member(call, "resStar") ||
        !aka_read_member(&call->json, "/resStar", &response, sizeof(response), &call->fault))
        return false;
    if (bits_equal(BYTES_OF(response), BYTES_OF(pending->expected.res_star))) {
        buffer_format(&call->body, "{\"authResult\":\"AUTHENTICATION_SUCCESS\",\"supi\":\"%s\"",
                      pending->supi);
        aka_append_member(&call->body, ",\"kseaf\":\"", BYTES_OF(pending->expected.k_seaf));
        buffer_append_byte(&call->body, '}');
    } else {
        buffer_append(&call->body, SLICE("{\"authResult\":\"AUTHENTICATION_FAILURE\"}"));
    }
    OPENSSL_cleanse(pending, sizeof(*pending));
    return true;
}

bool lab_authorise_device(lab_call *call)
{
    slice pei;
    const lab_subscriber *subscriber = find_subscriber(call);
    if (!subscriber || !lab_read_member(call, "pei", &pei) || !lab_require_member(call, "servingNetworkName"))
        return false;
    const jws_key *root_key =
        credential_admit(&call->network->core.devices, pei, subscriber->devices, subscriber->device_count,
                         time(NULL), call->arena, &call->fault);
    if (!root_key)
        return false;
    const json_node *keeps = json_member(&call->json, call->json.nodes, SLICE("keepsTempKey"));
    if (keeps && keeps->type == JSON_TRUE) {
        buffer_append(&call->body, SLICE("{}"));
        return true;
    }
    temp_key temp;
    slice sealed;
    if (!binding_issue(root_key, call->arena, &temp, &sealed, &call->fault))
        return false;
    buffer_format(&call->body, "{\"keySetId\":\"%08x\",\"sealedTempKey\":\"" SLICE_FORMAT "\"",
                  temp.key_set_id, SLICE_ARGS(sealed));
    aka_append_member(&call->body, ",\"deviceTempKey\":\"", BYTES_OF(temp.key));
    buffer_append_byte(&call->body, '}');
    OPENSSL_cleanse(&temp, sizeof(temp));
    return true;
}
