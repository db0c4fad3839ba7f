#include "n32/terms.h"

#include <time.h>

enum {
    CERTIFICATE_NAMES = 1024,
    SHORTEST_PING_INTERVAL = 60000 /* TS 29.500 5.2.6 */
};

bool n32_check_sender(const n32_partner *partner, slice sender, fault *fault)
{
    return sender.size == 0 || n32_name_compare(sender, slice_of(partner->instance->fqdn)) == 0 ||
           FAIL(fault, REASON_NEGOTIATION_REFUSED, "sender is not %s, whose certificate was shown",
                partner->instance->fqdn);
}

bool n32_certificate_plmns(SSL *session, arena *arena, plmn_list *out, fault *fault)
{
    X509 *leaf = session ? SSL_get0_peer_certificate(session) : NULL;
    if (!leaf)
        return FAIL(fault, REASON_UNAUTHENTICATED, "N32-c needs mutual TLS");
    slice *names = ARENA_ARRAY(arena, slice, CERTIFICATE_NAMES);
    plmn *items = ARENA_ARRAY(arena, plmn, CERTIFICATE_NAMES);
    if (!names || !items)
        return FAIL_MEMORY(fault);
    size_t count = tls_certificate_names(leaf, arena, names, CERTIFICATE_NAMES);
    if (count == SIZE_MAX)
        return FAIL(fault, REASON_NEGOTIATION_REFUSED, "the certificate has too many names");
    *out = (plmn_list){.items = items};
    for (size_t i = 0; i < count; i++)
        if (plmn_from_host(names[i], &items[out->count]) && !plmn_list_contains(*out, items[out->count]))
            out->count++;
    return true;
}

static bool agree_on_mode(const config_peer *peer, const n32_capability *theirs, n32_context *draft,
                          fault *fault)
{
    for (size_t i = 0; i < peer->security_count; i++) {
        draft->security = peer->security[i];
        if (theirs->modes[draft->security])
            return true;
    }
    const char *only = config_peer_accepts(peer, SECURITY_PRINS) ? "PRINS" : "TLS";
    return FAIL(fault, REASON_NEGOTIATION_REFUSED, "no security capability in common: %s is required",
                peer->security_count > 1 ? "PRINS or TLS" : only);
}

static bool agree_on_networks(const n32_partner *partner, const n32_capability *theirs, arena *arena,
                              n32_context *draft, fault *fault)
{
    if (theirs->snpn && !draft->initiator)
        return FAIL(fault, REASON_NEGOTIATION_REFUSED, "SNPNs are not supported");
    if (theirs->has_target && !plmn_list_contains(partner->n32c->config->plmns, theirs->target))
        return FAIL(fault, REASON_NEGOTIATION_REFUSED, "targetPlmnId " PLMN_FORMAT " is not served here",
                    PLMN_ARGS(theirs->target));
    plmn_list configured = partner->instance->peer->plmns;
    draft->plmns = configured;
    if (theirs->plmns.count == 0)
        return true;
    plmn *items = ARENA_ARRAY(arena, plmn, configured.count);
    if (!items)
        return FAIL_MEMORY(fault);
    draft->plmns = (plmn_list){.items = items};
    for (size_t i = 0; i < configured.count; i++)
        if (plmn_list_contains(theirs->plmns, configured.items[i]))
            items[draft->plmns.count++] = configured.items[i];
    return draft->plmns.count > 0 || FAIL(fault, REASON_NEGOTIATION_REFUSED,
                                          "plmnIdList has none of the PLMNs configured for this peer");
}

static bool agree_on_purposes(const config_peer *peer, const n32_capability *theirs, n32_context *draft,
                              fault *fault)
{
    purpose_set unspoken = draft->initiator ? peer->purposes : PURPOSES_DEFAULT;
    draft->purposes =
        peer->purposes & (theirs->has_purposes ? theirs->purposes : unspoken) & ~theirs->rejected_purposes;
    return draft->purposes || FAIL(fault, REASON_PURPOSE_REFUSED, "none of the intended purposes is allowed");
}

