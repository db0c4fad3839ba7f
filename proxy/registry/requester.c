/* Who is calling: an NF by its certificate, or a roamer by the word of our SEPP. */
#include <openssl/x509v3.h>

#include "registry/registry.h"
#include "relay/headers.h"

static slice text_of(const ASN1_STRING *string)
{
    return (slice){(const char *)ASN1_STRING_get0_data(string), (size_t)ASN1_STRING_length(string)};
}

/* TS 33.310 6.1.3c.3 */
static bool read_instance_id(registry_call *call)
{
    GENERAL_NAMES *names = X509_get_ext_d2i(call->caller.certificate, NID_subject_alt_name, NULL, NULL);
    slice *id = &call->caller.id;
    for (int i = 0; i < sk_GENERAL_NAME_num(names) && !id->size; i++) {
        const GENERAL_NAME *name = sk_GENERAL_NAME_value(names, i);
        slice text = name->type == GEN_URI ? text_of(name->d.uniformResourceIdentifier) : (slice){0};
        slice rest = slice_from(text, SLICE("urn:uuid:").size);
        if (slice_starts_with_caseless(text, SLICE("urn:uuid:")) && grant_is_instance_id(rest))
            *id = (slice){arena_copy(call->arena, rest), rest.size};
    }
    GENERAL_NAMES_free(names);
    return id->data || !id->size || FAIL_MEMORY(&call->fault);
}

bool requester_may_be(const registry_caller *caller, slice type)
{
    ASN1_OBJECT *nf_types = OBJ_txt2obj("1.3.6.1.5.5.7.1.34", 1);
    int at = caller->certificate && nf_types ? X509_get_ext_by_OBJ(caller->certificate, nf_types, -1) : -1;
    bool listed = at < 0 && nf_types;
    ASN1_OBJECT_free(nf_types);
    if (at < 0)
        return listed;
    slice encoded = text_of(X509_EXTENSION_get_data(X509_get_ext(caller->certificate, at)));
    const uint8_t *bytes = (const uint8_t *)encoded.data;
    ASN1_SEQUENCE_ANY *types = d2i_ASN1_SEQUENCE_ANY(NULL, &bytes, (long)encoded.size);
    for (int i = 0; i < sk_ASN1_TYPE_num(types); i++) {
        const ASN1_TYPE *each = sk_ASN1_TYPE_value(types, i);
        listed |= each->type == V_ASN1_IA5STRING && slice_equal(text_of(each->value.ia5string), type);
    }
    sk_ASN1_TYPE_pop_free(types, ASN1_TYPE_free);
    return listed;
}

static bool is_our_sepp(const registry_call *call)
{
    const registry_settings *settings = &call->registry->settings;
    for (size_t i = 0; call->caller.certificate && i < settings->sepp_name_count; i++)
        if (X509_check_host(call->caller.certificate, settings->sepp_names[i], 0,
                            X509_CHECK_FLAG_NO_WILDCARDS | X509_CHECK_FLAG_NEVER_CHECK_SUBJECT, NULL) == 1)
            return true;
    return false;
}

/* Every SEPP adds itself to Via. Whatever relays the request after that does not lend it an identity. */
static bool has_passed_a_sepp(const message *request)
{
    for (size_t i = 0; i < request->header_count; i++)
        if (slice_equal(request->headers[i].name, SLICE("via")) &&
            slice_find(request->headers[i].value, SLICE(" SEPP-")) != SLICE_NOT_FOUND)
            return true;
    return false;
}

static bool read_assertion(registry_call *call, slice text)
{
    plmn *networks = ARENA_ARRAY(call->arena, plmn, text.size / SLICE("00101").size + 1);
    plmn_list *asserted = &call->caller.asserted;
    if (!networks)
        return FAIL_MEMORY(&call->fault);
    asserted->items = networks;
    bool ok = slice_equal(slice_cut(&text, ';'), SLICE("1")) && text.size;
    while (ok && text.size)
        ok = plmn_parse(slice_trim(slice_cut(&text, ',')), &networks[asserted->count++]);
    return ok || FAIL(&call->fault, REASON_INCORRECT_FIELD, "sepp-roaming-consumer is not of version 1");
}

bool requester_identify(registry_call *call)
{
    registry_caller *caller = &call->caller;
    SSL *tls = http_connection_tls(call->exchange->connection);
    caller->certificate = tls ? SSL_get1_peer_certificate(tls) : NULL;
    const header *assertion = message_find_header(&call->request, HEADER_ROAMING_CONSUMER);
    caller->is_foreign = assertion || has_passed_a_sepp(&call->request);
    if (assertion && !is_our_sepp(call))
        return FAIL(&call->fault, REASON_FORBIDDEN,
                    "sepp-roaming-consumer is believed only from a client certificate in sepp.names");
    if (assertion)
        return read_assertion(call, assertion->value);
    return caller->is_foreign || !caller->certificate || read_instance_id(call);
}

/* A query may leave out the brackets of a list. */
static bool scan_list(registry_call *call, slice text, json_document *out)
{
    fault ignored;
    if (!slice_starts_with(slice_trim(text), SLICE("[")))
        text = slice_of(arena_format(call->arena, "[" SLICE_FORMAT "]", SLICE_ARGS(text)));
    if (json_scan(text, JSON_DEFAULT_LIMITS, call->arena, out, &ignored))
        return true;
    *out = (json_document){0};
    return false;
}

