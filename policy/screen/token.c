#include "screen/token.h"

#include "screen/place.h"
#include "text/encoding.h"

slice token_from_authorization(slice header_value)
{
    slice value = slice_trim(header_value);
    slice scheme = SLICE("Bearer");
    return slice_starts_with_caseless(value, scheme) ? slice_trim(slice_from(value, scheme.size))
                                                     : (slice){0};
}

bool token_read(slice text, arena *arena, access_token *out, fault *fault)
{
    *out = (access_token){0};
    slice rest = text;
    out->signed_object.protected_header = slice_cut(&rest, '.');
    out->signed_object.payload = slice_cut(&rest, '.');
    out->signed_object.signature = rest;
    buffer payload = buffer_in(arena);
    bool decoded = slice_find_byte(rest, '.') == SLICE_NOT_FOUND &&
                   base64_decode(&payload, out->signed_object.payload, BASE64_URL);
    if (payload.failed)
        return FAIL_MEMORY(fault);
    if (!decoded || !slice_starts_with(slice_trim(buffer_slice(&payload)), SLICE("{")))
        return true;
    if (json_scan(buffer_slice(&payload), JSON_DEFAULT_LIMITS, arena, &out->claims, fault))
        return true;
    return fault->reason != REASON_OUT_OF_MEMORY &&
           FAIL(fault, REASON_TOKEN_INVALID, "the access token's claims are not strict JSON");
}

static const json_node *claim(const access_token *token, const char *name)
{
    return token->claims.count ? json_member(&token->claims, token->claims.nodes, slice_of(name)) : NULL;
}

bool plmn_from_json(const json_document *json, const json_node *node, arena *arena, plmn *out)
{
    slice parts[2] = {0}; /* MCC and MNC */
    if (!node || node->type != JSON_OBJECT)
        return false;
    JSON_FOR_EACH(member, node) {
        slice name;
        if (!json_read_name(json, member, arena, &name) || member_may_be(name, SLICE("nid")))
            return false;
        bool is_mnc = member_may_be(name, SLICE("mnc"));
        if (!is_mnc && !member_may_be(name, SLICE("mcc")))
            continue;
        /* Some NFs ignore letter case, and would take a second spelling in place of the first. */
        if (parts[is_mnc].data || !json_read_string(json, member, arena, &parts[is_mnc]))
            return false;
    }
    return plmn_from_parts(parts[0], parts[1], out);
}

static bool claim_is_among(const access_token *token, const char *name, plmn_list plmns, arena *arena)
{
    const json_node *node = claim(token, name);
    plmn id;
    return !node || (plmn_from_json(&token->claims, node, arena, &id) && plmn_list_contains(plmns, id));
}

/* A claim that there was no memory to read is not the sender's fault. */
static bool refuse(const arena *arena, reason reason, const char *detail, fault *fault)
{
    return arena_has_failed(arena) ? FAIL_MEMORY(fault) : FAIL(fault, reason, "%s", detail);
}

bool token_check_consumer(const access_token *token, plmn_list plmns, arena *arena, fault *fault)
{
    if (claim(token, "consumerSnpnId"))
        return FAIL(fault, REASON_PLMN_MISMATCH, "the access token is for a consumer in an SNPN");
    return claim_is_among(token, "consumerPlmnId", plmns, arena) ||
           refuse(arena, REASON_PLMN_MISMATCH, "the access token's consumerPlmnId is not the sender's PLMN",
                  fault);
}

/* A NumericDate may have a fraction (RFC 7519 2). */
static bool read_time(const access_token *token, const json_node *node, int64_t *out)
{
    slice text = node && node->type == JSON_NUMBER ? json_spelling(&token->claims, node) : (slice){0};
    uint64_t seconds;
    if (slice_find_byte(text, 'e') != SLICE_NOT_FOUND || slice_find_byte(text, 'E') != SLICE_NOT_FOUND ||
        !slice_to_number(slice_cut(&text, '.'), INT64_MAX, &seconds))
        return false;
    *out = (int64_t)seconds;
    return true;
}

/* An API's name is `n`, its NF type and a hyphen: nudm-sdm is the UDM's, n5g-eir-eic the 5G_EIR's. Three SMS
 * nodes go by shorter names. */
static bool type_offers(slice type, slice service)
{
    if (slice_equal_caseless(type, SLICE("IP_SM_GW")))
        type = SLICE("IPSMGW");
    slice_skip(&type, SLICE("SMS_"));
    if (service.size < type.size + 2 || ascii_lower(service.data[0]) != 'n' ||
        service.data[type.size + 1] != '-')
        return false;
    for (size_t i = 0; i < type.size; i++)
        if ((type.data[i] == '_' ? '-' : ascii_lower(type.data[i])) != ascii_lower(service.data[i + 1]))
            return false;
    return true;
}

static bool audience_fits(const access_token *token, const json_node *node, const token_use *use,
                          arena *arena)
{
    slice name;
    if (!json_read_string(&token->claims, node, arena, &name))
        return false;
    bool is_instance_id =
        name.size == SLICE("00000000-0000-0000-0000-000000000000").size && name.data[8] == '-';
    if (is_instance_id)
        return use->producer_id.size == 0 || slice_equal_caseless(name, use->producer_id);
    return type_offers(name, use->service);
}

static bool has_audience(const access_token *token, const token_use *use, arena *arena)
{
    const json_node *audience = claim(token, "aud");
    if (!audience || audience->type != JSON_ARRAY)
        return audience_fits(token, audience, use, arena);
    JSON_FOR_EACH(each, audience)
        if (audience_fits(token, each, use, arena))
            return true;
    return false;
}

static bool has_scope(const access_token *token, slice service, arena *arena)
{
    slice scope;
    if (!json_read_string(&token->claims, claim(token, "scope"), arena, &scope))
        return false;
    while (scope.size)
        if (slice_equal_caseless(slice_cut(&scope, ' '), service))
            return true;
    return false;
}

bool token_check_claims(const access_token *token, const token_use *use, arena *arena, fault *fault)
{
    int64_t time;
    if (!read_time(token, claim(token, "exp"), &time))
        return FAIL(fault, REASON_TOKEN_INVALID, "the access token has no expiry");
    if (time <= use->now)
        return FAIL(fault, REASON_TOKEN_INVALID, "the access token has expired");
    const json_node *start = claim(token, "nbf");
    if (start && (!read_time(token, start, &time) || time > use->now))
        return FAIL(fault, REASON_TOKEN_INVALID, "the access token is not valid yet");
    if (!claim_is_among(token, "producerPlmnId", use->producer_plmns, arena))
        return refuse(arena, REASON_TOKEN_INSUFFICIENT, "the access token's producerPlmnId is not ours",
                      fault);
    if (use->service.size && !has_audience(token, use, arena))
        return refuse(arena, REASON_TOKEN_INSUFFICIENT, "the access token's audience is not the NF called",
                      fault);
    if (use->service.size && !has_scope(token, use->service, arena))
        return refuse(arena, REASON_TOKEN_INSUFFICIENT, "the access token's scope lacks the service called",
                      fault);
    return true;
}
