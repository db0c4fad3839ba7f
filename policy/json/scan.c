/* The scanner is a loop, not a recursion: while an array or object is open, its `span` holds the distance to
 * the one around it, and its `to` the names of that one. */
#include "text/encoding.h"
#include "json/internal.h"

typedef struct {
    slice text;
    json_node *nodes, *nodes_end;
    json_node *open; /* the innermost open node, or the root */
    size_t depth_left, leaves_left;
    json_limits limits;
    json_name_sorter sorter;
    arena *arena;
    fault *fault;
    uint32_t *string_ends; /* room to list them ahead, or NULL */
} scanner;

/* What every token needs. It is kept apart, and only ever handed to steps that are inlined, so that it stays
 * in registers. */
typedef struct {
    slice text;
    size_t at;
    const uint32_t *string_end; /* of the next string, or 0 if that is not known */
    json_node *next;
    uint32_t names; /* of the innermost open node: see json_note_name */
    char closer;    /* the bracket that ends the innermost open node, or NUL */
} cursor;

static bool refuse(const scanner *s, size_t at, const char *problem)
{
    return FAIL(s->fault, REASON_MALFORMED, "JSON %s at offset %zu",
                at < s->text.size ? problem : "ends early", at);
}

/* NUL, which is no token, at the end. */
static inline char byte_at(slice text, size_t at)
{
    return (char)(LIKELY(at < text.size) ? text.data[at] : 0);
}

static NEVER_INLINE size_t skip_space(slice text, size_t at)
{
    for (char c; (c = byte_at(text, at)) == ' ' || c == '\n' || c == '\r' || c == '\t';)
        at++;
    return at;
}

static ALWAYS_INLINE char peek_token(cursor *c)
{
    if (LIKELY(c->at < c->text.size && c->text.data[c->at] > ' '))
        return c->text.data[c->at];
    c->at = skip_space(c->text, c->at);
    return byte_at(c->text, c->at);
}

static ALWAYS_INLINE bool is_next(cursor *c, char wanted)
{
    return LIKELY(c->at < c->text.size && c->text.data[c->at] == wanted) || peek_token(c) == wanted;
}

/* The size of the escape or the character past ASCII at `at`, or 0 after a refusal. */
static NEVER_INLINE size_t scan_special(const scanner *s, size_t at, json_node *node, uint8_t escaped_flag)
{
    uint8_t first = (uint8_t)byte_at(s->text, at);
    if (first < ' ')
        return refuse(s, at, "has a control character in a string");
    uint32_t code_point;
    slice rest = slice_from(s->text, at);
    size_t size = first == '\\' ? json_read_escape(rest, &code_point) : utf8_character_size(rest);
    if (first == '\\')
        node->flags |= escaped_flag;
    return size ? size : refuse(s, at, first == '\\' ? "has a bad escape" : "is not UTF-8");
}

/* Returns where the string at `at` ends, or 0 after a refusal. */
static NEVER_INLINE size_t scan_unlisted_string(const scanner *s, size_t at, json_node *node,
                                                uint8_t escaped_flag)
{
    for (size_t step = 1; step; step = scan_special(s, at, node, escaped_flag)) {
        at += step;
        at += json_plain_size((slice){s->text.data + at, s->text.size - at});
        if (byte_at(s->text, at) == '"')
            return at + 1;
    }
    return 0;
}

static ALWAYS_INLINE bool scan_string(const scanner *s, cursor *c, json_node *node, uint8_t escaped_flag)
{
    if (!LIKELY(*c->string_end) && s->string_ends) {
        vector_list_string_ends(s->text, c->at, s->string_ends);
        c->string_end = s->string_ends;
    }
    if (LIKELY(*c->string_end)) {
        c->at = *c->string_end++;
        return true;
    }
    c->at = scan_unlisted_string(s, c->at, node, escaped_flag);
    if (node->flags & JSON_NAME_ESCAPED)
        c->names = JSON_MAY_REPEAT;
    return c->at;
}

