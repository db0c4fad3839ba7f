#include "admin/call.h"

#include <event2/buffer.h>
#include <stdio.h>
#include <time.h>

admin_call *call_create(const admin_subjects *subjects, struct evhttp_request *request)
{
    arena *arena = arena_create(ARENA_UNLIMITED, NULL);
    admin_call *call = arena ? ARENA_NEW(arena, admin_call) : NULL;
    if (!call) {
        arena_destroy(arena);
        return NULL;
    }
    *call = (admin_call){.arena = arena, .subjects = subjects, .request = request, .out = buffer_in(arena)};
    return call;
}

void call_destroy(admin_call *call)
{
    list_remove(&call->link);
    arena_destroy(call->arena);
}

const snapshot *call_state(const admin_call *call)
{
    return hub_current(call->subjects->hub);
}

const char *call_header(const admin_call *call, const char *name)
{
    return evhttp_find_header(evhttp_request_get_input_headers(call->request), name);
}

bool call_query_number(admin_call *call, const char *name, uint64_t maximum, uint64_t *out, fault *fault)
{
    slice query = slice_of(evhttp_uri_get_query(evhttp_request_get_evhttp_uri(call->request)));
    slice value;
    if (!uri_find_parameter(query, slice_of(name), call->arena, &value))
        return true;
    return (slice_to_number(value, maximum, out) && *out) ||
           FAIL(fault, REASON_INCORRECT_FIELD, "`%s` is a number from 1 to %llu", name,
                (unsigned long long)maximum);
}

void call_add_header(admin_call *call, const char *name, const char *value)
{
    if (call->request && value)
        evhttp_add_header(evhttp_request_get_output_headers(call->request), name, value);
}

static void send_reply(admin_call *call, int status, const char *type, slice body)
{
    struct evhttp_request *request = call->request;
    call_add_header(call, "Server", arena_copy(call->arena, call_state(call)->config->server_name));
    call_add_header(call, "Cache-Control", "no-store");
    call_add_header(call, "X-Content-Type-Options", "nosniff");
    call_add_header(call, "Content-Type", type);
    /* evhttp would send a body even in reply to HEAD. */
    if (type && evhttp_request_get_command(request) == EVHTTP_REQ_HEAD)
        call_add_header(call, "Content-Length", arena_format(call->arena, "%zu", body.size));
    else if (body.size && evbuffer_add(evhttp_request_get_output_buffer(request), body.data, body.size) != 0)
        status = HTTP_SERVUNAVAIL;
    call->request = NULL;
    evhttp_send_reply(request, status, NULL, NULL);
}

void call_refuse(admin_call *call, const fault *problem)
{
    if (!call->request)
        return;
    message reply = {0};
    bool made = message_make_problem(problem, call_state(call)->config->server_name, call->arena, &reply);
    send_reply(call, (int)reason_describe(problem->reason)->status, "application/problem+json",
               made ? reply.body : SLICE("{}"));
}

bool call_reply(admin_call *call, int status, const char *type)
{
    slice body;
    fault fault;
    if (!buffer_finish(&call->out, &body, &fault))
        call_refuse(call, &fault);
    else if (call->request)
        send_reply(call, status, type, body);
    return true;
}

bool call_reply_json(admin_call *call, int status)
{
    buffer_append_byte(&call->out, '\n');
    return call_reply(call, status, "application/json");
}

void call_put_name(admin_call *call, const char *name)
{
    buffer *out = &call->out;
    if (out->size && out->data[out->size - 1] != '{' && out->data[out->size - 1] != '[')
        buffer_append_byte(out, ',');
    if (name)
        buffer_format(out, "\"%s\":", name);
}

void call_put_text(admin_call *call, const char *name, const char *text)
{
    call_put_name(call, name);
    if (text)
        json_append_string(&call->out, slice_of(text));
    else
        buffer_append(&call->out, SLICE("null"));
}

void call_put_number(admin_call *call, const char *name, uint64_t number)
{
    call_put_name(call, name);
    buffer_append_number(&call->out, number);
}

void call_put_time(admin_call *call, const char *name, int64_t seconds)
{
    struct tm parts;
    char text[40];
    bool known = gmtime_r(&(time_t){seconds}, &parts) && strftime(text, sizeof(text), "%FT%TZ", &parts);
    call_put_text(call, name, known ? text : NULL);
}

void call_open(admin_call *call, const char *name, char bracket)
{
    call_put_name(call, name);
    buffer_append_byte(&call->out, bracket);
}

void call_close(admin_call *call, char bracket)
{
    buffer_append_byte(&call->out, bracket);
}
