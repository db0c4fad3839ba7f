/* The steps of applying policies to one message. Rules leave marks, which may overlap and disagree; the marks
 * are then settled into portions. Running out of memory is sticky, and is looked at once at the end. */
#pragma once

#include "rules/index.h"
#include "rules/view.h"

struct policy_matcher {
    pattern_runner *runner;
    sieve_yield yield;
};

typedef enum {
    CAUSE_RULE,
    CAUSE_FAILURE, /* the rule could not be evaluated */
    CAUSE_DEFAULT,
    CAUSE_SECRET,
} mark_cause;

typedef struct {
    portion portion;
    mark_cause cause;
    const rule *rule; /* NULL for a default or a secret */
    policy *policy;   /* NULL for a secret */
    /* In the body: the value that the mark covers whole, or else the object in whose name it lies; or NULL.
     */
    const json_node *node;
} mark;

typedef struct {
    const policy_query *query;
    const message *subject;
    const content *content;
    arena *arena;
    arena *lasting; /* for the secrets, where `arena` ends with the selection; else NULL */
    bool failed;

    const scope **scopes; /* those that apply */
    size_t scope_count, scope_capacity;
    /* A condition in a policy of ours, or in a learned one, could not be evaluated: the rules of that kind
     * then make nothing readable or modifiable. */
    bool doubts_ours, doubts_learned;

    const place **places; /* a stack: for each level of a JSON walk, the places that its value is at */
    size_t place_count, place_capacity;

    mark *marks;
    size_t mark_count, mark_capacity;
} selection;

/* A text that selectors work in: a field, a parameter, or a scalar or a name in JSON. */
typedef struct value {
    field_kind field;
    uint32_t index;
    view view;
    bool is_encoded; /* `view` is part of a URI or a header, with its percent-encoding still on */
    bool is_plain;   /* known to hold no escapes */
    bool is_parameter;
    bool is_name, is_number; /* `true`, `false` and `null` count as numbers */
    const json_node *node;   /* in the body: the scalar, or the object that has the name */
} value;

/* select.c: runs every step. The marks stay in `selection`. */
MUST_USE bool selection_run(selection *selection, secret_list *secrets, portion_list *out, fault *fault);

/* Like arena_reserve, but notes a failure. */
MUST_USE static inline void *selection_reserve(selection *selection, void *items, size_t count,
                                               size_t *capacity, size_t item_size)
{
    if (count < *capacity)
        return items;
    items = arena_reserve(selection->arena, items, count, capacity, item_size);
    selection->failed |= !items;
    return items;
}

/* scopes.c */
void selection_find_scopes(selection *selection);

/* fields.c */
void selection_apply_rules(selection *selection);
/* The text that a portion's offsets count in. */
slice selection_field(const selection *selection, field_kind field, size_t index);
bool selection_is_binary_part(const selection *selection, size_t index);
/* Takes the next parameter off the query, from `*at` on. One without `=` has an empty value. */
bool selection_next_parameter(const selection *selection, size_t *at, view *name, view *value);

/* walk.c: applies the pointers of the places pushed so far to a document, which is the text of `holder`. */
void selection_walk(selection *selection, const json_document *document, const value *holder);
void selection_push_root(selection *selection, const place *root);
/* The body's JSON as a holder. */
value selection_body(const selection *selection);
/* A scalar, or a member's name, without its quotes and escapes. */
value selection_scalar(selection *selection, const value *holder, const json_node *node);
value selection_name(selection *selection, const value *holder, const json_node *object,
                     const json_node *member);

/* selectors.c */
void selection_apply_whole(selection *selection, const rule_group *group, const value *value);
void selection_apply_selectors(selection *selection, const rule_group *group, const value *value);
bool selection_rule_applies(const selection *selection, const rule *rule, const value *value);

/* marks.c. `why` gives a new mark its protection, cause, rule and policy. */
static inline mark mark_by_rule(const rule *rule)
{
    return (mark){.portion.protection = rule->protection, .rule = rule, .policy = rule->policy};
}

static inline mark mark_by_failure(const rule *rule)
{
    return (mark){{.protection = PROTECT_ENCRYPT}, CAUSE_FAILURE, rule, rule->policy, NULL};
}

void selection_add_mark(selection *selection, const mark *mark);
/* Marks the bytes [from, to) of `view`, which is a decoding of `value`. */
void selection_mark_range(selection *selection, const value *value, const view *view, size_t from, size_t to,
                          mark why);
void selection_mark_value(selection *selection, const value *value, mark why);
/* Marks the leaves of a value of the body. */
void selection_mark_node(selection *selection, const json_node *node, mark why);
/* What a mark costs: the whole object, if it lies in a name. */
portion mark_extent(const mark *mark);

/* settle.c */
void selection_apply_defaults(selection *selection);
/* Adds the encrypting marks, from the `first` on, to `out`. */
void selection_settle_encrypted(selection *selection, size_t first, portion_list *out);
/* Adds to the encrypted portions in `out` those that stay modifiable. */
void selection_settle_modifiable(selection *selection, portion_list *out);

/* secrets.c: adds this message's secrets to the list, and marks their other appearances. */
void selection_spread_secrets(selection *selection, const portion_list *encrypted, secret_list *secrets);

/* portion.c */
int portion_compare(const portion *a, const portion *b);
/* Sorts the list, and joins the portions of one protection that overlap or touch. */
void portions_normalise(portion_list *list);
/* In a normalised list, the first portion that overlaps `sought`, or NULL. */
const portion *portions_find_overlap(const portion_list *list, const portion *sought);
bool portion_overlaps(const portion *a, const portion *b);
/* The value that a portion of the body is, or lies in. */
const json_node *portion_find_node(const json_document *body, const portion *portion);
/* The value of the body that a portion is, or NULL. */
const json_node *portion_whole_node(const json_document *body, const portion *portion);
