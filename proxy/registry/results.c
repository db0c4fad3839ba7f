/* Completes the profiles that an NRF returns. All else in the body keeps its spelling. */
#include "registry/registry.h"

typedef struct {
    registry_call *call;
    json_document json;
    bool with_drafts;
    buffer out;
    size_t copied; /* how much of the text has been dealt with */
    bool has_grants;
} completion;

static void replace(completion *c, size_t from, size_t to, slice text)
{
    buffer_append(&c->out, slice_range(c->json.text, c->copied, from));
    buffer_append(&c->out, text);
    c->copied = to;
}

static void append_member(buffer *members, slice raw_name, slice value)
{
    if (value.size)
        buffer_format(members, "%s\"" SLICE_FORMAT "\":" SLICE_FORMAT, members->size ? "," : "",
                      SLICE_ARGS(raw_name), SLICE_ARGS(value));
}

/* A profile has its instance id, so a new member always follows another. */
static bool set_custom_info(completion *c, const json_node *profile, const json_node *old, buffer *members)
{
    const char *text = arena_format(c->call->arena, "%s{" SLICE_FORMAT "}",
                                    old ? "" : ",\"customInfo\":", SLICE_ARGS(buffer_slice(members)));
    if (!text || members->failed)
        return FAIL_MEMORY(&c->call->fault);
    replace(c, old ? old->from : profile->to - 1, old ? old->to : profile->to - 1, slice_of(text));
    return true;
}

static bool complete_profile(completion *c, const json_node *profile)
{
    registry_call *call = c->call;
    const json_document *json = &c->json;
    slice id = registry_text(call, json, profile, "nfInstanceId");
    stored_profile stored;
    plmn network;
    buffer grants = buffer_in(call->arena);
    if (!id.size || !discovery_find_network(call, json, profile, &network))
        return true;
    if (!profiles_find(call, id, c->with_drafts, &stored) ||
        (call->consumer.id.size && !discovery_append_grants(call, json, profile, network, &grants)))
        return false;
    const json_node *info = json_member(json, profile, SLICE("customInfo"));
    const json_node *policy =
        stored.profile ? json_find(&stored.json, stored.profile, SLICE("/customInfo/protectionPolicy"))
                       : NULL;
    const json_node *old_policy = stored.profile ? json_member(json, info, SLICE("protectionPolicy")) : NULL;
    const json_node *old_grants = json_member(json, info, SLICE(GRANTS_MEMBER));
    if (!policy && !old_policy && !old_grants && !grants.size)
        return true;
    buffer members = buffer_in(call->arena);
    JSON_FOR_EACH(member, info)
        if (info->type == JSON_OBJECT && member != old_policy && member != old_grants)
            append_member(&members, json_raw_name(json, member), json_spelling(json, member));
    append_member(&members, SLICE("protectionPolicy"),
                  policy ? json_spelling(&stored.json, policy) : (slice){0});
    append_member(&members, SLICE(GRANTS_MEMBER), buffer_slice(&grants));
    c->has_grants |= grants.size > 0;
    return set_custom_info(c, profile, info, &members);
}

static bool is_named(const completion *c, const json_node *member, const char *name)
{
    return member == json_member(&c->json, c->json.nodes, slice_of(name));
}

/* A consumer must look again before its grants expire. */
static void cap_validity(completion *c, const json_node *period)
{
    uint64_t lifetime = c->call->registry->settings.lifetime / 1000;
    uint64_t seconds;
    if (!c->call->consumer.id.size || !json_read_number(&c->json, period, &seconds) || seconds <= lifetime)
        return;
    replace(c, period->from, period->to, SLICE(""));
    buffer_append_number(&c->out, lifetime);
}

static bool complete_members(completion *c)
{
    if (json_member(&c->json, c->json.nodes, SLICE("nfInstanceId")))
        return complete_profile(c, c->json.nodes);
    JSON_FOR_EACH(member, c->json.nodes) {
        if (is_named(c, member, "validityPeriod"))
            cap_validity(c, member);
        if ((is_named(c, member, "nfProfile") || is_named(c, member, "completeNfProfile")) &&
            !complete_profile(c, member))
            return false;
        if (!is_named(c, member, "nfInstances") && !is_named(c, member, "completeNfInstances"))
            continue;
        JSON_FOR_EACH(profile, member)
            if (!complete_profile(c, profile))
                return false;
    }
    return true;
}

bool results_complete(registry_call *call, message *message, bool with_drafts)
{
    completion c = {.call = call, .with_drafts = with_drafts, .out = buffer_in(call->arena)};
    if (message->body.size == 0)
        return true;
    if (!registry_read_json(call, message, &c.json) || !complete_members(&c))
        return false;
    if (arena_has_failed(call->arena))
        return FAIL_MEMORY(&call->fault);
    if (c.copied == 0)
        return true;
    buffer_append(&c.out, slice_from(c.json.text, c.copied));
    return registry_set_body(call, message, &c.out) &&
           (!c.has_grants || registry_set_header(call, message, SLICE("cache-control"), SLICE("no-store")));
}

call_outcome results_answer(registry_call *call)
{
    return call->response.status != 200 || results_complete(call, &call->response, false) ? CALL_ANSWER
                                                                                          : CALL_REFUSE;
}
