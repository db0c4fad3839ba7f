/* Finds what policies leave readable in recorded traffic. What is secret is judged without the policies: by
 * its name (the type table), by its shape, or because it is such a value somewhere else in the recording. So
 * each exchange is shown twice: all to audit_learn, and then all to audit_judge. */
#pragma once

#include "generate/type_table.h"
#include "rules/policy.h"

typedef struct audit audit;

typedef struct {
    const message *request;
    const message *response; /* or NULL */
    const char *file;        /* outlives the audit */
    size_t line;
} audit_exchange;

/* One value that is readable in one place. */
typedef struct leak {
    slice value;
    size_t count;
    const char *file; /* where it is first */
    size_t line;
    struct leak *next;
} leak;

/* The texts have `*` for indexes, and for whatever in a path or a name may be secret. */
typedef struct leak_place {
    const char *operation; /* method and path */
    const char *message;   /* "request" or "response" */
    const char *field;     /* as a rule would name it */
    const char *pointer;   /* or NULL */
    const char *class;
    const char *evidence; /* "name", "shape" or "repetition" */
    bool is_name;         /* the secret is in the name of a member, a parameter or a header */
    leak *leaks, *last_leak;
    struct leak_place *next;
} leak_place;

typedef struct {
    const char *policy;
    unsigned number, line;
    const char *description; /* or NULL */
} unused_rule;

typedef struct {
    size_t exchanges;
    size_t hidden;     /* secrets that were found encrypted */
    size_t leak_count; /* over all places */
    const leak_place *places;
    const unused_rule *unused;
    size_t unused_count;
} audit_report;

/* The audit lives as long as `arena`, and so must `policies` and `types`. */
MUST_USE audit *audit_create(const policy_query *policies, content_limits limits, const type_table *types,
                             arena *arena, fault *fault);
/* `scratch` is needed only during the call. */
MUST_USE bool audit_learn(audit *audit, const audit_exchange *exchange, arena *scratch, fault *fault);
MUST_USE bool audit_judge(audit *audit, const audit_exchange *exchange, arena *scratch, fault *fault);
MUST_USE bool audit_finish(audit *audit, audit_report *out, fault *fault);
