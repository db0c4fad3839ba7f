/* Reading and changing a call's messages. */
#include "registry/registry.h"

bool registry_read_json(registry_call *call, const message *message, json_document *out)
{
    content body;
    if (!content_read(message, call->registry->config->limits.content, call->arena, &body, &call->fault))
        return false;
    *out = body.json;
    return body.kind == CONTENT_JSON ||
           FAIL(&call->fault, message->status ? REASON_BAD_RESPONSE : REASON_MALFORMED,
                "the %s is not JSON%s%s", message->status ? "NRF's answer" : "body", body.defect ? ": " : "",
                body.defect ? body.defect : "");
}

bool registry_set_header(registry_call *call, message *message, slice name, slice value)
{
    message_remove_header(message, name);
    return (value.data || FAIL_MEMORY(&call->fault)) &&
           message_add_header(message, call->arena, name, value, &call->fault);
}

bool registry_set_body(registry_call *call, message *message, buffer *body)
{
    message_remove_header(message, SLICE("content-encoding"));
    return buffer_finish(body, &message->body, &call->fault);
}

slice registry_text(registry_call *call, const json_document *json, const json_node *object, const char *name)
{
    slice text;
    return json_read_string(json, json_member(json, object, slice_of(name)), call->arena, &text) ? text
                                                                                                 : (slice){0};
}

slice registry_parameter(registry_call *call, const char *name)
{
    slice value;
    return uri_find_parameter(call->request.query, slice_of(name), call->arena, &value) ? value : (slice){0};
}
