/* Takes signed changes, and serves the list of withdrawals that verifiers follow. */
#include <stdio.h>
#include <time.h>

#include "registry/registry.h"

#define KIND_STANDING "grant-standing"

enum {
    WAIT_MILLISECONDS = 20000,
    /* What consumers may add to the list, so that it always fits a message: for each PLMN, and for all. */
    NETWORK_SHARE = 512 << 10,
    CONSUMERS_SHARE = 4 << 20
};

static uint64_t now_in_milliseconds(void)
{
    return (uint64_t)revision_time() / 1000;
}

static uint64_t advance_serial(registry *registry)
{
    uint64_t now = now_in_milliseconds();
    if (now > registry->highest_serial)
        registry->highest_serial = now;
    return registry->highest_serial;
}

/* While a change is on its way to the store, grants that don't heed it yet stay below its serial. */
uint64_t changes_grant_serial(registry *registry)
{
    if (registry->changes_unstored == 0)
        registry->grant_serial = advance_serial(registry);
    return registry->grant_serial;
}

static bool is_standing(const store_revision *document)
{
    return document->kind && strcmp(document->kind, KIND_STANDING) == 0;
}

/* Whether a grant that it voids can still be unexpired, by a verifier's clock too. */
static bool is_listed(const store_revision *document)
{
    return is_standing(document) && (uint64_t)document->made_at / 1000 + LONGEST_GRANT_LIFETIME +
                                            (uint64_t)1000 * GRANT_CLOCK_TOLERANCE >
                                        now_in_milliseconds();
}

bool changes_load(registry *registry, fault *fault)
{
    store_documents stored = store_list(registry->store);
    arena *scratch = arena_create(ARENA_UNLIMITED, NULL);
    bool ok = scratch || FAIL_MEMORY(fault);
    for (size_t i = 0; ok && i < stored.count; i++) {
        uint64_t serial = 0;
        slice voided;
        ok = !is_standing(stored.items[i]) ||
             standing_read(stored.items[i]->text, scratch, &serial, &voided, fault);
        if (ok && serial > registry->list_serial)
            registry->highest_serial = registry->grant_serial = registry->list_serial = serial;
    }
    arena_destroy(scratch);
    return ok;
}

bool changes_allow(registry_call *call, slice producer, slice service)
{
    char network[8];
    snprintf(network, sizeof(network), PLMN_FORMAT, PLMN_ARGS(call->consumer.network));
    for (unsigned variant = 0; variant < PARTIES_VARIANTS; variant++) {
        char key[PARTIES_KEY_SIZE];
        grant_parties_key((grant_parties){slice_of(network), call->consumer.id, producer}, variant, key);
        const store_revision *standing = store_get(call->registry->store, KIND_STANDING, key);
        if (standing && !standing_allows(standing->text, service, call->arena))
            return false;
    }
    return true;
}

static bool append_entries(registry_call *call, slice producer, buffer *out)
{
    store_documents stored = store_list(call->registry->store);
    const char *separator = "";
    for (size_t i = 0; i < stored.count; i++) {
        const store_revision *each = stored.items[i];
        uint64_t serial;
        slice voided;
        if (!is_listed(each) || !(slice_ends_with_caseless(slice_of(each->id), producer) ||
                                  slice_ends_with(slice_of(each->id), SLICE("*"))))
            continue;
        if (!standing_read(each->text, call->arena, &serial, &voided, &call->fault))
            return false;
        buffer_format(out, "%s\"%s\":" SLICE_FORMAT, separator, each->id, SLICE_ARGS(voided));
        separator = ",";
    }
    return true;
}

static call_outcome send_list(registry_call *call)
{
    const registry_settings *settings = &call->registry->settings;
    const jws_key *signer = settings->keys.registry.items[0];
    slice producer = registry_parameter(call, "producer");
    buffer list = buffer_in(call->arena);
    buffer_format(&list, "{\"seppWithdrawals\":1,\"serial\":%llu,",
                  (unsigned long long)call->registry->list_serial);
    if (producer.size) {
        stored_profile stored;
        if (!profiles_find(call, producer, false, &stored))
            return CALL_REFUSE;
        signer = registry_settings_form(settings, producer,
                                        registry_text(call, &stored.json, stored.profile, "nfType"))
                     .signer;
        buffer_format(&list, "\"producer\":\"" SLICE_FORMAT "\",", SLICE_ARGS(producer));
    }
    buffer_append(&list, SLICE("\"void\":{"));
    bool ok = append_entries(call, producer, &list);
    buffer_append(&list, SLICE("}}"));
    call->response = (message){.status = 200};
    return ok && jws_sign_compact(signer, &list, &call->response.body, &call->fault) &&
                   registry_set_header(call, &call->response, SLICE("content-type"),
                                       SLICE("application/jose"))
               ? CALL_ANSWER
               : CALL_REFUSE;
}

