/* Messages written with their expected portions marked: «encrypted» and ‹modifiable›. The first line is
 * `METHOD AUTHORITY PATH`, or a status; then come headers, and after an empty line the body. */
#pragma once

#include "base/buffer.h"
#include "rules/selection.h"
#include "unit.h"

#define RULE(text) "rules: [{" text "}]"
#define ENCRYPT(text) RULE("protect: encrypt, " text)
#define GET "GET nf /a\n"
#define BODY "POST nf /a\n\n"
#define PARTS "POST nf /a\ncontent-type: multipart/related; boundary=b\n\n"
#define PART(type, id, data) "--b\r\nContent-Type: " type "\r\nContent-Id: " id "\r\n\r\n" data "\r\n"
#define ROOT_PART(data) "--b\r\nContent-Type: application/json\r\n\r\n" data "\r\n"
#define END_PARTS "--b--\r\n"

typedef struct {
    slice text;
    message message;
    content content;
} sample;

static inline slice without_marks(arena *arena, const char *marked)
{
    buffer out = buffer_in(arena);
    for (slice rest = slice_of(marked); rest.size;) {
        if (slice_skip(&rest, SLICE("«")) || slice_skip(&rest, SLICE("»")) || slice_skip(&rest, SLICE("‹")) ||
            slice_skip(&rest, SLICE("›")))
            continue;
        buffer_append_byte(&out, rest.data[0]);
        rest = slice_from(rest, 1);
    }
    return buffer_slice(&out);
}

static inline sample *read_sample(arena *arena, const char *marked)
{
    fault fault;
    sample *made = ARENA_NEW(arena, sample);
    message *message = &made->message;
    slice rest = made->text = without_marks(arena, marked);
    slice line = slice_cut(&rest, '\n');
    uint64_t status;
    if (slice_to_number(line, 599, &status)) {
        message->status = (unsigned)status;
    } else {
        message->method = slice_cut(&line, ' ');
        message->authority = slice_cut(&line, ' ');
        message_set_target(message, line);
    }
    while ((line = slice_cut(&rest, '\n')).size) {
        slice name = slice_cut(&line, ':');
        assert_true(message_add_header(message, arena, name, slice_from(line, 1), &fault));
    }
    message->body = rest;
    assert_true(content_read(message, CONTENT_DEFAULT_LIMITS, arena, &made->content, &fault));
    return made;
}

static inline slice with_marks(arena *arena, const sample *sample, const portion_list *portions)
{
    selection fields = {.subject = &sample->message, .content = &sample->content};
    const char **opens = ARENA_ARRAY(arena, const char *, sample->text.size + 1);
    const char **closes = ARENA_ARRAY(arena, const char *, sample->text.size + 1);
    for (size_t i = 0; i < portions->count; i++) {
        const portion *each = &portions->items[i];
        assert_true(i == 0 || (portion_compare(each - 1, each) < 0 && !portion_overlaps(each - 1, each)));
        size_t start = (size_t)(selection_field(&fields, each->field, each->index).data - sample->text.data);
        bool encrypted = each->protection == PROTECT_ENCRYPT;
        if (each->from == each->to) {
            opens[start] = encrypted ? "«»" : "‹›";
            continue;
        }
        opens[start + each->from] = encrypted ? "«" : "‹";
        closes[start + each->to] = encrypted ? "»" : "›";
    }
    buffer out = buffer_in(arena);
    for (size_t at = 0; at <= sample->text.size; at++) {
        buffer_append(&out, slice_of(closes[at]));
        buffer_append(&out, slice_of(opens[at]));
        buffer_append(&out, slice_range(sample->text, at, at + 1));
    }
    return buffer_slice(&out);
}

static inline void release_set(void *set)
{
    policy_set_release(set);
}

static inline void destroy_matcher(void *matcher)
{
    policy_matcher_destroy(matcher);
}

/* Compiles up to four policies, each "builtin", a policy's text, or "learned " and a policy's text. */
static inline policy_query query_for(arena *arena, const char *const *texts)
{
    fault fault;
    policy *policies[4] = {0};
    size_t count = 0;
    for (; texts[count]; count++) {
        slice text = slice_of(texts[count]);
        policy_origin origin = {"test", .default_id = "test",
                                .learned = slice_skip(&text, SLICE("learned "))};
        policies[count] = slice_equal(text, SLICE("builtin")) ? policy_builtin(&fault)
                                                              : policy_parse(text, &origin, &fault);
        if (!policies[count])
            fail_msg("%s", fault.detail);
    }
    policy_set *set = policy_set_compile(policies, count, &fault);
    assert_non_null(set);
    while (count)
        policy_release(policies[--count]);
    policy_query query = {.matcher = policy_matcher_create(), .sets = {set}};
    assert_true(arena_defer(arena, release_set, set) && arena_defer(arena, destroy_matcher, query.matcher));
    return query;
}

#define QUERY(arena, ...) query_for(arena, (const char *const[]){__VA_ARGS__, NULL})

static inline portion_list select_in(arena *arena, const policy_query *query, const sample *sample,
                                     secret_list *secrets)
{
    fault fault;
    portion_list portions;
    assert_true(policy_select(query, &sample->message, &sample->content, secrets, arena, &portions, &fault));
    return portions;
}

/* `response` may be NULL. */
static inline void expect_exchange(arena *arena, policy_query query, const char *request,
                                   const char *response)
{
    secret_list secrets = {0};
    const char *messages[] = {request, response};
    for (size_t i = 0; i < COUNT_OF(messages) && messages[i]; i++) {
        const sample *sample = read_sample(arena, messages[i]);
        if (i == 0)
            query.request = &sample->message;
        portion_list portions = select_in(arena, &query, sample, &secrets);
        assert_slice(with_marks(arena, sample, &portions), messages[i]);
    }
}

/* In an ARENA_TEST: the request, and then the policies. */
#define EXPECT(marked, ...) expect_exchange(*state, QUERY(*state, __VA_ARGS__), marked, NULL)
#define EXPECT_EXCHANGE(request, response, ...) \
    expect_exchange(*state, QUERY(*state, __VA_ARGS__), request, response)
