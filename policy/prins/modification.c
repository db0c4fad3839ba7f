#include "prins/modification.h"

#include "prins/patch.h"
#include "prins/permission.h"
#include "prins/placeholder.h"

enum {
    MAXIMUM_MODIFICATIONS = 2,
    MAXIMUM_OPERATIONS = 1024,
    PATCH_BASE_WORK = 1 << 20
};

typedef struct {
    json_document payload;
    const prins_intermediary *signer;
    bool is_ours;
} modification;

/* An identity is a node's FQDN, and an intermediary's id is its domain. */
static bool belongs_to(slice identity, slice domain)
{
    return domain.size && slice_ends_with_caseless(identity, domain) &&
           (identity.size == domain.size || identity.data[identity.size - domain.size - 1] == '.');
}

static bool has_signed(rebuilder *rebuild, const prins_intermediary *candidate, slice identity,
                       const jws *block)
{
    if (!candidate || !belongs_to(identity, candidate->id))
        return false;
    rebuild->out->failed_intermediary = candidate->id;
    const jws_key *key = jws_verify(block, &candidate->keys, rebuild->arena, rebuild->fault);
    return key && jws_key_algorithm(key) == JWS_ES256;
}

/* One carrier may serve both sides. It then acts for the sender first, and for us second. */
static bool find_signer(rebuilder *rebuild, slice identity, const jws *block, bool ours_first,
                        modification *out)
{
    const prins_channel *channel = rebuild->channel;
    out->signer = channel->our_intermediary;
    out->is_ours = has_signed(rebuild, out->signer, identity, block);
    for (size_t i = 0; !(out->is_ours && ours_first) && i < channel->their_intermediary_count; i++) {
        if (has_signed(rebuild, &channel->their_intermediaries[i], identity, block)) {
            out->signer = &channel->their_intermediaries[i];
            out->is_ours = false;
            return true;
        }
    }
    return out->is_ours || FAIL(rebuild->fault, REASON_PATCH_SIGNATURE,
                                "it has no ES256 signature by an intermediary of this context");
}

static bool is_domain_name(slice text)
{
    for (size_t i = 0; i < text.size; i++) {
        char c = ascii_lower(text.data[i]);
        if (!(c >= 'a' && c <= 'z') && !ascii_is_digit(c) && c != '.' && c != '-')
            return false;
    }
    return text.size > 0 && text.size <= 253;
}

static const json_node *operations_of(const modification *signed_patch)
{
    return json_member(&signed_patch->payload, signed_patch->payload.nodes, SLICE("operations"));
}

static bool verify(rebuilder *rebuild, const prins_envelope_parts *parts, const json_node *node,
                   bool is_first, modification *out)
{
    arena *arena = rebuild->arena;
    fault *fault = rebuild->fault;
    const json_document *payload = &out->payload;
    jws block;
    slice identity;
    rebuild->out->failed_intermediary = parts->authorized;
    if (!envelope_read_text(&parts->outer, node, SLICE("protected"), arena, &block.protected_header, fault) ||
        !envelope_read_text(&parts->outer, node, SLICE("payload"), arena, &block.payload, fault) ||
        !envelope_read_text(&parts->outer, node, SLICE("signature"), arena, &block.signature, fault) ||
        !envelope_read_encoded(block.payload, "its payload", REASON_PATCH_SIGNATURE,
                               envelope_block_limits(rebuild->channel->limits.json), arena, &out->payload,
                               fault) ||
        !envelope_read_text(payload, payload->nodes, SLICE("identity"), arena, &identity, fault))
        return false;
    if (is_domain_name(identity))
        rebuild->out->failed_intermediary = identity;
    bool none_authorized = slice_equal_caseless(parts->authorized, SLICE("NULL"));
    if (!find_signer(rebuild, identity, &block, !is_first || none_authorized, out))
        return false;
    if (!json_string_is(payload, json_member(payload, payload->nodes, SLICE("tag")), parts->jwe.tag))
        return FAIL(fault, REASON_PATCH_SIGNATURE, "its tag is that of another message");

    /* An intermediary signs even when it changes nothing, and ours does so whether the sender has one or not.
     */
    const json_node *operations = operations_of(out);
    if (none_authorized ? out->is_ours && (!operations || operations->span == 1)
                        : !is_first || belongs_to(identity, parts->authorized))
        return true;
    return FAIL(fault, REASON_PATCH_SIGNATURE, "its signer is not the one that authorizedIpxId names");
}