static void end_wait(void *data)
{
    registry_call *call = data;
    call->response = (message){.status = 204};
    registry_go_on(call, call->registry->list_serial > call->serial ? send_list(call) : CALL_ANSWER);
}

void changes_wake(registry *registry)
{
    LIST_FOR_EACH(link, &registry->calls) {
        registry_call *call = CONTAINER_OF(link, registry_call, link);
        if (call->awaits_list && (registry->is_draining || registry->list_serial > call->serial))
            end_wait(call);
    }
}

call_outcome changes_list(registry_call *call)
{
    slice after = registry_parameter(call, "after");
    slice producer = registry_parameter(call, "producer");
    if (call->caller.is_foreign)
        return REFUSE(call, REASON_FORBIDDEN, "the list of withdrawals is for our own verifiers");
    if ((after.size && !slice_to_number(after, UINT64_MAX, &call->serial)) ||
        (producer.size && !grant_is_instance_id(producer)))
        return REFUSE(call, REASON_INCORRECT_FIELD, "`after` is a serial, and `producer` an instance id");
    if (!after.size || call->registry->list_serial > call->serial)
        return send_list(call);
    call->awaits_list = true;
    timer_start(&call->deadline, call->registry->loop, call->registry->is_draining ? 0 : WAIT_MILLISECONDS,
                end_wait, call);
    return CALL_WAIT;
}

static bool check_author(registry_call *call, const grant_change *change, slice key)
{
    plmn network;
    if (call->caller.is_foreign &&
        (change->author != AUTHOR_CONSUMER || !plmn_parse(change->parties.network, &network) ||
         !plmn_list_contains(call->caller.asserted, network)))
        return FAIL(&call->fault, REASON_FORBIDDEN, "a partner may send only its own consumers' changes");
    if (change->author != AUTHOR_CONSUMER)
        return true;
    store_documents stored = store_list(call->registry->store);
    slice prefix = slice_cut(&key, ' ');
    size_t all = 0;
    size_t theirs = 0;
    for (size_t i = 0; i < stored.count; i++) {
        size_t size = is_listed(stored.items[i]) ? PARTIES_KEY_SIZE + stored.items[i]->text.size : 0;
        all += size;
        theirs += slice_starts_with(slice_of(stored.items[i]->id), prefix) ? size : 0;
    }
    return (all < CONSUMERS_SHARE && theirs < NETWORK_SHARE) ||
           FAIL(&call->fault, REASON_RATE_LIMITED, "consumers have made too many changes in the last day");
}

static void change_stored(registry_call *call, bool stored)
{
    registry *registry = call->registry;
    registry->changes_unstored--;
    if (!stored)
        return;
    registry->grant_serial = registry->list_serial = call->serial;
    LOG(LOG_INFO, "grants changed", LOG_STRING("by", call->write.change.author),
        LOG_STRING("parties", call->write.change.id), LOG_NUMBER("serial", call->serial));
    changes_wake(registry);
}

call_outcome changes_accept(registry_call *call)
{
    registry *registry = call->registry;
    json_document json;
    grant_change change;
    char *key = arena_allocate(call->arena, PARTIES_KEY_SIZE);
    if (!(key || FAIL_MEMORY(&call->fault)) || !registry_read_json(call, &call->request, &json) ||
        !change_verify(registry_text(call, &json, json.nodes, "change"), &registry->settings.keys, time(NULL),
                       call->arena, &change, &call->fault) ||
        !check_author(call, &change, grant_parties_key(change.parties, 0, key)))
        return CALL_REFUSE;
    const store_revision *present = store_get(registry->store, KIND_STANDING, key);
    store_revision draft = {.kind = KIND_STANDING, .id = key, .author = change_author_names[change.author]};
    /* Calls are in the order that they arrived, which for changes is that of their writes. */
    LIST_FOR_EACH(link, &registry->calls) {
        const store_revision *unstored = &CONTAINER_OF(link, registry_call, link)->write.change;
        if (is_standing(unstored) && strcmp(unstored->id, key) == 0)
            present = unstored;
    }
    call->serial = advance_serial(registry) + 1;
    if (!standing_apply(present ? present->text : (slice){0}, &change, call->serial, call->arena, &draft.text,
                        &call->fault))
        return CALL_REFUSE;
    registry->highest_serial = call->serial;
    registry->changes_unstored++;
    call->write.change = draft;
    call->response = (message){.status = 204};
    return registry_store(call, change_stored);
}