bool requester_pick_network(registry_call *call, slice text, plmn_list among, plmn *out)
{
    json_document json;
    bool found = false;
    scan_list(call, text, &json);
    JSON_FOR_EACH(item, json.nodes) {
        plmn id;
        if (!plmn_from_json(&json, item, call->arena, &id))
            continue;
        if (!found || (plmn_list_contains(among, id) && !plmn_list_contains(among, *out)))
            *out = id;
        found = true;
    }
    return found;
}

static bool find_network(registry_call *call, slice claimed, plmn_list possible, plmn *out)
{
    plmn id = possible.items[0];
    bool is_claimed = requester_pick_network(call, claimed, possible, &id);
    for (size_t i = 0; i < possible.count; i++) {
        *out = possible.items[i];
        if (!is_claimed || plmn_equal(*out, id))
            return true;
    }
    return FAIL(&call->fault, REASON_PLMN_MISMATCH, "the requester's PLMN is not the one that it calls from");
}

static bool find_roamer(registry_call *call, const requester_claims *claims, grant_consumer *out)
{
    if (call->caller.asserted.count == 0)
        return FAIL(&call->fault, REASON_UNAUTHENTICATED, "our SEPP does not vouch for the roamer");
    if (!grant_is_instance_id(claims->id) || !claims->type.size)
        return FAIL(&call->fault, REASON_MISSING_FIELD, "a roamer must give its instance id and its NF type");
    /* Producers allow operations by instance id, and take a grant's subject for the caller. */
    stored_profile namesake;
    if (!profiles_find(call, claims->id, false, &namesake))
        return false;
    if (namesake.profile && discovery_find_network(call, &namesake.json, namesake.profile, &(plmn){0}))
        return FAIL(&call->fault, REASON_UNAUTHENTICATED,
                    "the roamer's instance id is that of an NF of ours");
    *out = (grant_consumer){claims->id, claims->type, .is_roamer = true, .names = {claims->fqdn}};
    scan_list(call, claims->slices, &out->slices);
    if (!find_network(call, claims->networks, call->caller.asserted, &out->network))
        return false;
    /* A partner speaks only for names in its own domain, or it could pass for anyone in allowedNfDomains. */
    plmn named;
    out->name_count =
        plmn_from_host(claims->fqdn, &named) && plmn_list_contains(call->caller.asserted, named);
    return true;
}

static bool find_own_nf(registry_call *call, const requester_claims *claims, grant_consumer *out)
{
    stored_profile stored;
    if (!call->caller.id.size)
        return FAIL(&call->fault, REASON_UNAUTHENTICATED,
                    "the caller shows no certificate with an instance id");
    if (!profiles_find(call, call->caller.id, false, &stored))
        return false;
    if (!stored.is_owned)
        return FAIL(&call->fault, REASON_UNAUTHENTICATED,
                    "the caller has not registered under its certificate");
    *out = (grant_consumer){call->caller.id, registry_text(call, &stored.json, stored.profile, "nfType")};
    if ((claims->id.size && !slice_equal_caseless(claims->id, out->id)) ||
        (claims->type.size && !slice_equal(claims->type, out->type)))
        return FAIL(&call->fault, REASON_UNAUTHENTICATED,
                    "the requester's instance id or NF type is not that of its certificate and profile");
    out->name_count =
        tls_certificate_names(call->caller.certificate, call->arena, out->names, CONSUMER_MOST_NAMES);
    if (out->name_count == SIZE_MAX)
        out->name_count = 0;
    const json_node *slices = json_member(&stored.json, stored.profile, SLICE("sNssais"));
    if (slices)
        scan_list(call, json_spelling(&stored.json, slices), &out->slices);
    return find_network(call, claims->networks, call->registry->config->plmns, &out->network);
}

bool requester_find_consumer(registry_call *call, const requester_claims *claims)
{
    grant_consumer found;
    if (!(call->caller.is_foreign ? find_roamer : find_own_nf)(call, claims, &found))
        return false;
    call->consumer = found;
    return true;
}

bool requester_check_claims(registry_call *call, const requester_claims *claims)
{
    stored_profile stored;
    if (call->caller.is_foreign)
        return FAIL(&call->fault, REASON_FORBIDDEN, "a roamer may not ask about a third network here");
    if (!call->caller.id.size)
        return true;
    if (!profiles_find(call, call->caller.id, false, &stored))
        return false;
    slice type = registry_text(call, &stored.json, stored.profile, "nfType");
    /* An SCP asks in its consumers' names (TS 29.500 6.10.3). */
    return slice_equal(type, SLICE("SCP")) ||
           ((!claims->id.size || slice_equal_caseless(claims->id, call->caller.id)) &&
            (!claims->type.size || (type.size ? slice_equal(claims->type, type)
                                              : requester_may_be(&call->caller, claims->type)))) ||
           FAIL(&call->fault, REASON_FORBIDDEN,
                "the requester's instance id or NF type is not that of its certificate and profile");
}
