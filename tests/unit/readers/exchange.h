/* What the tests of policy exchange share. */
#pragma once

#include "exchange/protection_policy.h"
#include "trials.h"

static inline void release_set(void *set)
{
    policy_set_release(set);
}

/* `text` may be NULL. */
static inline const policy_set *compile_set(const char *text, bool with_builtin, arena *arena)
{
    fault fault = {0};
    policy *members[2];
    size_t count = 0;
    if (with_builtin)
        members[count++] = policy_builtin(&fault);
    if (text)
        members[count++] = policy_parse(slice_of(text), &(policy_origin){.id = "test"}, &fault);
    assert_string_equal(fault.detail, "");
    policy_set *set = policy_set_compile(members, count, &fault);
    while (count)
        policy_release(members[--count]);
    assert_true(set && arena_defer(arena, release_set, set));
    return set;
}

static inline const protection_policy *read_theirs(slice json, arena *arena)
{
    fault fault;
    const protection_policy *theirs = protection_policy_read(json, arena, &fault);
    if (!theirs)
        fail_msg("%s", fault.detail);
    return theirs;
}

static inline message make_request(const char *method, const char *target, const char *body)
{
    message request = {.method = slice_of(method), .body = slice_of(body)};
    message_set_target(&request, slice_of(target));
    return request;
}

static inline portion_list select_portions(const policy_set *set, const message *request,
                                           const message *subject, arena *arena)
{
    policy_query query = {.matcher = policy_matcher_create(), .sets = {set}, .request = request};
    portion_list portions = {0};
    content body;
    fault fault;
    assert_true(content_read(subject, CONTENT_DEFAULT_LIMITS, arena, &body, &fault) &&
                policy_select(&query, subject, &body, NULL, arena, &portions, &fault));
    policy_matcher_destroy(query.matcher);
    return portions;
}
