/* Random messages from fixed seeds. Every selected text holds a Z, and nothing else does. */
#include "checks.h"

enum {
    ROUNDS = 4000
};

typedef struct {
    pair *pair;
    uint64_t state;
    portion_list portions;
    buffer text;
} generator;

static size_t pick(generator *g, size_t count)
{
    g->state = g->state * 6364136223846793005U + 1442695040888963407U;
    return (size_t)(g->state >> 33) % count;
}

static void append_one_of(generator *g, const char *const *choices, size_t count)
{
    buffer_append(&g->text, slice_of(choices[pick(g, count)]));
}

#define APPEND_ONE_OF(g, ...)                            \
    append_one_of(g, (const char *const[]){__VA_ARGS__}, \
                  sizeof((const char *const[]){__VA_ARGS__}) / sizeof(void *))

static void append_character(generator *g, field_kind field)
{
    if (field == FIELD_BODY)
        APPEND_ONE_OF(g, "a", "1", "{", "}", "\\\"", "\\\\", "\\n", "\\u0000", "\\ud83d\\ude00", "\\udc80",
                      "\xc3\xa9", "/");
    else if (field == FIELD_PATH)
        APPEND_ONE_OF(g, "a", "1", "/", "/", "%2F", "{", "\"", "\\", "\xff", "=");
    else
        APPEND_ONE_OF(g, "a", "1", "&", "=", "?", "%22", "}", "\"", "\\", "\x80", "\xf0\x90\x82\x80");
}

static void append_text(generator *g, field_kind field, size_t index, bool may_select)
{
    for (size_t pieces = pick(g, 6); pieces > 0; pieces--) {
        size_t from = g->text.size;
        bool selected = may_select && pick(g, 4) == 0;
        for (size_t count = pick(g, 3); count > 0; count--)
            append_character(g, field);
        if (selected) {
            buffer_append_byte(&g->text, 'Z');
            add_portion(g->pair, &g->portions, field, index, from, g->text.size);
        }
    }
}

static void append_value(generator *g, size_t depth, bool may_select);

static void append_container(generator *g, size_t depth, bool may_select, bool secret_name)
{
    bool is_object = secret_name || pick(g, 3);
    buffer_append_byte(&g->text, is_object ? '{' : '[');
    for (size_t i = 0, count = secret_name + pick(g, 5); i < count; i++) {
        if (i)
            buffer_append_byte(&g->text, ',');
        if (is_object) {
            buffer_append(&g->text, secret_name ? SLICE("\"Z") : SLICE("\""));
            APPEND_ONE_OF(g, "a", "b", "c", "d", "e", "~", "/", "~1", "\\u00e9", "\\\"", "-", "");
            buffer_format(&g->text, "%zu\":", i);
        }
        append_value(g, depth + 1, may_select);
    }
    buffer_append_byte(&g->text, is_object ? '}' : ']');
}

static void append_value(generator *g, size_t depth, bool may_select)
{
    size_t from = g->text.size;
    bool selected = may_select && pick(g, 8) == 0;
    size_t kind = pick(g, depth < 4 ? 6 : 3);
    if (kind >= 3) {
        append_container(g, depth, may_select && !selected, selected);
    } else if (kind || selected) {
        buffer_append(&g->text, selected ? SLICE("\"Z") : SLICE("\""));
        append_text(g, FIELD_BODY, 0, may_select && !selected);
        buffer_append_byte(&g->text, '"');
    } else {
        APPEND_ONE_OF(g, "null", "true", "-0", "1.50", "1e999", "9007199254740993");
    }
    if (selected)
        add_portion(g->pair, &g->portions, FIELD_BODY, 0, from, g->text.size);
}

static slice take_text(generator *g)
{
    slice text;
    pair_require(buffer_finish(&g->text, &text, &g->pair->fault));
    g->text = buffer_in(g->pair->arena);
    return text;
}

static message make_random_request(generator *g)
{
    message request = make_request("/?", SLICE(""));
    buffer_append_byte(&g->text, '/');
    append_text(g, FIELD_PATH, 0, true);
    request.path = take_text(g);
    append_text(g, FIELD_QUERY, 0, true);
    request.query = take_text(g);
    for (size_t i = 0, count = pick(g, 4); i < count; i++) {
        append_text(g, FIELD_HEADER, i, true);
        add_header(g->pair, &request, "x", take_text(g).data);
    }
    append_value(g, 0, true);
    request.body = take_text(g);
    return request;
}

static void messages_arrive_intact_and_show_nothing_selected(void **state)
{
    pair *p = *state;
    size_t selected = 0;
    for (uint64_t seed = 0; seed < ROUNDS; seed++) {
        pair_renew_arena(p);
        generator g = {p, seed, .text = buffer_in(p->arena)};
        message request = make_random_request(&g);
        selected += g.portions.count;
        pair_use_extension(p, seed % 2);
        p->sender.index_base = seed / 2 % 2;

        slice wire;
        assert_done(p, pair_send(p, &request, &g.portions, &wire));
        slice block = readable_block(p, wire);
        if (slice_find_byte(block, 'Z') != SLICE_NOT_FOUND ||
            slice_find(block, SLICE("BINARY")) != SLICE_NOT_FOUND)
            fail_msg("seed %d gives %s", (int)seed, block.data);
        assert_done(p, pair_receive(p, wire, NULL));
        assert_true(pair_same_head(&request, &p->opened.message));
        assert_slice(p->opened.message.body, request.body.data);
        assert_null(portions_find_exposed(&g.portions, &p->opened.encrypted));
    }
    assert_true(selected > ROUNDS);
}

int main(void)
{
    const struct CMUnitTest tests[] = {PAIR_TEST(messages_arrive_intact_and_show_nothing_selected)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
