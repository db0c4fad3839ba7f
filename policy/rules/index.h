/* A policy set as it is compiled: rules filed under what a message must hold for them to matter. */
#pragma once

#include "base/table.h"
#include "rules/rule.h"
#include "rules/sieve.h"

typedef struct rule_link {
    const rule *rule;
    struct rule_link *next;
} rule_link;

/* The rules that look at one value. */
typedef struct rule_group {
    rule_link *whole;
    rule_link *cuts; /* by segment or range */
    sieve searches;  /* by regex or literal */
    struct rule_group *next_in_set;
} rule_group;

/* A bit for the mark of each of some names, which rules out most others. */
typedef struct {
    uint64_t *bits;
    uint16_t mask;
} name_sketch;

static inline bool sketch_may_have(name_sketch sketch, uint16_t name_mark)
{
    size_t bit = name_mark & sketch.mask;
    return sketch.bits && (sketch.bits[bit / 64] >> bit % 64 & 1);
}

/* A node in a trie of pointers. A selector works on all that is under its pointer, so its rule is filed as
 * if the pointer ended in `**`. */
typedef struct place {
    table children;
    name_sketch sketch; /* of the children */
    struct place *any;  /* after `*` */
    struct place *deep; /* after `**` */
    bool is_deep;       /* it stands for every value under it, too */
    bool has_indexes;   /* a child's name may be an array index */
    rule_group *rules;
} place;

static inline const place *place_find_child(const place *parent, slice name, uint16_t name_mark)
{
    return sketch_may_have(parent->sketch, name_mark) ? table_get(&parent->children, name) : NULL;
}

/* The rules for a field. */
typedef struct {
    rule_group *text;
    place *json;
    const rule *encrypting_pointer[2]; /* answers for JSON that can't be read: in a request, in a response */
} target;

/* The rules that share their conditions. */
typedef struct scope {
    const rule_match *matches[2]; /* the policy's and the rule's */
    target *every[RULE_FIELD_COUNT];
    table *named[RULE_FIELD_COUNT];
    policy **defaults; /* the policies that encrypt by default under these conditions */
    size_t default_count, default_capacity;
} scope;

struct policy_set {
    reference_count references;
    arena *arena;
    policy **members;
    size_t member_count;
    scope everywhere;
    sieve by_path, by_callback; /* the other scopes, each in one of these */
    size_t largest_sieve;
};

/* policy_set_compile in an arena of the caller's, which the set owns after a success. */
MUST_USE policy_set *policy_set_compile_in(arena *arena, policy *const *policies, size_t count, fault *fault);
