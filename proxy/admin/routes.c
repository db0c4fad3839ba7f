#include "admin/routes.h"
#include "screen/operations.h"

typedef struct {
    const char *path; /* `{name}` stands for any one segment */
    enum evhttp_cmd_type method;
    admin_role role; /* the least that may use it */
    route_handler *handle;
    const stored_kind *kind;
} route;

static const stored_kind policies = {KIND_POLICY};
static const stored_kind allow_list = {KIND_ALLOW_LIST, ALLOW_LIST_ID, operation_list_default_text};

/* openapi.yaml describes each row; a test keeps the two in step. */
static const route routes[] = {
    {"/healthz", EVHTTP_REQ_GET, ROLE_NONE, route_health},
    {"/readyz", EVHTTP_REQ_GET, ROLE_NONE, route_readiness},
    {"/metrics", EVHTTP_REQ_GET, ROLE_NONE, route_metrics},
    {"/v1/reload", EVHTTP_REQ_POST, ROLE_ADMIN, route_reload},
    {"/v1/store", EVHTTP_REQ_GET, ROLE_READER, route_store},
    {"/v1/nrf", EVHTTP_REQ_GET, ROLE_READER, route_nrf},
    {"/v1/whoami", EVHTTP_REQ_GET, ROLE_READER, route_whoami},

    {"/", EVHTTP_REQ_GET, ROLE_NONE, route_console},
    {"/console/{file}", EVHTTP_REQ_GET, ROLE_NONE, route_console},

    {"/openapi.yaml", EVHTTP_REQ_GET, ROLE_NONE, route_openapi},
    {"/v1/openapi.yaml", EVHTTP_REQ_GET, ROLE_READER, route_openapi},
    {"/policy.schema.json", EVHTTP_REQ_GET, ROLE_NONE, route_policy_schema},
    {"/v1/policy.schema.json", EVHTTP_REQ_GET, ROLE_READER, route_policy_schema},

    {"/v1/policies", EVHTTP_REQ_GET, ROLE_READER, route_list_policies, &policies},
    {"/v1/policies/{id}", EVHTTP_REQ_GET, ROLE_READER, route_get_policy, &policies},
    {"/v1/policies/{id}", EVHTTP_REQ_PUT, ROLE_ADMIN, route_put_document, &policies},
    {"/v1/policies/{id}", EVHTTP_REQ_DELETE, ROLE_ADMIN, route_delete_document, &policies},
    {"/v1/policies/{id}/text", EVHTTP_REQ_GET, ROLE_READER, route_get_policy_text, &policies},
    {"/v1/policies/{id}/revisions", EVHTTP_REQ_GET, ROLE_READER, route_list_revisions, &policies},
    {"/v1/policies/{id}/revisions/{revision}", EVHTTP_REQ_GET, ROLE_READER, route_get_revision, &policies},
    {"/v1/policies/{id}/rollback", EVHTTP_REQ_POST, ROLE_ADMIN, route_roll_back, &policies},
    {"/v1/changes", EVHTTP_REQ_GET, ROLE_READER, route_list_revisions},
    {"/v1/explain", EVHTTP_REQ_POST, ROLE_READER, route_explain},

    {"/v1/operations", EVHTTP_REQ_GET, ROLE_READER, route_get_operations, &allow_list},
    {"/v1/operations", EVHTTP_REQ_PUT, ROLE_ADMIN, route_put_document, &allow_list},
    {"/v1/operations", EVHTTP_REQ_DELETE, ROLE_ADMIN, route_delete_document, &allow_list},
    {"/v1/operations/text", EVHTTP_REQ_GET, ROLE_READER, route_get_operations_text, &allow_list},
    {"/v1/operations/revisions", EVHTTP_REQ_GET, ROLE_READER, route_list_revisions, &allow_list},
    {"/v1/operations/revisions/{revision}", EVHTTP_REQ_GET, ROLE_READER, route_get_revision, &allow_list},
    {"/v1/operations/rollback", EVHTTP_REQ_POST, ROLE_ADMIN, route_roll_back, &allow_list},

    {"/v1/peers", EVHTTP_REQ_GET, ROLE_READER, route_list_peers},
    {"/v1/peers/{name}", EVHTTP_REQ_GET, ROLE_READER, route_get_peer},
    {"/v1/peers/{name}/renew", EVHTTP_REQ_POST, ROLE_ADMIN, route_renew_peer},
    {"/v1/peers/{name}/terminate", EVHTTP_REQ_POST, ROLE_ADMIN, route_end_peer},
};

