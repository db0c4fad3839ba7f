#include "rules/index.h"

typedef struct {
    arena *arena;
    policy_set *set;
    table scopes; /* by the text of their conditions */
    rule_group *groups;
} builder;

static const rule_match ALWAYS = {0};

static void append_counted(buffer *key, slice text)
{
    buffer_append_number(key, text.size);
    buffer_append_byte(key, ':');
    buffer_append(key, text);
}

static void append_conditions(buffer *key, const rule_match *match)
{
    for (size_t i = 0; i < match->method_count; i++)
        append_counted(key, match->methods[i]);
    append_counted(key, match->path ? match->path->source : SLICE(""));
    append_counted(key, match->callback);
    buffer_append_byte(key, ';');
}

static bool is_conditional(const rule_match *match)
{
    return match->method_count || match->path || match->callback.size;
}

/* Files a scope under its most telling condition; a rule's is likely to be narrower than its policy's. */
static bool file_scope(builder *build, const scope *scope)
{
    policy_set *set = build->set;
    for (size_t i = COUNT_OF(scope->matches); i-- > 0;) {
        const rule_match *match = scope->matches[i];
        if (match->callback.size >= HINT_MINIMUM_SIZE)
            return sieve_add_text(&set->by_callback, scope, match->callback, build->arena);
        if (match->path && match->path->hints.count)
            return sieve_add(&set->by_path, scope, match->path->hints, build->arena);
    }
    return sieve_add(&set->by_path, scope, (pattern_hints){0}, build->arena);
}

static scope *scope_for(builder *build, const policy *policy, const rule_match *match)
{
    if (!is_conditional(&policy->match) && !is_conditional(match))
        return &build->set->everywhere;
    /* A learned regex runs under tighter limits, so it never stands in for one of ours. */
    buffer key = buffer_in(build->arena);
    buffer_append_byte(&key, policy->learned ? 'L' : 'O');
    append_conditions(&key, &policy->match);
    append_conditions(&key, match);
    if (key.failed)
        return NULL;
    scope *found = table_get(&build->scopes, buffer_slice(&key));
    if (found)
        return found;
    found = ARENA_NEW(build->arena, scope);
    if (!found)
        return NULL;
    *found = (scope){.matches = {&policy->match, match}};
    return table_put(&build->scopes, build->arena, buffer_slice(&key), found) && file_scope(build, found)
               ? found
               : NULL;
}

/* The object under `key`, made of `size` zeroes if there is none. */
static void *entry_for(builder *build, table *table, slice key, size_t size)
{
    void *found = table_get(table, key);
    if (found)
        return found;
    found = arena_allocate_zeroed(build->arena, 1, size);
    return found && table_put(table, build->arena, key, found) ? found : NULL;
}

static target *target_for(builder *build, scope *scope, const rule *rule)
{
    /* The query as a whole is never JSON, but its values may be. */
    rule_field field = rule->field == RULE_QUERY && rule->has_pointer ? RULE_PARAMETER : rule->field;
    if (rule->name.size == 0) {
        if (!scope->every[field])
            scope->every[field] = ARENA_NEW(build->arena, target);
        return scope->every[field];
    }
    if (!scope->named[field])
        scope->named[field] = ARENA_NEW(build->arena, table);
    return scope->named[field] ? entry_for(build, scope->named[field], rule->name, sizeof(target)) : NULL;
}

static place *place_in(builder *build, place **slot)
{
    if (!*slot)
        *slot = ARENA_NEW(build->arena, place);
    return *slot;
}

static place *place_below(builder *build, place *parent)
{
    place *deep = parent->is_deep ? parent : place_in(build, &parent->deep);
    if (deep)
        deep->is_deep = true;
    return deep;
}

static place *place_after(builder *build, place *parent, slice token)
{
    if (slice_equal(token, SLICE("**")))
        return place_below(build, parent);
    if (slice_equal(token, SLICE("*")))
        return place_in(build, &parent->any);
    char *name = arena_copy(build->arena, token);
    if (!name)
        return NULL;
    size_t size = 0;
    for (size_t at = 0; at < token.size; at++, size++) {
        name[size] = token.data[at];
        if (token.data[at] == '~' && token.data[++at] == '1')
            name[size] = '/';
    }
    /* Hundreds of names follow a `**`, and every member of a body is held against them. */
    name_sketch *sketch = &parent->sketch;
    sketch->mask = parent->is_deep ? 32767 : 2047;
    if (!sketch->bits)
        sketch->bits = ARENA_ARRAY(build->arena, uint64_t, sketch->mask / 64 + 1);
    if (!sketch->bits)
        return NULL;
    size_t bit = json_name_mark((slice){name, size}) & sketch->mask;
    sketch->bits[bit / 64] |= (uint64_t)1 << bit % 64;
    uint64_t index;
    parent->has_indexes |= slice_to_number((slice){name, size}, UINT32_MAX, &index);
    return entry_for(build, &parent->children, (slice){name, size}, sizeof(place));
}

