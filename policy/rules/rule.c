/* Reads a rule: what it applies to, and how it protects. */
#include "rules/rule.h"

static const char *const FIELD_FORMS =
    "path, query, query:NAME, authority, header:NAME, body or part:CONTENT-ID";

static bool is_header_name(slice name)
{
    for (size_t i = 0; i < name.size; i++)
        if (!name.data[i] || !strchr("abcdefghijklmnopqrstuvwxyz0123456789!#$%&'+-.^_`|~", name.data[i]))
            return false;
    return true;
}

static bool read_name(policy *policy, const document_node *node, slice name, rule *out, fault *fault)
{
    if (out->field == RULE_PART)
        name = rule_bare_content_id(name);
    if (name.size == 0)
        return DOCUMENT_FAIL(node, fault, "the field needs a name, or `*`, after a colon");
    if (slice_equal(name, SLICE("*")))
        return true;
    out->name = name;
    if (out->field != RULE_HEADER)
        return true;
    char *lower = arena_copy(policy->arena, name);
    if (!lower)
        return FAIL_MEMORY(fault);
    for (size_t i = 0; i < name.size; i++)
        lower[i] = ascii_lower(lower[i]);
    out->name.data = lower;
    return is_header_name(out->name) || DOCUMENT_FAIL(node, fault, "the field has no valid header name");
}

static bool read_field(policy *policy, const document_node *node, rule *out, fault *fault)
{
    static const struct {
        const char *word;
        bool named;
    } FIELDS[RULE_FIELD_COUNT] = {
        [RULE_AUTHORITY] = {"authority"},   [RULE_PATH] = {"path"},           [RULE_QUERY] = {"query"},
        [RULE_PARAMETER] = {"query", true}, [RULE_HEADER] = {"header", true}, [RULE_BODY] = {"body"},
        [RULE_PART] = {"part", true},
    };
    const char *text = "";
    if (!document_read_text(node, &text, fault))
        return false;
    slice name = slice_of(text);
    slice word = slice_trim(slice_cut(&name, ':'));
    bool named = strchr(text, ':');
    for (rule_field field = 0; field < RULE_FIELD_COUNT; field++)
        if (FIELDS[field].named == named && slice_equal_caseless(word, slice_of(FIELDS[field].word))) {
            out->field = field;
            return !named || read_name(policy, node, slice_trim(name), out, fault);
        }
    return DOCUMENT_FAIL(node, fault, "unknown field `%.40s`: expected %s", text, FIELD_FORMS);
}

static bool read_pointer(const document_node *node, rule *out, fault *fault)
{
    slice text = node->text;
    if (node->kind != DOCUMENT_SCALAR)
        return DOCUMENT_FAIL(node, fault, "a `pointer` is text, such as /supi");
    if (out->field == RULE_PATH || out->field == RULE_AUTHORITY)
        return DOCUMENT_FAIL(node, fault, "`pointer` needs JSON, which the path and the authority are not");
    if (text.size && text.data[0] != '/')
        return DOCUMENT_FAIL(node, fault, "a `pointer` starts with a slash");
    for (size_t i = 0; i < text.size; i++)
        if (text.data[i] == '~' && text.data[i + 1] != '0' && text.data[i + 1] != '1')
            return DOCUMENT_FAIL(node, fault, "in a `pointer`, write ~0 for a tilde and ~1 for a slash");
    out->has_pointer = true;
    out->pointer = text;
    return true;
}

static bool append(policy *policy, const document_node *node, const rule *added, fault *fault)
{
    if (policy->learned && policy->rule_count == LEARNED_MAXIMUM_RULES)
        return DOCUMENT_FAIL(node, fault, "a learned policy has at most %d rules", LEARNED_MAXIMUM_RULES);
    rule *rules =
        arena_reserve(policy->arena, policy->rules, policy->rule_count, &policy->rule_capacity, sizeof(rule));
    if (!rules)
        return FAIL_MEMORY(fault);
    policy->rules = rules;
    rules[policy->rule_count++] = *added;
    return true;
}

