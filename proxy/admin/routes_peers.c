/* Our standing with each partner. */
#include "admin/routes.h"

enum {
    HTTP_ACCEPTED = 202
};

/* In rising order: a peer has the state of its best instance. */
typedef enum {
    STATE_WAITING,
    STATE_NEGOTIATING,
    STATE_FAILED,
    STATE_ESTABLISHED
} link_state;

static const char *const state_names[] = {"waiting", "negotiating", "failed", "established"};

static link_state state_of(const n32_link *link)
{
    /* A context outlives the loss of its peer, so having one does not mean that traffic can flow. */
    if (link->failure)
        return STATE_FAILED;
    if (link->current)
        return STATE_ESTABLISHED;
    return link->negotiating ? STATE_NEGOTIATING : STATE_WAITING;
}

static void put_link(admin_call *call, const n32_link *link)
{
    call_put_text(call, "state", state_names[state_of(link)]);
    call_put_text(call, "security", link->current ? security_mode_name(link->current->security) : NULL);
    call_put_text(call, "last_failure", link->failure);
}

static void put_instance(admin_call *call, const config_instance *instance, const n32_link *link)
{
    const n32_context *context = link->current;
    call_open(call, NULL, '{');
    call_put_text(call, "fqdn", instance->fqdn);
    put_link(call, link);
    if (context) {
        call_put_text(call, "role", context->initiator ? "initiator" : "responder");
        call_put_time(call, "established_at", context->established_at);
        call_put_number(call, "context", context->serial);
    }
    if (context && context->security == SECURITY_PRINS)
        call_put_text(call, "cipher", prins_suite_name(context->suite));
    call_close(call, '}');
}

static void put_peer(admin_call *call, const config_peer *peer)
{
    const n32_view *links = call_state(call)->links;
    const n32_link *best = n32_view_link(links, &peer->instances[0]);
    for (size_t i = 1; i < peer->instance_count; i++) {
        const n32_link *link = n32_view_link(links, &peer->instances[i]);
        if (state_of(link) > state_of(best))
            best = link;
    }
    call_open(call, NULL, '{');
    call_put_text(call, "name", peer->name);
    put_link(call, best);
    call_open(call, "plmns", '[');
    for (size_t i = 0; i < peer->plmns.count; i++)
        call_put_text(call, NULL, arena_format(call->arena, PLMN_FORMAT, PLMN_ARGS(peer->plmns.items[i])));
    call_close(call, ']');
    call_open(call, "instances", '[');
    for (size_t i = 0; i < peer->instance_count; i++)
        put_instance(call, &peer->instances[i], n32_view_link(links, &peer->instances[i]));
    call_close(call, ']');
    call_close(call, '}');
}

bool route_list_peers(admin_call *call, UNUSED fault *fault)
{
    const config *config = call_state(call)->config;
    call_open(call, NULL, '{');
    call_open(call, "peers", '[');
    for (size_t i = 0; i < config->peer_count; i++)
        put_peer(call, &config->peers[i]);
    call_close(call, ']');
    call_close(call, '}');
    return call_reply_json(call, HTTP_OK);
}

static const config_peer *find_peer(const admin_call *call, fault *fault)
{
    const config_peer *peer = config_find_peer(call_state(call)->config, slice_of(call->parameters[0]));
    if (!peer)
        fault_set(fault, REASON_NOT_FOUND, "there is no peer called %s", call->parameters[0]);
    return peer;
}

bool route_get_peer(admin_call *call, fault *fault)
{
    const config_peer *peer = find_peer(call, fault);
    if (!peer)
        return false;
    put_peer(call, peer);
    return call_reply_json(call, HTTP_OK);
}

static bool act_on_peer(admin_call *call, void (*act)(n32c *n32c, const config_instance *instance),
                        const char *event, fault *fault)
{
    const config_peer *peer = find_peer(call, fault);
    if (!peer)
        return false;
    LOG(LOG_INFO, event, LOG_STRING("peer", peer->name), LOG_STRING("author", call->author),
        LOG_STRING("address", call->address));
    for (size_t i = 0; i < peer->instance_count; i++)
        act(call->subjects->n32c, &peer->instances[i]);
    put_peer(call, peer);
    return call_reply_json(call, HTTP_ACCEPTED);
}

bool route_renew_peer(admin_call *call, fault *fault)
{
    return act_on_peer(call, n32c_renew, "context renewal requested", fault);
}

bool route_end_peer(admin_call *call, fault *fault)
{
    return act_on_peer(call, n32c_end, "context termination requested", fault);
}