/* Only values and whole entries may be touched: never metaData, the method, a status, a name or an iePath. */
static bool is_open_to_patches(slice pointer)
{
    if (slice_skip(&pointer, SLICE("/requestLine/")))
        return slice_equal(pointer, SLICE("authority")) || slice_equal(pointer, SLICE("path")) ||
               slice_equal(pointer, SLICE("queryFragment"));
    if (!slice_skip(&pointer, SLICE("/")))
        return false;
    slice list = slice_cut(&pointer, '/');
    slice_cut(&pointer, '/');
    return (slice_equal(list, SLICE("headers")) || slice_equal(list, SLICE("payload"))) &&
           (pointer.size == 0 || slice_equal(slice_cut(&pointer, '/'), SLICE("value")));
}

/* Whether it overwrites the payload, or an entry by one with another iePath. */
static bool rewrites_paths(patch_target *target, const patch_operation *operation)
{
    slice below = operation->path;
    if (operation->verb == PATCH_REMOVE || !slice_skip(&below, SLICE("/payload")))
        return false;
    patch_value *old = patch_find(target, target->root, operation->path);
    if (below.size == 0)
        return old != NULL;
    if (operation->verb != PATCH_REPLACE || slice_find_byte(slice_from(below, 1), '/') != SLICE_NOT_FOUND)
        return false;
    const json_node *path = json_member(operation->document, operation->value, SLICE("iePath"));
    slice text;
    return old && !(json_read_string(operation->document, path, target->arena, &text) &&
                    patch_string_is(patch_find(target, old, SLICE("/iePath")), text));
}

static bool run_operation(patch_target *target, const json_document *payload, const json_node *node)
{
    patch_operation operation;
    if (!patch_read_operation(payload, node, target->arena, &operation, target->fault))
        return false;
    if (operation.verb != PATCH_TEST &&
        (!is_open_to_patches(operation.path) || !is_open_to_patches(operation.from) ||
         rewrites_paths(target, &operation)))
        return FAIL(target->fault, REASON_PATCH_FORBIDDEN, "it touches what no intermediary may modify");
    return patch_apply(target, &operation);
}

/* Leaves `*out` empty if the block stays as it is. */
static bool run_patch(rebuilder *rebuild, const modification *signed_patch, slice *out)
{
    json_limits limits = envelope_block_limits(rebuild->channel->limits.json);
    size_t work = PATCH_BASE_WORK + 4 * (rebuild->block->text.size + signed_patch->payload.text.size);
    patch_target target = {rebuild->arena, rebuild->fault, limits.depth, work};
    if (!patch_open(&target, rebuild->block))
        return false;
    buffer before = buffer_in(rebuild->arena);
    patch_write(target.root, &before);
    size_t count = 0;
    const json_node *operations = operations_of(signed_patch);
    JSON_FOR_EACH(node, operations) {
        if (++count > MAXIMUM_OPERATIONS)
            return FAIL(rebuild->fault, REASON_PATCH_FORBIDDEN, "it has over %d operations",
                        MAXIMUM_OPERATIONS);
        if (!run_operation(&target, &signed_patch->payload, node)) {
            fault_prefix(rebuild->fault, "operation %zu: ", count);
            return false;
        }
    }
    buffer after = buffer_in(rebuild->arena);
    patch_write(target.root, &after);
    after.failed |= before.failed;
    if (!buffer_finish(&after, out, rebuild->fault))
        return false;
    if (slice_equal(*out, buffer_slice(&before)))
        *out = SLICE("");
    return out->size <= rebuild->channel->flattened_limit ||
           FAIL(rebuild->fault, REASON_PATCH_FORBIDDEN, "its result is too large");
}

static bool list_index(void *list, uint64_t index)
{
    buffer_append(list, (slice){(const char *)&index, sizeof(index)});
    return false;
}

