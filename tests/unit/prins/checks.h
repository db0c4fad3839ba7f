/* A pair for each test, and assertions on what crosses it. In the JSON of these tests ' stands for ". */
#pragma once

#include "unit.h"

#include "pair.h"
#include "prins/envelope.h"

#define INDEX(n) "{'encBlockIndex':" #n "}"
#define INNER(n) "{\\'encBlockIndex\\':" #n "}"
#define ENTRY(path, value) "{'iePath':'" path "','ieValueLocation':'BODY','value':" value "}"
#define BINARY(path, value) "{'iePath':'" path "','ieValueLocation':'MULTIPART_BINARY','value':" value "}"

static inline int open_pair(void **state)
{
    *state = pair_create();
    return 0;
}

static inline int close_pair(void **state)
{
    pair_destroy(*state);
    return 0;
}

#define PAIR_TEST(function) cmocka_unit_test_setup_teardown(function, open_pair, close_pair)

static inline slice quoted(arena *arena, const char *text)
{
    char *copy = arena_copy(arena, slice_of(text));
    pair_require(copy);
    for (char *at = copy; (at = strchr(at, '\'')) != NULL;)
        *at = '"';
    return slice_of(copy);
}

static inline void assert_done(pair *p, bool done)
{
    if (!done)
        fail_msg("%s: %s", reason_describe(p->fault.reason)->label, p->fault.detail);
}

static inline void assert_refused(pair *p, bool done, reason expected, const char *in_detail)
{
    if (done)
        fail_msg("accepted, instead of a refusal with <%s>", in_detail);
    assert_fault(&p->fault, expected, in_detail);
}

static inline void assert_holds(slice text, slice part)
{
    if (slice_find(text, part) == SLICE_NOT_FOUND)
        fail_msg("<" SLICE_FORMAT "> is not in <" SLICE_FORMAT ">", SLICE_ARGS(part), SLICE_ARGS(text));
}

static inline message make_request(const char *target, slice body)
{
    message request = {SLICE("POST"), SLICE("https"), SLICE("nf.example.org:8443"), .body = body};
    message_set_target(&request, slice_of(target));
    return request;
}

static inline void add_header(pair *p, message *to, const char *name, const char *value)
{
    assert_done(p, message_add_header(to, p->arena, slice_of(name), slice_of(value), &p->fault));
}

static inline void add_portion(pair *p, portion_list *list, field_kind field, size_t index, size_t from,
                               size_t to)
{
    list->items = arena_reserve(p->arena, list->items, list->count, &list->capacity, sizeof(portion));
    pair_require(list->items);
    list->items[list->count++] =
        (portion){field, PROTECT_ENCRYPT, (uint32_t)index, (uint32_t)from, (uint32_t)to};
}

static inline slice readable_block(pair *p, slice wire)
{
    prins_envelope envelope;
    slice block = {0};
    pair_require(prins_envelope_read(wire, p->receiver.limits, p->arena, &envelope, &p->fault) &&
                 envelope_decode_block(envelope.parts, p->arena, &block, &p->fault));
    return block;
}

/* Runs `attempt` with each of its allocations failing in turn, until it has enough. */
static inline void assert_survives_each_failure(pair *p, bool (*attempt)(pair *, const void *),
                                                const void *input)
{
    size_t ordinal = 1;
    for (;; ordinal++) {
        pair_set_keys(p, PRINS_A128GCM, PRINS_KDF_RECIPIENT);
        arena_fail_allocation(p->arena, ordinal);
        bool done = attempt(p, input);
        if (!arena_has_failed(p->arena)) {
            assert_done(p, done);
            break;
        }
        assert_refused(p, done, REASON_OUT_OF_MEMORY, "");
    }
    arena_fail_allocation(p->arena, 0);
    assert_true(ordinal > 3);
}

static inline bool attempt_receive(pair *p, const void *wire)
{
    return pair_receive(p, *(const slice *)wire, NULL);
}