static const char *method_names(enum evhttp_cmd_type method)
{
    switch (method) {
    case EVHTTP_REQ_GET:
        return "GET, HEAD";
    case EVHTTP_REQ_PUT:
        return "PUT";
    case EVHTTP_REQ_DELETE:
        return "DELETE";
    default:
        return "POST";
    }
}

static bool matches(const route *route, slice path, slice *parameters)
{
    slice pattern = slice_of(route->path);
    while (pattern.size && path.size) {
        slice expected = slice_cut(&pattern, '/'), segment = slice_cut(&path, '/');
        if (slice_starts_with(expected, SLICE("{")) && segment.size)
            *parameters++ = segment;
        else if (!slice_equal(expected, segment))
            return false;
    }
    return !pattern.size && !path.size;
}

static bool take_parameters(admin_call *call, const slice *parameters, fault *fault)
{
    size_t count = 0;
    if (call->kind && call->kind->only_id)
        call->parameters[count++] = call->kind->only_id;
    for (size_t i = 0; count < CALL_PARAMETERS && parameters[i].size; i++) {
        buffer decoded = buffer_in(call->arena);
        uri_append_decoded(&decoded, parameters[i]);
        slice text;
        if (!buffer_finish(&decoded, &text, fault))
            return false;
        if (strlen(text.data) != text.size)
            return FAIL(fault, REASON_MALFORMED, "the path holds a NUL");
        call->parameters[count++] = text.data;
    }
    return true;
}

static bool demand_token(admin_call *call, fault *fault)
{
    call_add_header(call, "WWW-Authenticate", "Bearer realm=\"sepp\"");
    return FAIL(fault, REASON_UNAUTHENTICATED, "%s",
                call_header(call, "Authorization")
                    ? "the token is not valid"
                    : "send the admin token as `Authorization: Bearer <token>`");
}

static bool follow(const route *route, admin_call *call, admin_role role, const slice *parameters,
                   fault *fault)
{
    if (role < route->role)
        return FAIL(fault, REASON_FORBIDDEN, "this needs the admin token, not the read-only one");
    call->kind = route->kind;
    call->may_write = role == ROLE_ADMIN;
    return take_parameters(call, parameters, fault) && route->handle(call, fault);
}

bool routes_dispatch(admin_call *call, admin_role role, fault *fault)
{
    slice path = slice_of(evhttp_uri_get_path(evhttp_request_get_evhttp_uri(call->request)));
    enum evhttp_cmd_type method = evhttp_request_get_command(call->request);
    if (role == ROLE_NONE && (slice_starts_with(path, SLICE("/v1/")) || slice_equal(path, SLICE("/v1"))))
        return demand_token(call, fault);
    buffer allowed = buffer_in(call->arena);
    for (const route *route = routes; route < routes + COUNT_OF(routes); route++) {
        slice parameters[CALL_PARAMETERS] = {0};
        if (!matches(route, path, parameters))
            continue;
        if (route->method == (method == EVHTTP_REQ_HEAD ? EVHTTP_REQ_GET : method))
            return follow(route, call, role, parameters, fault);
        buffer_format(&allowed, "%s%s", allowed.size ? ", " : "", method_names(route->method));
    }
    slice methods;
    if (!buffer_finish(&allowed, &methods, fault))
        return false;
    if (!methods.size)
        return FAIL(fault, REASON_NOT_FOUND, "there is no such route; /openapi.yaml lists them");
    call_add_header(call, "Allow", methods.data);
    return FAIL(fault, REASON_METHOD_NOT_ALLOWED, "this route takes %s", methods.data);
}
