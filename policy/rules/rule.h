/* A policy as it was read. All of it lives, unchanged, as long as the policy. */
#pragma once

#include "base/table.h"
#include "rules/pattern.h"
#include "rules/policy.h"

typedef enum {
    RULE_AUTHORITY,
    RULE_PATH,
    RULE_QUERY,     /* the whole query */
    RULE_PARAMETER, /* query:NAME */
    RULE_HEADER,
    RULE_BODY,
    RULE_PART,
    RULE_FIELD_COUNT
} rule_field;

typedef enum {
    SELECT_WHOLE,
    SELECT_REGEX,
    SELECT_LITERAL,
    SELECT_SEGMENT,
    SELECT_RANGES, /* `bytes`, and `bits` widened to bytes */
} rule_selector;

enum {
    RULE_REQUEST = 1,
    RULE_RESPONSE = 2
};

/* All zeroes matches every request. */
typedef struct {
    const slice *methods; /* in upper case; any one of them */
    size_t method_count;
    const pattern *path;
    slice callback; /* a callback type, or `*` for any */
} rule_match;

typedef struct {
    uint64_t from, to;
} rule_range;

/* A written rule that lists several fields or pointers becomes one of these for each pair. */
typedef struct rule {
    policy *policy;
    unsigned number; /* of the written rule, from 1 */
    unsigned line;
    rule_match match;  /* holds together with the policy's */
    unsigned messages; /* RULE_REQUEST, RULE_RESPONSE or both */
    protection protection;
    const char *type; /* an IeType of TS 29.573 in upper case, or NULL */

    rule_field field;
    slice name;         /* of the parameter, header (in lower case) or part; empty for all of them */
    slice content_type; /* of parts, perhaps with a final `*`; empty for any */
    bool has_pointer;
    slice pointer; /* as written, with its escapes and wildcards */

    rule_selector selector;
    const pattern *regex;
    slice literal;
    size_t segment;
    slice delimiter;
    const rule_range *ranges;
    size_t range_count;
} rule;

struct policy {
    reference_count references;
    atomic_uint_least64_t matches;
    arena *arena;
    const char *id;
    slice json;
    bool learned;
    bool encrypts_by_default;
    rule_match match;
    policy_peer *peers;
    size_t peer_count;
    rule *rules; /* in written order */
    size_t rule_count, rule_capacity;
    size_t written_rule_count;
    table patterns; /* by their source, which many rules may share */
};

/* What a learned policy may hold. */
enum {
    LEARNED_MAXIMUM_SIZE = 512 * 1024,
    LEARNED_MAXIMUM_RULES = 2048,
    LEARNED_MAXIMUM_REGEX_SIZE = 512,
};

/* policy_parse in an arena of the caller's, which the policy owns after a success. */
MUST_USE policy *policy_parse_in(arena *arena, slice text, const policy_origin *origin, fault *fault);

/* Appends the next written rule to `policy`. */
MUST_USE bool rule_read(policy *policy, const document_node *node, fault *fault);
/* Reads the `match` of a policy or of a rule. `node` may be NULL. */
MUST_USE bool rule_read_match(policy *policy, const document_node *node, rule_match *out, fault *fault);
/* Reads whichever selector the rule `node` has, other than `pointer`. */
MUST_USE bool rule_read_selector(policy *policy, const document_node *node, rule *out, fault *fault);

/* A Content-Id without the angle brackets that RFC 2392 puts around it, and that most cores leave out. */
slice rule_bare_content_id(slice id);
