#include "grant/withdrawals.h"

#include <stdio.h>

#include "base/table.h"
#include "text/encoding.h"

struct withdrawals {
    reference_count references;
    arena *arena;
    uint64_t serial;
    json_document json;
    table entries; /* the parties' key, to their node */
};

bool grant_is_instance_id(slice text)
{
    slice shape = SLICE("00000000-0000-0000-0000-000000000000");
    for (size_t i = 0; i < text.size && i < shape.size; i++)
        if (shape.data[i] == '-' ? text.data[i] != '-' : hex_digit_value(text.data[i]) < 0)
            return false;
    return text.size == shape.size;
}

slice grant_parties_key(grant_parties parties, unsigned variant, char storage[PARTIES_KEY_SIZE])
{
    plmn id;
    char network[8] = "*";
    if (!(variant & 1) && plmn_parse(parties.network, &id))
        snprintf(network, sizeof(network), id.mnc[2] ? "%.3s-%.3s" : "%.3s-0%.2s", id.mcc, id.mnc);
    slice consumer = variant & 2 || !grant_is_instance_id(parties.consumer) ? SLICE("*") : parties.consumer;
    slice producer = variant & 4 || !grant_is_instance_id(parties.producer) ? SLICE("*") : parties.producer;
    snprintf(storage, PARTIES_KEY_SIZE, "%s " SLICE_FORMAT " " SLICE_FORMAT, network, SLICE_ARGS(consumer),
             SLICE_ARGS(producer));
    for (char *at = storage; *at; at++)
        *at = ascii_lower(*at);
    return slice_of(storage);
}

static bool read_list(withdrawals *list, slice text, const jws_key_list *issuers, slice producer,
                      fault *fault)
{
    access_token signed_list;
    if (!token_read(slice_trim(text), list->arena, &signed_list, fault) ||
        (issuers && !jws_verify(&signed_list.signed_object, issuers, list->arena, fault)))
        return false;
    list->json = signed_list.claims;
    const json_document *json = &list->json;
    const json_node *entries = json_member(json, json->nodes, SLICE("void"));
    uint64_t version;
    if (!json_read_number(json, json_member(json, json->nodes, SLICE("seppWithdrawals")), &version) ||
        version != 1 || !entries || entries->type != JSON_OBJECT ||
        !json_read_number(json, json_member(json, json->nodes, SLICE("serial")), &list->serial))
        return FAIL(fault, REASON_INCORRECT_FIELD, "it is not a list of withdrawals of version 1");
    const json_node *only = json_member(json, json->nodes, SLICE("producer"));
    if (only && (only->type != JSON_STRING || !slice_equal_caseless(json_raw_string(json, only), producer)))
        return FAIL(fault, REASON_INCORRECT_FIELD, "the list of withdrawals is another producer's");
    JSON_FOR_EACH(entry, entries) {
        slice key;
        if (!json_read_name(json, entry, list->arena, &key) ||
            !table_put(&list->entries, list->arena, key, (void *)entry))
            return FAIL_MEMORY(fault);
    }
    return true;
}

withdrawals *withdrawals_read(slice text, const jws_key_list *issuers, slice producer,
                              const withdrawals *present, fault *fault)
{
    arena *arena = arena_create(ARENA_UNLIMITED, NULL);
    withdrawals *list = arena ? ARENA_NEW(arena, withdrawals) : NULL;
    if (list)
        *list = (withdrawals){.references = 1, .arena = arena};
    if ((list ? read_list(list, text, issuers, producer, fault) : FAIL_MEMORY(fault)) &&
        (list->serial >= withdrawals_serial(present) ||
         FAIL(fault, REASON_REPLAY, "the list of withdrawals is older than the one in force")))
        return list;
    arena_destroy(arena);
    return NULL;
}

withdrawals *withdrawals_retain(withdrawals *list)
{
    if (list)
        reference_take(&list->references);
    return list;
}

void withdrawals_release(withdrawals *list)
{
    if (list && reference_drop(&list->references))
        arena_destroy(list->arena);
}

uint64_t withdrawals_serial(const withdrawals *list)
{
    return list ? list->serial : 0;
}

/* Scopes are matched in any letter case, so withdrawals must be too. */
static const json_node *find_service(const json_document *json, const json_node *entry, slice service)
{
    JSON_FOR_EACH(member, entry)
        if (slice_equal_caseless(json_raw_name(json, member), service))
            return member;
    return json_member(json, entry, SLICE("*"));
}

static bool is_void(const withdrawals *list, grant_parties parties, slice service, uint64_t serial)
{
    for (unsigned variant = 0; variant < PARTIES_VARIANTS; variant++) {
        char storage[PARTIES_KEY_SIZE];
        const json_node *entry = table_get(&list->entries, grant_parties_key(parties, variant, storage));
        const json_node *bound = find_service(&list->json, entry, service);
        uint64_t lowest;
        if (bound && (!json_read_number(&list->json, bound, &lowest) || serial < lowest))
            return true;
    }
    return false;
}

static slice text_of(const json_document *json, const json_node *node, arena *arena)
{
    slice text;
    return json_read_string(json, node, arena, &text) ? text : (slice){0};
}

bool withdrawals_check(const withdrawals *list, const access_token *token, const token_use *use, arena *arena,
                       fault *fault)
{
    if (!list || list->entries.count == 0)
        return true;
    const json_document *claims = &token->claims;
    uint64_t serial;
    if (!json_read_number(claims, json_find(claims, claims->nodes, SLICE("/seppGrant/serial")), &serial))
        serial = 0;
    char network[8] = "";
    plmn id;
    if (plmn_from_json(claims, json_member(claims, claims->nodes, SLICE("consumerPlmnId")), arena, &id))
        snprintf(network, sizeof(network), PLMN_FORMAT, PLMN_ARGS(id));
    grant_parties parties = {slice_of(network),
                             text_of(claims, json_member(claims, claims->nodes, SLICE("sub")), arena),
                             use->producer_id};
    bool withdrawn = is_void(list, parties, use->service, serial);
    const json_node *audience =
        use->producer_id.size ? NULL : json_member(claims, claims->nodes, SLICE("aud"));
    for (size_t i = 0; audience && i < audience->span && !withdrawn; i++) {
        parties.producer = text_of(claims, audience + i, arena);
        withdrawn = is_void(list, parties, use->service, serial);
    }
    if (arena_has_failed(arena))
        return FAIL_MEMORY(fault);
    return !withdrawn || FAIL(fault, REASON_TOKEN_INVALID, "the grant has been withdrawn");
}
