/* Registration. The store keeps each profile as {"version": 1, "owned": BOOLEAN, "profile": NFProfile}, since
 * an NRF may drop its policy and its lists of who is allowed. */
#include "prins/patch.h"
#include "registry/registry.h"
#include "relay/carried_policy.h"

#define KIND_PROFILE "nf-profile"

enum {
    LONGEST_ID = 128,
    LARGEST_PROFILE = 1 << 20,
    PATCH_WORK = 16 * LARGEST_PROFILE
};

static bool make_key(slice id, char key[LONGEST_ID])
{
    bool fits = slice_find_byte(id, '\0') == SLICE_NOT_FOUND && slice_store(id, key, LONGEST_ID);
    for (size_t i = 0; fits && i < id.size; i++)
        key[i] = ascii_lower(key[i]);
    return fits;
}

static const store_revision *find_draft(const registry *registry, const char *key)
{
    LIST_FOR_EACH(link, &registry->calls) {
        const store_revision *draft = &CONTAINER_OF(link, registry_call, link)->write.change;
        if (draft->kind && strcmp(draft->kind, KIND_PROFILE) == 0 && strcmp(draft->id, key) == 0)
            return draft;
    }
    return NULL;
}

bool profiles_find(registry_call *call, slice id, bool with_drafts, stored_profile *out)
{
    char key[LONGEST_ID];
    *out = (stored_profile){0};
    if (!make_key(id, key))
        return true;
    const store_revision *found = with_drafts ? find_draft(call->registry, key) : NULL;
    if (!found || found->deleted)
        found = store_get(call->registry->store, KIND_PROFILE, key);
    if (!found)
        return true;
    /* The call may outlast this revision. */
    slice text = {arena_copy(call->arena, found->text), found->text.size};
    json_limits limits = call->registry->config->limits.content.json;
    limits.depth++;
    limits.leaves += 2;
    json_document *json = &out->json;
    uint64_t version;
    if (!(text.data || FAIL_MEMORY(&call->fault)) ||
        !json_scan(text, limits, call->arena, json, &call->fault))
        return false;
    out->profile = json_member(json, json->nodes, SLICE("profile"));
    const json_node *owned = json_member(json, json->nodes, SLICE("owned"));
    out->is_owned = owned && owned->type == JSON_TRUE;
    return (json_read_number(json, json_member(json, json->nodes, SLICE("version")), &version) &&
            version == 1) ||
           FAIL(&call->fault, REASON_STORE_UNAVAILABLE, "a stored profile is not of version 1");
}

static bool check_one_policy(registry_call *call, const json_document *json, const json_node *node)
{
    slice text;
    if (!json_read_string(json, node, call->arena, &text))
        text = json_spelling(json, node);
    policy *parsed =
        carried_policy_parse(text, "customInfo.protectionPolicy", "profile", call->arena, &call->fault);
    if (parsed)
        policy_release(parsed);
    return parsed != NULL;
}

static bool check_profile(registry_call *call, const json_document *json)
{
    if (json->text.size > LARGEST_PROFILE)
        return FAIL(&call->fault, REASON_TOO_LARGE, "a profile has at most %d bytes", LARGEST_PROFILE);
    if (!slice_equal_caseless(registry_text(call, json, json->nodes, "nfInstanceId"), call->path.segments[3]))
        return FAIL(&call->fault, REASON_INCORRECT_FIELD,
                    "the profile's nfInstanceId is not the one in the path");
    if (call->caller.id.size &&
        !requester_may_be(&call->caller, registry_text(call, json, json->nodes, "nfType")))
        return FAIL(&call->fault, REASON_FORBIDDEN, "the profile's nfType is not among the certificate's");
    const json_node *policies = json_find(json, json->nodes, SLICE("/customInfo/protectionPolicy"));
    if (!policies || policies->type != JSON_ARRAY)
        return !policies || policies->type == JSON_NULL || check_one_policy(call, json, policies);
    JSON_FOR_EACH(each, policies)
        if (!check_one_policy(call, json, each))
            return false;
    return true;
}

/* Heartbeats and reports of load change nothing that we keep, so they cost no write. */
static bool concerns_us(const patch_operation *operation)
{
    static const slice KEPT[] = {SLICE_INIT("/customInfo"), SLICE_INIT("/allowed"),
                                 SLICE_INIT("/nfService"),  SLICE_INIT("/nfType"),
                                 SLICE_INIT("/sNssais"),    SLICE_INIT("/nfInstanceId")};
    slice path = operation->path;
    bool is_kept = path.size == 0;
    for (size_t i = 0; i < COUNT_OF(KEPT); i++)
        is_kept |= slice_starts_with(path, KEPT[i]) || slice_starts_with(operation->from, KEPT[i]);
    return is_kept && operation->verb != PATCH_TEST && !slice_ends_with(path, SLICE("/load")) &&
           !slice_ends_with(path, SLICE("/loadTimeStamp"));
}

