/* The policies that are in force. */
#include "admin/routes.h"
#include "admin/stored.h"

static const char *const source_names[] = {
    [SOURCE_BUILTIN] = "builtin", [SOURCE_FILE] = "file", [SOURCE_STORE] = "store"};

/* NULL unless the policy is stored. */
static const store_revision *revision_of(const admin_call *call, const policy_entry *entry)
{
    store *store = catalog_store(call->subjects->catalog);
    return entry->source == SOURCE_STORE ? store_get(store, KIND_POLICY, policy_id(entry->policy)) : NULL;
}

static void put_peers(admin_call *call, const policy *policy)
{
    size_t count;
    const policy_peer *peers = policy_peers(policy, &count);
    call_open(call, "peers", '[');
    for (const policy_peer *peer = peers; count--; peer++)
        call_put_text(call, NULL,
                      peer->name ? peer->name
                                 : arena_format(call->arena, PLMN_FORMAT, PLMN_ARGS(peer->plmn)));
    call_close(call, ']');
}

static void put_summary(admin_call *call, const policy_entry *entry)
{
    const store_revision *revision = revision_of(call, entry);
    call_open(call, NULL, '{');
    call_put_text(call, "id", policy_id(entry->policy));
    call_put_text(call, "source", source_names[entry->source]);
    call_put_number(call, "rules", policy_rule_count(entry->policy));
    put_peers(call, entry->policy);
    call_put_number(call, "matches", policy_match_count(entry->policy));
    if (entry->path)
        call_put_text(call, "file", entry->path);
    if (revision) {
        call_put_number(call, "revision", revision->number);
        call_put_text(call, "author", revision->author);
        call_put_time(call, "time", revision->made_at / 1000000);
    }
    if (entry->warning)
        call_put_text(call, "warning", entry->warning);
    if (entry->defect)
        call_put_text(call, "error", entry->defect);
    call_close(call, '}');
}

bool route_list_policies(admin_call *call, UNUSED fault *fault)
{
    size_t count;
    const policy_entry *entries = policy_view_entries(call_state(call)->policies, &count);
    call_open(call, NULL, '{');
    call_open(call, "policies", '[');
    for (size_t i = 0; i < count; i++)
        put_summary(call, &entries[i]);
    call_close(call, ']');
    call_close(call, '}');
    return call_reply_json(call, HTTP_OK);
}

static const policy_entry *find_policy(const admin_call *call, fault *fault)
{
    const policy_entry *entry = policy_view_find(call_state(call)->policies, call->parameters[0]);
    if (!entry)
        fault_set(fault, REASON_NOT_FOUND, "there is no policy called %s", call->parameters[0]);
    return entry;
}

static bool reply_with(admin_call *call, const policy_entry *entry, slice body, const char *type)
{
    buffer_append(&call->out, body);
    return stored_reply(call, stored_tag(revision_of(call, entry), entry->text), type);
}

bool route_get_policy(admin_call *call, fault *fault)
{
    const policy_entry *entry = find_policy(call, fault);
    if (!entry)
        return false;
    if (entry->defect)
        return FAIL(fault, REASON_POLICY_FAILED, "the policy can't be read, so everything is encrypted: %s",
                    entry->defect);
    return reply_with(call, entry, policy_json(entry->policy), "application/json");
}

bool route_get_policy_text(admin_call *call, fault *fault)
{
    const policy_entry *entry = find_policy(call, fault);
    return entry && reply_with(call, entry, stored_readable(call, entry->text), "text/plain; charset=utf-8");
}
