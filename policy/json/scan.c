/* The scanner is a loop, not a recursion: while an array or object is open, its `span` holds the index of the
 * one around it. */
#include "text/encoding.h"
#include "json/internal.h"

typedef struct {
    slice text;
    size_t at;
    json_window window;
    json_node *nodes;
    size_t count, capacity;
    size_t open; /* the innermost open node, if `depth` is not 0 */
    size_t depth, leaves;
    char closer; /* the bracket that ends it, or NUL */
    json_limits limits;
    json_name_sorter *sorter;
    arena *arena;
    fault *fault;
} scanner;

static bool refuse(const scanner *s, const char *problem)
{
    return FAIL(s->fault, REASON_MALFORMED, "JSON %s at offset %zu",
                s->at < s->text.size ? problem : "ends early", s->at);
}

/* NUL, which is no token, at the end. */
static inline char peek(const scanner *s)
{
    return (char)(LIKELY(s->at < s->text.size) ? s->text.data[s->at] : 0);
}

static inline bool take(scanner *s, char wanted)
{
    if (peek(s) != wanted)
        return false;
    s->at++;
    return true;
}

static inline char peek_token(scanner *s)
{
    char c = peek(s);
    for (; !LIKELY(c > ' ') && (c == ' ' || c == '\n' || c == '\r' || c == '\t'); c = peek(s))
        s->at++;
    return c;
}

static inline slice rest(const scanner *s)
{
    return (slice){s->text.data + s->at, s->text.size - s->at};
}

static inline bool scan_string(scanner *s, json_node *node, uint8_t escaped_flag)
{
    s->at++;
    for (;;) {
        s->at = json_plain_end(s->text, s->at, &s->window);
        uint8_t c = (uint8_t)peek(s);
        if (LIKELY(take(s, '"')))
            return true;
        if (c < ' ')
            return refuse(s, "has a control character in a string");
        uint32_t code_point;
        size_t size = c == '\\' ? json_read_escape(rest(s), &code_point) : utf8_character_size(rest(s));
        if (size == 0)
            return refuse(s, c == '\\' ? "has a bad escape" : "is not UTF-8");
        if (c == '\\')
            node->flags |= escaped_flag;
        s->at += size;
    }
}

static bool scan_digits(scanner *s)
{
    size_t from = s->at;
    while (ascii_is_digit(peek(s)))
        s->at++;
    return s->at > from || refuse(s, "lacks a digit");
}

static bool scan_number(scanner *s)
{
    if (!take(s, '-') && !ascii_is_digit(peek(s)))
        return refuse(s, "lacks a value");
    if (!take(s, '0') && !scan_digits(s))
        return false;
    if (take(s, '.') && !scan_digits(s))
        return false;
    if (!take(s, 'e') && !take(s, 'E'))
        return true;
    if (!take(s, '+'))
        take(s, '-');
    return scan_digits(s);
}

static inline bool scan_word(scanner *s, slice word)
{
    if (!slice_starts_with(rest(s), word))
        return refuse(s, "lacks a value");
    s->at += word.size;
    return true;
}

static bool scan_scalar(scanner *s, json_node *node)
{
    switch (peek(s)) {
    case '"':
        node->type = JSON_STRING;
        return scan_string(s, node, JSON_ESCAPED);
    case 't':
        node->type = JSON_TRUE;
        return scan_word(s, SLICE("true"));
    case 'f':
        node->type = JSON_FALSE;
        return scan_word(s, SLICE("false"));
    case 'n':
        node->type = JSON_NULL;
        return scan_word(s, SLICE("null"));
    default:
        node->type = JSON_NUMBER;
        return scan_number(s);
    }
}

static bool scan_name(scanner *s, json_node *node)
{
    if (peek_token(s) != '"')
        return refuse(s, "lacks a member's name");
    node->name_from = (uint32_t)s->at + 1;
    if (!scan_string(s, node, JSON_NAME_ESCAPED))
        return false;
    node->name_to = (uint32_t)s->at - 1;
    if (!LIKELY(peek_token(s) == ':'))
        return refuse(s, "lacks a colon");
    s->at++;
    return true;
}

