/* The access token request of TS 29.510 5.4.2.2. The NRF's discovery says which producers there are. */
#include <ctype.h>

#include "registry/registry.h"

enum {
    MOST_PRODUCERS = 32,
    LARGEST_REQUEST = 64 << 10
};

/* A member of the form, or of the JSON that some NFs send in its place. Structured values come as JSON. */
static slice field(registry_call *call, const char *name)
{
    slice value = {0};
    json_document json;
    if (media_type_is_json(message_header(&call->request, SLICE("content-type")))) {
        const json_node *node = registry_read_json(call, &call->request, &json)
                                    ? json_member(&json, json.nodes, slice_of(name))
                                    : NULL;
        return !node || json_read_string(&json, node, call->arena, &value) ? value
                                                                           : json_spelling(&json, node);
    }
    return uri_find_parameter(call->request.body, slice_of(name), call->arena, &value) ? value : (slice){0};
}

static call_outcome answer(registry_call *call, unsigned status, buffer *body)
{
    message *response = &call->response;
    *response = (message){.status = status};
    return registry_set_body(call, response, body) &&
                   registry_set_header(call, response, SLICE("content-type"), SLICE("application/json")) &&
                   registry_set_header(call, response, SLICE("cache-control"), SLICE("no-store")) &&
                   registry_set_header(call, response, SLICE("pragma"), SLICE("no-cache"))
               ? CALL_ANSWER
               : CALL_REFUSE;
}

/* RFC 6749 5.2 */
static call_outcome deny(registry_call *call, const char *error, const char *description)
{
    if (arena_has_failed(call->arena))
        return REFUSE(call, REASON_OUT_OF_MEMORY, "out of memory");
    buffer body = buffer_in(call->arena);
    buffer_format(&body, "{\"error\":\"%s\",\"error_description\":", error);
    json_append_string(&body, slice_of(description));
    buffer_append_byte(&body, '}');
    return answer(call, 400, &body);
}

static bool read_scope(registry_call *call, service_list *out)
{
    out->count = 0;
    for (slice rest = field(call, "scope"); rest.size;)
        if (!service_list_add(out, slice_cut(&rest, ' ')))
            return false;
    return out->count > 0;
}

static call_outcome grant_token(registry_call *call, const grant_terms *terms, const jws_key *signer,
                                const service_list *scope)
{
    slice token;
    if (!grant_issue_token(terms, signer, scope, call->arena, &token, &call->fault))
        return CALL_REFUSE;
    buffer body = buffer_in(call->arena);
    buffer_format(&body, "{\"access_token\":\"%s\",\"token_type\":\"Bearer\",\"expires_in\":%lld,\"scope\":",
                  token.data, (long long)(terms->expires_at - terms->issued_at));
    json_append_string(&body, field(call, "scope"));
    buffer_append_byte(&body, '}');
    return answer(call, 200, &body);
}

/* One token has one signature and one producer's PLMN: those of the first producer that allows it. */
static call_outcome choose_producers(registry_call *call)
{
    json_document json = {0};
    unsigned status = call->response.status;
    if (status != 200 && status != 400 && status != 403 && status != 404)
        return REFUSE(call, REASON_BAD_RESPONSE, "the NRF answered a discovery request with %u", status);
    if (status == 200 && !registry_read_json(call, &call->response, &json))
        return CALL_REFUSE;
    service_list scope;
    read_scope(call, &scope);
    slice only = field(call, "targetNfInstanceId");
    slice producers[MOST_PRODUCERS];
    size_t count = 0;
    const jws_key *signer = NULL;
    plmn network = {0};
    const json_node *profiles = json_member(&json, json.nodes, SLICE("nfInstances"));
    JSON_FOR_EACH(profile, profiles) {
        slice id = registry_text(call, &json, profile, "nfInstanceId");
        slice type = registry_text(call, &json, profile, "nfType");
        const jws_key *its_signer = registry_settings_form(&call->registry->settings, id, type).signer;
        plmn its_network;
        service_list granted;
        if (!discovery_filter(call, &json, profile, &scope, &granted))
            return CALL_REFUSE;
        if (granted.count < scope.count || (only.size && !slice_equal_caseless(only, id)) ||
            !discovery_find_network(call, &json, profile, &its_network) || count == MOST_PRODUCERS ||
            (count && (its_signer != signer || !plmn_equal(its_network, network))))
            continue;
        producers[count++] = id;
        signer = its_signer;
        network = its_network;
    }
    if (count == 0)
        return deny(call, "invalid_scope",
                    "no such producer offers the whole scope and allows it to this consumer");
    grant_terms terms = discovery_terms(call, producers, count, network);
    return grant_token(call, &terms, signer, &scope);
}

