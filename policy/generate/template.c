/* Path templates as regexes. */
#include "generate/generator.h"

static bool is_version(slice segment)
{
    uint64_t number;
    return slice_skip(&segment, SLICE("v")) && slice_to_number(segment, UINT32_MAX, &number);
}

static bool has_variable(slice text)
{
    return slice_find_byte(text, '{') != SLICE_NOT_FOUND;
}

static void append_literal(buffer *out, slice text)
{
    for (size_t i = 0; i < text.size; i++) {
        if (text.data[i] && strchr("\\^$.|?*+()[]{}", text.data[i]))
            buffer_append_byte(out, '\\');
        buffer_append_byte(out, text.data[i]);
    }
}

static void append_segment(buffer *out, slice segment, slice captured)
{
    while (segment.size) {
        bool has_more = has_variable(segment);
        append_literal(out, slice_cut(&segment, '{'));
        slice variable = slice_cut(&segment, '}');
        if (has_more)
            buffer_append(out, captured.size && slice_equal(variable, captured) ? SLICE("([^/]+)")
                                                                                : SLICE("[^/]+"));
    }
}

/* What `other` has in place of the segment `position` of `template`, if that is literal and both could
 * otherwise be the same path. */
static slice rival_segment(slice template, slice other, size_t position)
{
    slice rival = {0};
    for (size_t i = 0; template.size && other.size; i++) {
        slice ours = slice_cut(&template, '/');
        slice theirs = slice_cut(&other, '/');
        if (i == position && !has_variable(theirs))
            rival = theirs;
        else if (!slice_equal(ours, theirs) && !(has_variable(ours) && has_variable(theirs)))
            return (slice){0};
    }
    return template.size || other.size ? (slice){0} : rival;
}

void template_append(buffer *out, slice template, slice captured, const document_node *paths)
{
    slice rest = template;
    for (size_t position = 0; rest.size; position++) {
        slice segment = slice_cut(&rest, '/');
        buffer_append(out, position ? SLICE("/") : SLICE(""));
        bool is_captured =
            has_variable(segment) && slice_equal(slice_range(segment, 1, segment.size - 1), captured);
        DOCUMENT_FOR_EACH(other, paths, DOCUMENT_MAP) {
            slice rival = is_captured ? rival_segment(template, slice_of(other->key), position) : (slice){0};
            if (!rival.size)
                continue;
            buffer_append(out, SLICE("(?!"));
            append_literal(out, rival);
            buffer_append(out, rest.size ? SLICE("/)") : SLICE("/?$)"));
        }
        /* The next version of an API is protected before anyone has described it. */
        if (is_version(segment))
            buffer_append(out, SLICE("v\\d+"));
        else
            append_segment(out, segment, captured);
    }
}

slice template_of_server(slice url)
{
    size_t scheme_end = slice_find(url, SLICE("://"));
    if (scheme_end != SLICE_NOT_FOUND)
        url = slice_from(url, scheme_end + 3);
    return slice_from(url, slice_find_byte(url, '/'));
}

slice template_of_callback(slice expression)
{
    for (size_t end; (end = slice_find_byte(expression, '}')) != SLICE_NOT_FOUND;)
        expression = slice_from(expression, end + 1);
    expression = slice_cut(&expression, '?');
    return slice_starts_with(expression, SLICE("/")) && expression.size > 1 ? expression : (slice){0};
}
