#include <pthread.h>

#include "checks.h"

static const portion_list NOTHING;

static void assert_hex(pair *p, const uint8_t *bytes, size_t size, const char *expected)
{
    buffer text = buffer_in(p->arena);
    hex_append(&text, (slice){(const char *)bytes, size});
    assert_slice(buffer_slice(&text), expected);
}

/* The expected values were computed with Python's hmac module. */
static void keys_match_the_check_values(void **state)
{
    pair *p = *state;
    assert_hex(p, p->sender.keys->flows[FLOW_REQUEST_OUT].key, 16, "f75906e0daeeba02e3162ecf3227d07a");
    assert_hex(p, p->sender.keys->flows[FLOW_REQUEST_OUT].salt, 8, "9d2f657deba5c80d");
    static const char *const SALTS[][FLOW_COUNT] = {
        [PRINS_KDF_RECIPIENT] = {"9d2f657deba5c80d", "a976b03bdf7e9e2a", "8a560e7a9112253e",
                                 "402f70edcb29b465"},
        [PRINS_KDF_RESPONDER] = {"9d2f657deba5c80d", "a976b03bdf7e9e2a", "ec50cace20ac952c",
                                 "fdb211de8ad68f1b"},
        [PRINS_KDF_BOTH] = {"8bf9aafba387d457", "c32e3c2f918546f8", "2301c4de5ff98739", "5fc5f870eff87a7f"},
    };
    for (size_t kdf_id = 0; kdf_id < COUNT_OF(SALTS); kdf_id++) {
        pair_set_keys(p, PRINS_A256GCM, kdf_id);
        for (prins_flow flow = 0; flow < FLOW_COUNT; flow++)
            assert_hex(p, p->sender.keys->flows[flow].salt, 8, SALTS[kdf_id][flow]);
    }
}

static void a_context_id_must_be_16_hexadecimal_characters(void **state)
{
    pair *p = *state;
    uint8_t master[PRINS_MASTER_SIZE] = {0};
    const char *const bad[] = {"", "0123", "000000000000000g", "00000000000000000"};
    for (size_t i = 0; i < COUNT_OF(bad); i++) {
        prins_agreement agreement = {master, SLICE(SENDER_ID), slice_of(bad[i])};
        assert_refused(p, prins_keys_derive(&agreement, &p->fault), REASON_INCORRECT_FIELD, "16 hexadecimal");
    }
}

static void swap_sides(pair *p)
{
    prins_channel sender = p->sender;
    p->sender = p->receiver;
    p->receiver = sender;
}

/* One cipher serves all these keys, whose addresses the allocator would love to reuse. */
static void every_setting_carries_all_four_flows(void **state)
{
    pair *p = *state;
    const message request = make_request("/a", SLICE("text"));
    const message response = {.status = 204};
    for (unsigned setting = 0; setting < 6; setting++) {
        pair_set_keys(p, setting % 2, setting / 2);
        prins_message_id ids[2];
        for (size_t side = 0; side < 2; side++) {
            slice wire;
            assert_done(p, pair_send(p, &request, &NOTHING, &wire) && pair_receive(p, wire, NULL));
            ids[side] = p->id;
            swap_sides(p);
            assert_done(p, pair_send(p, &response, &NOTHING, &wire) && pair_receive(p, wire, &ids[side]));
            assert_int_equal(p->opened.message.status, 204);
        }
        assert_string_not_equal(ids[0].text, ids[1].text);
        assert_int_equal(prins_keys_usage(p->sender.keys), 1);
    }
}

static void the_sequence_never_wraps(void **state)
{
    pair *p = *state;
    const message request = make_request("/a", SLICE(""));
    slice wire;
    p->sender.keys->sent[FLOW_REQUEST_OUT] = UINT32_MAX;
    assert_done(p, pair_send(p, &request, &NOTHING, &wire) && pair_receive(p, wire, NULL));
    assert_holds(wire, SLICE("\"iv\":\"nS9lfeulyA3_____\""));
    for (int i = 0; i < 2; i++)
        assert_refused(p, pair_send(p, &request, &NOTHING, &wire), REASON_KEYS_EXHAUSTED, "2^32");
}

