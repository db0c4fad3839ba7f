#include "exchange/path_pattern.h"

typedef struct {
    slice rest;
    char *text; /* where the next choices go; they are never longer than their spelling */
    pattern_segment segments[MAPPING_MOST_SEGMENTS];
    path_pattern pattern;
} parser;

#define TAKE_ANY(rest, ...) take_any(rest, (const char *const[]){__VA_ARGS__, NULL})

static bool take_any(slice *rest, const char *const *spellings)
{
    for (; *spellings; spellings++)
        if (slice_skip(rest, slice_of(*spellings)))
            return true;
    return false;
}

static bool is_word_character(char c)
{
    return ascii_is_digit(c) || ascii_is_letter(c) || c == '_';
}

/* A bare dot is taken for a dot, which is among what it matches. */
static bool take_literal(parser *p)
{
    const char *start = p->text;
    while (p->rest.size) {
        size_t at = p->rest.size > 1 && p->rest.data[0] == '\\' && !is_word_character(p->rest.data[1]);
        char c = p->rest.data[at];
        if (!is_word_character(c) && c != '-' && c != '.' && c != '~' && c != ':')
            break;
        *p->text++ = c;
        p->rest = slice_from(p->rest, at + 1);
    }
    return p->text > start;
}

static bool take_choices(parser *p, bool in_group, pattern_segment *segment)
{
    /* A template has no way to say "any version", so these stand for the two that 3GPP has issued. */
    if (TAKE_ANY(&p->rest, "v\\d+", "v[0-9]+", "v\\d", "v[0-9]", "v[12]", "v[^/]+")) {
        segment->choices = SLICE("v1|v2");
        return true;
    }
    const char *start = p->text;
    while (take_literal(p)) {
        if (!in_group || !slice_skip(&p->rest, SLICE("|"))) {
            segment->choices = (slice){start, (size_t)(p->text - start)};
            return true;
        }
        *p->text++ = '|';
    }
    return false;
}

static bool take_segment(parser *p, pattern_segment *segment)
{
    bool in_group = slice_skip(&p->rest, SLICE("("));
    segment->captured = in_group && !slice_skip(&p->rest, SLICE("?:"));
    p->pattern.has_captures |= segment->captured;
    if (segment->captured && TAKE_ANY(&p->rest, "?<", "?P<")) {
        segment->name = slice_cut(&p->rest, '>');
        if (segment->name.size == 0 || !is_word_character(segment->name.data[0]))
            return false;
    }
    bool taken = TAKE_ANY(&p->rest, "[^/]", "[^\\/]", "[^/?]", "[^/?#]", "[^/#?]")
                     ? TAKE_ANY(&p->rest, "++", "+", "*")
                     : take_choices(p, in_group, segment);
    return taken && (!in_group || slice_skip(&p->rest, SLICE(")")));
}

static bool take_ending(parser *p)
{
    static const struct {
        const char *spelling;
        bool ends_here, goes_on;
    } ENDINGS[] = {
        {"$", true, false},      {"\\z", true, false},      {"/?$", true, false},    {"", true, true},
        {".*", true, true},      {".*$", true, true},       {"(?:/|$)", true, true}, {"(?:$|/)", true, true},
        {"(?=/|$)", true, true}, {"(?:/.*)?$", true, true}, {"/", false, true},      {"/.*", false, true},
        {"/.*$", false, true},   {"/.+", false, true},      {"/.+$", false, true},
    };
    for (size_t i = 0; i < COUNT_OF(ENDINGS); i++) {
        if (slice_equal(p->rest, slice_of(ENDINGS[i].spelling))) {
            p->pattern.ends_here = ENDINGS[i].ends_here;
            p->pattern.goes_on = ENDINGS[i].goes_on;
            return true;
        }
    }
    return false;
}

static bool take_pattern(parser *p)
{
    if (!TAKE_ANY(&p->rest, "^", "\\A"))
        return false;
    while (!take_ending(p))
        if (p->pattern.count == MAPPING_MOST_SEGMENTS || !TAKE_ANY(&p->rest, "/", "\\/") ||
            !take_segment(p, &p->segments[p->pattern.count++]))
            return false;
    return true;
}

bool path_pattern_parse(slice regex, arena *arena, const path_pattern **out, fault *fault)
{
    *out = NULL;
    parser p = {.rest = regex, .text = arena_allocate(arena, regex.size + 1)};
    if (!p.text)
        return FAIL_MEMORY(fault);
    if (!take_pattern(&p))
        return true;
    path_pattern *pattern = ARENA_NEW(arena, path_pattern);
    pattern_segment *segments = ARENA_ARRAY(arena, pattern_segment, p.pattern.count + 1);
    if (!pattern || !segments)
        return FAIL_MEMORY(fault);
    *pattern = p.pattern;
    pattern->segments = memcpy(segments, p.segments, p.pattern.count * sizeof(*segments));
    *out = pattern;
    return true;
}

static bool is_among(slice segment, slice choices)
{
    while (choices.size)
        if (slice_equal(slice_cut(&choices, '|'), segment))
            return true;
    return false;
}

bool path_pattern_covers(const path_pattern *pattern, slice template)
{
    for (size_t i = 0; i < pattern->count; i++) {
        slice segment = slice_cut(&template, '/');
        slice choices = pattern->segments[i].choices;
        if (segment.size == 0 || (choices.size && !is_among(segment, choices)))
            return false;
    }
    return template.size ? pattern->goes_on : pattern->ends_here;
}

/* Takes one digit off `ordinal`, whose base here is the number of choices. */
static slice choose(slice choices, size_t *ordinal)
{
    size_t count = 1;
    for (size_t i = 0; i < choices.size; i++)
        count += choices.data[i] == '|';
    for (size_t i = *ordinal % count; i > 0; i--)
        slice_cut(&choices, '|');
    *ordinal /= count;
    return slice_cut(&choices, '|');
}

bool path_pattern_append_template(buffer *out, const path_pattern *pattern, size_t ordinal)
{
    size_t variables = 0;
    for (size_t i = 0; i < pattern->count; i++) {
        const pattern_segment *segment = &pattern->segments[i];
        if (i)
            buffer_append_byte(out, '/');
        if (segment->choices.size)
            buffer_append(out, choose(segment->choices, &ordinal));
        else if (segment->name.size)
            buffer_format(out, "{" SLICE_FORMAT "}", SLICE_ARGS(segment->name));
        else
            buffer_format(out, "{variable%zu}", ++variables);
    }
    return ordinal == 0;
}
