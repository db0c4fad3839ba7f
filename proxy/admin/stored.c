#include "admin/stored.h"

#include "admin/routes.h"

enum {
    LONGEST_ID = 128,
    HTTP_CREATED = 201
};

typedef struct {
    store_write write;
    admin_call *call;
    catalog *catalog;
    const char *if_match, *if_none_match; /* or NULL */
    uint64_t default_tag;                 /* of what applies while nothing is stored, or 0 */
} pending_write;

/* RFC 9110 13.1.1 and 13.1.2. A tag is also taken without its quotes, which shells tend to eat. */
static bool tag_is_listed(const char *header, uint64_t tag, bool weak_counts)
{
    for (slice rest = slice_of(header); rest.size;) {
        slice item = slice_trim(slice_cut(&rest, ','));
        if (slice_equal(item, SLICE("*")))
            return true;
        if (slice_skip(&item, SLICE("W/")) && !weak_counts)
            continue;
        if (slice_skip(&item, SLICE("\"")))
            item = slice_cut(&item, '"');
        uint64_t listed;
        if (slice_to_number(item, UINT64_MAX, &listed) && listed == tag)
            return true;
    }
    return false;
}

uint64_t stored_tag(const store_revision *revision, slice text)
{
    return revision ? revision->number : table_hash(text);
}

static void add_tag(admin_call *call, uint64_t tag)
{
    call_add_header(call, "ETag", arena_format(call->arena, "\"%llu\"", (unsigned long long)tag));
}

bool stored_reply(admin_call *call, uint64_t tag, const char *type)
{
    add_tag(call, tag);
    if (!tag_is_listed(call_header(call, "If-None-Match"), tag, true))
        return call_reply(call, HTTP_OK, type);
    call->out = buffer_in(call->arena);
    return call_reply(call, HTTP_NOTMODIFIED, NULL);
}

slice stored_readable(admin_call *call, slice text)
{
    slice decoded;
    fault ignored;
    return document_decode(text, "", call->arena, &decoded, &ignored) ? decoded : text;
}

static const char *action_of(const store_revision *revision)
{
    if (revision->deleted)
        return "delete";
    return revision->restores ? "rollback" : "put";
}

void stored_put_revision(admin_call *call, const store_revision *revision)
{
    call_put_number(call, "revision", revision->number);
    call_put_text(call, "kind", revision->kind);
    call_put_text(call, "id", revision->id);
    call_put_text(call, "action", action_of(revision));
    if (revision->restores)
        call_put_number(call, "restores", revision->restores);
    call_put_text(call, "author", revision->author);
    call_put_text(call, "address", revision->address);
    call_put_time(call, "time", revision->made_at / 1000000);
}

static bool conditions_hold(const store_write *write, uint64_t current)
{
    const pending_write *pending = CONTAINER_OF(write, pending_write, write);
    if (!current)
        current = pending->default_tag;
    if (pending->if_match && !(current && tag_is_listed(pending->if_match, current, false)))
        return false;
    return !(current && tag_is_listed(pending->if_none_match, current, true));
}

static void acknowledge(admin_call *call, const store_write *write)
{
    const store_revision *change = &write->change;
    if (change->deleted) {
        call_reply(call, HTTP_NOCONTENT, NULL);
        return;
    }
    add_tag(call, change->number);
    call_open(call, NULL, '{');
    stored_put_revision(call, change);
    call_close(call, '}');
    call_reply_json(call,
                    write->replaced || change->restores || call->kind->only_id ? HTTP_OK : HTTP_CREATED);
}

static void on_written(store_write *write, const fault *failure)
{
    pending_write *pending = CONTAINER_OF(write, pending_write, write);
    const store_revision *change = &write->change;
    if (!failure)
        LOG(LOG_INFO, "document changed", LOG_STRING("kind", change->kind), LOG_STRING("id", change->id),
            LOG_STRING("action", action_of(change)), LOG_NUMBER("revision", change->number),
            LOG_STRING("author", change->author), LOG_STRING("address", change->address));
    else if (failure->reason == REASON_STORE_UNAVAILABLE)
        LOG(LOG_ERROR, "cannot store a document", LOG_STRING("id", change->id),
            LOG_STRING("cause", failure->detail));
    bool is_default_already = failure && failure->reason == REASON_NOT_FOUND && pending->default_tag;
    fault behind;
    if (failure && !is_default_already)
        call_refuse(pending->call, failure);
    else if (!catalog_is_current(pending->catalog, &behind))
        call_refuse(pending->call, &behind);
    else
        acknowledge(pending->call, write);
    call_destroy(pending->call);
}

static bool check_id(const char *id, fault *fault)
{
    static const char allowed[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789.:_-";
    size_t size = strlen(id);
    return (size <= LONGEST_ID && strspn(id, allowed) == size && id[0] != '.') ||
           FAIL(fault, REASON_INCORRECT_FIELD,
                "an id is up to %d letters, digits, dots, colons, hyphens and underscores, with no dot first",
                LONGEST_ID);
}

static bool copy_header(admin_call *call, const char *name, const char **out)
{
    const char *value = call_header(call, name);
    *out = value ? arena_copy(call->arena, slice_of(value)) : NULL;
    return *out || !value;
}

bool stored_write(admin_call *call, store_revision change, fault *fault)
{
    change.kind = call->kind->name;
    change.id = call->parameters[0];
    change.author = call->author;
    change.address = call->address;
    if (!check_id(change.id, fault))
        return false;
    pending_write *pending = ARENA_NEW(call->arena, pending_write);
    if (!pending || !copy_header(call, "If-Match", &pending->if_match) ||
        !copy_header(call, "If-None-Match", &pending->if_none_match))
        return FAIL_MEMORY(fault);
    pending->write = (store_write){change, conditions_hold, on_written};
    pending->call = call;
    pending->default_tag = call->kind->only_id ? stored_tag(NULL, call->kind->default_text()) : 0;
    pending->catalog = call->subjects->catalog;
    call->deferred = catalog_submit(pending->catalog, &pending->write, fault);
    return call->deferred;
}

bool route_put_document(admin_call *call, fault *fault)
{
    return stored_write(call, (store_revision){.text = call->body}, fault);
}

bool route_delete_document(admin_call *call, fault *fault)
{
    return stored_write(call, (store_revision){.deleted = true}, fault);
}