static void an_altered_message_is_refused_and_moves_no_window(void **state)
{
    pair *p = *state;
    const message request = make_request("/a", SLICE("text"));
    slice wire;
    assert_done(p, pair_send(p, &request, &NOTHING, &wire));
    for (size_t i = 0; i < wire.size; i++) {
        char *altered = arena_copy(p->arena, wire);
        altered[i] = altered[i] == 'A' ? 'B' : 'A';
        assert_false(pair_receive(p, (slice){altered, wire.size}, NULL));
        assert_false(p->opened.authentic);
    }
    assert_done(p, pair_receive(p, wire, NULL));
    assert_refused(p, pair_receive(p, wire, NULL), REASON_REPLAY, "received before");
}

static void a_response_answers_only_its_request(void **state)
{
    pair *p = *state;
    const message response = {.status = 200};
    slice wire;
    p->id = (prins_message_id){"00aB"};
    assert_done(p, pair_send(p, &response, &NOTHING, &wire));
    assert_refused(p, pair_receive(p, wire, &(prins_message_id){"AC"}), REASON_REPLAY, "another request");
    assert_refused(p, pair_receive(p, wire, NULL), REASON_INTEGRITY, "salt");
    assert_done(p, pair_receive(p, wire, &(prins_message_id){"Ab"}));
}

static void the_window_slides(void **state)
{
    pair *p = *state;
    replay_window *window = &p->receiver.keys->window;
    assert_null(window->pages[0]);
    assert_true(replay_admit(window, 200000, &p->fault));
    assert_true(replay_admit(window, 0, &p->fault));
    assert_true(replay_admit(window, REPLAY_WIDTH, &p->fault));
    assert_refused(p, replay_admit(window, 0, &p->fault), REASON_REPLAY, "too old");
    assert_true(replay_admit(window, 32, &p->fault));
    assert_refused(p, replay_admit(window, 200000, &p->fault), REASON_REPLAY, "received before");
    assert_true(replay_admit(window, UINT32_MAX, &p->fault));
    assert_refused(p, replay_admit(window, 200001, &p->fault), REASON_REPLAY, "too old");
}

enum {
    THREADS = 4,
    NUMBERS = 3 * REPLAY_WIDTH
};

typedef struct {
    pair *pair;
    _Atomic(uint8_t) admitted[NUMBERS], taken[NUMBERS];
} race;

static void *run_race(void *argument)
{
    race *shared = argument;
    fault fault;
    for (uint32_t i = 0, sequence; i < NUMBERS; i++) {
        shared->admitted[i] += replay_admit(&shared->pair->receiver.keys->window, i, &fault);
        if (i % THREADS == 0 &&
            prins_keys_take_sequence(shared->pair->sender.keys, FLOW_REQUEST_OUT, &sequence, &fault))
            shared->taken[sequence]++;
    }
    return NULL;
}

static void threads_take_and_admit_each_number_once(void **state)
{
    pair *p = *state;
    race *shared = ARENA_NEW(p->arena, race);
    shared->pair = p;
    pthread_t threads[THREADS];
    for (size_t i = 0; i < THREADS; i++)
        assert_int_equal(pthread_create(&threads[i], NULL, run_race, shared), 0);
    for (size_t i = 0; i < THREADS; i++)
        pthread_join(threads[i], NULL);
    for (size_t i = 0; i < NUMBERS; i++)
        assert_true(shared->admitted[i] == 1 && shared->taken[i] == 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        PAIR_TEST(keys_match_the_check_values),
        PAIR_TEST(a_context_id_must_be_16_hexadecimal_characters),
        PAIR_TEST(every_setting_carries_all_four_flows),
        PAIR_TEST(the_sequence_never_wraps),
        PAIR_TEST(an_altered_message_is_refused_and_moves_no_window),
        PAIR_TEST(a_response_answers_only_its_request),
        PAIR_TEST(the_window_slides),
        PAIR_TEST(threads_take_and_admit_each_number_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