static bool apply_operations(registry_call *call, const json_document *patch, patch_target *target,
                             bool *applied)
{
    JSON_FOR_EACH(item, patch->nodes) {
        patch_operation operation = {0};
        if (!patch_read_operation(patch, item, call->arena, &operation, &call->fault))
            return false;
        if (!concerns_us(&operation))
            continue;
        if (!target->root && slice_starts_with(operation.path, SLICE("/customInfo")))
            return FAIL(&call->fault, REASON_NOT_FOUND,
                        "the registry has not seen this profile: register it again");
        if (!target->root)
            continue;
        /* NFs replace members that they never set, and NRFs let them. */
        if (operation.verb == PATCH_REPLACE && !patch_find(target, target->root, operation.path))
            operation.verb = PATCH_ADD;
        if (!patch_apply(target, &operation))
            return false;
        *applied = true;
    }
    return true;
}

/* Leaves `out` empty if the patch changes nothing that we keep. */
static bool apply_patch(registry_call *call, const stored_profile *stored, json_document *out)
{
    json_limits limits = call->registry->config->limits.content.json;
    patch_target target = {call->arena, &call->fault, limits.depth, PATCH_WORK};
    json_document patch;
    json_document *before = ARENA_NEW(call->arena, json_document);
    bool applied = false;
    if (!(before || FAIL_MEMORY(&call->fault)) || !registry_read_json(call, &call->request, &patch) ||
        (stored->profile && (!json_scan(json_spelling(&stored->json, stored->profile), limits, call->arena,
                                        before, &call->fault) ||
                             !patch_open(&target, before))) ||
        !apply_operations(call, &patch, &target, &applied))
        return call->fault.reason == REASON_PATCH_FORBIDDEN &&
               FAIL(&call->fault, REASON_INCORRECT_FIELD, "the patch does not fit the profile: %s",
                    call->fault.detail);
    if (!applied)
        return true;
    buffer after = buffer_in(call->arena);
    slice text;
    patch_write(target.root, &after);
    return buffer_finish(&after, &text, &call->fault) &&
           json_scan(text, limits, call->arena, out, &call->fault);
}

static call_outcome store_if_accepted(registry_call *call)
{
    const store_revision *draft = &call->write.change;
    unsigned status = call->response.status;
    if (status / 100 != 2 && !(draft->deleted && status == 404))
        return CALL_ANSWER;
    /* The NRF has acted, so the draft is stored even if its answer can't be completed. */
    if (status / 100 == 2 && !results_complete(call, &call->response, true))
        call->response = call->outgoing.response;
    const store_revision *present = store_get(call->registry->store, KIND_PROFILE, draft->id);
    return present && slice_equal(present->text, draft->text) ? CALL_ANSWER : registry_store(call, NULL);
}

/* An empty `profile` removes it. */
static call_outcome forward_with_draft(registry_call *call, const char *key, slice profile, bool is_owned)
{
    if (find_draft(call->registry, key))
        return REFUSE(call, REASON_OVERLOADED, "another change to this profile is under way");
    store_revision draft = {.kind = KIND_PROFILE,
                            .id = arena_copy(call->arena, slice_of(key)),
                            .deleted = !profile.size,
                            .author = "nf"};
    if (profile.size)
        draft.text =
            slice_of(arena_format(call->arena, "{\"version\":1,\"owned\":%s,\"profile\":" SLICE_FORMAT "}",
                                  is_owned ? "true" : "false", SLICE_ARGS(profile)));
    if (arena_has_failed(call->arena))
        return REFUSE(call, REASON_OUT_OF_MEMORY, "out of memory");
    call->write.change = draft;
    return registry_ask_nrf(call, store_if_accepted);
}

call_outcome profiles_serve(registry_call *call)
{
    slice method = call->request.method;
    slice id = call->path.segments[3];
    const registry_caller *caller = &call->caller;
    if (slice_equal(method, SLICE("GET")))
        return registry_ask_nrf(call, results_answer);
    char key[LONGEST_ID];
    stored_profile stored;
    if (!make_key(id, key))
        return REFUSE(call, REASON_INCORRECT_FIELD, "the instance id is too long");
    if (!profiles_find(call, id, false, &stored))
        return CALL_REFUSE;
    if (caller->is_foreign || ((caller->id.size || stored.is_owned) && !slice_equal_caseless(caller->id, id)))
        return REFUSE(call, REASON_FORBIDDEN, "only the NF itself may change its profile");
    if (slice_equal(method, SLICE("DELETE")) && stored.profile)
        return forward_with_draft(call, key, (slice){0}, false);
    json_document profile = {0};
    bool is_put = slice_equal(method, SLICE("PUT"));
    if ((is_put && !registry_read_json(call, &call->request, &profile)) ||
        (slice_equal(method, SLICE("PATCH")) && !apply_patch(call, &stored, &profile)))
        return CALL_REFUSE;
    if (profile.count == 0)
        return registry_ask_nrf(call, results_answer);
    return check_profile(call, &profile)
               ? forward_with_draft(call, key, json_spelling(&profile, profile.nodes),
                                    is_put ? caller->id.size > 0 : stored.is_owned)
               : CALL_REFUSE;
}
