#include "relay/target.h"

#include "relay/headers.h"

static bool is_version(slice segment)
{
    uint64_t major;
    return slice_skip(&segment, SLICE("v")) && slice_to_number(segment, 999, &major);
}

/* A resource's URI is {apiRoot}/{apiName}/{apiVersion}/... (TS 29.501 4.4.1), so the prefix is what precedes
 * the segment before the first version. */
static size_t guess_prefix_size(slice path)
{
    size_t previous = 0;
    for (slice rest = slice_from(path, 1); rest.size;) {
        size_t start = path.size - rest.size - 1;
        if (is_version(slice_cut(&rest, '/')))
            return previous;
        previous = start;
    }
    slice unversioned = SLICE("/oauth2/token");
    return slice_ends_with(path, unversioned) ? path.size - unversioned.size : 0;
}

static slice without_final_slashes(slice path)
{
    while (slice_ends_with(path, SLICE("/")))
        path.size--;
    return path;
}

bool target_join_path(slice prefix, slice path, arena *arena, slice *out, fault *fault)
{
    prefix = without_final_slashes(prefix);
    *out = path;
    if (prefix.size == 0)
        return true;
    buffer joined = buffer_in(arena);
    buffer_append(&joined, prefix);
    buffer_append(&joined, path);
    return buffer_finish(&joined, out, fault);
}

static bool check_path(transaction *t)
{
    return slice_starts_with(t->request.path, SLICE("/")) ||
           FAIL(&t->fault, REASON_MALFORMED, "the request's path does not start with a slash");
}

bool target_read_authority(transaction *t)
{
    if (!uri_from_authority(t->request.scheme, t->request.authority, &t->target))
        return FAIL(&t->fault, REASON_MALFORMED, "the request's scheme and authority do not name a host");
    t->prefix_size = guess_prefix_size(t->request.path);
    return check_path(t);
}

bool target_read(transaction *t)
{
    const header *named = NULL;
    for (size_t i = 0; i < t->request.header_count; i++) {
        if (!slice_equal(t->request.headers[i].name, HEADER_TARGET_API_ROOT))
            continue;
        if (named && !slice_equal(named->value, t->request.headers[i].value))
            return FAIL(&t->fault, REASON_MALFORMED, "3gpp-Sbi-Target-apiRoot is given twice");
        named = &t->request.headers[i];
    }
    if (!named)
        return target_read_authority(t);
    if (!uri_parse(slice_trim(named->value), &t->target) || t->target.query.size)
        return FAIL(&t->fault, REASON_INCORRECT_FIELD,
                    "3gpp-Sbi-Target-apiRoot is not of the form scheme://host[:port][/prefix]");
    t->named_by_api_root = t->prefix_is_known = true;
    t->prefix_size = without_final_slashes(t->target.path).size;
    t->request.scheme = t->target.scheme;
    t->request.authority = t->target.authority;
    return check_path(t) &&
           target_join_path(t->target.path, t->request.path, t->arena, &t->request.path, &t->fault);
}

bool target_forward_directly(transaction *t)
{
    t->forward = t->request;
    t->forward.header_capacity = t->request.header_count + 2;
    t->forward.headers = arena_allocate(t->arena, t->forward.header_capacity * sizeof(header));
    if (!t->forward.headers)
        return FAIL_MEMORY(&t->fault);
    if (t->request.header_count)
        memcpy(t->forward.headers, t->request.headers, t->request.header_count * sizeof(header));
    return true;
}

bool target_forward_through(transaction *t, const uri *via)
{
    size_t prefix_size = t->prefix_is_known ? t->prefix_size : 0;
    buffer text = buffer_in(t->arena);
    slice api_root;
    buffer_append(&text, t->target.scheme);
    buffer_append(&text, SLICE("://"));
    buffer_append(&text, t->target.authority);
    buffer_append(&text, slice_range(t->request.path, 0, prefix_size));
    if (!buffer_finish(&text, &api_root, &t->fault) || !target_forward_directly(t))
        return false;
    t->forward.scheme = via->scheme;
    t->forward.authority = via->authority;
    return target_join_path(via->path, slice_from(t->request.path, prefix_size), t->arena, &t->forward.path,
                            &t->fault) &&
           message_add_header(&t->forward, t->arena, HEADER_TARGET_API_ROOT, api_root, &t->fault);
}
