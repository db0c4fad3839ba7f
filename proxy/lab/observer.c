/* The lab's window: what the NFs and the carrier saw, and orders for the carrier. */
#include <stdio.h>
#include <stdlib.h>

#include "lab/lab.h"

enum {
    LARGEST_RECORD = 128 * 1024
};

void observer_record(lab *lab, const char *by, bool is_request, const buffer *members)
{
    slice rest = members->failed || members->size > LARGEST_RECORD ? SLICE("\"omitted\":\"too large\"")
                                                                   : buffer_slice(members);
    char *record = NULL;
    if (asprintf(&record, "{\"by\":\"%s\",\"message\":\"%s\"," SLICE_FORMAT "}", by,
                 is_request ? "request" : "response", SLICE_ARGS(rest)) < 0)
        return;
    char **slot = &lab->observer.records[lab->observer.count++ % LAB_RECORDS];
    free(*slot);
    *slot = record;
}

void observer_forget(lab *lab)
{
    for (size_t i = 0; i < LAB_RECORDS; i++) {
        free(lab->observer.records[i]);
        lab->observer.records[i] = NULL;
    }
    lab->observer.count = 0;
}

static bool list_records(const lab *lab, arena *arena, message *response, fault *fault)
{
    size_t count = lab->observer.count;
    size_t first = count > LAB_RECORDS ? count - LAB_RECORDS : 0;
    buffer body = buffer_in(arena);
    buffer_append_byte(&body, '[');
    for (size_t i = first; i < count; i++)
        buffer_format(&body, "%s\n%s", i > first ? "," : "", lab->observer.records[i % LAB_RECORDS]);
    buffer_append(&body, SLICE("\n]\n"));
    response->status = 200;
    return stand_in_set_json(response, &body, fault);
}

static bool asks(const message *request, const char *method, const char *path)
{
    return slice_equal(request->method, slice_of(method)) && slice_equal(request->path, slice_of(path));
}

static bool answer(lab *lab, http_exchange *exchange, message *response, fault *fault)
{
    const message *request = &exchange->request;
    if (asks(request, "GET", "/seen"))
        return list_records(lab, exchange->arena, response, fault);
    if (asks(request, "POST", "/patch"))
        return carrier_take_order(lab, request->body, exchange->arena, fault);
    if (!asks(request, "DELETE", "/seen"))
        return FAIL(fault, REASON_NOT_FOUND, "the observer serves GET /seen, DELETE /seen and POST /patch");
    observer_forget(lab);
    return true;
}

static void handle(http_exchange *exchange, void *lab)
{
    message response = {.status = 204};
    fault fault;
    if (answer(lab, exchange, &response, &fault))
        http_respond(exchange, &response);
    else
        http_refuse(exchange, &fault);
}

bool observer_open(lab *lab, fault *fault)
{
    http_service handlers = {.handle = handle, .data = lab};
    return stand_in_open(lab, &lab->observer.service, "lab-observer", &handlers, NULL, fault);
}
