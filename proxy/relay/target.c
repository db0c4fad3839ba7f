#include "relay/target.h"

#include "relay/headers.h"
#include "screen/path.h"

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
    t->prefix_size = path_guess_prefix(t->request.path);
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
    t->named_by_api_root = true;
    return check_path(t) && target_replace(t, t->target);
}

bool target_replace(transaction *t, uri api_root)
{
    slice path = transaction_api_path(t);
    t->target = api_root;
    t->prefix_is_known = true;
    t->prefix_size = without_final_slashes(api_root.path).size;
    t->request.scheme = api_root.scheme;
    t->request.authority = api_root.authority;
    return target_join_path(api_root.path, path, t->arena, &t->request.path, &t->fault);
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
