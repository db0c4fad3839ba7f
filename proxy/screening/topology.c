#include "screening/topology.h"

#include "relay/delivery.h"
#include "relay/target.h"
#include "rewrite/hosts.h"

static bool is_on(const transaction *t)
{
    return t->peer && t->peer->screening.hide_topology;
}

/* An address that the partner sent in its request is its own, and goes back as it came. */
static bool is_an_echo(const transaction *t, slice host)
{
    if (t->direction == DIRECTION_OUTBOUND || slice_equal_caseless(host, t->target.host))
        return false;
    slice sent = t->request_as_sent;
    for (size_t at; (at = slice_find(sent, host)) != SLICE_NOT_FOUND;) {
        sent = slice_from(sent, at + host.size);
        if (sent.size && !ascii_is_digit(sent.data[0]))
            return true;
    }
    return false;
}

static bool is_to_be_hidden(const transaction *t, slice host, host_place place)
{
    address literal;
    plmn id;
    if (opaque_name_is_one(host) || delivery_is_own_name(t->config, host))
        return false;
    if (plmn_from_host(host, &id))
        return plmn_list_contains(t->config->plmns, id);
    if (place == HOST_OF_PROFILE || delivery_name_is_ours(t->config, host))
        return true;
    return address_parse(host, &literal) && !is_an_echo(t, host);
}

static host_verdict hide_host(slice host, host_place place, void *data, buffer *out, fault *fault)
{
    const transaction *t = data;
    if (!is_to_be_hidden(t, host, place))
        return HOST_KEPT;
    return opaque_name_append(t->config->topology_key, host, t->config->plmns.items[0], out, fault)
               ? HOST_REPLACED
               : HOST_FAILED;
}

static host_verdict restore_host(slice host, host_place place UNUSED, void *data, buffer *out,
                                 fault *fault UNUSED)
{
    const transaction *t = data;
    return opaque_name_restore(t->config->topology_key, host, out) ? HOST_REPLACED : HOST_KEPT;
}

static bool rewrite(transaction *t, host_rewriter rewriter, message *message)
{
    const char *body = message->body.data;
    if (!hosts_rewrite(&rewriter, message, t->config->limits.content, t->arena, &t->fault))
        return false;
    if (message == &t->request && message->body.data != body)
        t->request_content_is_read = false;
    return true;
}

bool topology_hide(transaction *t, message *message)
{
    return !is_on(t) || rewrite(t, (host_rewriter){hide_host, t, .drops_profile_addresses = true}, message);
}

bool topology_restore(transaction *t, message *message)
{
    return !is_on(t) || rewrite(t, (host_rewriter){restore_host, t}, message);
}

bool topology_restore_request(transaction *t)
{
    if (!is_on(t))
        return true;
    t->request_as_sent = t->request.body;
    if (opaque_name_is_one(t->target.host)) {
        buffer authority = buffer_in(t->arena);
        slice prefix = t->target.path;
        if (!opaque_name_restore(t->config->topology_key, t->target.host, &authority))
            return FAIL(&t->fault, REASON_TARGET_FORBIDDEN,
                        "the target is not a name that this network has given out");
        buffer_append(&authority, slice_from(t->target.authority, t->target.host.size));
        if (!buffer_finish(&authority, &t->request.authority, &t->fault))
            return false;
        if (!uri_from_authority(t->request.scheme, t->request.authority, &t->target))
            return FAIL(&t->fault, REASON_TARGET_FORBIDDEN, "the target stands for no host");
        t->target.path = prefix;
    }
    return topology_restore(t, &t->request);
}

fault topology_conceal_fault(const transaction *t)
{
    fault told = t->fault;
    bool names_the_nf = told.reason == REASON_UNREACHABLE || told.reason == REASON_BAD_RESPONSE ||
                        told.reason == REASON_OVERLOADED;
    if (is_on(t) && t->direction == DIRECTION_INBOUND && names_the_nf)
        fault_set(&told, told.reason, "%s", reason_describe(told.reason)->meaning);
    return told;
}