static void append_parameter(buffer *query, const char *name, slice value)
{
    if (!value.size)
        return;
    buffer_format(query, "%s%s=", query->size ? "&" : "", name);
    uri_append_encoded(query, value);
}

/* Discovery needs the type, which a request for one instance may leave out. nudm-sdm is the UDM's. */
static slice find_target_type(registry_call *call, slice service)
{
    slice type = field(call, "targetNfType");
    stored_profile stored;
    if (!type.size && profiles_find(call, field(call, "targetNfInstanceId"), false, &stored))
        type = registry_text(call, &stored.json, stored.profile, "nfType");
    if (type.size)
        return type;
    service = slice_from(service, 1);
    char *guess = arena_copy(call->arena, slice_cut(&service, '-'));
    for (char *at = guess; at && *at; at++)
        *at = (char)toupper(*at);
    return slice_of(guess);
}

static call_outcome discover(registry_call *call, slice service)
{
    const grant_consumer *consumer = &call->consumer;
    buffer query = buffer_in(call->arena);
    append_parameter(&query, "target-nf-type", find_target_type(call, service));
    append_parameter(&query, "requester-nf-type", consumer->type);
    append_parameter(&query, "requester-nf-instance-id", consumer->id);
    append_parameter(&query, "requester-nf-instance-fqdn",
                     consumer->name_count ? consumer->names[0] : SLICE(""));
    append_parameter(&query, "requester-snssais",
                     consumer->slices.count > 1 ? consumer->slices.text : SLICE(""));
    if (consumer->is_roamer)
        append_parameter(&query, "requester-plmn-list",
                         slice_of(arena_format(call->arena, "[{\"mcc\":\"%s\",\"mnc\":\"%s\"}]",
                                               PLMN_ARGS(consumer->network))));
    append_parameter(&query, "target-nf-instance-id", field(call, "targetNfInstanceId"));
    append_parameter(&query, "target-nf-set-id", field(call, "targetNfSetId"));
    append_parameter(&query, "snssais", field(call, "targetSnssaiList"));
    message *forward = &call->forward;
    *forward =
        (message){.method = SLICE("GET"), .path = SLICE("/nnrf-disc/v1/nf-instances"), .has_query = true};
    return buffer_finish(&query, &forward->query, &call->fault) &&
                   registry_set_header(call, forward, SLICE("user-agent"), SLICE("NRF"))
               ? registry_ask_nrf(call, choose_producers)
               : CALL_REFUSE;
}

/* In a form a plus sign is a space. The call has its own copy of the body. */
static void decode_spaces(message *request)
{
    char *body = (char *)request->body.data;
    if (!media_type_is_json(message_header(request, SLICE("content-type"))))
        for (size_t i = 0; i < request->body.size; i++)
            body[i] = (char)(body[i] == '+' ? ' ' : body[i]);
}

call_outcome token_serve(registry_call *call)
{
    plmn_list ours = call->registry->config->plmns;
    if (call->request.body.size > LARGEST_REQUEST ||
        message_find_header(&call->request, SLICE("content-encoding")))
        return deny(call, "invalid_request", "a token request is not compressed, and has at most 64 KiB");
    decode_spaces(&call->request);
    slice network = field(call, "requesterPlmn");
    requester_claims claims = {
        field(call, "nfInstanceId"), field(call, "nfType"), field(call, "requesterFqdn"),
        network.size ? network : field(call, "requesterPlmnList"), field(call, "requesterSnssaiList")};
    slice type = field(call, "grant_type");
    if (!type.size || !claims.id.size || !field(call, "scope").size)
        return deny(call, "invalid_request", "grant_type, nfInstanceId and scope are required");
    if (!slice_equal(type, SLICE("client_credentials")))
        return deny(call, "unsupported_grant_type", "grant_type must be client_credentials");
    plmn target;
    if (requester_pick_network(call, field(call, "targetPlmn"), ours, &target) &&
        !plmn_list_contains(ours, target))
        return requester_check_claims(call, &claims)
                   ? registry_ask_abroad(call, target, field(call, "hnrfAccessTokenUri"))
                   : deny(call, "invalid_client", call->fault.detail);
    if (!field(call, "targetNfType").size && !field(call, "targetNfInstanceId").size)
        return deny(call, "invalid_request", "targetNfType or targetNfInstanceId is required");
    if (!requester_find_consumer(call, &claims))
        return deny(call, call->fault.reason == REASON_MISSING_FIELD ? "invalid_request" : "invalid_client",
                    call->fault.detail);
    service_list scope;
    return read_scope(call, &scope)
               ? discover(call, scope.items[0])
               : deny(call, "invalid_scope", "the scope is not a list of up to 64 names");
}
