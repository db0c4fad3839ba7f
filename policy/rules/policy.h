/* Protection policies: read one by one, compiled into sets, and applied to messages. Policies and sets are
 * immutable and counted, so any thread may use and release them. */
#pragma once

#include "document/document.h"
#include "message/content.h"
#include "rules/portion.h"

typedef struct policy policy;
typedef struct policy_set policy_set;

typedef struct {
    const char *source;     /* names the text in faults */
    const char *id;         /* from the URL: the text's own id must agree. May be NULL */
    const char *default_id; /* from the file's name: serves if there is no other. May be NULL */
    bool learned; /* from an NF, an NRF or a peer: it can only add protection, and its size is capped */
} policy_origin;

/* Reads YAML or JSON: a policy of ours, or a TS 29.573 ProtectionPolicy. A fault names the line and the rule.
 */
MUST_USE policy *policy_parse(slice text, const policy_origin *origin, fault *fault);
/* The policy `builtin`, parsed anew at each call. */
MUST_USE policy *policy_builtin(fault *fault);
/* The JSON Schema of a policy. */
slice policy_schema(void);
policy *policy_retain(policy *policy);
void policy_release(policy *policy);

const char *policy_id(const policy *policy);
size_t policy_rule_count(const policy *policy);
/* The policy as JSON, which policy_parse reads back to the same effect. */
slice policy_json(const policy *policy);
/* How many messages the policy has selected something in, as counted for policy_query.count_matches. */
uint64_t policy_match_count(const policy *policy);

/* An entry of `peers`: a name, or else a PLMN. */
typedef struct {
    const char *name;
    plmn plmn;
    const document_node *place;
} policy_peer;

/* A count of 0 means every peer. */
const policy_peer *policy_peers(const policy *policy, size_t *count);

/* The set retains its policies. It pays no heed to their `peers`. */
MUST_USE policy_set *policy_set_compile(policy *const *policies, size_t count, fault *fault);
policy_set *policy_set_retain(policy_set *set);
void policy_set_release(policy_set *set);
policy *const *policy_set_members(const policy_set *set, size_t *count);

/* One thread's working memory for regexes. */
typedef struct policy_matcher policy_matcher;
MUST_USE policy_matcher *policy_matcher_create(void);
void policy_matcher_destroy(policy_matcher *matcher);

enum {
    POLICY_QUERY_SETS = 4
};

/* Which policies apply to an exchange. */
typedef struct {
    policy_matcher *matcher;
    const policy_set *sets[POLICY_QUERY_SETS]; /* those not NULL apply together */
    const message *request;                    /* what `match` looks at, for the response too */
    size_t prefix_size;  /* the bytes of the request's path that are the target's apiRoot prefix */
    uint32_t regex_work; /* spare regex steps; 0 for the default. Past them, a value is encrypted whole */
    bool count_matches;
    /* Or NULL: sorted portions that are known to be encrypted. The result may leave out what lies in them. */
    const portion_list *hidden;
} policy_query;

/* Finds the portions of `subject` (the query's request, or its response) that are to be encrypted or may be
 * modified. With `secrets`, whatever is in that list or is encrypted here is encrypted wherever else it
 * appears, and the list gains this message's secrets, which point into it or into `arena`; NULL skips that
 * step. */
MUST_USE bool policy_select(const policy_query *query, const message *subject, const content *content,
                            secret_list *secrets, arena *arena, portion_list *out, fault *fault);

/* Adds the decoded text of the `encrypted` portions of a received message to `secrets`. */
MUST_USE bool policy_collect_secrets(const message *subject, const content *content,
                                     const portion_list *encrypted, arena *arena, secret_list *secrets,
                                     fault *fault);

/* The first portion that `wanted` encrypts and `encrypted` does not cover, or NULL. */
const portion *portions_find_exposed(const portion_list *wanted, const portion_list *encrypted);

/* Appends {"portions": [...]}: each portion of `subject`, its protection, and the policy and rule behind it.
 */
MUST_USE bool policy_explain(const policy_query *query, const message *subject, const content *content,
                             secret_list *secrets, buffer *out, fault *fault);

/* Calls `visit` for each rule (numbered from 1) that selects something in `subject`, perhaps many times. */
typedef void policy_rule_visitor(void *context, const policy *policy, size_t rule_number);
MUST_USE bool policy_visit_matches(const policy_query *query, const message *subject, const content *content,
                                   arena *arena, policy_rule_visitor *visit, void *context, fault *fault);