static inline bool take(slice text, size_t *at, char wanted)
{
    bool found = byte_at(text, *at) == wanted;
    *at += found;
    return found;
}

static inline bool scan_digits(const scanner *s, size_t *at)
{
    size_t from = *at;
    while (ascii_is_digit(byte_at(s->text, *at)))
        ++*at;
    return *at > from || refuse(s, from, "lacks a digit");
}

static inline bool scan_number(const scanner *s, size_t *at)
{
    if (!take(s->text, at, '-') && !ascii_is_digit(byte_at(s->text, *at)))
        return refuse(s, *at, "lacks a value");
    if (!take(s->text, at, '0') && !scan_digits(s, at))
        return false;
    if (take(s->text, at, '.') && !scan_digits(s, at))
        return false;
    if (!take(s->text, at, 'e') && !take(s->text, at, 'E'))
        return true;
    if (!take(s->text, at, '+'))
        take(s->text, at, '-');
    return scan_digits(s, at);
}

static inline size_t scan_word(const scanner *s, size_t at, slice word)
{
    return slice_starts_with(slice_from(s->text, at), word) ? at + word.size : refuse(s, at, "lacks a value");
}

/* Returns where a number, a boolean or null ends, or 0 after a refusal. */
static NEVER_INLINE size_t scan_bare_value(const scanner *s, size_t at, json_node *node)
{
    switch (byte_at(s->text, at)) {
    case 't':
        node->type = JSON_TRUE;
        return scan_word(s, at, SLICE("true"));
    case 'f':
        node->type = JSON_FALSE;
        return scan_word(s, at, SLICE("false"));
    case 'n':
        node->type = JSON_NULL;
        return scan_word(s, at, SLICE("null"));
    default:
        node->type = JSON_NUMBER;
        return scan_number(s, &at) ? at : 0;
    }
}

static ALWAYS_INLINE bool scan_name(const scanner *s, cursor *c, json_node *node)
{
    if (!is_next(c, '"'))
        return refuse(s, c->at, "lacks a member's name");
    size_t from = c->at + 1;
    node->name_from = (uint32_t)from;
    if (!scan_string(s, c, node, JSON_NAME_ESCAPED))
        return false;
    node->name_to = (uint32_t)c->at - 1;
    node->name_mark = json_name_mark((slice){c->text.data + from, c->at - 1 - from});
    c->names = json_note_name(c->names, node->name_mark);
    if (!is_next(c, ':'))
        return refuse(s, c->at, "lacks a colon");
    c->at++;
    return true;
}

/* Returns the first of the new nodes. */
static NEVER_INLINE json_node *grow(scanner *s)
{
    size_t count = (size_t)(s->nodes_end - s->nodes);
    size_t capacity = count;
    size_t open = (size_t)(s->open - s->nodes);
    json_node *nodes = arena_reserve(s->arena, s->nodes, count, &capacity, sizeof(json_node));
    if (!nodes)
        return NULL;
    s->nodes = nodes;
    s->nodes_end = nodes + capacity;
    s->open = nodes + open;
    return nodes + count;
}

static ALWAYS_INLINE bool count_leaf(scanner *s, size_t at)
{
    return LIKELY(--s->leaves_left != SIZE_MAX) ||
           FAIL(s->fault, REASON_TOO_COMPLEX, "JSON has more than %zu leaves at offset %zu", s->limits.leaves,
                at);
}

static ALWAYS_INLINE bool open_container(scanner *s, cursor *c, json_node *node, json_type type)
{
    if (--s->depth_left == SIZE_MAX)
        return FAIL(s->fault, REASON_TOO_COMPLEX, "JSON is nested more than %zu deep at offset %zu",
                    s->limits.depth, c->at);
    if (c->closer)
        s->open->flags |= JSON_NESTED;
    node->type = (uint8_t)type;
    node->span = (uint32_t)(node - s->open);
    node->to = c->names;
    s->open = node;
    c->names = 0;
    c->closer = type == JSON_OBJECT ? '}' : ']';
    c->at++;
    return true;
}

