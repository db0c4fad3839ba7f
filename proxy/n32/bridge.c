/* Takes an N32-c request from the worker that received it to the control loop, and the answer back. */
#include <openssl/crypto.h>
#include <pthread.h>

#include "n32/channel.h"
#include "n32/errand.h"
#include "n32/responder.h"
#include "n32/terms.h"

enum {
    SMALL_BODY_LIMIT = 256 << 10
};

typedef struct {
    slice path;
    n32_responder *respond;
    size_t body_limit;
    bool needs_master;
} operation;

static const operation OPERATIONS[] = {
    {SLICE_INIT(N32_API_PATH "exchange-capability"), n32_answer_capability, SMALL_BODY_LIMIT},
    {SLICE_INIT(N32_API_PATH "exchange-params"), n32_answer_parameters, N32_BODY_LIMIT, .needs_master = true},
    {SLICE_INIT(N32_API_PATH "n32f-terminate"), n32_answer_termination, SMALL_BODY_LIMIT},
    {SLICE_INIT(N32_API_PATH "n32f-error"), n32_answer_report, SMALL_BODY_LIMIT},
};

/* It belongs to the control loop from when it is posted there until it is posted back. */
typedef struct {
    n32_errand errand;
    task way_back;
    arena *arena;
    const operation *operation;
    n32_inquiry inquiry;
    bool answered;
    slice answer;
    fault refusal;

    /* A worker aborts its exchanges before its loop goes, so while there is an exchange there is a loop. */
    pthread_mutex_t lock;
    http_exchange *exchange;
    loop *worker;
} crossing;

static void destroy(crossing *crossing)
{
    OPENSSL_cleanse(crossing->inquiry.master, sizeof(crossing->inquiry.master));
    n32c_channel_release(crossing->inquiry.channel);
    pthread_mutex_destroy(&crossing->lock);
    arena_destroy(crossing->arena);
}

static void abandon(void *owner)
{
    crossing *crossing = owner;
    pthread_mutex_lock(&crossing->lock);
    crossing->exchange = NULL;
    pthread_mutex_unlock(&crossing->lock);
}

static bool compose(slice answer, arena *arena, message *out, fault *fault)
{
    *out = (message){.status = answer.size ? 200 : 204};
    if (answer.size == 0)
        return true;
    out->body = (slice){arena_copy(arena, answer), answer.size};
    return (out->body.data || FAIL_MEMORY(fault)) &&
           message_add_header(out, arena, SLICE("content-type"), SLICE("application/json"), fault);
}

static void deliver(task *task)
{
    crossing *back = CONTAINER_OF(task, crossing, way_back);
    /* The control loop may not have let go of the lock yet. */
    pthread_mutex_lock(&back->lock);
    http_exchange *exchange = back->exchange;
    pthread_mutex_unlock(&back->lock);
    message response;
    if (exchange) {
        exchange->aborted = NULL;
        if (back->answered && compose(back->answer, exchange->arena, &response, &back->refusal))
            http_respond(exchange, &response);
        else
            http_refuse(exchange, &back->refusal);
    }
    destroy(back);
}

static bool answer(crossing *crossing, n32_partner *partner, fault *fault)
{
    if (!partner)
        return FAIL(fault, REASON_OVERLOADED, "the settings for this peer have just changed");
    buffer out = buffer_in(crossing->arena);
    bool answered = crossing->operation->respond(partner, &crossing->inquiry, &out, fault);
    /* The peer may use what was agreed as soon as it has the answer, so the workers learn of it first. */
    n32_partner_settle(partner);
    return answered && buffer_finish(&out, &crossing->answer, fault);
}

static void handle(n32_errand *errand, n32_partner *partner)
{
    crossing *arrived = CONTAINER_OF(errand, crossing, errand);
    arrived->answered = answer(arrived, partner, &arrived->refusal);
    pthread_mutex_lock(&arrived->lock);
    bool awaited = arrived->exchange != NULL;
    if (awaited)
        loop_post(arrived->worker, &arrived->way_back);
    pthread_mutex_unlock(&arrived->lock);
    if (!awaited)
        destroy(arrived);
}

static bool is_json(const message *request)
{
    slice parameters = message_header(request, SLICE("content-type"));
    slice type = slice_trim(slice_cut(&parameters, ';'));
    return type.size == 0 || slice_equal_caseless(type, SLICE("application/json"));
}

static bool find_operation(const message *request, const operation **out, fault *fault)
{
    *out = NULL;
    for (size_t i = 0; i < COUNT_OF(OPERATIONS); i++)
        if (slice_equal(request->path, OPERATIONS[i].path))
            *out = &OPERATIONS[i];
    if (!*out)
        return FAIL(fault, REASON_NOT_FOUND, "N32-c has no such operation");
    if (!slice_equal(request->method, SLICE("POST")))
        return FAIL(fault, REASON_METHOD_NOT_ALLOWED, "N32-c takes only POST");
    return is_json(request) || FAIL(fault, REASON_MEDIA_TYPE, "N32-c takes only application/json");
}

static bool copy_body(const message *request, size_t limit, arena *arena, slice *out, fault *fault)
{
    if (request->body.size > limit)
        return FAIL(fault, REASON_TOO_LARGE, "the body is over %zu bytes", limit);
    if (slice_equal_caseless(message_header(request, SLICE("content-encoding")), SLICE("gzip")))
        return gzip_inflate(request->body, limit, arena, out, fault);
    *out = (slice){arena_copy(arena, request->body), request->body.size};
    return out->data || FAIL_MEMORY(fault);
}

static bool prepare(crossing *crossing, n32c_channel **channel, fault *fault)
{
    const message *request = &crossing->exchange->request;
    SSL *session = http_connection_tls(crossing->exchange->connection);
    n32_inquiry *inquiry = &crossing->inquiry;
    arena *arena = crossing->arena;
    slice body;
    if (!find_operation(request, &crossing->operation, fault) ||
        !copy_body(request, crossing->operation->body_limit, arena, &body, fault) ||
        !n32_body_read(body, arena, &inquiry->body, fault) ||
        !n32_certificate_plmns(session, arena, &inquiry->certificate_plmns, fault))
        return false;
    if (!crossing->operation->needs_master)
        return true;
    if (!*channel)
        *channel = n32_channel_create();
    if (!*channel)
        return FAIL_MEMORY(fault);
    inquiry->channel = n32_channel_retain(*channel);
    return tls_export_key(session, N32_MASTER_LABEL, inquiry->master, sizeof(inquiry->master), fault);
}

void n32c_serve(n32c *n32c, loop *worker, http_exchange *exchange, const config_instance *sender,
                n32c_channel **channel)
{
    fault failure;
    arena *arena = arena_create(N32_ARENA_LIMIT, NULL);
    crossing *made = arena ? ARENA_NEW(arena, crossing) : NULL;
    if (!made) {
        arena_destroy(arena);
        (void)FAIL_MEMORY(&failure);
        http_refuse(exchange, &failure);
        return;
    }
    *made = (crossing){.way_back.run = deliver, .arena = arena, .exchange = exchange, .worker = worker};
    pthread_mutex_init(&made->lock, NULL);
    if (!prepare(made, channel, &failure)) {
        destroy(made);
        http_refuse(exchange, &failure);
        return;
    }
    exchange->aborted = abandon;
    exchange->owner = made;
    n32_errand_post(n32c, sender, &made->errand, handle);
}
