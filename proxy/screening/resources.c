/* The check that a partner uses no resource that another has created. */
#include "screening/screening.h"

/* A core may serve one resource under several API versions, so the version is left out. */
static uint64_t resource_hash(transaction *t, slice host, const normal_path *path, size_t segments)
{
    buffer name = buffer_in(t->arena);
    buffer_append(&name, slice_range(host, 0, host.size - slice_ends_with(host, SLICE("."))));
    for (size_t i = 0; i < segments; i++) {
        buffer_append_byte(&name, '/');
        if (i != 1)
            buffer_append(&name, path->segments[i]);
    }
    for (size_t i = 0; i < name.size; i++)
        name.data[i] = ascii_lower(name.data[i]);
    return table_hash(buffer_slice(&name));
}

static uint64_t requested_resource(transaction *t)
{
    return resource_hash(t, t->target.host, &t->screened->path, t->operation->resource_segments);
}

bool screening_check_resource(transaction *t)
{
    resource_rule rule = t->operation ? t->operation->resource : RESOURCE_NONE;
    if (rule != RESOURCE_USES && rule != RESOURCE_ENDS)
        return true;
    uint64_t resource = requested_resource(t);
    if (arena_has_failed(t->arena))
        return FAIL_MEMORY(&t->fault);
    return partner_may_use(t->partner->record, resource, t->exchange->received_at) ||
           FAIL(&t->fault, REASON_RESOURCE_FORBIDDEN, "the resource was created by another partner");
}

/* Cores write Location as a URI, as `host/path`, or as the bare reference. */
static bool read_location(transaction *t, slice location, slice *host, normal_path *path)
{
    uri absolute;
    fault ignored;
    if (uri_parse(location, &absolute)) {
        *host = absolute.host;
        return path_normalise(absolute.path, t->arena, path, &ignored);
    }
    size_t slash = slice_find_byte(location, '/');
    if (slash != SLICE_NOT_FOUND)
        return path_normalise(slice_from(location, slash), t->arena, path, &ignored);
    *path = t->screened->path;
    if (location.size == 0 || path->count == PATH_MOST_SEGMENTS)
        return false;
    path->segments[path->count++] = location;
    return true;
}

static void claim_created(transaction *t)
{
    slice host = t->target.host;
    normal_path path;
    if (!read_location(t, message_header(&t->response, SLICE("location")), &host, &path))
        return;
    /* The resource is a member of the collection that was posted to, whatever Location adds after it. */
    size_t segments = t->screened->path.count + 1;
    segments = segments < path.count ? segments : path.count;
    uint64_t now = t->exchange->received_at;
    partner_claim(t->partner->record, resource_hash(t, t->target.host, &path, segments), now);
    if (!slice_equal_caseless(host, t->target.host))
        partner_claim(t->partner->record, resource_hash(t, host, &path, segments), now);
}

void screening_note_response(transaction *t)
{
    resource_rule rule = t->operation ? t->operation->resource : RESOURCE_NONE;
    if (t->response.status / 100 != 2)
        return;
    if (rule == RESOURCE_CREATES)
        claim_created(t);
    else if (rule == RESOURCE_ENDS)
        partner_disclaim(t->partner->record, requested_resource(t));
}
