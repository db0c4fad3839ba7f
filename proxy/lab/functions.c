/* One server stands in for all the NFs of a network. */
#include "lab/routes.h"

static bool path_matches(slice pattern, slice path, slice *variable)
{
    *variable = (slice){0};
    while (pattern.size && path.size) {
        slice expected = slice_cut(&pattern, '/');
        slice actual = slice_cut(&path, '/');
        if (slice_equal(expected, SLICE("**")))
            return true;
        bool any = slice_equal(expected, SLICE("*"));
        if (!any && !slice_equal(expected, actual))
            return false;
        if (any && !variable->data)
            *variable = actual;
    }
    return !pattern.size && !path.size;
}

static bool answer(lab_call *call)
{
    const lab_route *route = lab_routes;
    slice variable = {0};
    while (route->method && !(slice_equal(call->request->method, slice_of(route->method)) &&
                              path_matches(slice_of(route->path), call->request->path, &variable)))
        route++;
    if (!route->method)
        return FAIL(&call->fault, REASON_NOT_FOUND,
                    "the request arrived, but no stand-in NF serves this operation");
    buffer decoded = buffer_in(call->arena);
    uri_append_decoded(&decoded, variable);
    call->response.status = route->status;
    return buffer_finish(&decoded, &call->variable, &call->fault) &&
           (!route->handle || route->handle(call)) &&
           (!call->body.data || stand_in_set_json(&call->response, &call->body, &call->fault));
}

static void record(const lab_network *network, const message *message, arena *arena)
{
    buffer members = buffer_in(arena);
    if (message->status) {
        buffer_format(&members, "\"status\":%u", message->status);
    } else {
        buffer_append(&members, SLICE("\"method\":"));
        json_append_string(&members, message->method);
        buffer_append(&members, SLICE(",\"path\":\""));
        json_append_escaped(&members, message->path);
        buffer_append(&members, slice_of(message->has_query ? "?" : ""));
        json_append_escaped(&members, message->query);
        buffer_append_byte(&members, '"');
    }
    buffer_append(&members, SLICE(",\"headers\":["));
    for (size_t i = 0; i < message->header_count; i++) {
        buffer_append(&members, slice_of(i ? ",[" : "["));
        json_append_string(&members, message->headers[i].name);
        buffer_append_byte(&members, ',');
        json_append_string(&members, message->headers[i].value);
        buffer_append_byte(&members, ']');
    }
    buffer_append(&members, SLICE("],\"body\":"));
    json_append_string(&members, message->body);
    observer_record(network->lab, network->identity->name, !message->status, &members);
}

static void handle(http_exchange *exchange, void *network)
{
    arena *arena = exchange->arena;
    lab_call call = {
        .network = network, .request = &exchange->request, .arena = arena, .body = buffer_in(arena)};
    record(network, call.request, arena);
    bool served = lab_verify_grant(&call) && answer(&call);
    if ((!served && !message_make_problem(&call.fault, SLICE("lab-nf"), arena, &call.response)) ||
        !lab_prove_grant(&call)) {
        http_refuse(exchange, &call.fault);
        return;
    }
    record(network, &call.response, arena);
    http_respond(exchange, &call.response);
}

bool functions_open(lab_network *network, fault *fault)
{
    http_service handlers = {.handle = handle, .data = network};
    return stand_in_open(network->lab, &network->functions, "lab-nf", &handlers, NULL, fault);
}
