/* What a rule means for one operation and one IE. */
#define PCRE2_CODE_UNIT_WIDTH 8
#include "exchange/claim.h"

#include <pcre2.h>

bool claim_is_expressible(const claim *claim)
{
    const ie *element = &claim->element;
    const path_condition *selector = &claim->scopes[SCOPE_OF_SELECTOR].path;
    if (!claim->whole || !element->directions || element->name.size > MAPPING_LONGEST_TEXT)
        return false;
    switch (element->location) {
    case IE_URI_PATH:
        return !selector->regex.data || selector->pattern;
    case IE_BODY:
        return slice_find(element->name, SLICE("**")) == SLICE_NOT_FOUND;
    case IE_MULTIPART_BINARY:
        /* The standard finds a part through the member that refers to it, which our rules don't name. */
        return false;
    default:
        return !slice_equal(element->name, SLICE("*"));
    }
}

static bool admits(const document_node *choices, slice value)
{
    const document_node *items = NULL;
    size_t count = 0;
    document_items(choices, &items, &count);
    for (size_t i = 0; i < count; i++)
        if (slice_equal_caseless(items[i].text, value))
            return true;
    return !choices;
}

static bool covers_template(const path_condition *condition, slice template)
{
    return !condition->regex.data ||
           (template.size && condition->pattern && path_pattern_covers(condition->pattern, template));
}

static bool matches_sample(const path_condition *condition, slice template, slice value)
{
    char storage[2 * MAPPING_LONGEST_TEXT];
    size_t size = 0;
    while (template.size) {
        slice segment = slice_cut(&template, '/');
        segment = template_is_variable(segment) ? value : segment;
        storage[size++] = '/';
        if (!slice_store(segment, storage + size, sizeof(storage) - size))
            return false;
        size += segment.size;
    }
    pcre2_match_data *data = pcre2_match_data_create(1, NULL);
    bool matches = data && size && condition->compiled &&
                   pcre2_match(condition->compiled, (PCRE2_SPTR)storage, size, 0, 0, data, NULL) >= 0;
    pcre2_match_data_free(data);
    return matches;
}

static bool matches_typically(const path_condition *condition, slice template)
{
    return covers_template(condition, template) || matches_sample(condition, template, SLICE("1")) ||
           matches_sample(condition, template, SLICE("imsi-001010000000001"));
}

static bool applies(const claim *claim, const api_operation *operation,
                    bool (*fits)(const path_condition *condition, slice template))
{
    for (size_t i = 0; i < SCOPE_COUNT; i++) {
        const claim_scope *scope = &claim->scopes[i];
        if (!admits(scope->methods, operation->method) || !admits(scope->callbacks, operation->callback) ||
            !fits(&scope->path, operation->path))
            return false;
    }
    return true;
}

bool claim_applies(const claim *claim, const api_operation *operation)
{
    return applies(claim, operation, covers_template);
}

bool claim_applies_typically(const claim *claim, const api_operation *operation)
{
    return applies(claim, operation, matches_typically);
}

static slice take_token(slice *pointer)
{
    *pointer = slice_from(*pointer, 1);
    slice token = slice_range(*pointer, 0, slice_find_byte(*pointer, '/'));
    *pointer = slice_from(*pointer, token.size);
    return token;
}

/* As in matching a glob, only the latest `**` ever needs to take more. */
static bool pointer_covers(slice general, slice particular)
{
    slice retry_general = {0};
    slice retry_particular = {0};
    while (general.size) {
        slice wanted = take_token(&general);
        if (slice_equal(wanted, SLICE("**"))) {
            retry_general = general;
            retry_particular = particular;
            continue;
        }
        if (particular.size == 0)
            return false;
        slice token = take_token(&particular);
        if (slice_equal(wanted, token) ||
            (slice_equal(wanted, SLICE("*")) && !slice_equal(token, SLICE("**"))))
            continue;
        if (retry_particular.size == 0)
            return false;
        take_token(&retry_particular);
        general = retry_general;
        particular = retry_particular;
    }
    return true;
}

bool ie_covers(const ie *general, const ie *particular)
{
    if (general->location != particular->location || !(general->directions & particular->directions))
        return false;
    switch (general->location) {
    case IE_URI_PATH:
        return general->position == 0 || general->position == particular->position;
    case IE_BODY:
        return pointer_covers(general->name, particular->name);
    case IE_HEADER:
        return slice_equal(general->name, SLICE("*")) ||
               slice_equal_caseless(general->name, particular->name);
    default:
        return slice_equal(general->name, SLICE("*")) || slice_equal(general->name, particular->name);
    }
}

bool claim_covers(const claim *claim, const ie *element)
{
    if (!claim->whole || !ie_covers(&claim->element, element))
        return false;
    const path_condition *selector = &claim->scopes[SCOPE_OF_SELECTOR].path;
    if (!selector->regex.data)
        return true;
    const path_pattern *pattern = selector->pattern;
    return pattern && element->position >= 1 && element->position <= pattern->count &&
           (!pattern->has_captures || pattern->segments[element->position - 1].captured);
}
