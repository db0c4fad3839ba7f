/* Our rules in the standard's terms. */
#pragma once

#include "exchange/path_pattern.h"
#include "rules/rule.h"

typedef struct {
    const pattern *regex;        /* NULL if any path will do */
    const path_pattern *pattern; /* NULL if the regex is not that simple */
} path_condition;

typedef struct {
    const slice *methods;
    size_t method_count; /* 0 for any */
    slice callback;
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
    bool whole;      /* it takes whole IEs, not portions of them */
    bool is_default; /* it stands for `default: encrypt`, which the policy's rules may override */
    bool is_boilerplate;
} claim;

typedef struct {
    claim *items;
    size_t count, capacity;
} claim_list;

MUST_USE bool claims_read(const policy_set *set, arena *arena, claim_list *out, fault *fault);

/* Whether an IeInfo can say what the rule selects, and it is worth saying. */
bool claim_is_expressible(const claim *claim);
/* Whether the rule holds for every request of the operation. */
bool claim_applies(const claim *claim, const api_operation *operation);
/* Whether it holds for typical requests, whatever the shape of its regexes. */
bool claim_applies_typically(const claim *claim, const api_operation *operation, pattern_runner *runner);
/* Whether the rule takes all of `element`, which has one direction. */
bool claim_covers(const claim *claim, const ie *element);

/* Whether all of `particular`, which has one direction, lies in `general`. */
bool ie_covers(const ie *general, const ie *particular);

/* The operations that the rules spell out, each with its encrypted and its modifiable IEs. */
MUST_USE bool claims_to_mapping(const claim_list *claims, arena *arena, api_mapping *out, fault *fault);
/* Whether two operations differ in nothing but the names of their variables. */
bool api_operation_is_same(const api_operation *a, const api_operation *b);
