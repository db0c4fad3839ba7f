#include "rules/rule.h"

#include "exchange/protection_policy.h"
#include "rules/builtin.inc"
#include "rules/schema.inc"

enum {
    MAXIMUM_ID_SIZE = 128,
    LEARNED_MAXIMUM_MEMORY = 16 * 1024 * 1024,
};

static bool is_valid_id(const char *id)
{
    size_t size = strspn(id, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._:-");
    return size > 0 && size <= MAXIMUM_ID_SIZE && id[size] == '\0';
}

static bool read_id(policy *policy, const document_node *root, const policy_origin *origin, fault *fault)
{
    const document_node *node = document_get(root, "id");
    const char *id = origin->id;
    if (!document_read_text(node, &id, fault))
        return false;
    if (id && !is_valid_id(id))
        return DOCUMENT_FAIL(node ? node : root, fault,
                             "an id has 1 to %d letters, digits, dots, colons, hyphens and underscores",
                             MAXIMUM_ID_SIZE);
    if (id && origin->id && strcmp(id, origin->id) != 0)
        return DOCUMENT_FAIL(node, fault, "the id `%s` differs from the one in the URL", id);
    if (!id)
        id = origin->default_id && *origin->default_id ? origin->default_id : "unnamed";
    /* A file may have any name, but its policy's JSON must read back. */
    char *copy = arena_copy(policy->arena, slice_range(slice_of(id), 0, MAXIMUM_ID_SIZE));
    if (!copy)
        return FAIL_MEMORY(fault);
    for (char *at = copy; *at; at++)
        if (!is_valid_id((char[]){*at, '\0'}))
            *at = '_';
    policy->id = copy;
    return true;
}

static bool read_peers(policy *policy, const document_node *node, fault *fault)
{
    if (!node)
        return true;
    const document_node *items;
    document_items(node, &items, &policy->peer_count);
    if (policy->peer_count == 0)
        return DOCUMENT_FAIL(node, fault, "`peers` is empty: leave it out to mean every peer");
    policy->peers = ARENA_ARRAY(policy->arena, policy_peer, policy->peer_count);
    if (!policy->peers)
        return FAIL_MEMORY(fault);
    for (size_t i = 0; i < policy->peer_count; i++) {
        policy_peer *peer = &policy->peers[i];
        peer->place = &items[i];
        if (items[i].kind == DOCUMENT_SCALAR && !plmn_parse(items[i].text, &peer->plmn))
            peer->name = items[i].text.data;
        else if (!document_read_plmn(&items[i], &peer->plmn, fault))
            return false;
    }
    return true;
}

/* Puts the rule's number between the fault's place and its cause. */
static void name_rule(const document_node *node, size_t number, fault *fault)
{
    struct fault inner = *fault;
    const char *cause = NULL;
    if (slice_starts_with(slice_of(inner.detail), slice_of(node->source)))
        cause = strstr(inner.detail + slice_of(node->source).size, ": ");
    if (cause)
        fault_set(fault, inner.reason, "%.*s: rule %zu%s", (int)(cause - inner.detail), inner.detail, number,
                  cause);
    else
        fault_prefix(fault, "rule %zu: ", number);
}

static bool read_rules(policy *policy, const document_node *root, fault *fault)
{
    const document_node *list = document_get(root, "rules");
    if (!list)
        return policy->encrypts_by_default ||
               DOCUMENT_FAIL(root, fault, "a policy needs `rules`, or `default: encrypt`");
    if (list->kind != DOCUMENT_LIST)
        return DOCUMENT_FAIL(list, fault, "`rules` must be a list");
    for (size_t i = 0; i < list->count; i++)
        if (!rule_read(policy, &list->children[i], fault)) {
            name_rule(&list->children[i], i + 1, fault);
            return false;
        }
    return true;
}

/* The document as it was written, with the id that it goes by. */
static bool write_json(policy *policy, const document_node *root, fault *fault)
{
    document_node named = *root;
    named.children = ARENA_ARRAY(policy->arena, document_node, root->count + 1);
    if (!named.children)
        return FAIL_MEMORY(fault);
    named.children[0] =
        (document_node){.kind = DOCUMENT_SCALAR, .key = "id", .text = slice_of(policy->id), .quoted = true};
    named.count = 1;
    for (size_t i = 0; i < root->count; i++)
        if (strcmp(root->children[i].key, "id") != 0)
            named.children[named.count++] = root->children[i];
    buffer out = buffer_in(policy->arena);
    document_append_json(&out, &named);
    return buffer_finish(&out, &policy->json, fault);
}

static const document_node *read_document(slice text, const char *source, arena *arena, fault *fault)
{
    const document_node *root = document_parse(text, source, arena, fault);
    if (!root || !protection_policy_is_standard(root))
        return root;
    buffer converted = buffer_in(arena);
    if (!protection_policy_convert(root, &converted, fault) || !buffer_finish(&converted, &text, fault))
        return NULL;
    return document_parse(text, source, arena, fault);
}

static bool read_policy(policy *policy, slice text, const policy_origin *origin, fault *fault)
{
    static const char *const KEYS[] = {"id", "description", "peers", "match", "default", "rules", NULL};
    static const char *const DEFAULTS[] = {"integrity", "encrypt", NULL};
    const char *source = arena_copy(policy->arena, slice_of(origin->source ? origin->source : "policy"));
    if (!source)
        return FAIL_MEMORY(fault);
    if (origin->learned && text.size > LEARNED_MAXIMUM_SIZE)
        return FAIL(fault, REASON_INVALID_DOCUMENT, "%s: a learned policy has at most %d bytes", source,
                    LEARNED_MAXIMUM_SIZE);
    const document_node *root = read_document(text, source, policy->arena, fault);
    if (!root)
        return false;
    if (root->kind != DOCUMENT_MAP)
        return DOCUMENT_FAIL(root, fault, "a policy is a map with `rules` in it");
    int encrypts = 0;
    const char *description = NULL;
    if (!document_check_keys(root, KEYS, fault) ||
        !document_read_text(document_get(root, "description"), &description, fault) ||
        !document_read_choice(document_get(root, "default"), DEFAULTS, &encrypts, fault))
        return false;
    policy->encrypts_by_default = encrypts;
    return read_id(policy, root, origin, fault) && read_peers(policy, document_get(root, "peers"), fault) &&
           rule_read_match(policy, document_get(root, "match"), &policy->match, fault) &&
           read_rules(policy, root, fault) && write_json(policy, root, fault);
}

policy *policy_parse_in(arena *arena, slice text, const policy_origin *origin, fault *fault)
{
    policy *made = arena ? ARENA_NEW(arena, policy) : NULL;
    if (!made) {
        fault_set(fault, REASON_OUT_OF_MEMORY, "out of memory");
        return NULL;
    }
    atomic_init(&made->references, 1);
    made->arena = arena;
    made->learned = origin->learned;
    return read_policy(made, text, origin, fault) ? made : NULL;
}

policy *policy_parse(slice text, const policy_origin *origin, fault *fault)
{
    arena *arena = arena_create(origin->learned ? LEARNED_MAXIMUM_MEMORY : ARENA_UNLIMITED, NULL);
    policy *made = policy_parse_in(arena, text, origin, fault);
    if (!made)
        arena_destroy(arena);
    return made;
}

policy *policy_builtin(fault *fault)
{
    slice text = {(const char *)builtin_text, sizeof(builtin_text) - 1};
    return policy_parse(text, &(policy_origin){.source = "builtin"}, fault);
}

slice policy_schema(void)
{
    return (slice){(const char *)schema_text, sizeof(schema_text) - 1};
}

policy *policy_retain(policy *policy)
{
    if (policy)
        reference_take(&policy->references);
    return policy;
}

void policy_release(policy *policy)
{
    if (policy && reference_drop(&policy->references))
        arena_destroy(policy->arena);
}

const char *policy_id(const policy *policy)
{
    return policy->id;
}

size_t policy_rule_count(const policy *policy)
{
    return policy->written_rule_count;
}

slice policy_json(const policy *policy)
{
    return policy->json;
}

uint64_t policy_match_count(const policy *policy)
{
    return atomic_load_explicit(&policy->matches, memory_order_relaxed);
}

const policy_peer *policy_peers(const policy *policy, size_t *count)
{
    *count = policy->peer_count;
    return policy->peers;
}
