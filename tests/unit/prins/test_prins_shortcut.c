/* The shortcut through a payload must agree with the general way, on good and on bad payloads. */
#include "../readers/trials.h"
#include "pair.h"
#include "prins/envelope.h"
#include "unit.h"

#define HEAD                                                                     \
    "{\"metaData\":{\"n32fContextId\":\"" RECEIVER_ID "\",\"messageId\":\"1\"}," \
    "\"requestLine\":{\"method\":\"PUT\",\"scheme\":\"http\",\"authority\":\"a\",\"path\":\"/\"}"

static const char *const TOKENS[] = {"/a",
                                     "/a",
                                     "/b",
                                     "/0",
                                     "/0",
                                     "/1",
                                     "/2",
                                     "/01",
                                     "/5qi",
                                     "/",
                                     "/~1",
                                     "/\\u0061",
                                     "/aLongerNameThanOneWord",
                                     "/aLongerNameThanOneWorm",
                                     "/é",
                                     "x"};
static const char *const VALUES[] = {"1",
                                     "\"text\"",
                                     "true",
                                     "null",
                                     "-1.5e3",
                                     "01",
                                     "nope",
                                     "[1,2]",
                                     "{}",
                                     "\"a\\\"b\"",
                                     "1,\"more\":2",
                                     " 1",
                                     "{\"encBlockIndex\":0}",
                                     "{\"encBlockIndex\":1}",
                                     "{\"encBlockIndex\":00}",
                                     "[{\"encBlockIndex\":0},2]",
                                     "\"a{\\\"encBlockIndex\\\":0}\"",
                                     "\"open",
                                     "1}"};

static slice make_entries(pair *p, uint64_t *seed)
{
    buffer out = buffer_in(p->arena);
    for (size_t entries = 1 + random_below(seed, 4); entries--;) {
        buffer_append(&out, SLICE("{\"iePath\":\""));
        for (size_t tokens = random_below(seed, 4); tokens--;)
            buffer_append(&out,
                          slice_of(TOKENS[random_below(seed, random_below(seed, 2) ? 6 : COUNT_OF(TOKENS))]));
        buffer_format(&out, "\",\"ieValueLocation\":\"BODY\",\"value\":%s}%s",
                      VALUES[random_below(seed, random_below(seed, 2) ? 4 : COUNT_OF(VALUES))],
                      entries ? "," : "");
    }
    return buffer_slice(&out);
}

/* `gap` is white space, with which the shortcut is not taken. */
static bool open_payload(pair *p, const char *gap, slice entries, bool with_secret, bool *by_shortcut)
{
    slice block =
        slice_of(arena_format(p->arena, HEAD ",\"payload\":%s[" SLICE_FORMAT "]}", gap, SLICE_ARGS(entries)));
    slice wire = pair_seal(p, FLOW_REQUEST_OUT, PAIR_JOSE, block,
                           with_secret ? SLICE("{\"dataToEncrypt\":[\"secret\"]}") : SLICE(""));
    prins_envelope envelope;
    bool opened =
        prins_envelope_read(wire, p->receiver.limits, p->arena, &envelope, &p->fault) &&
        prins_unprotect(&p->receiver, &envelope, NULL, &p->policies, p->arena, &p->opened, &p->fault);
    *by_shortcut = opened && envelope.parts->entries.size;
    return opened;
}

static void both_ways_agree(UNUSED void **state)
{
    pair *p = pair_create();
    pair_use_extension(p, true);
    uint64_t seed = 1;
    size_t shortcuts = 0;
    size_t refusals = 0;
    for (size_t round = 0; round < 30000; round++) {
        pair_renew_arena(p);
        slice entries = make_entries(p, &seed);
        bool with_secret = slice_find(entries, SLICE("encBlockIndex")) != SLICE_NOT_FOUND;
        bool by_shortcut;
        bool good = open_payload(p, " ", entries, with_secret, &by_shortcut);
        assert_false(by_shortcut);
        prins_opened expected = p->opened;
        reason refusal = p->fault.reason;
        assert_int_equal(open_payload(p, "", entries, with_secret, &by_shortcut), good);
        shortcuts += by_shortcut;
        refusals += !good;
        if (!good) {
            assert_int_equal(p->fault.reason, refusal);
            continue;
        }
        assert_true(slice_equal(p->opened.message.body, expected.message.body));
        assert_int_equal(p->opened.encrypted.count, expected.encrypted.count);
        for (size_t i = 0; i < expected.encrypted.count; i++) {
            assert_int_equal(p->opened.encrypted.items[i].from, expected.encrypted.items[i].from);
            assert_int_equal(p->opened.encrypted.items[i].to, expected.encrypted.items[i].to);
        }
    }
    assert_true(shortcuts > 3000 && refusals > 3000);
    pair_destroy(p);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(both_ways_agree)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
