#include <stdlib.h>

#include "rules/selection.h"

enum {
    DEFAULT_REGEX_WORK = 1000000
};

policy_matcher *policy_matcher_create(void)
{
    policy_matcher *matcher = calloc(1, sizeof(*matcher));
    if (!matcher)
        return NULL;
    matcher->runner = pattern_runner_create();
    if (matcher->runner)
        return matcher;
    free(matcher);
    return NULL;
}

void policy_matcher_destroy(policy_matcher *matcher)
{
    if (!matcher)
        return;
    pattern_runner_destroy(matcher->runner);
    sieve_yield_free(&matcher->yield);
    free(matcher);
}

static void count_matches(selection *selection)
{
    policy **counted = NULL;
    size_t count = 0;
    size_t capacity = 0;
    for (size_t i = 0; i < selection->mark_count; i++) {
        policy *matched = selection->marks[i].policy;
        size_t at = 0;
        while (at < count && counted[at] != matched)
            at++;
        if (!matched || at < count)
            continue;
        counted = selection_reserve(selection, counted, count, &capacity, sizeof(policy *));
        if (!counted)
            return;
        counted[count++] = matched;
        atomic_fetch_add_explicit(&matched->matches, 1, memory_order_relaxed);
    }
}

static size_t measure(const selection *selection)
{
    const message *subject = selection->subject;
    size_t size = subject->path.size + subject->query.size + selection->content->bytes.size;
    for (size_t i = 0; i < subject->header_count; i++)
        size += subject->headers[i].value.size;
    return size;
}

bool selection_run(selection *selection, secret_list *secrets, portion_list *out, fault *fault)
{
    const policy_query *query = selection->query;
    *out = (portion_list){0};
    pattern_runner_allow(query->matcher->runner, measure(selection),
                         query->regex_work ? query->regex_work : DEFAULT_REGEX_WORK);
    selection_find_scopes(selection);
    if (selection->failed)
        return FAIL_MEMORY(fault);
    selection_apply_rules(selection);
    selection_apply_defaults(selection);
    selection_settle_encrypted(selection, 0, out);
    if (secrets) {
        size_t first = selection->mark_count;
        selection_spread_secrets(selection, out, secrets);
        selection_settle_encrypted(selection, first, out);
    }
    selection_settle_modifiable(selection, out);
    if (query->count_matches)
        count_matches(selection);
    return !selection->failed || FAIL_MEMORY(fault);
}

bool policy_select(const policy_query *query, const message *subject, const content *content,
                   secret_list *secrets, arena *arena, portion_list *out, fault *fault)
{
    arena_space space;
    selection selection = {query, subject, content, arena_borrow(arena, &space), .lasting = arena};
    portion_list found;
    *out = (portion_list){0};
    bool done = selection_run(&selection, secrets, &found, fault);
    if (done && found.count) {
        out->items = arena_allocate(arena, found.count * sizeof(portion));
        done = out->items || FAIL_MEMORY(fault);
        for (; out->items && out->count < found.count; out->count++)
            out->items[out->count] = found.items[out->count];
        out->capacity = out->count;
    }
    arena_give_back(selection.arena);
    return done;
}

bool policy_visit_matches(const policy_query *query, const message *subject, const content *content,
                          arena *arena, policy_rule_visitor *visit, void *context, fault *fault)
{
    selection selection = {.query = query, .subject = subject, .content = content, .arena = arena};
    portion_list portions;
    if (!selection_run(&selection, NULL, &portions, fault))
        return false;
    for (size_t i = 0; i < selection.mark_count; i++)
        if (selection.marks[i].cause == CAUSE_RULE)
            visit(context, selection.marks[i].policy, selection.marks[i].rule->number);
    return true;
}
