/* A peer's `screening`, `checks`, `rate_limits`, `require_token` and `hide_topology`. */
#include "config/loader.h"

enum {
    HIGHEST_RATE = 1000000000
};

const char *const screening_check_names[] = {
    [CHECK_RATE] = "rate",
    [CHECK_PURPOSE] = "purpose",
    [CHECK_OPERATION] = "operation",
    [CHECK_SYNTAX] = "syntax",
    [CHECK_TOKEN] = "token",
    [CHECK_SENDER] = "sender",
    [CHECK_SUBSCRIBER] = "subscriber",
    [CHECK_RESOURCE] = "resource",
    NULL,
};

static bool read_modes(loader *loader, const document_node *peer, peer_screening *out)
{
    static const char *const modes[] = {
        [SCREENING_ENFORCE] = "enforce", [SCREENING_MONITOR] = "monitor", [SCREENING_OFF] = "off", NULL};
    const document_node *checks = document_get(peer, "checks");
    int common = SCREENING_ENFORCE;
    if (!document_read_choice(document_get(peer, "screening"), modes, &common, loader->fault) ||
        !document_check_keys(checks, screening_check_names, loader->fault))
        return false;
    for (screening_check check = 0; check < CHECK_COUNT; check++) {
        int mode = common;
        if (!document_read_choice(document_get(checks, screening_check_names[check]), modes, &mode,
                                  loader->fault))
            return false;
        out->modes[check] = (screening_mode)mode;
    }
    return true;
}

static bool read_rate_limit(loader *loader, const document_node *node, rate_limit *out)
{
    const char *api = NULL;
    if (!document_check_keys(node, KEYS("api", "per_second", "burst"), loader->fault) ||
        !loader_require(loader, node, KEYS("per_second")) ||
        !loader_read_text(loader, document_get(node, "api"), &api) ||
        !document_read_number(document_get(node, "per_second"), 1, HIGHEST_RATE, &out->per_second,
                              loader->fault))
        return false;
    out->api = slice_of(api);
    if (slice_find_byte(out->api, '/') != SLICE_NOT_FOUND)
        return DOCUMENT_FAIL(node, loader->fault, "`api` is an API's name, such as nudm-sdm, not a path");
    out->burst = out->per_second;
    return document_read_number(document_get(node, "burst"), 1, HIGHEST_RATE, &out->burst, loader->fault);
}

static bool read_rate_limits(loader *loader, const document_node *node, peer_screening *out)
{
    const document_node *items = NULL;
    document_items(node, &items, &out->rate_limit_count);
    if (out->rate_limit_count > MOST_RATE_LIMITS)
        return DOCUMENT_FAIL(node, loader->fault, "a peer has at most %d rate limits", MOST_RATE_LIMITS);
    rate_limit *limits = loader_allocate(loader, out->rate_limit_count, sizeof(*limits));
    out->rate_limits = limits;
    for (size_t i = 0; limits && i < out->rate_limit_count; i++)
        if (!read_rate_limit(loader, &items[i], &limits[i]))
            return false;
    return limits != NULL;
}

bool peer_read_screening(loader *loader, const document_node *node, config_peer *peer)
{
    peer_screening *out = &peer->screening;
    const document_node *require_token = document_get(node, "require_token");
    const document_node *hide_topology = document_get(node, "hide_topology");
    if (!read_modes(loader, node, out) || !read_rate_limits(loader, document_get(node, "rate_limits"), out) ||
        !document_read_flag(require_token, &out->require_token, loader->fault) ||
        !document_read_flag(hide_topology, &out->hide_topology, loader->fault))
        return false;
    if (out->require_token && loader->config->tokens.keys.count == 0)
        return DOCUMENT_FAIL(require_token, loader->fault,
                             "require_token needs the issuer's keys under `tokens`");
    if (out->hide_topology && !loader->config->topology_key)
        return DOCUMENT_FAIL(hide_topology, loader->fault, "hide_topology needs `topology_key_file`");
    return true;
}