static ALWAYS_INLINE bool close_container(scanner *s, cursor *c)
{
    json_node *node = s->open;
    size_t span = (size_t)(c->next - node);
    bool may_repeat = c->names == JSON_MAY_REPEAT;
    s->open -= node->span;
    s->depth_left++;
    c->closer = (char)(s->open == node ? 0 : s->open->type == JSON_OBJECT ? '}' : ']');
    c->names = node->to;
    node->span = (uint32_t)span;
    node->to = (uint32_t)++c->at;
    if (span == 1)
        return count_leaf(s, c->at);
    return !may_repeat || json_check_names(s->text, node, &s->sorter, s->fault);
}

/* Takes closing brackets and a comma, up to the next value or the end of the root. */
static ALWAYS_INLINE bool scan_separator(scanner *s, cursor *c)
{
    while (c->closer) {
        char next = peek_token(c);
        if (next == ',') {
            c->at++;
            return true;
        }
        if (next != c->closer)
            return refuse(s, c->at, "lacks a comma or a closing bracket");
        if (!close_container(s, c))
            return false;
    }
    return true;
}

/* Takes a member's name if one is due, then a scalar or an opening bracket, and all up to the next value. */
static ALWAYS_INLINE bool scan_value(scanner *s, cursor *c)
{
    if (!LIKELY(c->next < s->nodes_end) && !(c->next = grow(s)))
        return FAIL_MEMORY(s->fault);
    json_node *node = c->next++;
    *node = (json_node){.span = 1, .type = JSON_STRING};
    if (c->closer == '}' && !scan_name(s, c, node))
        return false;
    char first = peek_token(c);
    node->from = (uint32_t)c->at;
    if (first == '{' || first == '[')
        return open_container(s, c, node, first == '{' ? JSON_OBJECT : JSON_ARRAY) &&
               (peek_token(c) != c->closer || scan_separator(s, c));
    if (first == '"' ? !scan_string(s, c, node, JSON_ESCAPED) : !(c->at = scan_bare_value(s, c->at, node)))
        return false;
    node->to = (uint32_t)c->at;
    return count_leaf(s, c->at) && scan_separator(s, c);
}

static NEVER_INLINE bool scan(slice text, bool whole, json_limits limits, arena *arena, json_document *out,
                              fault *fault)
{
    if (text.size >= UINT32_MAX)
        return FAIL(fault, REASON_TOO_COMPLEX, "JSON is 4 GiB or longer");
    size_t capacity = !whole ? 8 : text.size < 3000 ? text.size / 12 + 2 : 256;
    json_node *nodes = arena_allocate(arena, capacity * sizeof(json_node));
    if (!nodes)
        return FAIL_MEMORY(fault);
    uint32_t string_ends[VECTOR_STRING_ENDS];
    string_ends[0] = 0;
    scanner s = {.text = text,
                 .nodes = nodes,
                 .nodes_end = nodes + capacity,
                 .open = nodes,
                 .depth_left = limits.depth,
                 .leaves_left = limits.leaves,
                 .limits = limits,
                 .sorter = {arena},
                 .arena = arena,
                 .fault = fault,
                 .string_ends = whole ? string_ends : NULL};
    cursor c = {.text = text, .string_end = string_ends, .next = nodes};
    do {
        if (!scan_value(&s, &c))
            return false;
    } while (c.closer);
    if (whole && (c.at = skip_space(text, c.at)) < text.size)
        return refuse(&s, c.at, "goes on after its value");
    size_t count = (size_t)(c.next - s.nodes);
    nodes = arena_resize(arena, s.nodes, (size_t)(s.nodes_end - s.nodes) * sizeof(json_node),
                         count * sizeof(json_node));
    *out = (json_document){text, nodes, nodes ? count : 0};
    return nodes || FAIL_MEMORY(fault);
}

bool json_scan(slice text, json_limits limits, arena *arena, json_document *out, fault *fault)
{
    return scan(text, true, limits, arena, out, fault);
}

bool json_scan_front(slice text, json_limits limits, arena *arena, json_document *out, fault *fault)
{
    return scan(text, false, limits, arena, out, fault);
}
