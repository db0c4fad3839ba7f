/* The step `bind-device`: each device, in each order, and once more with the temp key that it has kept. */
#include "aka/read.h"
#include "probe/probe.h"

/* One binding. The device has the first group, and the AMF the second. */
typedef struct {
    probe_device *device;
    bits256 device_key;

    temp_key temp; /* set from the start if it was kept */
    binding_check check;
    bits256 amf_key;

    slice challenge, response;
} binding;

/* The server is asked even for a kept key, since the device may have been revoked since. */
static bool make_challenge(probe *probe, binding *b, slice subscriber, slice pei)
{
    probe_call call = probe_new_call(probe, "POST");
    buffer_append(&call.target, SLICE("/" BINDING_SERVICE "/v1/authorizations"));
    buffer_format(&call.body,
                  "{\"supiOrSuci\":\"" SLICE_FORMAT
                  "\",\"servingNetworkName\":\"%s\",\"keepsTempKey\":%s,\"pei\":",
                  SLICE_ARGS(subscriber), aka_name_network(probe->settings.visited).text,
                  b->temp.is_set ? "true" : "false");
    json_append_string(&call.body, pei);
    buffer_append_byte(&call.body, '}');
    if (!probe_send(probe, &probe->credentials, &call) || !probe_expect_success(probe, &call))
        return false;
    slice sealed = probe_text(probe, &call.json, call.json.nodes, "/sealedTempKey");
    if (sealed.size) {
        uint8_t id[sizeof(b->temp.key_set_id)];
        if (!aka_read_member(&call.json, "/keySetId", id, sizeof(id), &probe->fault) ||
            !aka_read_member(&call.json, "/deviceTempKey", &b->temp.key, sizeof(b->temp.key), &probe->fault))
            return false;
        b->temp.key_set_id = (uint32_t)bits_read_number(id, sizeof(id));
        b->temp.is_set = true;
    }
    return (b->temp.is_set || FAIL(&probe->fault, REASON_BAD_RESPONSE, "the answer has no temp key")) &&
           binding_challenge(&b->temp, sealed, probe->arena, &b->check, &b->challenge, &probe->fault);
}

static bool respond(probe *probe, binding *b)
{
    return probe_at(probe, HOP_DEVICE) &&
           binding_respond(b->device->root_key, &b->device->kept, &probe->device.anchor_key, b->challenge,
                           probe->arena, &b->response, &b->device_key, &probe->fault);
}

static bool conclude(probe *probe, binding *b)
{
    return probe_at(probe, HOP_AMF) &&
           binding_conclude(&b->check, &probe->amf.anchor_key, b->response, &b->amf_key, &probe->fault) &&
           probe_secure_nas(probe, &b->device_key, &b->amf_key);
}

/* Under the present NAS context, the device names itself and is challenged. */
static bool bind_over_nas(probe *probe, binding *b)
{
    slice hidden;
    slice pei;
    return probe_at(probe, HOP_DEVICE) &&
           binding_hide_name(&probe->device.anchor_key, b->device->pei, probe->arena, &hidden,
                             &probe->fault) &&
           probe_send_nas(probe, UPLINK, hidden) &&
           binding_reveal_name(&probe->amf.anchor_key, hidden, probe->arena, &pei, &probe->fault) &&
           make_challenge(probe, b, probe->supi, pei) && probe_send_nas(probe, DOWNLINK, b->challenge) &&
           respond(probe, b) && probe_send_nas(probe, UPLINK, b->response) && conclude(probe, b);
}

static bool bind_in_order(probe *probe, binding *b, binding_order order)
{
    probe_attach attach;
    if (!probe_start_attach(probe, &attach))
        return false;
    /* The device has named itself with its SUCI, before any key exists. */
    if (order == ORDER_COMBINED)
        return make_challenge(probe, b, attach.suci, b->device->pei) && probe_finish_attach(probe, &attach) &&
               respond(probe, b) && conclude(probe, b);
    if (!probe_finish_attach(probe, &attach))
        return false;
    /* Here the attach ends unbound, and the device announces the capability later. */
    if (order == ORDER_UPGRADE && (!probe_send_nas(probe, DOWNLINK, SLICE("registration accept")) ||
                                   !probe_send_nas(probe, UPLINK, SLICE("device binding supported"))))
        return false;
    return probe_send_nas(probe, DOWNLINK, SLICE("identity request")) && bind_over_nas(probe, b);
}

static bool bind_device(probe *probe, probe_device *device)
{
    binding b = {.device = device};
    binding_order last = ORDER_AFTER_AKA;
    bool good = true;
    for (binding_order order = 0; good && order < ORDER_COUNT; order++) {
        if (!(probe->settings.orders & 1U << order))
            continue;
        b.temp.is_set = false;
        last = order;
        good = bind_in_order(probe, &b, order);
    }
    good = good && bind_in_order(probe, &b, last);
    OPENSSL_cleanse(&b, sizeof(b));
    return good;
}

bool probe_bind_device(probe *probe)
{
    probe_settings *settings = &probe->settings;
    if (probe->injected == FAULT_MOVED_SIM) {
        settings->devices = &settings->other_device;
        settings->device_count = 1;
    }
    if (!settings->device_count)
        return probe_skip(probe, "the file lists no `devices`");
    if (!probe_find_credential_server(probe))
        return false;
    if (!probe->credentials.api_root)
        return probe_skip(probe, "the home network has no device credential server");
    for (size_t i = 0; i < settings->device_count; i++) {
        if (!bind_device(probe, &settings->devices[i]))
            return false;
        bool has_secret = jws_key_algorithm(settings->devices[i].root_key) == JWS_HS256;
        buffer_format(&probe->detail, "%s%s", i ? ", " : "by ", has_secret ? "secret" : "certificate");
    }
    buffer_append_byte(&probe->detail, ':');
    for (binding_order order = 0; order < ORDER_COUNT; order++)
        if (settings->orders & 1U << order)
            buffer_format(&probe->detail, " %s,", probe_order_names[order]);
    buffer_append(&probe->detail, SLICE(" kept key"));
    probe->is_bound = true;
    return true;
}
