/* Brings the NRF's notifications through the registry. The NRF is given a URI of ours with the subscriber's
 * sealed inside, so there is nothing to store or to expire. */
#include "jose/jwe.h"
#include "registry/registry.h"

#define CALLBACK_MEMBER SLICE("nfStatusNotificationUri")

static bool replace_callback(registry_call *call, message *message, const json_document *json, slice callback)
{
    const json_node *old = json_member(json, json->nodes, CALLBACK_MEMBER);
    buffer body = buffer_in(call->arena);
    buffer_append(&body, slice_range(json->text, 0, old->from));
    json_append_string(&body, callback);
    buffer_append(&body, slice_from(json->text, old->to));
    return registry_set_body(call, message, &body);
}

static bool unseal(registry_call *call, slice sealed, slice *out)
{
    const jws_key *key = call->registry->callback_key;
    return jwe_decrypt(sealed, &(jws_key_list){&key, 1, 1}, call->arena, out, &call->fault);
}

static call_outcome restore_callback(registry_call *call)
{
    json_document json;
    if (call->response.status / 100 != 2 || call->response.body.size == 0)
        return CALL_ANSWER;
    if (!registry_read_json(call, &call->response, &json))
        return CALL_REFUSE;
    slice callback = registry_text(call, &json, json.nodes, CALLBACK_MEMBER.data);
    size_t at = slice_find(callback, SLICE(NOTIFICATION_PATH));
    if (at == SLICE_NOT_FOUND)
        return CALL_ANSWER;
    return unseal(call, slice_from(callback, at + SLICE(NOTIFICATION_PATH).size), &callback) &&
                   replace_callback(call, &call->response, &json, callback)
               ? CALL_ANSWER
               : CALL_REFUSE;
}

static bool is_abroad(const registry_call *call, slice host)
{
    plmn network;
    return plmn_from_host(host, &network) && !plmn_list_contains(call->registry->config->plmns, network);
}

/* Another PLMN's NRF notifies on its own, and without `sepp.url` only our NRF knows the way abroad. */
static bool is_ours_to_relay(registry_call *call, const json_document *json, slice callback)
{
    uri target;
    plmn network;
    return uri_parse(callback, &target) &&
           (call->registry->settings.sepp.host.size || !is_abroad(call, target.host)) &&
           (!plmn_from_json(json, json_member(json, json->nodes, SLICE("plmnId")), call->arena, &network) ||
            plmn_list_contains(call->registry->config->plmns, network));
}

call_outcome subscriptions_serve(registry_call *call)
{
    json_document json;
    if (!slice_equal(call->request.method, SLICE("POST")))
        return registry_ask_nrf(call, restore_callback);
    if (!registry_read_json(call, &call->request, &json))
        return CALL_REFUSE;
    slice callback = registry_text(call, &json, json.nodes, CALLBACK_MEMBER.data);
    if (!is_ours_to_relay(call, &json, callback))
        return registry_ask_nrf(call, NULL);
    if (!jwe_encrypt(call->registry->callback_key, callback, call->arena, &callback, &call->fault))
        return CALL_REFUSE;
    buffer ours = buffer_in(call->arena);
    buffer_format(&ours, "%s" NOTIFICATION_PATH "%s", call->registry->settings.url.data, callback.data);
    return buffer_finish(&ours, &callback, &call->fault) &&
                   replace_callback(call, &call->forward, &json, callback)
               ? registry_ask_nrf(call, restore_callback)
               : CALL_REFUSE;
}

call_outcome subscriptions_notify(registry_call *call)
{
    slice callback;
    uri target;
    if (call->caller.is_foreign || !unseal(call, call->path.segments[2], &callback) ||
        !uri_parse(callback, &target))
        return REFUSE(call, REASON_NOT_FOUND, "the registry has no such subscription");
    message *forward = &call->forward;
    /* An NRF may notify of a registration before it answers it. */
    if (!results_complete(call, forward, true))
        return CALL_REFUSE;
    forward->path = target.path.size ? target.path : SLICE("/");
    forward->query = target.query;
    forward->has_query = target.query.size > 0;
    target.path = (slice){0};
    return is_abroad(call, target.host) && call->registry->settings.sepp.host.size
               ? registry_send_through_sepp(call, &target, NULL)
               : registry_send(call, &target, NULL);
}
