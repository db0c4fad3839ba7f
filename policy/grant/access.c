/* What a producer's profile allows to whom. */
#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>

#include "grant/issue.h"

enum {
    LONGEST_SCOPE = 128,
    MATCH_LIMIT = 10000
};

typedef struct {
    const json_document *json;
    const json_node *profile, *service;
    const grant_consumer *consumer;
    arena *arena;
} question;

static const slice SERVICE_MEMBERS[] = {SLICE_INIT("nfServices"), SLICE_INIT("nfServiceList")};

bool service_list_add(service_list *list, slice name)
{
    for (size_t i = 0; i < name.size; i++) {
        char c = ascii_lower(name.data[i]);
        if (!ascii_is_digit(c) && (c < 'a' || c > 'z') && c != '-' && c != '_' && c != ':')
            return false;
    }
    for (size_t i = 0; i < list->count; i++)
        if (slice_equal(list->items[i], name))
            return true;
    if (name.size == 0 || name.size > LONGEST_SCOPE || list->count == GRANT_MOST_SERVICES)
        return false;
    list->items[list->count++] = name;
    return true;
}

void access_list_services(const json_document *json, const json_node *profile, arena *arena,
                          service_list *out)
{
    for (size_t i = 0; i < COUNT_OF(SERVICE_MEMBERS); i++) {
        const json_node *services = json_member(json, profile, SERVICE_MEMBERS[i]);
        JSON_FOR_EACH(service, services) {
            slice name;
            if (json_read_string(json, json_member(json, service, SLICE("serviceName")), arena, &name))
                service_list_add(out, name);
        }
    }
}

static slice text_at(const json_document *json, const json_node *object, const char *name, arena *arena)
{
    slice text;
    return json_read_string(json, json_member(json, object, slice_of(name)), arena, &text) ? text
                                                                                           : (slice){0};
}

static bool fits_network(const question *q, const json_node *item)
{
    plmn id;
    return plmn_from_json(q->json, item, q->arena, &id) && plmn_equal(id, q->consumer->network);
}

static bool fits_type(const question *q, const json_node *item)
{
    return json_string_is(q->json, item, q->consumer->type);
}

static bool fits_domain(const question *q, const json_node *item)
{
    slice source;
    int error;
    size_t offset;
    if (!json_read_string(q->json, item, q->arena, &source))
        return false;
    pcre2_code *code = pcre2_compile((PCRE2_SPTR)source.data, source.size,
                                     PCRE2_CASELESS | PCRE2_DOLLAR_ENDONLY, &error, &offset, NULL);
    pcre2_match_data *match = pcre2_match_data_create(1, NULL);
    pcre2_match_context *limits = pcre2_match_context_create(NULL);
    bool ready = code && match && limits && pcre2_set_match_limit(limits, MATCH_LIMIT) == 0;
    bool fits = false;
    for (size_t i = 0; ready && !fits && i < q->consumer->name_count; i++) {
        slice name = q->consumer->names[i];
        fits = pcre2_match(code, (PCRE2_SPTR)name.data, name.size, 0, 0, match, limits) >= 0;
    }
    pcre2_match_context_free(limits);
    pcre2_match_data_free(match);
    pcre2_code_free(code);
    return fits;
}

/* TS 29.571 5.4.5.1: an ExtSnssai may stand for any differentiator, or for ranges of them. */
static bool fits_differentiator(const question *q, const json_node *item, slice wanted)
{
    const json_node *any = json_member(q->json, item, SLICE("wildcardSd"));
    const json_node *ranges = json_member(q->json, item, SLICE("sdRanges"));
    JSON_FOR_EACH(range, ranges) {
        slice first = text_at(q->json, range, "start", q->arena);
        slice last = text_at(q->json, range, "end", q->arena);
        if (wanted.size && first.size == wanted.size && last.size == wanted.size &&
            strncasecmp(first.data, wanted.data, wanted.size) <= 0 &&
            strncasecmp(wanted.data, last.data, wanted.size) <= 0)
            return true;
    }
    return (any && any->type == JSON_TRUE) ||
           slice_equal_caseless(wanted, text_at(q->json, item, "sd", q->arena));
}

static bool fits_slice(const question *q, const json_node *item)
{
    const json_document *theirs = &q->consumer->slices;
    uint64_t allowed;
    uint64_t wanted;
    if (!json_read_number(q->json, json_member(q->json, item, SLICE("sst")), &allowed))
        return false;
    JSON_FOR_EACH(each, theirs->nodes)
        if (json_read_number(theirs, json_member(theirs, each, SLICE("sst")), &wanted) && wanted == allowed &&
            fits_differentiator(q, item, text_at(theirs, each, "sd", q->arena)))
            return true;
    return false;
}

/* A service's list prevails over the profile's, and no list allows all. */
static bool admits(const question *q, const char *name, bool (*fits)(const question *, const json_node *))
{
    const json_node *list = json_member(q->json, q->service, slice_of(name));
    if (!list)
        list = json_member(q->json, q->profile, slice_of(name));
    JSON_FOR_EACH(item, list)
        if (fits(q, item))
            return true;
    return !list;
}

static bool lists_operation(const question *q, const char *member, slice key, slice scope)
{
    const json_node *scopes = json_member(q->json, json_member(q->json, q->service, slice_of(member)), key);
    JSON_FOR_EACH(each, scopes)
        if (json_string_is(q->json, each, scope))
            return true;
    return false;
}

static bool allows_operation(const question *q, slice scope)
{
    const json_node *overrides =
        json_member(q->json, q->service, SLICE("allowedOperationsPerNfInstanceOverrides"));
    const json_node *instances = json_member(q->json, q->service, SLICE("allowedOperationsPerNfInstance"));
    bool by_instance_alone =
        overrides && overrides->type == JSON_TRUE && json_member(q->json, instances, q->consumer->id);
    return lists_operation(q, "allowedOperationsPerNfInstance", q->consumer->id, scope) ||
           (!by_instance_alone && lists_operation(q, "allowedOperationsPerNfType", q->consumer->type, scope));
}

bool access_is_in_service(const json_document *json, const json_node *object, slice member)
{
    const json_node *status = json_member(json, object, member);
    return !status || json_string_is(json, status, SLICE("REGISTERED"));
}

bool access_allows(const json_document *json, const json_node *profile, slice scope,
                   const grant_consumer *consumer, arena *arena)
{
    slice rest = scope;
    slice name = slice_cut(&rest, ':');
    if (json_member(json, profile, SLICE("allowedRuleSet")))
        return false;
    for (size_t i = 0; i < COUNT_OF(SERVICE_MEMBERS); i++) {
        const json_node *services = json_member(json, profile, SERVICE_MEMBERS[i]);
        JSON_FOR_EACH(service, services) {
            question q = {json, profile, service, consumer, arena};
            /* The producer's own PLMNs need not be listed. */
            if (json_string_is(json, json_member(json, service, SLICE("serviceName")), name) &&
                access_is_in_service(json, service, SLICE("nfServiceStatus")) &&
                !json_member(json, service, SLICE("allowedScopesRuleSet")) &&
                (!consumer->is_roamer || admits(&q, "allowedPlmns", fits_network)) &&
                admits(&q, "allowedNfTypes", fits_type) && admits(&q, "allowedNfDomains", fits_domain) &&
                admits(&q, "allowedNssais", fits_slice) &&
                (name.size == scope.size || allows_operation(&q, scope)))
                /* A text that there was no memory to read has been taken for an absent one. */
                return !arena_has_failed(arena);
        }
    }
    return false;
}
