#include "exchange/claim.h"

static bool read_condition(const pattern *regex, arena *arena, path_condition *out, fault *fault)
{
    *out = (path_condition){.regex = regex};
    return !regex || path_pattern_parse(regex->source, arena, &out->pattern, fault);
}

static bool read_scope(const rule_match *match, arena *arena, claim_scope *out, fault *fault)
{
    *out = (claim_scope){match->methods, match->method_count, match->callback};
    return read_condition(match->path, arena, &out->path, fault);
}

static ie describe(const rule *rule)
{
    static const ie_location LOCATIONS[RULE_FIELD_COUNT] = {
        [RULE_AUTHORITY] = IE_LOCATION_COUNT, [RULE_PATH] = IE_URI_PATH, [RULE_QUERY] = IE_URI_PARAM,
        [RULE_PARAMETER] = IE_URI_PARAM,      [RULE_HEADER] = IE_HEADER, [RULE_BODY] = IE_BODY,
        [RULE_PART] = IE_MULTIPART_BINARY,
    };
    ie element = {
        .location = LOCATIONS[rule->field],
        .name = rule->field == RULE_BODY ? rule->pointer
                : rule->name.size        ? rule->name
                                         : SLICE("*"),
        .position = rule->selector == SELECT_SEGMENT ? rule->segment : 0,
        .type = ie_type_from_name(slice_of(rule->type)),
        .encrypted = rule->protection == PROTECT_ENCRYPT,
        .modifiable = rule->protection == PROTECT_MODIFIABLE,
    };
    if (rule->messages & RULE_REQUEST)
        element.directions |= IE_IN_REQUEST;
    if (rule->messages & RULE_RESPONSE && element.location != IE_URI_PATH && element.location != IE_URI_PARAM)
        element.directions |= IE_IN_RESPONSE;
    return element;
}

static bool takes_whole_values(const rule *rule)
{
    if (rule->field == RULE_PATH)
        return rule->selector == SELECT_WHOLE || rule->selector == SELECT_REGEX ||
               (rule->selector == SELECT_SEGMENT && slice_equal(rule->delimiter, SLICE("/")));
    return rule->field != RULE_AUTHORITY && rule->selector == SELECT_WHOLE &&
           (rule->field == RULE_BODY || !rule->has_pointer);
}

/* `builtin` names dozens of parameters and headers for all operations alike, few of which any one of them
 * has. To repeat those under each would crowd out what the operator wrote. */
static bool is_boilerplate(const rule *rule)
{
    return strcmp(rule->policy->id, "builtin") == 0 && !rule->match.path && !rule->match.callback.size &&
           rule->field != RULE_PATH && !slice_equal(rule->name, SLICE("authorization"));
}

static bool add(claim_list *claims, const claim *added, arena *arena, fault *fault)
{
    claim *items = arena_reserve(arena, claims->items, claims->count, &claims->capacity, sizeof(claim));
    if (!items)
        return FAIL_MEMORY(fault);
    claims->items = items;
    items[claims->count++] = *added;
    return true;
}

static bool add_default(claim_list *claims, claim_scope scope, arena *arena, fault *fault)
{
    claim each = {
        .scopes[SCOPE_OF_POLICY] = scope, .protection = PROTECT_ENCRYPT, .whole = true, .is_default = true};
    for (ie_location location = 0; location < IE_LOCATION_COUNT; location++) {
        each.element =
            (ie){location, IE_IN_REQUEST | IE_IN_RESPONSE, location == IE_BODY ? SLICE("") : SLICE("*"),
                 .type = IE_OTHER, .encrypted = true};
        if (!add(claims, &each, arena, fault))
            return false;
    }
    return true;
}

static bool read_policy(const policy *policy, arena *arena, claim_list *out, fault *fault)
{
    claim_scope scope;
    if (!read_scope(&policy->match, arena, &scope, fault))
        return false;
    for (size_t i = 0; i < policy->rule_count; i++) {
        const rule *rule = &policy->rules[i];
        if (policy->learned && rule->protection != PROTECT_ENCRYPT)
            continue;
        claim each = {.scopes[SCOPE_OF_POLICY] = scope,
                      .protection = rule->protection,
                      .element = describe(rule),
                      .whole = takes_whole_values(rule),
                      .is_boilerplate = is_boilerplate(rule)};
        const pattern *selector = rule->field == RULE_PATH ? rule->regex : NULL;
        if (!read_scope(&rule->match, arena, &each.scopes[SCOPE_OF_RULE], fault) ||
            !read_condition(selector, arena, &each.scopes[SCOPE_OF_SELECTOR].path, fault) ||
            !add(out, &each, arena, fault))
            return false;
    }
    return !policy->encrypts_by_default || add_default(out, scope, arena, fault);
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