/* N32-f is tied to its context by this name, so one peer must not take another's. */
static bool check_n32f_name(const n32_partner *partner, slice name, fault *fault)
{
    const n32c *n32c = partner->n32c;
    plmn network;
    const config_instance *configured = config_find_instance(n32c->config, name);
    const config_instance *announced = n32_view_find_by_n32f_name(n32c->view, n32c->config, name);
    const config_peer *owners[] = {
        configured ? configured->peer : NULL, announced ? announced->peer : NULL,
        plmn_from_host(name, &network) ? config_find_peer_by_plmn(n32c->config, network) : NULL};
    for (size_t i = 0; i < COUNT_OF(owners); i++)
        if (owners[i])
            return owners[i] == partner->instance->peer ||
                   FAIL(fault, REASON_NEGOTIATION_REFUSED, "senderN32fFqdn belongs to another peer");
    return true;
}

static bool locate_n32f(const n32_partner *partner, const n32_capability *theirs, arena *arena,
                        n32_context *draft, fault *fault)
{
    draft->n32f_fqdn = slice_of(theirs->n32f_fqdn.text);
    if (draft->n32f_fqdn.size && !check_n32f_name(partner, draft->n32f_fqdn, fault))
        return false;
    uint16_t port = theirs->ports[draft->security];
    bool configured = partner->instance->n32f.host.size > 0;
    draft->n32f = configured ? partner->instance->n32f : draft->n32c;
    if (configured || (draft->n32f_fqdn.size == 0 && port == 0))
        return true;
    slice host = draft->n32f_fqdn.size ? draft->n32f_fqdn : draft->n32c.host;
    bool ipv6 = slice_find_byte(host, ':') != SLICE_NOT_FOUND;
    const char *text =
        arena_format(arena, "https://%s" SLICE_FORMAT "%s:%u" SLICE_FORMAT, ipv6 ? "[" : "", SLICE_ARGS(host),
                     ipv6 ? "]" : "", port ? port : draft->n32c.port, SLICE_ARGS(draft->n32c.path));
    if (!text)
        return FAIL_MEMORY(fault);
    return uri_parse(slice_of(text), &draft->n32f) ||
           FAIL(fault, REASON_INCORRECT_FIELD, "senderN32fFqdn is not a host name");
}

/* The peer's timer is its idle limit, so a PING is due somewhat sooner. */
static uint64_t ping_interval(uint64_t keepalive)
{
    uint64_t interval = keepalive * 1000 * 3 / 4;
    return interval > 0 && interval < SHORTEST_PING_INTERVAL ? SHORTEST_PING_INTERVAL : interval;
}

bool n32_terms_agree(const n32_partner *partner, const n32_capability *theirs, arena *arena,
                     n32_context *draft, fault *fault)
{
    const config_peer *peer = partner->instance->peer;
    if (theirs->sender.size == 0)
        return FAIL(fault, REASON_INCORRECT_FIELD, "sender is empty");
    if (!n32_check_sender(partner, theirs->sender, fault) || !agree_on_mode(peer, theirs, draft, fault) ||
        !agree_on_networks(partner, theirs, arena, draft, fault) ||
        !agree_on_purposes(peer, theirs, draft, fault) || !locate_n32f(partner, theirs, arena, draft, fault))
        return false;
    draft->serial = n32_unique_number();
    draft->lane = n32_unique_number();
    draft->established_at = time(NULL);
    draft->ping_interval = ping_interval(theirs->keepalive);
    if (draft->security == SECURITY_TLS) {
        draft->target_api_root = peer->target_api_root && theirs->target_api_root;
        draft->remote_handshake_id = theirs->handshake_id;
        if (draft->initiator || theirs->handshake_id.size)
            draft->local_handshake_id = slice_of(partner->handshake_id.text);
    }
    return true;
}
