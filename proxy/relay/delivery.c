#include "relay/delivery.h"

#include "relay/target.h"

#define NOT_OURS "the target is neither in our PLMNs' 3GPP domains nor in sbi.targets"

bool delivery_is_own_name(const config *config, slice host)
{
    return host_matches(slice_of(config->fqdn), host) ||
           (config->n32.n32f_fqdn && host_matches(slice_of(config->n32.n32f_fqdn), host));
}

bool delivery_name_is_ours(const config *config, slice host)
{
    plmn id;
    if (plmn_from_host(host, &id) && plmn_list_contains(config->plmns, id))
        return true;
    for (size_t i = 0; i < config->sbi.target_name_count; i++)
        if (host_matches(config->sbi.target_names[i], host))
            return true;
    return false;
}

static bool address_is_ours(const config *config, const address *address)
{
    for (size_t i = 0; i < config->sbi.target_range_count; i++)
        if (address_range_contains(&config->sbi.target_ranges[i], address))
            return true;
    return false;
}

static bool permits_scp(slice host UNUSED, const address *to, void *data, fault *fault)
{
    const config *config = ((const relay *)data)->state->snapshot.config;
    const address *listeners[] = {&config->sbi.listen, &config->n32.listen, &config->n32.n32f_listen,
                                  &config->admin.listen};
    for (size_t i = 0; i < COUNT_OF(listeners); i++)
        if (address_is_set(listeners[i]) && address_reaches(to, listeners[i]))
            return FAIL(fault, REASON_TARGET_FORBIDDEN, "the target is one of this SEPP's own listeners");
    return true;
}

static bool permits_nf(slice host, const address *to, void *data, fault *fault)
{
    const config *config = ((const relay *)data)->state->snapshot.config;
    if (!delivery_name_is_ours(config, host) && !address_is_ours(config, to))
        return FAIL(fault, REASON_TARGET_FORBIDDEN, NOT_OURS);
    return permits_scp(host, to, data, fault);
}

bool delivery_check_target(transaction *t)
{
    const config *config = t->config;
    slice host = t->target.host;
    if (!t->named_by_api_root && delivery_is_own_name(config, host))
        return FAIL(&t->fault, REASON_TARGET_FORBIDDEN, "the target is this SEPP itself, not an NF");
    if (delivery_name_is_ours(config, host))
        return true;
    address literal;
    if (address_parse(host, &literal)) {
        address_set_port(&literal, t->target.port);
        return permits_nf(host, &literal, t->relay, &t->fault);
    }
    /* Any other name must resolve into sbi.targets, which can't be known if an SCP resolves it. */
    plmn foreign;
    return (config->sbi.target_range_count && !config->sbi.scp.host.size &&
            !plmn_from_host(host, &foreign)) ||
           FAIL(&t->fault, REASON_TARGET_FORBIDDEN, NOT_OURS);
}

/* TS 29.500 6.10.2.6: the cache key `ck` is for proxies, and the last of them removes it. */
static bool remove_cache_key(message *request, arena *arena, fault *fault)
{
    if (slice_find(request->query, SLICE("ck=")) == SLICE_NOT_FOUND)
        return true;
    buffer kept = buffer_in(arena);
    size_t count = 0;
    for (size_t at = 0; at <= request->query.size;) {
        slice rest = slice_from(request->query, at);
        slice parameter = slice_cut(&rest, '&');
        at += parameter.size + 1;
        if (slice_starts_with(parameter, SLICE("ck=")))
            continue;
        if (count++)
            buffer_append_byte(&kept, '&');
        buffer_append(&kept, parameter);
    }
    request->has_query = count > 0;
    return buffer_finish(&kept, &request->query, fault);
}

bool delivery_prepare(transaction *t, http_endpoint *out)
{
    const config *config = t->config;
    bool through_scp = config->sbi.scp.host.size > 0;
    const uri *next = through_scp ? &config->sbi.scp : &t->target;
    *out = (http_endpoint){
        .host = next->host, .port = next->port, .permits = through_scp ? permits_scp : permits_nf};
    if (uri_is_https(next)) {
        out->tls = config->sbi.client_tls;
        out->accepted[0] = (tls_identity){config->sbi.roots, next->host, .wildcards = true};
    }
    if (through_scp)
        return target_forward_through(t, next);
    t->forward = t->request;
    return remove_cache_key(&t->forward, t->arena, &t->fault);
}
