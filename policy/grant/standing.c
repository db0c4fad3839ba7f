/* A standing, in version 1:
 *   {"version": 1, "serial": N, "void": {SERVICE: SERIAL},
 *    AUTHOR: {"sequence": N, "closed": {SERVICE: 0 or 1}}}
 * In both maps `*` holds for each service that is not named. A consumer also has "day" and "changes". */
#include <cjson/cJSON.h>

#include "grant/change.h"

enum {
    MOST_ENTRIES = 2 * GRANT_MOST_SERVICES,
    MOST_DAILY_CHANGES = 100,
    MILLISECONDS_PER_DAY = 86400000
};

static bool scan(slice standing, arena *arena, json_document *out, fault *fault)
{
    uint64_t version;
    return (json_scan(standing, JSON_DEFAULT_LIMITS, arena, out, fault) &&
            json_read_number(out, json_member(out, out->nodes, SLICE("version")), &version) &&
            version == 1) ||
           (arena_has_failed(arena)
                ? FAIL_MEMORY(fault)
                : FAIL(fault, REASON_STORE_UNAVAILABLE, "a stored withdrawal is not of version 1"));
}

bool standing_read(slice standing, arena *arena, uint64_t *serial, slice *voided, fault *fault)
{
    json_document json;
    if (!scan(standing, arena, &json, fault))
        return false;
    const json_node *map = json_member(&json, json.nodes, SLICE("void"));
    if (!map || !json_read_number(&json, json_member(&json, json.nodes, SLICE("serial")), serial))
        return FAIL(fault, REASON_STORE_UNAVAILABLE, "a stored withdrawal is damaged");
    *voided = json_spelling(&json, map);
    return true;
}

bool standing_allows(slice standing, slice service, arena *arena)
{
    json_document json;
    fault ignored;
    if (!scan(standing, arena, &json, &ignored))
        return false;
    JSON_FOR_EACH(author, json.nodes) {
        const json_node *closed = json_member(&json, author, SLICE("closed"));
        const json_node *entry = json_member(&json, closed, SLICE("*"));
        JSON_FOR_EACH(named, closed)
            if (slice_equal_caseless(json_raw_name(&json, named), service))
                entry = named;
        if (entry && !slice_equal(json_spelling(&json, entry), SLICE("0")))
            return false;
    }
    return true;
}

static cJSON *object_at(cJSON *parent, const char *name)
{
    cJSON *found = cJSON_GetObjectItemCaseSensitive(parent, name);
    return found || !parent ? found : cJSON_AddObjectToObject(parent, name);
}

static double get(const cJSON *map, const char *name)
{
    const cJSON *entry = cJSON_GetObjectItemCaseSensitive(map, name);
    if (!entry)
        entry = cJSON_GetObjectItemCaseSensitive(map, "*");
    return entry ? entry->valuedouble : 0;
}

static bool set(cJSON *map, const char *name, double value)
{
    cJSON_DeleteItemFromObjectCaseSensitive(map, name);
    while (strcmp(name, "*") == 0 && map->child)
        cJSON_DeleteItemFromArray(map, 0);
    return cJSON_AddNumberToObject(map, name, value) != NULL;
}

static bool apply_services(cJSON *voided, cJSON *closed, const grant_change *change, double serial,
                           arena *arena)
{
    const service_list *services = &change->services;
    const char *names[GRANT_MOST_SERVICES];
    double before[GRANT_MOST_SERVICES];
    bool limits = change->action == CHANGE_LIMIT;
    for (size_t i = 0; i < services->count; i++) {
        names[i] = arena_copy(arena, services->items[i]);
        if (!names[i])
            return false;
        before[i] = get(voided, names[i]);
        limits &= strcmp(names[i], "*") != 0;
    }
    bool withdraws = change->action == CHANGE_WITHDRAW;
    bool ok = !limits || (set(closed, "*", 1) && set(voided, "*", serial));
    for (size_t i = 0; ok && i < services->count; i++)
        ok = set(closed, names[i], withdraws) &&
             (!(withdraws || limits) || set(voided, names[i], withdraws ? serial : before[i]));
    return ok;
}

/* The store keeps every revision, and each one has all verifiers fetch the list. */
static bool count_change(cJSON *consumer, double serial, fault *fault)
{
    uint64_t day = (uint64_t)serial / MILLISECONDS_PER_DAY;
    double changes = get(consumer, "day") == (double)day ? get(consumer, "changes") : 0;
    if (changes >= MOST_DAILY_CHANGES)
        return FAIL(fault, REASON_RATE_LIMITED, "a consumer makes at most %d changes a day for one producer",
                    MOST_DAILY_CHANGES);
    return (set(consumer, "day", (double)day) && set(consumer, "changes", changes + 1)) || FAIL_MEMORY(fault);
}

static bool apply(cJSON *root, const grant_change *change, double serial, arena *arena, fault *fault)
{
    cJSON *voided = object_at(root, "void");
    cJSON *author = object_at(root, change_author_names[change->author]);
    cJSON *closed = object_at(author, "closed");
    if (!voided || !closed)
        return FAIL_MEMORY(fault);
    if ((double)change->sequence <= get(author, "sequence"))
        return FAIL(fault, REASON_REPLAY, "the sequence number must be greater than %.0f",
                    get(author, "sequence"));
    if (change->author == AUTHOR_CONSUMER && !count_change(author, serial, fault))
        return false;
    if (!set(root, "version", 1) || !set(root, "serial", serial) ||
        !set(author, "sequence", (double)change->sequence) ||
        !apply_services(voided, closed, change, serial, arena))
        return FAIL_MEMORY(fault);
    /* A consumer must not be able to use up the room that the others need. */
    int room = change->author == AUTHOR_CONSUMER ? MOST_ENTRIES : 4 * MOST_ENTRIES;
    return (cJSON_GetArraySize(voided) <= room && cJSON_GetArraySize(closed) <= room) ||
           FAIL(fault, REASON_TOO_COMPLEX, "too many services are named for these parties; use `change`");
}

bool standing_apply(slice standing, const grant_change *change, uint64_t serial, arena *arena, slice *out,
                    fault *fault)
{
    json_document checked;
    if (standing.size && !scan(standing, arena, &checked, fault))
        return false;
    cJSON *root = standing.size ? cJSON_ParseWithLength(standing.data, standing.size) : cJSON_CreateObject();
    bool ok = apply(root, change, (double)serial, arena, fault);
    char *text = ok ? cJSON_PrintUnformatted(root) : NULL;
    *out = slice_of(text ? arena_copy(arena, slice_of(text)) : NULL);
    cJSON_free(text);
    cJSON_Delete(root);
    return ok && (out->data || FAIL_MEMORY(fault));
}
