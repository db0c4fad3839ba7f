/* The check that a partner uses no resource that another has created. */
#include "screening/screening.h"

static uint64_t caseless_hash(buffer *name)
{
    for (size_t i = 0; i < name->size; i++)
        name->data[i] = ascii_lower(name->data[i]);
    return table_hash(buffer_slice(name));
}

/* A core may serve one resource under several API versions, so the version is left out. So are leading
 * zeroes, since it may read a reference as a number. */
static resource_key key_of(transaction *t, const uri *nf, const normal_path *path, size_t segments)
{
    buffer name = buffer_in(t->arena);
    for (size_t i = 0; i < segments; i++) {
        slice segment = path->segments[i];
        while (slice_starts_with(segment, SLICE("0")))
            segment = slice_from(segment, 1);
        buffer_append_byte(&name, '/');
        if (i != 1)
            buffer_append(&name, segment);
    }
    resource_key key = {.path = caseless_hash(&name)};
    name.size = 0;
    buffer_append(&name, slice_range(nf->host, 0, nf->host.size - slice_ends_with(nf->host, SLICE("."))));
    buffer_append_byte(&name, ':');
    buffer_append_number(&name, nf->port);
    key.host = caseless_hash(&name);
    return key;
}

static resource_key requested_resource(transaction *t)
{
    return key_of(t, &t->target, &t->screened->path, t->operation->resource_segments);
}

bool screening_check_resource(transaction *t)
{
    resource_rule rule = t->operation ? t->operation->resource : RESOURCE_NONE;
    if (rule != RESOURCE_USES && rule != RESOURCE_ENDS)
        return true;
    resource_key resource = requested_resource(t);
    if (arena_has_failed(t->arena))
        return FAIL_MEMORY(&t->fault);
    return partner_may_use(t->partner->record, resource, t->exchange->received_at) ||
           FAIL(&t->fault, REASON_RESOURCE_FORBIDDEN, "the resource was created by another partner");
}

/* Cores write Location as a URI, as `host/path`, or as the bare reference. */
static bool read_location(transaction *t, slice location, uri *nf, normal_path *path)
{
    uri absolute;
    fault ignored;
    if (uri_parse(location, &absolute)) {
        *nf = absolute;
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
    uri nf = t->target;
    normal_path path;
    if (!read_location(t, message_header(&t->response, SLICE("location")), &nf, &path))
        return;
    /* The resource is a member of the collection that was posted to, whatever Location adds after it. */
    size_t segments = t->screened->path.count + 1;
    segments = segments < path.count ? segments : path.count;
    partner_claim(t->partner->record, key_of(t, &nf, &path, segments), t->exchange->received_at);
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
