/* The past of stored documents: the change log, revisions and rollback. */
#include "admin/routes.h"
#include "admin/stored.h"

enum {
    DEFAULT_PAGE = 100,
    LARGEST_PAGE = 1000
};

bool route_list_revisions(admin_call *call, fault *fault)
{
    store_query query = {.kind = call->kind ? call->kind->name : NULL, .id = call->parameters[0]};
    uint64_t page = DEFAULT_PAGE;
    if (!call_query_number(call, "before", INT64_MAX, &query.before, fault) ||
        !call_query_number(call, "limit", LARGEST_PAGE, &page, fault))
        return false;
    query.limit = page + 1; /* one more shows whether there is another page */
    revision_list found = {0};
    if (!store_history(catalog_store(call->subjects->catalog), &query, call->arena, &found, fault))
        return false;
    if (call->kind && !call->kind->only_id && !query.before && !found.count)
        return FAIL(fault, REASON_NOT_FOUND, "no %s called %s has ever been stored", query.kind, query.id);
    call_open(call, NULL, '{');
    call_open(call, query.id ? "revisions" : "changes", '[');
    for (size_t i = 0; i < found.count && i < page; i++) {
        call_open(call, NULL, '{');
        stored_put_revision(call, &found.items[i]);
        call_close(call, '}');
    }
    call_close(call, ']');
    if (found.count > page)
        call_put_number(call, "next_before", found.items[page - 1].number);
    call_close(call, '}');
    return call_reply_json(call, HTTP_OK);
}

static const store_revision *find_revision(admin_call *call, uint64_t number, fault *fault)
{
    store_query query = {call->kind->name, call->parameters[0], .before = number + 1, .limit = 1,
                         .with_text = true};
    revision_list found = {0};
    if (!store_history(catalog_store(call->subjects->catalog), &query, call->arena, &found, fault))
        return NULL;
    if (found.count && found.items[0].number == number)
        return found.items;
    fault_set(fault, REASON_NOT_FOUND, "the %s %s has no revision %llu", query.kind, query.id,
              (unsigned long long)number);
    return NULL;
}

bool route_get_revision(admin_call *call, fault *fault)
{
    uint64_t number;
    if (!slice_to_number(slice_of(call->parameters[1]), INT64_MAX - 1, &number))
        return FAIL(fault, REASON_INCORRECT_FIELD, "a revision is a number");
    const store_revision *revision = find_revision(call, number, fault);
    if (!revision)
        return false;
    call_open(call, NULL, '{');
    stored_put_revision(call, revision);
    if (!revision->deleted) {
        call_put_name(call, "text");
        json_append_string(&call->out, stored_readable(call, revision->text));
    }
    call_close(call, '}');
    return call_reply_json(call, HTTP_OK);
}

bool route_roll_back(admin_call *call, fault *fault)
{
    static const char *const keys[] = {"revision", NULL};
    const document_node *body = document_parse(call->body, "body", call->arena, fault);
    if (!body || !document_check_keys(body, keys, fault))
        return false;
    const document_node *wanted = document_require(body, "revision", fault);
    uint64_t number;
    if (!wanted || !document_read_number(wanted, 1, INT64_MAX - 1, &number, fault))
        return false;
    const store_revision *revision = find_revision(call, number, fault);
    if (!revision)
        return false;
    if (revision->deleted)
        return FAIL(fault, REASON_INCORRECT_FIELD,
                    "that revision is a deletion; name an earlier one, or DELETE");
    return stored_write(call, (store_revision){.text = revision->text, .restores = number}, fault);
}
