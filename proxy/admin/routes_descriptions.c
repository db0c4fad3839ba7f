/* The files that describe the API and its documents. */
#include "admin/routes.h"

#include "admin/openapi.inc"

bool route_openapi(admin_call *call, UNUSED fault *fault)
{
    buffer_append(&call->out, slice_of((const char *)openapi_text));
    return call_reply(call, HTTP_OK, "application/yaml");
}

bool route_policy_schema(admin_call *call, UNUSED fault *fault)
{
    buffer_append(&call->out, policy_schema());
    return call_reply(call, HTTP_OK, "application/schema+json");
}
