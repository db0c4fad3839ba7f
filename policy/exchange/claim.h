/* Our rules in the standard's terms. They are read from the policies' published form, so that what a partner
 * is told does not depend on how policies are compiled. */
#pragma once

#include "exchange/pattern.h"
#include "rules/policy.h"

typedef struct {
    slice regex;                 /* `data` is NULL if any path will do */
    const path_pattern *pattern; /* NULL if the regex is none */
    void *compiled;              /* PCRE2's code, for a rule that allows modification */
} path_condition;

typedef struct {
    const document_node *methods, *callbacks; /* NULL for any */
    path_condition path;
} claim_scope;

enum {
    SCOPE_OF_POLICY,
    SCOPE_OF_RULE,
    SCOPE_OF_SELECTOR, /* the regex of a rule on the path */
    SCOPE_COUNT
};

/* One rule. A name of `*` stands for every parameter, header or part, and a pointer may have `**`. */
typedef struct {
    claim_scope scopes[SCOPE_COUNT];
    protection protection;
    ie element;
    bool whole; /* it takes whole IEs, not portions of them */
} claim;

typedef struct {
    claim *items;
    size_t count, capacity;
} claim_list;

MUST_USE bool claims_read(const policy_set *set, arena *arena, claim_list *out, fault *fault);

/* Whether an IeInfo can say what the rule selects. */
bool claim_is_expressible(const claim *claim);
/* Whether the rule holds for every request of the operation. */
bool claim_applies(const claim *claim, const api_operation *operation);
/* For a `modifiable` rule: whether it holds for typical requests, whatever the shape of its regexes. */
bool claim_applies_typically(const claim *claim, const api_operation *operation);
/* Whether the rule takes all of `element`, which has one direction. */
bool claim_covers(const claim *claim, const ie *element);

/* Whether all of `particular`, which has one direction, lies in `general`. */
bool ie_covers(const ie *general, const ie *particular);

/* The operations that the rules spell out, each with its encrypted and its modifiable IEs. */
MUST_USE bool claims_to_mapping(const claim_list *claims, arena *arena, api_mapping *out, fault *fault);
/* Whether two operations differ in nothing but the names of their variables. */
bool api_operation_is_same(const api_operation *a, const api_operation *b);
