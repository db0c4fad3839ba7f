#include "device/capability.h"
#include "unit.h"

enum {
    CELL = 0x123456789,
    METHODS = 12
};

static const slice RADIO = SLICE_INIT("bands 1, 3 and 78");
static const slice WEAKER = SLICE_INIT("bands 1, 3 and 79");

typedef struct {
    nas_context device, core;
    capability_check check;
    capability_report report;
    fault fault;
} exchange;

static exchange start(void)
{
    exchange e = {0};
    assert_true(nas_start(&(bits256){{9}}, SLICE("001010000000001"), &e.device, &e.fault));
    e.core = e.device;
    return e;
}

static void enquire(exchange *e, int method, arena *arena)
{
    assert_true(capability_enquire(&e->core, (capability_method){method >> 2, method & 2, method & 1}, CELL,
                                   arena, &e->check, &e->fault));
}

static bool answer(exchange *e, uint64_t cell, arena *arena)
{
    return capability_answer(&e->device, &e->check.enquiry, cell, RADIO, arena, &e->report, &e->fault);
}

static bool judge(exchange *e, arena *arena)
{
    return capability_judge(&e->check, &e->core, &e->report, arena, &e->fault);
}

static void every_method_refuses_altered_capabilities_and_takes_true_ones_once(void **state)
{
    exchange e = start();
    for (int method = 0; method < METHODS; method++) {
        enquire(&e, method, *state);
        assert_true(answer(&e, CELL, *state));
        e.report.content = WEAKER;
        assert_false(judge(&e, *state));
        assert_fault(&e.fault, REASON_INTEGRITY, "altered");
        e.report.content = RADIO;
        assert_true(judge(&e, *state));
        assert_false(judge(&e, *state));
        assert_fault(&e.fault, REASON_REPLAY, "answered already");
    }
}

static void an_old_report_has_a_stale_count_or_the_wrong_nonce(void **state)
{
    exchange e = start();
    for (int method = 0; method < METHODS; method++) {
        enquire(&e, method, *state);
        assert_true(answer(&e, CELL, *state) && judge(&e, *state));
        enquire(&e, method, *state);
        assert_false(judge(&e, *state));
        if (e.check.enquiry.method.by_nonce || e.check.enquiry.method.key == CAPABILITY_EXCHANGE_KEY)
            assert_fault(&e.fault, REASON_INTEGRITY, "MAC");
        else
            assert_fault(&e.fault, REASON_REPLAY, "stale");
    }
}

static void the_device_tells_a_false_base_station(void **state)
{
    exchange e = start();
    enquire(&e, 0, *state);
    assert_false(answer(&e, CELL + 1, *state));
    assert_fault(&e.fault, REASON_INTEGRITY, "may be false");
    e.check.enquiry.method.by_id = true;
    assert_false(answer(&e, CELL, *state));
    e.check.enquiry.method.by_id = false;
    assert_true(answer(&e, CELL, *state));
    assert_false(answer(&e, CELL, *state));
    assert_fault(&e.fault, REASON_REPLAY, "stale");
}

static void a_base_station_judges_with_a_key_that_is_good_for_one_exchange(void **state)
{
    exchange e = start();
    enquire(&e, CAPABILITY_EXCHANGE_KEY << 2 | 1, *state);
    bits128 first = e.check.key;
    assert_memory_not_equal(&first, &e.core.integrity_key, sizeof(first));
    assert_true(answer(&e, CELL, *state) && capability_judge(&e.check, NULL, &e.report, *state, &e.fault));
    enquire(&e, CAPABILITY_EXCHANGE_KEY << 2, *state);
    assert_memory_not_equal(&first, &e.check.key, sizeof(first));
    assert_true(answer(&e, CELL, *state));
    assert_false(capability_judge(&e.check, NULL, &e.report, *state, &e.fault));
}

static void a_statement_over_nas_exposes_altered_capabilities(void **state)
{
    exchange e = start();
    for (capability_statement kind = CAPABILITY_HASH; kind <= CAPABILITY_WHOLE; kind++) {
        nas_message statement;
        assert_true(capability_state(&e.device, kind, RADIO, *state, &statement, &e.fault));
        nas_context copy = e.core;
        assert_false(capability_compare(&copy, &statement, WEAKER, *state, &e.fault));
        assert_fault(&e.fault, REASON_INTEGRITY, "altered");
        assert_true(capability_compare(&e.core, &statement, RADIO, *state, &e.fault));
        assert_false(capability_compare(&e.core, &statement, RADIO, *state, &e.fault));
        assert_fault(&e.fault, REASON_REPLAY, "stale");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ARENA_TEST(every_method_refuses_altered_capabilities_and_takes_true_ones_once),
        ARENA_TEST(an_old_report_has_a_stale_count_or_the_wrong_nonce),
        ARENA_TEST(the_device_tells_a_false_base_station),
        ARENA_TEST(a_base_station_judges_with_a_key_that_is_good_for_one_exchange),
        ARENA_TEST(a_statement_over_nas_exposes_altered_capabilities),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
