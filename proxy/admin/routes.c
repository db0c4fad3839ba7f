#include "admin/routes.h"
#include "screen/operations.h"

typedef struct {
    enum evhttp_cmd_type method;
    const char *path; /* `{name}` stands for any one segment */
    admin_role role;  /* the least that may use it */
    route_handler *handle;
    const stored_kind *kind;
} route;

static const stored_kind policies = {KIND_POLICY};
static const stored_kind allow_list = {KIND_ALLOW_LIST, ALLOW_LIST_ID, operation_list_default_text};

/* openapi.yaml describes each row; a test keeps the two in step. */
static const route routes[] = {
    {EVHTTP_REQ_GET, "/healthz", ROLE_NONE, route_health},
    {EVHTTP_REQ_GET, "/readyz", ROLE_NONE, route_readiness},
    {EVHTTP_REQ_GET, "/metrics", ROLE_NONE, route_metrics},
    {EVHTTP_REQ_POST, "/v1/reload", ROLE_ADMIN, route_reload},
    {EVHTTP_REQ_GET, "/v1/store", ROLE_READER, route_store},

    {EVHTTP_REQ_GET, "/openapi.yaml", ROLE_NONE, route_openapi},
    {EVHTTP_REQ_GET, "/v1/openapi.yaml", ROLE_READER, route_openapi},
    {EVHTTP_REQ_GET, "/policy.schema.json", ROLE_NONE, route_policy_schema},
    {EVHTTP_REQ_GET, "/v1/policy.schema.json", ROLE_READER, route_policy_schema},

    {EVHTTP_REQ_GET, "/v1/policies", ROLE_READER, route_list_policies, &policies},
    {EVHTTP_REQ_GET, "/v1/policies/{id}", ROLE_READER, route_get_policy, &policies},
    {EVHTTP_REQ_PUT, "/v1/policies/{id}", ROLE_ADMIN, route_put_document, &policies},
    {EVHTTP_REQ_DELETE, "/v1/policies/{id}", ROLE_ADMIN, route_delete_document, &policies},
    {EVHTTP_REQ_GET, "/v1/policies/{id}/text", ROLE_READER, route_get_policy_text, &policies},
    {EVHTTP_REQ_GET, "/v1/policies/{id}/revisions", ROLE_READER, route_list_revisions, &policies},
    {EVHTTP_REQ_GET, "/v1/policies/{id}/revisions/{revision}", ROLE_READER, route_get_revision, &policies},
    {EVHTTP_REQ_POST, "/v1/policies/{id}/rollback", ROLE_ADMIN, route_roll_back, &policies},
    {EVHTTP_REQ_GET, "/v1/changes", ROLE_READER, route_list_revisions},
    {EVHTTP_REQ_POST, "/v1/explain", ROLE_READER, route_explain},

    {EVHTTP_REQ_GET, "/v1/operations", ROLE_READER, route_get_operations, &allow_list},
    {EVHTTP_REQ_PUT, "/v1/operations", ROLE_ADMIN, route_put_document, &allow_list},
    {EVHTTP_REQ_DELETE, "/v1/operations", ROLE_ADMIN, route_delete_document, &allow_list},
    {EVHTTP_REQ_GET, "/v1/operations/text", ROLE_READER, route_get_operations_text, &allow_list},
    {EVHTTP_REQ_GET, "/v1/operations/revisions", ROLE_READER, route_list_revisions, &allow_list},
    {EVHTTP_REQ_GET, "/v1/operations/revisions/{revision}", ROLE_READER, route_get_revision, &allow_list},
    {EVHTTP_REQ_POST, "/v1/operations/rollback", ROLE_ADMIN, route_roll_back, &allow_list},

    {EVHTTP_REQ_GET, "/v1/peers", ROLE_READER, route_list_peers},
    {EVHTTP_REQ_GET, "/v1/peers/{name}", ROLE_READER, route_get_peer},
    {EVHTTP_REQ_POST, "/v1/peers/{name}/renew", ROLE_ADMIN, route_renew_peer},
    {EVHTTP_REQ_POST, "/v1/peers/{name}/terminate", ROLE_ADMIN, route_end_peer},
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
    if (slice_ends_with(path, SLICE("/")) != slice_ends_with(pattern, SLICE("/")))
        return false;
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
