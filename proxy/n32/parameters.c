#include "n32/parameters.h"

/* TS 29.500 6.6.3, with the enterprise number that RFC 5612 keeps from ever being assigned to a vendor. */
#define EXTENSION "vendorSpecific-032473"
#define INNER_PORTIONS "seppInnerPortions"

enum {
    MOST_INTERMEDIARIES = 32,
    MOST_KEYS = 16, /* of one intermediary: a signature may have to be tried against each */
    INTERMEDIARY_MEMORY = 1 << 20
};

static const char *policy_member(bool is_request)
{
    return is_request ? "protectionPolicyInfo" : "selProtectionPolicyInfo";
}

static bool read_offer(const n32_body *body, n32_parameters *out, fault *fault)
{
    const json_node *suites = NULL;
    const json_node *signatures = NULL;
    if (!n32_read_list(body, body->root, "jweCipherSuiteList", JSON_STRING, &suites, fault) ||
        !n32_read_list(body, body->root, "jwsCipherSuiteList", JSON_STRING, &signatures, fault))
        return false;
    out->has_suites = suites != NULL;
    out->has_signatures = signatures != NULL;
    for (size_t suite = 0; suite < COUNT_OF(out->suites); suite++)
        out->suites[suite] = n32_list_has(body, suites, prins_suite_name((prins_suite)suite));
    out->es256 = n32_list_has(body, signatures, "ES256");
    return true;
}

static bool read_selection(const n32_body *body, n32_parameters *out, fault *fault)
{
    slice selected = {0};
    slice signature = {0};
    if (!n32_read_text(body, body->root, "selectedJweCipherSuite", &selected, fault) ||
        !n32_read_text(body, body->root, "selectedJwsCipherSuite", &signature, fault))
        return false;
    out->has_suites = selected.size > 0;
    out->has_signatures = signature.size > 0;
    for (size_t suite = 0; suite < COUNT_OF(out->suites); suite++)
        out->suites[suite] = slice_equal(selected, slice_of(prins_suite_name((prins_suite)suite)));
    out->es256 = slice_equal(signature, SLICE("ES256"));
    return true;
}

bool n32_parameters_read(const n32_body *body, bool is_request, n32_parameters *out, fault *fault)
{
    *out = (n32_parameters){0};
    const json_node *root = body->root;
    const json_node *profiles = NULL;
    if (!n32_require(body, root, "n32fContextId", fault) ||
        !n32_read_id(body, "n32fContextId", &out->context_id, fault) ||
        !n32_read_text(body, root, "sender", &out->sender, fault) ||
        !(is_request ? read_offer : read_selection)(body, out, fault) ||
        !n32_read_list(body, root, "secProfiles", JSON_STRING, &profiles, fault) ||
        !n32_read_list(body, root, "ipxProviderSecInfoList", JSON_OBJECT, &out->intermediaries, fault))
        return false;
    out->has_profiles = profiles != NULL;
    const json_node *portions = n32_member(body, n32_member(body, root, EXTENSION), INNER_PORTIONS);
    out->inner_portions = portions && portions->type == JSON_TRUE;
    const json_node *policy = n32_member(body, root, policy_member(is_request));
    if (policy)
        out->policy = json_spelling(&body->json, policy);
    return !policy || policy->type == JSON_OBJECT ||
           FAIL(fault, REASON_INCORRECT_FIELD, "%s is not an object", policy_member(is_request));
}

bool n32_parameters_select_suite(const n32_parameters *theirs, const config_peer *peer, prins_suite *out,
                                 fault *fault)
{
    if (theirs->has_signatures && !theirs->es256)
        return FAIL(fault, REASON_PARAMETER_MISMATCH, "no JWS cipher suite in common: ES256 is required");
    for (size_t i = 0; i < peer->prins.cipher_count; i++) {
        *out = peer->prins.ciphers[i];
        if (theirs->suites[*out])
            return true;
    }
    return FAIL(fault, REASON_PARAMETER_MISMATCH, "no JWE cipher suite in common: %s is required",
                peer->prins.cipher_count > 1 ? "A128GCM or A256GCM"
                                             : prins_suite_name(peer->prins.ciphers[0]));
}

/* The standard asks for PEM (RFC 7468); some leave out the lines that enclose it. */
static bool read_key(slice text, const char *label, const n32_body *body, arena *arena, jws_key_list *keys,
                     fault *fault)
{
    text = slice_trim(text);
    if (slice_find(text, SLICE("-----")) == SLICE_NOT_FOUND && !slice_starts_with(text, SLICE("{")))
        text = slice_of(arena_format(body->arena, "-----BEGIN %s-----\n" SLICE_FORMAT "\n-----END %s-----\n",
                                     label, SLICE_ARGS(text), label));
    return jws_keys_read(text, arena, keys, fault) && keys->count <= MOST_KEYS;
}

