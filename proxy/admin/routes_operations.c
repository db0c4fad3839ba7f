/* The allow-list of operations that is in force. */
#include "admin/routes.h"
#include "admin/stored.h"
#include "screen/operations.h"

static bool reply_with(admin_call *call, const allow_list_entry *entry, slice body, const char *type)
{
    const store_revision *revision =
        store_get(catalog_store(call->subjects->catalog), KIND_ALLOW_LIST, ALLOW_LIST_ID);
    buffer_append(&call->out, body);
    return stored_reply(call, stored_tag(revision, entry->text), type);
}

bool route_get_operations(admin_call *call, fault *fault)
{
    const allow_list_entry *entry = policy_view_allow_list(call_state(call)->policies);
    if (entry->defect)
        return FAIL(fault, REASON_POLICY_FAILED, "the allow-list can't be read, so it allows nothing: %s",
                    entry->defect);
    return reply_with(call, entry, operation_list_json(entry->operations), "application/json");
}

bool route_get_operations_text(admin_call *call, UNUSED fault *fault)
{
    const allow_list_entry *entry = policy_view_allow_list(call_state(call)->policies);
    return reply_with(call, entry, stored_readable(call, entry->text), "text/plain; charset=utf-8");
}
