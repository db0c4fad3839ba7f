#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>

#include "exchange/claim.h"

static slice text_of(const document_node *map, const char *key)
{
    const document_node *node = document_get(map, key);
    return node ? node->text : (slice){0};
}

static bool says(const document_node *map, const char *key, const char *value)
{
    return slice_equal_caseless(text_of(map, key), slice_of(value));
}

static bool read_condition(slice regex, arena *arena, path_condition *out, fault *fault)
{
    out->regex = regex;
    return !regex.data || path_pattern_parse(regex, arena, &out->pattern, fault);
}

static bool read_scope(const document_node *owner, arena *arena, claim_scope *out, fault *fault)
{
    const document_node *match = document_get(owner, "match");
    *out = (claim_scope){document_get(match, "method"), document_get(match, "callback")};
    return read_condition(text_of(match, "path"), arena, &out->path, fault);
}

static void free_regex(void *code)
{
    pcre2_code_free(code);
}

/* A regex that does not compile here matches nothing, which allows nothing. */
static bool compile_condition(path_condition *condition, arena *arena, fault *fault)
{
    if (!condition->regex.data)
        return true;
    int error;
    PCRE2_SIZE offset;
    condition->compiled = pcre2_compile((PCRE2_SPTR)condition->regex.data, condition->regex.size, PCRE2_UTF,
                                        &error, &offset, NULL);
    return !condition->compiled || arena_defer(arena, free_regex, condition->compiled) || FAIL_MEMORY(fault);
}

/* False for the authority, which the standard has no location for. */
static bool read_field(const document_node *rule, ie *out)
{
    static const char *const FIELDS[] = {[IE_URI_PATH] = "path",
                                         [IE_URI_PARAM] = "query",
                                         [IE_HEADER] = "header",
                                         [IE_BODY] = "body",
                                         [IE_MULTIPART_BINARY] = "part"};
    out->name = text_of(rule, "field");
    slice kind = slice_cut(&out->name, ':');
    for (out->location = 0; out->location < IE_LOCATION_COUNT; out->location++)
        if (slice_equal_caseless(kind, slice_of(FIELDS[out->location])))
            break;
    out->name = slice_trim(out->name);
    if (out->location == IE_BODY)
        out->name = text_of(rule, "pointer");
    else if (out->name.size == 0)
        out->name = SLICE("*");
    out->directions = says(rule, "message", "response") ? 0 : IE_IN_REQUEST;
    if (!says(rule, "message", "request") && out->location != IE_URI_PATH && out->location != IE_URI_PARAM)
        out->directions |= IE_IN_RESPONSE;
    return out->location != IE_LOCATION_COUNT;
}

static bool read_selector(const document_node *rule, arena *arena, claim *out, fault *fault)
{
    const document_node *segment = document_get(rule, "segment");
    slice regex = text_of(rule, "regex");
    out->whole = read_field(rule, &out->element) && !document_get(rule, "literal") &&
                 !document_get(rule, "bytes") && !document_get(rule, "bits") &&
                 (out->element.location == IE_BODY || !document_get(rule, "pointer"));
    if (out->element.location != IE_URI_PATH) {
        out->whole &= !segment && !regex.data;
        return true;
    }
    uint64_t position = 0;
    if (segment)
        out->whole &= slice_to_number(segment->text, MAPPING_MOST_SEGMENTS, &position) &&
                      (!document_get(rule, "delimiter") || says(rule, "delimiter", "/"));
    out->element.position = position;
    return read_condition(regex, arena, &out->scopes[SCOPE_OF_SELECTOR].path, fault);
}

static bool read_rule(const document_node *rule, arena *arena, claim *out, fault *fault)
{
    out->protection = says(rule, "protect", "modifiable")  ? PROTECT_MODIFIABLE
                      : says(rule, "protect", "integrity") ? PROTECT_INTEGRITY
                                                           : PROTECT_ENCRYPT;
    out->element.encrypted = out->protection == PROTECT_ENCRYPT;
    out->element.modifiable = out->protection == PROTECT_MODIFIABLE;
    out->element.type = ie_type_from_name(text_of(rule, "type"));
    if (!read_scope(rule, arena, &out->scopes[SCOPE_OF_RULE], fault) ||
        !read_selector(rule, arena, out, fault))
        return false;
    for (size_t i = 0; i < SCOPE_COUNT && out->element.modifiable; i++)
        if (!compile_condition(&out->scopes[i].path, arena, fault))
            return false;
    return true;
}

static bool read_policy(const policy *policy, arena *arena, claim_list *out, fault *fault)
{
    const document_node *document = document_parse(policy_json(policy), policy_id(policy), arena, fault);
    claim_scope scope;
    if (!document || !read_scope(document, arena, &scope, fault))
        return false;
    const document_node *rules = NULL;
    size_t count = 0;
    document_items(document_get(document, "rules"), &rules, &count);
    for (size_t i = 0; i < count; i++) {
        claim *items = arena_reserve(arena, out->items, out->count, &out->capacity, sizeof(claim));
        if (!items)
            return FAIL_MEMORY(fault);
        out->items = items;
        items[out->count] = (claim){.scopes[SCOPE_OF_POLICY] = scope};
        if (!read_rule(&rules[i], arena, &items[out->count++], fault))
            return false;
    }
    return true;
}

bool claims_read(const policy_set *set, arena *arena, claim_list *out, fault *fault)
{
    *out = (claim_list){0};
    size_t count = 0;
    policy *const *policies = set ? policy_set_members(set, &count) : NULL;
    for (size_t i = 0; i < count; i++)
        if (!read_policy(policies[i], arena, out, fault))
            return false;
    return true;
}