static place *place_for(builder *build, target *target, const rule *rule)
{
    slice rest = rule->pointer;
    while (slice_ends_with(rest, SLICE("/**")))
        rest.size -= 3;
    place *at = place_in(build, &target->json);
    while (at && slice_skip(&rest, SLICE("/"))) {
        slice token = slice_range(rest, 0, slice_find_byte(rest, '/'));
        rest = slice_from(rest, token.size);
        at = place_after(build, at, token);
    }
    return at && rule->selector != SELECT_WHOLE ? place_below(build, at) : at;
}

static bool add_to_group(builder *build, rule_group **slot, const rule *rule)
{
    if (!*slot) {
        *slot = ARENA_NEW(build->arena, rule_group);
        if (!*slot)
            return false;
        (*slot)->next_in_set = build->groups;
        build->groups = *slot;
    }
    rule_group *group = *slot;
    if (rule->selector == SELECT_REGEX)
        return sieve_add(&group->searches, rule, rule->regex->hints, build->arena);
    if (rule->selector == SELECT_LITERAL)
        return sieve_add_text(&group->searches, rule, rule->literal, build->arena);
    rule_link **list = rule->selector == SELECT_WHOLE ? &group->whole : &group->cuts;
    rule_link *link = ARENA_NEW(build->arena, rule_link);
    if (!link)
        return false;
    *link = (rule_link){rule, *list};
    *list = link;
    return true;
}

static bool add_rule(builder *build, const rule *rule)
{
    scope *scope = scope_for(build, rule->policy, &rule->match);
    target *target = scope ? target_for(build, scope, rule) : NULL;
    if (!target)
        return false;
    if (!rule->has_pointer && rule->field != RULE_BODY)
        return add_to_group(build, &target->text, rule);
    if (rule->protection == PROTECT_ENCRYPT && rule->messages & RULE_REQUEST)
        target->encrypting_pointer[0] = rule;
    if (rule->protection == PROTECT_ENCRYPT && rule->messages & RULE_RESPONSE)
        target->encrypting_pointer[1] = rule;
    place *place = place_for(build, target, rule);
    return place && add_to_group(build, &place->rules, rule);
}

static bool add_default(builder *build, policy *member)
{
    scope *scope = scope_for(build, member, &ALWAYS);
    policy **defaults = scope ? arena_reserve(build->arena, scope->defaults, scope->default_count,
                                              &scope->default_capacity, sizeof(policy *))
                              : NULL;
    if (!defaults)
        return false;
    scope->defaults = defaults;
    defaults[scope->default_count++] = member;
    return true;
}

static bool finish_sieve(builder *build, sieve *sieve)
{
    if (sieve->count > build->set->largest_sieve)
        build->set->largest_sieve = sieve->count;
    return sieve_finish(sieve, build->arena);
}

static bool build_set(builder *build, policy *const *policies, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (policies[i]->encrypts_by_default && !add_default(build, policies[i]))
            return false;
        for (size_t j = 0; j < policies[i]->rule_count; j++)
            if (!add_rule(build, &policies[i]->rules[j]))
                return false;
    }
    for (rule_group *group = build->groups; group; group = group->next_in_set)
        if (!finish_sieve(build, &group->searches))
            return false;
    return finish_sieve(build, &build->set->by_path) && finish_sieve(build, &build->set->by_callback);
}

policy_set *policy_set_compile_in(arena *arena, policy *const *policies, size_t count, fault *fault)
{
    builder build = {.arena = arena, .set = arena ? ARENA_NEW(arena, policy_set) : NULL};
    policy **members = build.set ? ARENA_ARRAY(arena, policy *, count + 1) : NULL;
    if (!members || !build_set(&build, policies, count)) {
        fault_set(fault, REASON_OUT_OF_MEMORY, "out of memory");
        return NULL;
    }
    for (size_t i = 0; i < count; i++)
        members[i] = policy_retain(policies[i]);
    atomic_init(&build.set->references, 1);
    build.set->arena = arena;
    build.set->members = members;
    build.set->member_count = count;
    return build.set;
}

policy_set *policy_set_compile(policy *const *policies, size_t count, fault *fault)
{
    arena *arena = arena_create(ARENA_UNLIMITED, NULL);
    policy_set *set = policy_set_compile_in(arena, policies, count, fault);
    if (!set)
        arena_destroy(arena);
    return set;
}

policy_set *policy_set_retain(policy_set *set)
{
    if (set)
        reference_take(&set->references);
    return set;
}

void policy_set_release(policy_set *set)
{
    if (!set || !reference_drop(&set->references))
        return;
    for (size_t i = 0; i < set->member_count; i++)
        policy_release(set->members[i]);
    arena_destroy(set->arena);
}

policy *const *policy_set_members(const policy_set *set, size_t *count)
{
    *count = set->member_count;
    return set->members;
}
