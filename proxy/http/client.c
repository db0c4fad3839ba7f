/* A client's pools, found by endpoint. */
#include <stdlib.h>

#include "base/table.h"
#include "http/client_internal.h"

http_client *http_client_create(loop *loop, const http_client_settings *settings, fault *fault)
{
    http_client *client = calloc(1, sizeof(*client));
    if (!client) {
        (void)FAIL_MEMORY(fault);
        return NULL;
    }
    client->loop = loop;
    list_init(&client->idle);
    for (size_t i = 0; i < POOL_BUCKETS; i++)
        list_init(&client->buckets[i]);
    if (http_client_configure(client, settings, fault))
        return client;
    free(client);
    return NULL;
}

/* NULL stands for every lane. */
static void drain_pools(http_client *client, const uint64_t *lane)
{
    for (size_t i = 0; i < POOL_BUCKETS; i++) {
        LIST_FOR_EACH(link, &client->buckets[i]) {
            pool *each = CONTAINER_OF(link, pool, link);
            if (lane && each->endpoint.lane != *lane)
                continue;
            /* Calls that still wait get a new connection, which must not be kept alive in a closed lane. */
            if (lane)
                each->endpoint.ping_interval = 0;
            pool_drain(each);
        }
    }
}

bool http_client_configure(http_client *client, const http_client_settings *settings, fault *fault)
{
    resolver *fresh = resolver_create(client->loop, &settings->resolver);
    if (!fresh)
        return FAIL_MEMORY(fault);
    resolver_release(client->resolver);
    client->resolver = fresh;
    client->settings = *settings;
    client->settings.resolver = (resolver_settings){0};
    drain_pools(client, NULL);
    return true;
}

void http_client_close_lane(http_client *client, uint64_t lane)
{
    drain_pools(client, &lane);
}

void http_client_destroy(http_client *client)
{
    if (!client)
        return;
    for (size_t i = 0; i < POOL_BUCKETS; i++)
        LIST_FOR_EACH(link, &client->buckets[i])
            pool_destroy(CONTAINER_OF(link, pool, link));
    resolver_release(client->resolver);
    free(client);
}

static bool same_identity(const tls_identity *a, const tls_identity *b)
{
    return a->roots == b->roots &&
           (!a->roots || (a->wildcards == b->wildcards && slice_equal(a->name, b->name)));
}

static bool same_endpoint(const http_endpoint *a, const http_endpoint *b)
{
    if (a->port != b->port || a->lane != b->lane || a->tls != b->tls || a->permits != b->permits ||
        a->ping_interval != b->ping_interval || !slice_equal(a->host, b->host))
        return false;
    for (size_t i = 0; i < COUNT_OF(a->accepted); i++)
        if (!same_identity(&a->accepted[i], &b->accepted[i]))
            return false;
    return true;
}

static pool *find_pool(http_client *client, const http_endpoint *endpoint)
{
    const uint64_t key[] = {table_hash(endpoint->host), endpoint->port, endpoint->lane,
                            (uintptr_t)endpoint->accepted[0].roots};
    list *bucket = &client->buckets[table_hash((slice){(const char *)key, sizeof(key)}) % POOL_BUCKETS];
    LIST_FOR_EACH(link, bucket) {
        pool *each = CONTAINER_OF(link, pool, link);
        if (same_endpoint(&each->endpoint, endpoint))
            return each;
    }
    pool *made = pool_create(client, endpoint);
    if (made)
        list_append(bucket, &made->link);
    return made;
}

bool http_call_start(http_client *client, const http_endpoint *endpoint, http_call *call, fault *fault)
{
    stock *spare = loop_stock(client->loop);
    http_stream *stream = stock_resize(spare, NULL, sizeof(*stream));
    pool *found = stream ? find_pool(client, endpoint) : NULL;
    if (!found) {
        stock_free(spare, stream);
        return FAIL_MEMORY(fault);
    }
    *stream = (http_stream){.call = call, .pool = found, .stock = spare};
    call->stream = stream;
    call->response = (message){0};
    call->connection = NULL;
    call->maybe_processed = false;
    pool_enqueue(found, stream, false);
    return true;
}
