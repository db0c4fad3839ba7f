#include "config/loader.h"

#define KIB ((size_t)1 << 10)
#define MIB ((size_t)1 << 20)

enum {
    MOST_OF_ANYTHING = 100000000,
    DEEPEST_JSON = 256,
};

static bool read_size(loader *loader, const document_node *node, size_t minimum, size_t maximum, size_t *out)
{
    if (!document_read_size(node, out, loader->fault))
        return false;
    return !node || (*out >= minimum && *out <= maximum) ||
           DOCUMENT_FAIL(node, loader->fault, "`%s` must be from %zu to %zu bytes", node->key, minimum,
                         maximum);
}

static bool read_http(loader *loader, const document_node *node, http_limits *http)
{
    return read_size(loader, document_get(node, "header_bytes"), KIB, MIB, &http->header_bytes) &&
           loader_read_count(loader, document_get(node, "header_count"), 8, 10000, &http->header_count) &&
           loader_read_count(loader, document_get(node, "streams"), 1, MOST_OF_ANYTHING, &http->streams) &&
           loader_read_count(loader, document_get(node, "connections"), 1, MOST_OF_ANYTHING,
                             &http->connections) &&
           loader_read_period(loader, document_get(node, "idle_timeout"), &http->idle_timeout) &&
           loader_read_period(loader, document_get(node, "read_timeout"), &http->read_timeout) &&
           loader_read_period(loader, document_get(node, "connect_timeout"), &http->connect_timeout);
}

/* The other sizes follow from `body`, so that a largest message can always be protected and restored. */
static bool read_sizes(loader *loader, const document_node *node)
{
    config *config = loader->config;
    size_t body = config->limits.content.inflated;
    if (!read_size(loader, document_get(node, "body"), KIB, 256 * MIB, &body))
        return false;
    size_t flattened = 4 * (body + config->limits.http.header_bytes);
    if (!read_size(loader, document_get(node, "flattened"), body, 2048 * MIB, &flattened))
        return false;
    config->limits.http.body = config->limits.content.inflated = body;
    config->limits.flattened = flattened;
    /* A body of many small values costs far more than its bytes: each value has spans, portions and an entry
     * in the readable block, which is held as text and as base64. */
    size_t one_way = 24 * body + 6 * flattened + 2 * MIB;
    config->limits.http.arena = 2 * one_way;
    config->limits.buffered = one_way > 1024 * MIB ? one_way : 1024 * MIB;
    return read_size(loader, document_get(node, "buffered"), 256 * KIB, ARENA_UNLIMITED,
                     &config->limits.buffered);
}

bool config_read_limits(loader *loader, const document_node *node)
{
    static const char *const keys[] = {"body",
                                       "flattened",
                                       "depth",
                                       "leaves",
                                       "header_bytes",
                                       "header_count",
                                       "streams",
                                       "connections",
                                       "requests",
                                       "buffered",
                                       "regex_work",
                                       "request_timeout",
                                       "connect_timeout",
                                       "read_timeout",
                                       "idle_timeout",
                                       "drain_timeout",
                                       NULL};
    config *config = loader->config;
    config->limits.http = http_default_limits;
    config->limits.content = CONTENT_DEFAULT_LIMITS;
    config->limits.requests = 20000;
    config->limits.request_timeout = 10000;
    config->limits.drain_timeout = 15000;
    json_limits *json = &config->limits.content.json;
    size_t regex_work = 0;
    if (!document_check_keys(node, keys, loader->fault) ||
        !loader_read_count(loader, document_get(node, "regex_work"), 1, UINT32_MAX, &regex_work))
        return false;
    config->limits.regex_work = (uint32_t)regex_work;
    return read_http(loader, node, &config->limits.http) && read_sizes(loader, node) &&
           loader_read_count(loader, document_get(node, "depth"), 1, DEEPEST_JSON, &json->depth) &&
           loader_read_count(loader, document_get(node, "leaves"), 1, MOST_OF_ANYTHING, &json->leaves) &&
           loader_read_count(loader, document_get(node, "requests"), 1, MOST_OF_ANYTHING,
                             &config->limits.requests) &&
           loader_read_period(loader, document_get(node, "request_timeout"),
                              &config->limits.request_timeout) &&
           document_read_duration(document_get(node, "drain_timeout"), &config->limits.drain_timeout,
                                  loader->fault);
}
