/* The hosts in a JSON body. */
#include "rewrite/splice.h"

typedef struct {
    rewriting *rewriting;
    const json_document *json;
    splice *body;
} walk;

static bool is_among(slice name, const slice *names, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (slice_equal(name, names[i]))
            return true;
    return false;
}

static bool is_address_member(slice name)
{
    static const slice names[] = {SLICE_INIT("ipv4Addresses"), SLICE_INIT("ipv6Addresses"),
                                  SLICE_INIT("ipv4Address"),   SLICE_INIT("ipv6Address"),
                                  SLICE_INIT("pgwIpAddrList"), SLICE_INIT("n2InterfaceAmfInfo")};
    return is_among(name, names, COUNT_OF(names));
}

/* Not `fqdnList` or `ecsFqdnList`: those name servers for the UE. */
static bool is_host_member(slice name)
{
    static const slice names[] = {SLICE_INIT("pgwFqdnList"), SLICE_INIT("altNotifFqdns"),
                                  SLICE_INIT("backupAmf"), SLICE_INIT("rxDiamHost"), SLICE_INIT("nrfId")};
    return slice_ends_with_caseless(name, SLICE("fqdn")) || is_among(name, names, COUNT_OF(names));
}

/* An NFProfile or NFService of TS 29.510. */
static bool is_profile(const json_document *json, const json_node *object)
{
    return json_member(json, object, SLICE("serviceInstanceId")) ||
           (json_member(json, object, SLICE("nfInstanceId")) && json_member(json, object, SLICE("nfType")));
}

static host_place place_of_member(slice name, bool in_profile)
{
    if (in_profile && (slice_equal(name, SLICE("fqdn")) || slice_equal(name, SLICE("interPlmnFqdn"))))
        return HOST_OF_PROFILE;
    if (is_host_member(name))
        return HOST_IN_MEMBER;
    return slice_equal(name, SLICE("detail")) ? HOST_IN_TEXT : HOST_IN_URI;
}

static bool rewrite_string(const walk *self, const json_node *node, host_place place)
{
    rewriting *rewriting = self->rewriting;
    slice text;
    if (!json_read_string(self->json, node, rewriting->arena, &text))
        return FAIL_MEMORY(rewriting->fault);
    const char *original = text.data;
    if (!rewrite_text(rewriting, place, &text))
        return false;
    if (text.data == original)
        return true;
    rewriting->scratch.size = 0;
    json_append_escaped(&rewriting->scratch, text);
    splice_replace(self->body, json_raw_string(self->json, node), buffer_slice(&rewriting->scratch));
    return !rewriting->scratch.failed || FAIL_MEMORY(rewriting->fault);
}

static const json_node *first_address(const json_document *json, const json_node *profile)
{
    static const slice places[] = {SLICE_INIT("/ipv4Addresses/0"), SLICE_INIT("/ipv6Addresses/0"),
                                   SLICE_INIT("/ipEndPoints/0/ipv4Address"),
                                   SLICE_INIT("/ipEndPoints/0/ipv6Address")};
    const json_node *found = NULL;
    for (size_t i = 0; !found && i < COUNT_OF(places); i++)
        found = json_find(json, profile, places[i]);
    return found;
}

/* The new member comes first, and the profile's id is sure to follow it. */
static bool name_profile(const walk *self, const json_node *profile)
{
    rewriting *rewriting = self->rewriting;
    slice host;
    if (json_member(self->json, profile, SLICE("fqdn")))
        return true;
    if (!json_read_string(self->json, first_address(self->json, profile), rewriting->arena, &host))
        return !arena_has_failed(rewriting->arena) || FAIL_MEMORY(rewriting->fault);
    if (slice_find_byte(host, ':') != SLICE_NOT_FOUND)
        host = slice_of(arena_format(rewriting->arena, "[" SLICE_FORMAT "]", SLICE_ARGS(host)));
    if (!rewrite_text(rewriting, HOST_OF_PROFILE, &host))
        return false;
    buffer member = buffer_in(rewriting->arena);
    buffer_append(&member, SLICE("\"fqdn\":"));
    json_append_string(&member, host);
    buffer_append_byte(&member, ',');
    splice_replace(self->body, slice_range(self->json->text, profile->from + 1, profile->from + 1),
                   buffer_slice(&member));
    return !arena_has_failed(rewriting->arena) || FAIL_MEMORY(rewriting->fault);
}

/* A member goes with the comma before it or, while no member has been kept, the one after it. */
static void drop_member(const walk *self, const json_node *object, const json_node *member,
                        const json_node *previous, bool any_kept)
{
    const json_node *next = member + member->span;
    size_t from = any_kept ? previous->to : member->name_from - 1;
    size_t to = any_kept || next == object + object->span ? member->to : next->name_from - 1;
    splice_replace(self->body, slice_range(self->json->text, from, to), (slice){0});
}

static bool rewrite_value(const walk *self, const json_node *node, host_place place, bool in_profile);

static bool rewrite_object(const walk *self, const json_node *object, bool in_profile)
{
    bool drops = self->rewriting->rewriter->drops_profile_addresses;
    if (is_profile(self->json, object)) {
        in_profile = true;
        if (drops && !name_profile(self, object))
            return false;
    }
    const json_node *previous = NULL;
    bool any_kept = false;
    JSON_FOR_EACH(member, object) {
        slice name;
        if (!json_read_name(self->json, member, self->rewriting->arena, &name))
            return FAIL_MEMORY(self->rewriting->fault);
        bool dropped = drops && in_profile && is_address_member(name);
        if (dropped)
            drop_member(self, object, member, previous, any_kept);
        else if (!rewrite_value(self, member, place_of_member(name, in_profile), in_profile))
            return false;
        any_kept |= !dropped;
        previous = member;
    }
    return true;
}

static bool rewrite_value(const walk *self, const json_node *node, host_place place, bool in_profile)
{
    if (node->type == JSON_STRING)
        return rewrite_string(self, node, place);
    if (node->type == JSON_OBJECT)
        return rewrite_object(self, node, in_profile);
    JSON_FOR_EACH(element, node)
        if (!rewrite_value(self, element, place, in_profile))
            return false;
    return true;
}

bool rewrite_json(rewriting *self, const json_document *json, splice *body)
{
    return rewrite_value(&(walk){self, json, body}, json->nodes, HOST_IN_URI, false);
}
