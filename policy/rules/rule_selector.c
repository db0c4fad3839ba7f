/* Reads a rule's selector and its conditions. */
#include "rules/rule.h"

static bool read_nonempty(const document_node *node, slice *out, fault *fault)
{
    if (!node)
        return true;
    if (node->kind != DOCUMENT_SCALAR)
        return DOCUMENT_FAIL(node, fault, "`%s` must be text: put it in quotes", node->key);
    *out = node->text;
    return out->size || DOCUMENT_FAIL(node, fault, "`%s` is empty", node->key);
}

static bool read_regex(policy *policy, const document_node *node, const pattern **out, fault *fault)
{
    slice source = {0};
    if (!node)
        return true;
    if (!read_nonempty(node, &source, fault))
        return false;
    if (policy->learned && source.size > LEARNED_MAXIMUM_REGEX_SIZE)
        return DOCUMENT_FAIL(node, fault, "a regex in a learned policy has at most %d bytes",
                             LEARNED_MAXIMUM_REGEX_SIZE);
    struct fault cause;
    pattern *compiled = table_get(&policy->patterns, source);
    if (!compiled)
        compiled = pattern_compile(source, !policy->learned, policy->arena, &cause);
    *out = compiled;
    if (compiled)
        return table_put(&policy->patterns, policy->arena, source, compiled) || FAIL_MEMORY(fault);
    if (cause.reason == REASON_OUT_OF_MEMORY)
        return FAIL_MEMORY(fault);
    return DOCUMENT_FAIL(node, fault, "invalid regex: %s", cause.detail);
}

static bool read_methods(policy *policy, const document_node *node, rule_match *out, fault *fault)
{
    static const char *const METHODS[] = {"GET",  "PUT",     "POST",    "PATCH", "DELETE",
                                          "HEAD", "OPTIONS", "CONNECT", "TRACE", NULL};
    if (!node)
        return true;
    const document_node *items;
    document_items(node, &items, &out->method_count);
    if (out->method_count == 0)
        return DOCUMENT_FAIL(node, fault, "`method` is empty: leave it out to mean every method");
    slice *methods = ARENA_ARRAY(policy->arena, slice, out->method_count);
    if (!methods)
        return FAIL_MEMORY(fault);
    for (size_t i = 0; i < out->method_count; i++) {
        int choice = 0;
        if (!document_read_choice(&items[i], METHODS, &choice, fault))
            return false;
        methods[i] = slice_of(METHODS[choice]);
    }
    out->methods = methods;
    return true;
}

bool rule_read_match(policy *policy, const document_node *node, rule_match *out, fault *fault)
{
    static const char *const KEYS[] = {"method", "path", "callback", NULL};
    if (!node)
        return true;
    const document_node *callback = document_get(node, "callback");
    if (!document_check_keys(node, KEYS, fault) ||
        !read_methods(policy, document_get(node, "method"), out, fault) ||
        !read_regex(policy, document_get(node, "path"), &out->path, fault) ||
        !read_nonempty(callback, &out->callback, fault))
        return false;
    if (slice_equal_caseless(out->callback, SLICE("true")))
        out->callback = SLICE("*");
    if (slice_equal_caseless(out->callback, SLICE("false")))
        return DOCUMENT_FAIL(callback, fault, "`callback` is a callback type, or \"*\" for any");
    return true;
}

static bool read_ranges(policy *policy, const document_node *node, unsigned per_byte, rule *out, fault *fault)
{
    if (node->kind != DOCUMENT_LIST)
        return DOCUMENT_FAIL(node, fault, "`%s` is a list of ranges, such as [[0, 4]]", node->key);
    rule_range *ranges = ARENA_ARRAY(policy->arena, rule_range, node->count);
    if (!ranges)
        return FAIL_MEMORY(fault);
    for (size_t i = 0; i < node->count; i++) {
        const document_node *pair = &node->children[i];
        uint64_t from = 0;
        uint64_t to = 0;
        if (pair->kind != DOCUMENT_LIST || pair->count != 2)
            return DOCUMENT_FAIL(pair, fault, "`%s` is a list of ranges, such as [[0, 4]]", node->key);
        if (!document_read_number(&pair->children[0], 0, UINT32_MAX, &from, fault) ||
            !document_read_number(&pair->children[1], 0, UINT32_MAX, &to, fault))
            return false;
        if (from >= to)
            return DOCUMENT_FAIL(pair, fault, "a range of `%s` must end after it starts", node->key);
        ranges[i] = (rule_range){from / per_byte, (to + per_byte - 1) / per_byte};
    }
    out->ranges = ranges;
    out->range_count = node->count;
    return true;
}

static bool read_segment(const document_node *node, const document_node *delimiter, rule *out, fault *fault)
{
    uint64_t segment = 0;
    out->delimiter = SLICE("/");
    if (!document_read_number(node, 1, UINT32_MAX, &segment, fault))
        return false;
    out->segment = segment;
    return read_nonempty(delimiter, &out->delimiter, fault);
}

bool rule_read_selector(policy *policy, const document_node *node, rule *out, fault *fault)
{
    static const struct {
        const char *key;
        rule_selector selector;
    } SELECTORS[] = {{"regex", SELECT_REGEX},
                     {"literal", SELECT_LITERAL},
                     {"segment", SELECT_SEGMENT},
                     {"bytes", SELECT_RANGES},
                     {"bits", SELECT_RANGES}};
    const document_node *chosen = NULL;
    for (size_t i = 0; i < COUNT_OF(SELECTORS); i++) {
        const document_node *found = document_get(node, SELECTORS[i].key);
        if (!found)
            continue;
        if (chosen)
            return DOCUMENT_FAIL(found, fault, "`%s` and `%s` do not combine: write two rules", chosen->key,
                                 found->key);
        chosen = found;
        out->selector = SELECTORS[i].selector;
    }
    const document_node *delimiter = document_get(node, "delimiter");
    if (delimiter && out->selector != SELECT_SEGMENT)
        return DOCUMENT_FAIL(delimiter, fault, "`delimiter` needs `segment`");
    if (!chosen)
        return true;
    switch (out->selector) {
    case SELECT_REGEX:
        return read_regex(policy, chosen, &out->regex, fault);
    case SELECT_LITERAL:
        return read_nonempty(chosen, &out->literal, fault);
    case SELECT_SEGMENT:
        return read_segment(chosen, delimiter, out, fault);
    default:
        return read_ranges(policy, chosen, strcmp(chosen->key, "bits") == 0 ? 8 : 1, out, fault);
    }
}