static bool read_keys(const n32_body *body, const json_node *entry, const char *name, const char *label,
                      arena *arena, jws_key_list *keys, fault *fault)
{
    const json_node *list = NULL;
    if (!n32_read_list(body, entry, name, JSON_STRING, &list, fault))
        return false;
    JSON_FOR_EACH(item, list) {
        slice text;
        if (!json_read_string(&body->json, item, body->arena, &text) ||
            !read_key(text, label, body, arena, keys, fault))
            return FAIL(fault, REASON_INCORRECT_FIELD, "%s holds an unreadable key, or more than %d", name,
                        MOST_KEYS);
    }
    return true;
}

static bool read_intermediary(const n32_body *body, const json_node *entry, arena *arena,
                              prins_intermediary *out, fault *fault)
{
    slice id = {0};
    n32_name name;
    if (!n32_require(body, entry, "ipxProviderId", fault) ||
        !n32_read_text(body, entry, "ipxProviderId", &id, fault))
        return false;
    if (!n32_name_from(id, &name))
        return FAIL(fault, REASON_INCORRECT_FIELD, "ipxProviderId is not an FQDN");
    out->id = slice_of(arena_copy(arena, id));
    return (out->id.data || FAIL_MEMORY(fault)) &&
           read_keys(body, entry, "rawPublicKeyList", "PUBLIC KEY", arena, &out->keys, fault) &&
           read_keys(body, entry, "certificateList", "CERTIFICATE", arena, &out->keys, fault);
}

bool n32_parameters_take_intermediaries(const n32_body *body, const n32_parameters *theirs,
                                        n32_context *draft, fault *fault)
{
    if (!theirs->intermediaries)
        return true;
    n32_memory *memory = n32_memory_create(INTERMEDIARY_MEMORY, body->arena);
    prins_intermediary *items =
        memory ? ARENA_ARRAY(memory->arena, prins_intermediary, MOST_INTERMEDIARIES) : NULL;
    if (!items)
        return FAIL_MEMORY(fault);
    size_t count = 0;
    JSON_FOR_EACH(entry, theirs->intermediaries) {
        if (count == MOST_INTERMEDIARIES)
            return FAIL(fault, REASON_INCORRECT_FIELD, "ipxProviderSecInfoList has more than %d entries",
                        MOST_INTERMEDIARIES);
        if (!read_intermediary(body, entry, memory->arena, &items[count++], fault))
            return false;
    }
    draft->intermediaries = items;
    draft->intermediary_count = count;
    draft->intermediary_memory = memory;
    return true;
}

void n32_parameters_open(buffer *out, const config *config, slice context_id)
{
    buffer_append(out, SLICE("{\"n32fContextId\":"));
    json_append_string(out, context_id);
    n32_append_text(out, "sender", slice_of(config->fqdn));
}

static void append_extension(buffer *out, bool inner_portions)
{
    if (inner_portions)
        buffer_append(out, SLICE(",\"" EXTENSION "\":{\"" INNER_PORTIONS "\":true}"));
}

void n32_parameters_append_offer(buffer *out, const config_peer *peer)
{
    buffer_append(out, SLICE(",\"jweCipherSuiteList\":["));
    for (size_t i = 0; i < peer->prins.cipher_count; i++) {
        n32_append_separator(out);
        json_append_string(out, slice_of(prins_suite_name(peer->prins.ciphers[i])));
    }
    buffer_append(out, SLICE("],\"jwsCipherSuiteList\":[\"ES256\"]"));
    append_extension(out, peer->prins.inner_portions);
}

void n32_parameters_append_selection(buffer *out, const n32_context *agreed)
{
    n32_append_text(out, "selectedJweCipherSuite", slice_of(prins_suite_name(agreed->suite)));
    n32_append_text(out, "selectedJwsCipherSuite", SLICE("ES256"));
    append_extension(out, agreed->inner_portions);
}

void n32_parameters_append_intermediary(buffer *out, const prins_intermediary *intermediary)
{
    if (!intermediary)
        return;
    buffer_append(out, SLICE(",\"ipxProviderSecInfoList\":[{\"ipxProviderId\":"));
    json_append_string(out, intermediary->id);
    for (size_t i = 0; i < intermediary->keys.count; i++) {
        buffer pem = buffer_in(out->arena);
        jws_key_append_public(&pem, intermediary->keys.items[i]);
        out->failed |= pem.failed;
        buffer_append(out, i ? SLICE(",") : SLICE(",\"rawPublicKeyList\":["));
        json_append_string(out, buffer_slice(&pem));
    }
    buffer_append(out, intermediary->keys.count ? SLICE("]}]") : SLICE("}]"));
}

void n32_parameters_append_policy(buffer *out, bool is_request, slice policy)
{
    if (policy.size == 0)
        return;
    buffer_format(out, ",\"%s\":", policy_member(is_request));
    buffer_append(out, policy);
}
