/* What a rule means for one operation and one IE. */
#include "exchange/claim.h"

enum {
    SAMPLE_STEPS = 10000
};

bool claim_is_expressible(const claim *claim)
{
    const ie *element = &claim->element;
    const path_condition *selector = &claim->scopes[SCOPE_OF_SELECTOR].path;
    if (!claim->whole || claim->is_default || claim->is_boilerplate || !element->directions ||
        element->name.size > MAPPING_LONGEST_TEXT)
        return false;
    switch (element->location) {
    case IE_URI_PATH:
        return !selector->regex || selector->pattern;
    case IE_BODY:
        return slice_find(element->name, SLICE("**")) == SLICE_NOT_FOUND;
    case IE_MULTIPART_BINARY:
        /* The standard finds a part through the member that refers to it, which our rules don't name. */
        return false;
    default:
        return !slice_equal(element->name, SLICE("*"));
    }
}

static bool admits(const claim_scope *scope, const api_operation *operation)
{
    bool any_callback = slice_equal(scope->callback, SLICE("*")) && operation->callback.size;
    if (scope->callback.size && !any_callback && !slice_equal_caseless(scope->callback, operation->callback))
        return false;
    for (size_t i = 0; i < scope->method_count; i++)
        if (slice_equal(scope->methods[i], operation->method))
            return true;
    return scope->method_count == 0;
}

static bool covers_template(const path_condition *condition, slice template)
{
    return !condition->regex ||
           (template.size && condition->pattern && path_pattern_covers(condition->pattern, template));
}

static bool matches_sample(const path_condition *condition, slice template, slice value,
                           pattern_runner *runner)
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
    pattern_runner_allow(runner, 0, SAMPLE_STEPS);
    pattern_search search = pattern_search_start(runner, condition->regex, (slice){storage, size}, false);
    return size && pattern_search_next(&search) == PATTERN_MATCH;
}

bool claim_applies(const claim *claim, const api_operation *operation)
{
    for (size_t i = 0; i < SCOPE_COUNT; i++)
        if (!admits(&claim->scopes[i], operation) ||
            !covers_template(&claim->scopes[i].path, operation->path))
            return false;
    return true;
}

bool claim_applies_typically(const claim *claim, const api_operation *operation, pattern_runner *runner)
{
    for (size_t i = 0; i < SCOPE_COUNT; i++) {
        const path_condition *path = &claim->scopes[i].path;
        if (!admits(&claim->scopes[i], operation) ||
            !(covers_template(path, operation->path) ||
              matches_sample(path, operation->path, SLICE("1"), runner) ||
              matches_sample(path, operation->path, SLICE("imsi-001010000000001"), runner)))
            return false;
    }
    return true;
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
    if (!selector->regex)
        return true;
    const path_pattern *pattern = selector->pattern;
    return pattern && element->position >= 1 && element->position <= pattern->count &&
           (!pattern->has_captures || pattern->segments[element->position - 1].captured);
}