/* TS 33.501 13.2.4.7: a moved index would make us decrypt into a readable field. That each index also stays
 * in its place follows from permission_check. */
static bool check_indexes(rebuilder *rebuild, const json_document *patched)
{
    buffer before = buffer_in(rebuild->arena);
    buffer after = buffer_in(rebuild->arena);
    placeholder_visit(rebuild->block, rebuild->block->nodes, true, list_index, &before);
    placeholder_visit(patched, patched->nodes, true, list_index, &after);
    if (before.failed || after.failed)
        return FAIL_MEMORY(rebuild->fault);
    return slice_equal(buffer_slice(&before), buffer_slice(&after)) ||
           FAIL(rebuild->fault, REASON_PATCH_FORBIDDEN, "it inserts, removes or moves an " PLACEHOLDER_NAME);
}

static bool check_permissions(rebuilder *rebuild, const modification *signed_patch,
                              const prins_opened *before, const policy_query *policies)
{
    const prins_opened *after = rebuild->out;
    if (!policies)
        return FAIL(rebuild->fault, REASON_PATCH_FORBIDDEN, "nothing is modifiable");
    if (placeholder_is_mentioned(&after->message, &after->content))
        return FAIL(rebuild->fault, REASON_PATCH_FORBIDDEN, "it inserts " PLACEHOLDER_NAME);
    if (!permission_check(policies, before, after, rebuild->arena, rebuild->fault))
        return false;
    if (signed_patch->is_ours || !rebuild->channel->their_policy)
        return true;
    policy_query theirs = *policies;
    memset(theirs.sets, 0, sizeof(theirs.sets));
    theirs.sets[0] = protection_policy_modification(
        rebuild->channel->their_policy, rebuild->is_request ? &before->message : policies->request,
        signed_patch->signer->id);
    return !theirs.sets[0] || permission_check(&theirs, before, after, rebuild->arena, rebuild->fault);
}

static bool apply(rebuilder *rebuild, const modification *signed_patch, const policy_query *policies)
{
    const json_node *operations = operations_of(signed_patch);
    if (operations && operations->type != JSON_ARRAY && operations->type != JSON_NULL)
        return FAIL(rebuild->fault, REASON_PATCH_FORBIDDEN, "its operations are not an array");
    slice text = SLICE("");
    if (operations && operations->span > 1 && !run_patch(rebuild, signed_patch, &text))
        return false;
    if (text.size == 0)
        return true;

    const prins_opened before = *rebuild->out;
    json_document *patched = ARENA_NEW(rebuild->arena, json_document);
    if (!patched)
        return FAIL_MEMORY(rebuild->fault);
    rebuild->out->patch_count++;
    return json_scan(text, envelope_block_limits(rebuild->channel->limits.json), rebuild->arena, patched,
                     rebuild->fault) &&
           check_indexes(rebuild, patched) && rebuild_message(rebuild, patched) &&
           check_permissions(rebuild, signed_patch, &before, policies);
}

bool modifications_apply(rebuilder *rebuild, const prins_envelope_parts *parts, const policy_query *policies)
{
    fault *fault = rebuild->fault;
    size_t count = 0;
    JSON_FOR_EACH(node, parts->modifications) {
        modification signed_patch;
        bool verified = ++count <= MAXIMUM_MODIFICATIONS
                            ? verify(rebuild, parts, node, count == 1, &signed_patch)
                            : FAIL(fault, REASON_PATCH_SIGNATURE, "at most two intermediaries may sign");
        if (verified && apply(rebuild, &signed_patch, policies))
            continue;
        /* The message was good until now, so whatever is wrong with it is the intermediary's doing. */
        if (arena_has_failed(rebuild->arena) || fault->reason == REASON_OUT_OF_MEMORY)
            return FAIL_MEMORY(fault);
        fault->reason = verified ? REASON_PATCH_FORBIDDEN : REASON_PATCH_SIGNATURE;
        fault_prefix(fault, "modification %zu is refused: ", count);
        return false;
    }
    rebuild->out->failed_intermediary = (slice){0};
    return true;
}
