/* What the steps of an audit share. They report no faults: the arenas remember if memory ran out. */
#pragma once

#include "audit/audit.h"
#include "rules/pattern.h"
#include "rules/view.h"

enum {
    SHAPE_LIMIT = 16
};

struct audit {
    arena *arena;
    policy_query query;
    content_limits limits;
    const type_table *types;
    pattern_runner *runner;
    const pattern *shapes[SHAPE_LIMIT], *assignment, *random_text;
    bool gave_up;      /* a search of this exchange ran out of steps */
    table known;       /* classes, by secret in lower case */
    table known_sizes; /* by a secret's first bytes: a bit for each size that there is */
    table places, leaks;
    leak_place *last_place;
    table used; /* by the address of a policy: a flag for each of its rules */
    audit_report report;
};

/* values.c: everything in a message that can hold a secret. */

typedef struct trail {
    slice name; /* of a member; `data` is NULL for an element */
    const struct trail *outer;
} trail;

typedef struct {
    field_kind field;
    uint32_t index;
    view view;          /* decoded */
    slice holder;       /* the name of the parameter, header or part */
    const trail *trail; /* its way into JSON, innermost first; or NULL */
    slice name;         /* the nearest name that says what it is */
    const char *class;  /* that this name, or one further out, gives it; or NULL */
    bool is_inherited;  /* from one further out */
    bool is_name;
    bool is_unprotectable; /* a header's name */
    bool is_opaque;        /* a body that is always encrypted whole */
} audit_value;

typedef void value_visitor(void *context, const audit_value *value);
void values_visit(const audit *audit, const message *subject, const content *content, arena *scratch,
                  value_visitor *visit, void *context);

/* signs.c: where a value shows a secret. */

typedef struct {
    size_t from, to; /* in the value's text */
    slice secret;    /* that text, or what it decodes to */
    const char *class;
    const char *evidence;
} finding;

typedef struct {
    finding *items;
    size_t count, capacity;
    arena *arena;
} finding_list;

MUST_USE bool signs_compile(audit *audit, fault *fault);
/* `with_known` also seeks what has been learned. Findings may overlap; the most telling come first. */
finding_list signs_find(audit *audit, const audit_value *value, bool with_known, arena *scratch);
void findings_add(finding_list *list, finding added);

/* known.c: the secrets of the whole recording. */

void known_add(audit *audit, slice secret, const char *class, arena *scratch);
void known_find(const audit *audit, slice text, finding_list *out);

/* leaks.c */

void leaks_add(audit *audit, const audit_exchange *exchange, const message *subject, const audit_value *value,
               const finding *finding, arena *scratch);

/* usage.c */

policy_rule_visitor usage_note;
MUST_USE bool usage_list_unused(audit *audit, fault *fault);
