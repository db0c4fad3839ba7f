/* From rules, each of which may hold for many operations, to operations with their IEs. */
#include "exchange/claim.h"

/* These keep the result within what a SEPP of ours can learn. An operation that would go past them is left
 * out whole. */
enum {
    MOST_OPERATIONS = 1024,
    MOST_TEMPLATES_OF_A_RULE = 64,
    LONGEST_TEMPLATE = 180,
    RULE_OVERHEAD = 300
};

typedef struct {
    const claim_list *claims;
    api_mapping *mapping;
    pattern_runner *runner;
    size_t room; /* of LEARNED_MAXIMUM_SIZE */
    arena *arena;
    fault *fault;
} builder;

bool api_operation_is_same(const api_operation *a, const api_operation *b)
{
    if (!slice_equal_caseless(a->method, b->method) || !slice_equal_caseless(a->callback, b->callback))
        return false;
    slice left = a->path;
    slice right = b->path;
    while (left.size && right.size) {
        slice one = slice_cut(&left, '/');
        slice other = slice_cut(&right, '/');
        if (!slice_equal(one, other) && !(template_is_variable(one) && template_is_variable(other)))
            return false;
    }
    return left.size == right.size;
}

static bool add_operation(const builder *b, api_operation operation)
{
    api_mapping *mapping = b->mapping;
    for (size_t i = 0; i < mapping->count; i++)
        if (api_operation_is_same(&mapping->operations[i], &operation))
            return true;
    api_operation *operations =
        arena_reserve(b->arena, mapping->operations, mapping->count, &mapping->capacity, sizeof(operation));
    if (!operations)
        return FAIL_MEMORY(b->fault);
    mapping->operations = operations;
    operations[mapping->count++] = operation;
    return true;
}

/* The standard wants a method, so a rule that names none is listed under each that an SBI uses. */
static bool add_methods(const builder *b, const claim *source, api_operation operation)
{
    static const char *const METHODS[] = {"POST", "GET", "PUT", "PATCH", "DELETE", "HEAD", "OPTIONS"};
    bool named = source->scopes[SCOPE_OF_POLICY].method_count || source->scopes[SCOPE_OF_RULE].method_count;
    size_t count = named ? COUNT_OF(METHODS) : operation.callback.size ? 1 : COUNT_OF(METHODS) - 2;
    for (size_t i = 0; i < count && b->mapping->count < MOST_OPERATIONS; i++) {
        operation.method = slice_of(METHODS[i]);
        if (claim_applies(source, &operation) && !add_operation(b, operation))
            return false;
    }
    return true;
}

static bool add_scope(const builder *b, const claim *source, const claim_scope *scope)
{
    slice callback = scope->callback;
    if (callback.size && callback.size <= LONGEST_TEMPLATE && !slice_equal(callback, SLICE("*")) &&
        !add_methods(b, source, (api_operation){.callback = callback}))
        return false;
    const path_pattern *pattern = scope->path.pattern;
    for (size_t i = 0; pattern && pattern->count && !pattern->goes_on && i < MOST_TEMPLATES_OF_A_RULE; i++) {
        buffer template = buffer_in(b->arena);
        api_operation operation = {0};
        bool exists = path_pattern_append_template(&template, pattern, i);
        if (!buffer_finish(&template, &operation.path, b->fault))
            return false;
        if (!exists || operation.path.size > LONGEST_TEMPLATE)
            break;
        if (!add_methods(b, source, operation))
            return false;
    }
    return true;
}

/* Takes from a modifiable IE the directions in which a stronger rule wins. */
static unsigned uncontested_directions(const builder *b, const api_operation *operation, ie element)
{
    unsigned directions = element.directions;
    for (element.directions = IE_IN_REQUEST; element.directions <= IE_IN_RESPONSE; element.directions++) {
        for (size_t i = 0; i < b->claims->count; i++) {
            const claim *other = &b->claims->items[i];
            if (other->protection != PROTECT_MODIFIABLE && !other->is_default &&
                claim_covers(other, &element) && claim_applies(other, operation))
                directions &= ~element.directions;
        }
    }
    return directions;
}

static bool add_element(const builder *b, api_operation *operation, ie element)
{
    if (element.modifiable)
        element.directions = uncontested_directions(b, operation, element);
    for (size_t i = 0; i < operation->count; i++) {
        ie *known = &operation->elements[i];
        if (known->location == element.location && known->encrypted == element.encrypted &&
            slice_equal(known->name, element.name)) {
            known->directions |= element.directions;
            return true;
        }
    }
    return !element.directions || api_operation_add(operation, element, b->arena, b->fault);
}

static bool add_elements(const builder *b, api_operation *operation, const claim *source)
{
    ie element = source->element;
    if (element.location != IE_URI_PATH)
        return add_element(b, operation, element);
    slice path = operation->path;
    for (element.position = 1; path.size; element.position++) {
        element.name = slice_cut(&path, '/');
        if (template_is_variable(element.name) && claim_covers(source, &element) &&
            !add_element(b, operation, element))
            return false;
    }
    return true;
}

/* No less than the operation's rules take as text, where a template may stand twice, and with escapes. */
static size_t size_as_rules(const api_operation *operation)
{
    size_t size = 0;
    for (size_t i = 0; i < operation->count; i++)
        size += RULE_OVERHEAD + 6 * (operation->path.size + operation->callback.size) +
                2 * operation->elements[i].name.size;
    return size;
}

/* Leaves the operation empty if it is not to be listed. */
static bool fill_operation(builder *b, api_operation *operation)
{
    for (size_t i = 0; i < b->claims->count; i++) {
        const claim *each = &b->claims->items[i];
        bool expressible = claim_is_expressible(each);
        bool modifiable = each->protection == PROTECT_MODIFIABLE;
        if (modifiable
                ? !claim_applies_typically(each, operation, b->runner)
                : each->protection != PROTECT_ENCRYPT || !expressible || !claim_applies(each, operation))
            continue;
        if (expressible && !add_elements(b, operation, each))
            return false;
        /* A peer takes a listed operation's modifiable IEs for all that there are, and would refuse the rest.
         */
        if (!expressible || size_as_rules(operation) > b->room) {
            operation->count = 0;
            break;
        }
    }
    b->room -= size_as_rules(operation);
    return true;
}

static void destroy_runner(void *runner)
{
    pattern_runner_destroy(runner);
}

bool claims_to_mapping(const claim_list *claims, arena *arena, api_mapping *out, fault *fault)
{
    *out = (api_mapping){0};
    builder b = {claims, out, pattern_runner_create(), LEARNED_MAXIMUM_SIZE - RULE_OVERHEAD, arena, fault};
    if (!b.runner || !arena_defer(arena, destroy_runner, b.runner))
        return FAIL_MEMORY(fault);
    for (size_t i = 0; i < claims->count && out->count < MOST_OPERATIONS; i++) {
        const claim *source = &claims->items[i];
        if (source->protection == PROTECT_INTEGRITY || !claim_is_expressible(source))
            continue;
        for (size_t j = 0; j < SCOPE_COUNT; j++)
            if (!add_scope(&b, source, &source->scopes[j]))
                return false;
    }
    size_t kept = 0;
    for (size_t i = 0; i < out->count; i++) {
        if (!fill_operation(&b, &out->operations[i]))
            return false;
        if (out->operations[i].count)
            out->operations[kept++] = out->operations[i];
    }
    out->count = kept;
    return true;
}