static json_node *add_node(scanner *s)
{
    if (!LIKELY(s->count < s->capacity)) {
        size_t capacity = s->capacity;
        json_node *nodes = arena_reserve(s->arena, s->nodes, s->count, &capacity, sizeof(json_node));
        s->capacity = capacity;
        if (!nodes)
            return NULL;
        s->nodes = nodes;
    }
    s->nodes[s->count] = (json_node){.span = 1};
    return &s->nodes[s->count++];
}

static bool count_leaf(scanner *s)
{
    return ++s->leaves <= s->limits.leaves ||
           FAIL(s->fault, REASON_TOO_COMPLEX, "JSON has more than %zu leaves at offset %zu", s->limits.leaves,
                s->at);
}

static bool open_container(scanner *s, json_node *node, json_type type)
{
    if (s->depth == s->limits.depth)
        return FAIL(s->fault, REASON_TOO_COMPLEX, "JSON is nested more than %zu deep at offset %zu", s->depth,
                    s->at);
    if (s->depth++)
        s->nodes[s->open].flags |= JSON_NESTED;
    node->type = (uint8_t)type;
    node->span = (uint32_t)s->open;
    s->open = s->count - 1;
    s->closer = type == JSON_OBJECT ? '}' : ']';
    s->at++;
    return true;
}

static bool close_container(scanner *s)
{
    json_node *node = &s->nodes[s->open];
    size_t span = s->count - s->open;
    s->open = node->span;
    s->depth--;
    s->closer = (char)(!s->depth ? 0 : s->nodes[s->open].type == JSON_OBJECT ? '}' : ']');
    node->span = (uint32_t)span;
    node->to = (uint32_t)++s->at;
    if (span == 1)
        return count_leaf(s);
    json_document so_far = {s->text, s->nodes, s->count};
    return node->type == JSON_ARRAY || span == 2 || json_check_names(&so_far, node, s->sorter, s->fault);
}

/* Takes a member's name if one is due, and then a scalar or an opening bracket. */
static bool scan_value(scanner *s)
{
    json_node *node = add_node(s);
    if (!node)
        return FAIL_MEMORY(s->fault);
    if (s->closer == '}' && !scan_name(s, node))
        return false;
    char first = peek_token(s);
    node->from = (uint32_t)s->at;
    if (first == '{' || first == '[')
        return open_container(s, node, first == '{' ? JSON_OBJECT : JSON_ARRAY);
    if (!scan_scalar(s, node))
        return false;
    node->to = (uint32_t)s->at;
    return count_leaf(s);
}

/* Takes closing brackets, up to the next value or the end of the root. */
static bool scan_separator(scanner *s)
{
    while (s->closer) {
        if (peek_token(s) != s->closer)
            return s->open == s->count - 1 || take(s, ',') || refuse(s, "lacks a comma or a closing bracket");
        if (!close_container(s))
            return false;
    }
    return true;
}

/* With all steps inlined and its address never taken, the scanner's state stays in registers. */
__attribute__((flatten, noinline)) static bool scan(slice text, bool whole, json_limits limits, arena *arena,
                                                    json_document *out, fault *fault)
{
    if (text.size >= UINT32_MAX)
        return FAIL(fault, REASON_TOO_COMPLEX, "JSON is 4 GiB or longer");
    json_name_sorter sorter = {arena};
    scanner s = {.text = text, .limits = limits, .sorter = &sorter, .arena = arena, .fault = fault};
    s.window = JSON_WINDOW_BEFORE_TEXT;
    s.capacity = !whole ? 8 : text.size < 3000 ? text.size / 12 + 2 : 256;
    s.nodes = arena_allocate(arena, s.capacity * sizeof(json_node));
    if (!s.nodes)
        return FAIL_MEMORY(fault);
    do {
        if (!scan_value(&s) || !scan_separator(&s))
            return false;
    } while (s.closer);
    peek_token(&s);
    if (whole && s.at < text.size)
        return refuse(&s, "goes on after its value");
    s.nodes = arena_resize(arena, s.nodes, s.capacity * sizeof(json_node), s.count * sizeof(json_node));
    if (!s.nodes)
        return FAIL_MEMORY(fault);
    *out = (json_document){text, s.nodes, s.count};
    return true;
}

bool json_scan(slice text, json_limits limits, arena *arena, json_document *out, fault *fault)
{
    return scan(text, true, limits, arena, out, fault);
}

bool json_scan_front(slice text, json_limits limits, arena *arena, json_document *out, fault *fault)
{
    return scan(text, false, limits, arena, out, fault);
}
