/* From a name to a connection that has sent its SETTINGS. Until then no request leaves, so a failure here has
 * delivered nothing, and the server's limits are known from the first request on. */
#include <errno.h>
#include <netinet/tcp.h>
#include <unistd.h>

#include "http/client_internal.h"

void dial_stop(pool *pool)
{
    dial *state = &pool->dial;
    if (state->lookup)
        lookup_cancel(state->lookup);
    if (state->attempt)
        connection_end(&state->attempt->base, NGHTTP2_NO_ERROR, "the connection is no longer wanted");
    timer_stop(&state->timer);
    state->lookup = NULL;
    state->attempt = NULL;
    state->under_way = false;
}

void dial_succeed(pool *pool)
{
    pool->dial.attempt = NULL;
    dial_stop(pool);
    pool_serve_soon(pool);
}

static void fail(pool *pool)
{
    dial_stop(pool);
    pool_take_failure(pool, &pool->dial.failure);
}

static void fail_to_resolve(pool *pool, const char *cause)
{
    fault_set(&pool->dial.failure, REASON_UNREACHABLE, "can't resolve " SLICE_FORMAT ": %s",
              SLICE_ARGS(pool->endpoint.host), cause);
    fail(pool);
}

static void note_failure(pool *pool, const char *cause)
{
    dial *state = &pool->dial;
    fault_set(&state->failure, REASON_UNREACHABLE, "can't connect to " SLICE_FORMAT " at %s: %s",
              SLICE_ARGS(pool->endpoint.host), address_format(&state->addresses.items[state->tried - 1]).text,
              cause);
}

static void time_out(void *data)
{
    pool *dialling = data;
    client_connection *attempt = dialling->dial.attempt;
    if (!attempt)
        fail_to_resolve(dialling, "DNS did not answer in time");
    else if (attempt->base.state == CONNECTION_CONNECTING)
        connection_end(&attempt->base, NGHTTP2_NO_ERROR, "connecting timed out");
    else if (attempt->base.state == CONNECTION_HANDSHAKING)
        connection_end(&attempt->base, NGHTTP2_NO_ERROR, "the TLS handshake timed out");
    else
        connection_end(&attempt->base, NGHTTP2_NO_ERROR, "it accepted, but sent no HTTP/2 SETTINGS in time");
}

static bool try_address(pool *pool, const address *remote)
{
    int on = 1;
    int descriptor = socket(remote->any.sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (descriptor < 0 || setsockopt(descriptor, IPPROTO_TCP, TCP_NODELAY, &on, sizeof(on)) != 0 ||
        (connect(descriptor, &remote->any, address_size(remote)) != 0 && errno != EINPROGRESS)) {
        note_failure(pool, strerror(errno));
        if (descriptor >= 0)
            close(descriptor);
        return false;
    }
    pool->dial.attempt = client_connection_open(pool, descriptor, remote);
    if (!pool->dial.attempt)
        (void)FAIL_MEMORY(&pool->dial.failure);
    return pool->dial.attempt != NULL;
}

/* Each address gets an equal share of the time that is left, so that a silent one does not use it up. */
static void try_next(pool *pool)
{
    dial *state = &pool->dial;
    while (state->tried < state->addresses.count) {
        size_t left = state->addresses.count - state->tried;
        if (!try_address(pool, &state->addresses.items[state->tried++]))
            continue;
        uint64_t now = clock_now();
        uint64_t share = state->deadline > now ? (state->deadline - now) / left : 0;
        timer_start(&state->timer, pool->client->loop, share / MICROSECONDS_PER_MILLISECOND, time_out, pool);
        return;
    }
    fail(pool);
}

void dial_move_on(pool *pool, const char *cause)
{
    pool->dial.attempt = NULL;
    note_failure(pool, cause);
    try_next(pool);
}

static void take_addresses(const address_list *found, const char *failure, void *data)
{
    pool *dialling = data;
    dial *state = &dialling->dial;
    const http_endpoint *endpoint = &dialling->endpoint;
    state->lookup = NULL;
    if (failure) {
        fail_to_resolve(dialling, failure);
        return;
    }
    state->tried = state->addresses.count = 0;
    for (size_t i = 0; i < found->count; i++)
        if (!endpoint->permits || endpoint->permits(endpoint->host, &found->items[i],
                                                    dialling->client->settings.data, &state->failure))
            state->addresses.items[state->addresses.count++] = found->items[i];
    /* `permits` may have configured the client anew. */
    if (state->under_way)
        try_next(dialling);
}

void dial_start(pool *pool)
{
    http_client *client = pool->client;
    dial *state = &pool->dial;
    state->under_way = true;
    state->deadline = time_after(clock_now(), client->settings.limits.connect_timeout);
    state->lookup =
        lookup_start(client->resolver, pool->endpoint.host, pool->endpoint.port, take_addresses, pool);
    if (state->lookup) {
        timer_start(&state->timer, client->loop, client->settings.limits.connect_timeout, time_out, pool);
        return;
    }
    (void)FAIL_MEMORY(&state->failure);
    fail(pool);
}
