#include "screen/path.h"

#include "message/uri.h"

/* Some servers ignore what follows a semicolon in a segment (RFC 3986 3.3). */
static slice without_parameters(slice segment)
{
    return slice_cut(&segment, ';');
}

static bool is_version(slice segment)
{
    uint64_t major;
    return segment.size && ascii_lower(segment.data[0]) == 'v' &&
           slice_to_number(slice_from(segment, 1), 999, &major);
}

/* A resource's URI is {apiRoot}/{apiName}/{apiVersion}/... (TS 29.501 4.4.1), so the prefix is what precedes
 * the segment before the first version. */
size_t path_guess_prefix(slice path)
{
    size_t previous = 0;
    for (slice rest = slice_from(path, 1); rest.size;) {
        size_t start = (size_t)(rest.data - path.data) - 1;
        slice segment = without_parameters(slice_cut(&rest, '/'));
        if (is_version(segment))
            return previous;
        if (segment.size && !slice_equal(segment, SLICE(".")))
            previous = start;
    }
    slice unversioned = SLICE("/oauth2/token");
    return slice_ends_with(path, unversioned) ? path.size - unversioned.size : 0;
}

static bool is_ambiguous(slice decoded)
{
    if (slice_starts_with(decoded, SLICE("..")))
        return true;
    for (size_t i = 0; i < decoded.size; i++) {
        char c = decoded.data[i];
        slice rest = slice_from(decoded, i);
        if ((uint8_t)c < ' ' || c == '\\' || c == '?' || c == '#' ||
            (c == '/' && slice_starts_with(rest, SLICE("/.."))))
            return true;
        if (c == '%' &&
            (slice_starts_with_caseless(rest, SLICE("%2e")) || slice_starts_with(rest, SLICE("%25")) ||
             slice_starts_with_caseless(rest, SLICE("%2f"))))
            return true;
    }
    return false;
}

/* An escape must not move the API's name: whoever cuts the prefix off the path as it was sent would pass on
 * another resource than the one that was judged. */
static bool decode(slice path, arena *arena, slice *out, fault *fault)
{
    size_t prefix_size = path_guess_prefix(path);
    buffer decoded = buffer_in(arena);
    uri_append_decoded(&decoded, slice_range(path, 0, prefix_size));
    size_t decoded_prefix_size = decoded.size;
    uri_append_decoded(&decoded, slice_from(path, prefix_size));
    if (!decoded.failed && path_guess_prefix(buffer_slice(&decoded)) != decoded_prefix_size)
        return FAIL(fault, REASON_OPERATION_FORBIDDEN, "an escape in the path makes it name another API");
    return buffer_finish(&decoded, out, fault);
}

bool path_normalise(slice path, arena *arena, normal_path *out, fault *fault)
{
    out->count = 0;
    if (slice_find_byte(path, '%') != SLICE_NOT_FOUND && !decode(path, arena, &path, fault))
        return false;
    if (is_ambiguous(path))
        return FAIL(fault, REASON_OPERATION_FORBIDDEN, "the path has a dot segment or an ambiguous escape");
    for (slice rest = slice_from(path, path_guess_prefix(path)); rest.size;) {
        slice segment = without_parameters(slice_cut(&rest, '/'));
        if (segment.size == 0 || slice_equal(segment, SLICE(".")))
            continue;
        if (out->count == PATH_MOST_SEGMENTS) {
            out->count = 0;
            return FAIL(fault, REASON_OPERATION_FORBIDDEN, "the path has more than %d segments",
                        PATH_MOST_SEGMENTS);
        }
        out->segments[out->count++] = segment;
    }
    return true;
}

/* Both matchers go back only to the latest star, which is enough, and keeps them from taking exponential
 * time. */
static bool segment_matches(slice pattern, slice text)
{
    if (pattern.data[0] == '{')
        return true;
    size_t p = 0;
    size_t after_star = 0;
    size_t retry = 0;
    for (size_t t = 0; t < text.size;) {
        if (p < pattern.size && pattern.data[p] == '*') {
            after_star = ++p;
            retry = t;
        } else if (p < pattern.size && ascii_lower(pattern.data[p]) == ascii_lower(text.data[t])) {
            p++;
            t++;
        } else if (after_star) {
            p = after_star;
            t = ++retry;
        } else {
            return false;
        }
    }
    while (p < pattern.size && pattern.data[p] == '*')
        p++;
    return p == pattern.size;
}

static bool is_any_depth(const normal_path *template, size_t at)
{
    return at < template->count && slice_equal(template->segments[at], SLICE("**"));
}

bool path_matches(const normal_path *template, const normal_path *path)
{
    size_t next = 0;
    size_t after_stars = 0;
    size_t retry = 0;
    for (size_t at = 0; at < path->count;) {
        if (is_any_depth(template, next)) {
            after_stars = ++next;
            retry = at;
        } else if (next < template->count && segment_matches(template->segments[next], path->segments[at])) {
            next++;
            at++;
        } else if (after_stars) {
            next = after_stars;
            at = ++retry;
        } else {
            return false;
        }
    }
    while (is_any_depth(template, next))
        next++;
    return next == template->count;
}