static bool append_for_field(policy *policy, const document_node *node, rule *each, fault *fault)
{
    if (each->content_type.size && each->field != RULE_PART)
        return DOCUMENT_FAIL(node, fault, "`content_type` goes with the field `part` only");
    const document_node *list = document_get(node, "pointer");
    if (!list)
        return append(policy, node, each, fault);
    const document_node *pointers;
    size_t count;
    document_items(list, &pointers, &count);
    for (size_t i = 0; i < count; i++)
        if (!read_pointer(&pointers[i], each, fault) || !append(policy, node, each, fault))
            return false;
    return true;
}

static bool read_protection(const document_node *node, rule *out, fault *fault)
{
    static const char *const PROTECTIONS[] = {"modifiable", "integrity", "encrypt", NULL};
    static const char *const MESSAGES[] = {"request", "response", "both", NULL};
    static const char *const TYPES[] = {"UEID",
                                        "LOCATION",
                                        "KEY_MATERIAL",
                                        "AUTHENTICATION_MATERIAL",
                                        "AUTHORIZATION_TOKEN",
                                        "OTHER",
                                        "NONSENSITIVE",
                                        "RECURSIVE_NON_LEAF",
                                        NULL};
    const document_node *protect = document_require(node, "protect", fault);
    int protection = PROTECT_ENCRYPT;
    int messages = 2;
    int type = -1;
    if (!protect || !document_read_choice(protect, PROTECTIONS, &protection, fault) ||
        !document_read_choice(document_get(node, "message"), MESSAGES, &messages, fault) ||
        !document_read_choice(document_get(node, "type"), TYPES, &type, fault))
        return false;
    out->protection = protection;
    out->messages = (unsigned)messages + 1;
    out->type = type < 0 ? NULL : TYPES[type];
    return true;
}

/* `regex: #x` reads as no regex at all, which would quietly turn the rule into another. */
static bool check_no_blanks(const document_node *node, fault *fault)
{
    for (size_t i = 0; i < node->count; i++) {
        const document_node *child = &node->children[i];
        if (child->kind == DOCUMENT_NULL || (child->kind == DOCUMENT_LIST && child->count == 0))
            return DOCUMENT_FAIL(child, fault, "`%s` has no value", child->key);
    }
    return true;
}

bool rule_read(policy *policy, const document_node *node, fault *fault)
{
    static const char *const KEYS[] = {"description", "match", "message", "field",   "content_type",
                                       "pointer",     "regex", "literal", "segment", "delimiter",
                                       "bytes",       "bits",  "protect", "type",    NULL};
    if (node->kind != DOCUMENT_MAP)
        return DOCUMENT_FAIL(node, fault, "a rule is a map with `field` and `protect` in it");
    rule common = {.policy = policy, .number = (unsigned)++policy->written_rule_count, .line = node->line};
    const char *description = NULL;
    const char *content_type = NULL;
    if (!document_check_keys(node, KEYS, fault) || !check_no_blanks(node, fault))
        return false;
    const document_node *list = document_require(node, "field", fault);
    if (!list || !read_protection(node, &common, fault) ||
        !document_read_text(document_get(node, "description"), &description, fault) ||
        !document_read_text(document_get(node, "content_type"), &content_type, fault) ||
        !rule_read_match(policy, document_get(node, "match"), &common.match, fault) ||
        !rule_read_selector(policy, node, &common, fault))
        return false;
    common.content_type = slice_of(content_type);

    const document_node *fields;
    size_t count;
    document_items(list, &fields, &count);
    for (size_t i = 0; i < count; i++) {
        rule each = common;
        if (!read_field(policy, &fields[i], &each, fault) || !append_for_field(policy, node, &each, fault))
            return false;
    }
    return true;
}

slice rule_bare_content_id(slice id)
{
    id = slice_trim(id);
    bool bracketed = slice_starts_with(id, SLICE("<")) && slice_ends_with(id, SLICE(">"));
    return bracketed ? slice_range(id, 1, id.size - 1) : id;
}
