/* Reads off a regex the text that its matches must contain. A wrong hint would let a secret through, so any
 * syntax that is not plainly understood yields none. */
#include <ctype.h>

#include "rules/pattern.h"

typedef struct {
    slice rest;
    arena *arena;
    pattern_hints *hints;
    unsigned branch;
    char *text; /* the literal bytes so far, of which those from `run` on are not yet a hint */
    size_t size, run;
    pattern_hints choice; /* the last required group whose alternatives all have a hint */
    bool unsure, failed;
} reader;

static bool next_is(const reader *in, const char *choices)
{
    return in->rest.size && in->rest.data[0] && strchr(choices, in->rest.data[0]);
}

static char take(reader *in)
{
    char next = '\0';
    if (in->rest.size)
        next = in->rest.data[0];
    in->rest = slice_from(in->rest, 1);
    return next;
}

static void add_hint(reader *in, pattern_hints *hints, pattern_hint hint)
{
    pattern_hint *items =
        arena_reserve(in->arena, hints->items, hints->count, &hints->capacity, sizeof(*items));
    if (!items) {
        in->failed = true;
        return;
    }
    hints->items = items;
    items[hints->count++] = hint;
}

static void end_run(reader *in)
{
    slice text = {in->text + in->run, in->size - in->run};
    in->run = in->size;
    if (text.size >= HINT_MINIMUM_SIZE)
        add_hint(in, in->hints, (pattern_hint){text, in->branch});
}

/* Whether a quantifier follows, and how often it makes the last item appear at least. */
static bool read_quantifier(reader *in, size_t *minimum)
{
    *minimum = 1;
    if (!next_is(in, "?*+{"))
        return false;
    char kind = take(in);
    *minimum = kind == '+';
    if (kind == '{') {
        in->unsure |= !next_is(in, "0123456789");
        while (next_is(in, "0123456789"))
            *minimum = *minimum * 10 + (size_t)(take(in) - '0');
        while (next_is(in, ",0123456789"))
            take(in);
        in->unsure |= take(in) != '}';
    }
    if (next_is(in, "?+"))
        take(in);
    return true;
}

static void skip_class(reader *in)
{
    slice_skip(&in->rest, SLICE("^"));
    slice_skip(&in->rest, SLICE("]"));
    while (in->rest.size && !next_is(in, "]")) {
        char next = take(in);
        in->unsure |= (next == '[' && next_is(in, ":.=")) || (next == '\\' && next_is(in, "QEc"));
        if (next == '\\')
            take(in);
    }
    take(in);
}

/* Reads what follows an opening parenthesis. True if the group's content is part of the match. */
static bool read_group_kind(reader *in)
{
    in->unsure |= next_is(in, "*");
    if (!slice_skip(&in->rest, SLICE("?")))
        return true;
    if (slice_skip(&in->rest, SLICE("=")) || slice_skip(&in->rest, SLICE("!")) ||
        slice_skip(&in->rest, SLICE("<=")) || slice_skip(&in->rest, SLICE("<!")))
        return false;
    if (slice_skip(&in->rest, SLICE("<")) || slice_skip(&in->rest, SLICE("P<"))) {
        in->unsure |= next_is(in, "*");
        slice_cut(&in->rest, '>');
        return true;
    }
    while (next_is(in, "ims-"))
        take(in);
    in->unsure |= !next_is(in, ":>)");
    if (next_is(in, ":>"))
        take(in);
    return true;
}

static void read_sequence(reader *in);

/* Reads up to a closing parenthesis. Each alternative's hints get a branch of their own; if one has none, so
 * has the whole. Where nothing else is known, a group that is a choice between texts stands in. */
static pattern_hints read_alternatives(reader *in, unsigned *branches)
{
    reader outer = *in;
    pattern_hints hints = {0};
    in->hints = &hints;
    in->branch = 0;
    bool every_branch = true;
    do {
        size_t before = hints.count;
        in->choice = (pattern_hints){0};
        read_sequence(in);
        if (hints.count == before && in->choice.count) {
            for (size_t i = 0; i < in->choice.count; i++)
                add_hint(in, &hints,
                         (pattern_hint){in->choice.items[i].text, in->branch + in->choice.items[i].branch});
            in->branch += in->choice.items[in->choice.count - 1].branch;
        }
        every_branch &= hints.count > before;
        in->branch++;
    } while (!in->unsure && slice_skip(&in->rest, SLICE("|")));
    *branches = in->branch;
    if (in->unsure || in->branch > 1)
        hints.digits = 0;
    if (in->unsure || !every_branch)
        hints.count = 0;
    in->hints = outer.hints;
    in->branch = outer.branch;
    in->choice = outer.choice;
    return hints;
}

static void read_group(reader *in)
{
    end_run(in);
    bool required = read_group_kind(in);
    unsigned branches;
    pattern_hints inner = read_alternatives(in, &branches);
    take(in);
    size_t minimum;
    read_quantifier(in, &minimum);
    if (!required || minimum == 0)
        return;
    if (inner.digits > in->hints->digits)
        in->hints->digits = inner.digits;
    if (branches > 1 && inner.count)
        in->choice = inner;
    for (size_t i = 0; branches == 1 && i < inner.count; i++)
        add_hint(in, in->hints, (pattern_hint){inner.items[i].text, in->branch});
}

static void read_item(reader *in)
{
    bool digit = slice_skip(&in->rest, SLICE("\\d")) || slice_skip(&in->rest, SLICE("[0-9]"));
    char next = '.';
    if (!digit)
        next = take(in);
    bool literal = (uint8_t)next < 0x80 && !strchr(".^$[", next);
    if (next == '[') {
        skip_class(in);
    } else if (next == '\\') {
        next = take(in);
        literal = (uint8_t)next < 0x80 && ispunct((uint8_t)next);
        in->unsure |= !literal && !strchr("DwWsSbBAzZnrthK ", next);
    }
    size_t minimum;
    bool repeated = read_quantifier(in, &minimum);
    if (literal && minimum > 0)
        in->text[in->size++] = next;
    if (!literal || repeated)
        end_run(in);
    if (digit && minimum > in->hints->digits)
        in->hints->digits = minimum;
}

static void read_sequence(reader *in)
{
    while (in->rest.size && !in->unsure && !next_is(in, "|)")) {
        if (slice_skip(&in->rest, SLICE("(")))
            read_group(in);
        else
            read_item(in);
    }
    end_run(in);
}

bool pattern_find_hints(slice source, arena *arena, pattern_hints *out)
{
    reader in = {.rest = source, .arena = arena, .text = arena_allocate(arena, source.size + 1)};
    if (!in.text)
        return false;
    unsigned branches;
    *out = read_alternatives(&in, &branches);
    return !in.failed;
}
