/* `sbi.routes` */
#include "config/loader.h"

static bool read_digits(loader *loader, const document_node *node, size_t fewest, size_t most, slice *out)
{
    const char *text = NULL;
    uint64_t number;
    if (!loader_read_text(loader, node, &text))
        return false;
    *out = slice_of(text);
    return (out->size >= fewest && out->size <= most && slice_to_number(*out, UINT64_MAX, &number)) ||
           DOCUMENT_FAIL(node, loader->fault, "expected %zu to %zu digits", fewest, most);
}

static bool read_indicators(loader *loader, const document_node *node, subscriber_route *route)
{
    const document_node *items = NULL;
    document_items(node, &items, &route->routing_indicator_count);
    slice *indicators = loader_allocate(loader, route->routing_indicator_count, sizeof(*indicators));
    route->routing_indicators = indicators;
    for (size_t i = 0; indicators && i < route->routing_indicator_count; i++)
        if (!read_digits(loader, &items[i], 1, 4, &indicators[i]))
            return false;
    return indicators != NULL;
}

static bool read_range(loader *loader, const document_node *node, subscriber_route *route)
{
    if (!node)
        return true;
    if (!document_check_keys(node, KEYS("first", "last"), loader->fault) ||
        !loader_require(loader, node, KEYS("first", "last")) ||
        !read_digits(loader, document_get(node, "first"), 5, 15, &route->first_imsi) ||
        !read_digits(loader, document_get(node, "last"), 5, 15, &route->last_imsi))
        return false;
    return (route->first_imsi.size == route->last_imsi.size &&
            memcmp(route->first_imsi.data, route->last_imsi.data, route->first_imsi.size) <= 0) ||
           DOCUMENT_FAIL(node, loader->fault,
                         "`first` and `last` have equally many digits, and come in that order");
}

static bool read_route(loader *loader, const document_node *node, subscriber_route *route)
{
    const char *api = NULL;
    if (!document_check_keys(node, KEYS("api", "routing_indicators", "imsi_range", "target"),
                             loader->fault) ||
        !loader_require(loader, node, KEYS("api", "target")) ||
        !loader_read_text(loader, document_get(node, "api"), &api) ||
        !read_indicators(loader, document_get(node, "routing_indicators"), route) ||
        !read_range(loader, document_get(node, "imsi_range"), route) ||
        !loader_read_api_root(loader, document_get(node, "target"), &route->target))
        return false;
    route->api = slice_of(api);
    return route->routing_indicator_count || route->first_imsi.size ||
           DOCUMENT_FAIL(node, loader->fault, "a route needs `routing_indicators` or `imsi_range`");
}

bool sbi_read_routes(loader *loader, const document_node *node)
{
    config *config = loader->config;
    const document_node *items = NULL;
    document_items(node, &items, &config->sbi.route_count);
    subscriber_route *routes = loader_allocate(loader, config->sbi.route_count, sizeof(*routes));
    config->sbi.routes = routes;
    for (size_t i = 0; routes && i < config->sbi.route_count; i++)
        if (!read_route(loader, &items[i], &routes[i]))
            return false;
    return routes != NULL;
}
