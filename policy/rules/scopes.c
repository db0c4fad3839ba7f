/* Which rules' conditions a request meets. */
#include "rules/selection.h"

typedef struct {
    slice method, path, callback;
} request_facts;

static bool has_method(const rule_match *match, slice method)
{
    for (size_t i = 0; i < match->method_count; i++)
        if (slice_equal_caseless(match->methods[i], method))
            return true;
    return match->method_count == 0;
}

static bool has_callback(const rule_match *match, slice callback)
{
    if (slice_equal(match->callback, SLICE("*")))
        return callback.size > 0;
    return match->callback.size == 0 || slice_equal_caseless(match->callback, callback);
}

static bool meets(selection *selection, const rule_match *match, const request_facts *request)
{
    if (!has_method(match, request->method) || !has_callback(match, request->callback))
        return false;
    if (!match->path)
        return true;
    pattern_search search =
        pattern_search_start(selection->query->matcher->runner, match->path, request->path, false);
    pattern_result result = pattern_search_next(&search);
    if (result == PATTERN_FAILED)
        *(match->path->trusted ? &selection->doubts_ours : &selection->doubts_learned) = true;
    return result != PATTERN_END;
}

static void add_scope(selection *selection, const scope *added)
{
    const scope **scopes = selection_reserve(selection, selection->scopes, selection->scope_count,
                                             &selection->scope_capacity, sizeof(const scope *));
    if (!scopes)
        return;
    selection->scopes = scopes;
    scopes[selection->scope_count++] = added;
}

static void add_scopes(selection *selection, const sieve *sieve, slice text, const request_facts *request)
{
    sieve_yield *yield = &selection->query->matcher->yield;
    sieve_yield_clear(yield);
    sieve_shake(sieve, text, yield);
    for (size_t i = 0; i < yield->count; i++) {
        const scope *scope = yield->owners[i];
        if (meets(selection, scope->matches[0], request) && meets(selection, scope->matches[1], request))
            add_scope(selection, scope);
    }
}

static request_facts read_request(selection *selection)
{
    const policy_query *query = selection->query;
    const message *request = query->request ? query->request : selection->subject;
    view path = view_of(request->path, query->prefix_size, request->path.size);
    selection->failed |= !view_decode_percent(&path, "/?#", selection->arena);
    /* TS 29.500 5.2.3.2.3: the callback's type may be followed by "; apiversion=2". */
    slice callback = message_header(request, SLICE("3gpp-sbi-callback"));
    return (request_facts){request->method, path.text, slice_trim(slice_cut(&callback, ';'))};
}

void selection_find_scopes(selection *selection)
{
    request_facts request = read_request(selection);
    for (size_t i = 0; i < POLICY_QUERY_SETS; i++) {
        const policy_set *set = selection->query->sets[i];
        if (!set)
            continue;
        if (!sieve_yield_reserve(&selection->query->matcher->yield, set->largest_sieve)) {
            selection->failed = true;
            return;
        }
        add_scope(selection, &set->everywhere);
        add_scopes(selection, &set->by_path, request.path, &request);
        add_scopes(selection, &set->by_callback, request.callback, &request);
    }
}
