#include "checks.h"

#include "carriers.h"

#define REPLACE(path, value) "{'op':'replace','path':'" path "','value':" value "}"
#define ADD(path, value) "{'op':'add','path':'" path "','value':" value "}"
#define REMOVE(path) "{'op':'remove','path':'" path "'}"
#define FROM(op, from, path) "{'op':'" op "','from':'" from "','path':'" path "'}"
#define BODY(ambr, note) \
    "{'supi':'secret','ambr':{" ambr "'key':'secret'},'note':'" note "','dnn':'internet'}"
#define SLOWER REPLACE("/payload/1/value", "'1'")

static carriers all;

static int open_carriers(void **state UNUSED)
{
    carriers_create(&all);
    return 0;
}

static int close_carriers(void **state UNUSED)
{
    carriers_destroy(&all);
    return 0;
}

/* Entries: 0 supi (index 1), 1 ambr/up, 2 ambr/key (index 2), 3 note, 4 dnn. The path holds index 0. */
static slice protect(pair *p, unsigned status)
{
    message sent =
        make_request("/v1/secret/free?open=1&fixed=2", quoted(p->arena, BODY("'up':'9',", "n=1 m=2")));
    add_header(p, &sent, "x-open", "a");
    add_header(p, &sent, "x-fixed", "b");
    portion_list portions = {0};
    add_portion(p, &portions, FIELD_PATH, 0, 4, 10);
    add_portion(p, &portions, FIELD_BODY, 0, 8, 16);
    add_portion(p, &portions, FIELD_BODY, 0, 40, 48);
    sent.status = status;
    slice wire;
    assert_done(p, pair_send(p, &sent, &portions, &wire));
    return wire;
}

static slice sign_as(pair *p, slice wire, slice identity, const jws_key *key, const char *operations)
{
    slice patch = quoted(p->arena, *operations ? arena_format(p->arena, "[%s]", operations) : "");
    assert_done(p, prins_add_modification(wire, identity, key, patch, p->arena, &wire, &p->fault));
    return wire;
}

static slice sign(pair *p, slice wire, const prins_intermediary *signer, const char *operations)
{
    return sign_as(p, wire, signer->id, signer->keys.items[0], operations);
}

static bool receive_patched(pair *p, const prins_intermediary *signer, const char *operations)
{
    return pair_receive(p, sign(p, protect(p, 0), signer, operations), NULL);
}

static void what_is_modifiable_may_be_changed_added_and_removed(void **state)
{
    pair *p = *state;
    carriers_attach(&all, p);
    static const char *const BODIES[][2] = {
        {"{'op':'test','path':'/metaData/authorizedIpxId','value':'theirs.example'}," SLOWER,
         BODY("'up':'1',", "n=1 m=2")},
        {REPLACE("/payload/1", ENTRY("/ambr/up", "1.0")), BODY("'up':1.0,", "n=1 m=2")},
        {REMOVE("/payload/1"), BODY("", "n=1 m=2")},
        {ADD("/payload/2", ENTRY("/ambr/down", "[]")), BODY("'up':'9','down':[],", "n=1 m=2")},
        {FROM("copy", "/payload/4/value", "/payload/1/value"), BODY("'up':'internet',", "n=1 m=2")},
        {REPLACE("/payload/3/value", "'n=345 m=2'"), BODY("'up':'9',", "n=345 m=2")},
    };
    for (size_t i = 0; i < COUNT_OF(BODIES); i++) {
        assert_done(p, receive_patched(p, &all.theirs, BODIES[i][0]));
        assert_slice(p->opened.message.body, quoted(p->arena, BODIES[i][1]).data);
        assert_int_equal(p->opened.patch_count, 1);
    }
    // clang-format off
    assert_done(p, receive_patched(p, &all.theirs,
        REMOVE("/headers/0") "," ADD("/headers/-", "{'header':'x-open','value':'new'}") ","
        REPLACE("/requestLine/path", "'/v1/" INNER(0) "/other'") ","
        REPLACE("/requestLine/queryFragment", "'fixed=2&open=3'")));
    // clang-format on
    assert_slice(p->opened.message.path, "/v1/secret/other");
    assert_slice(p->opened.message.query, "fixed=2&open=3");
    assert_slice(p->opened.message.headers[1].value, "new");
}

static void everything_else_is_refused(void **state)
{
    pair *p = *state;
    carriers_attach(&all, p);
    // clang-format off
    static const char *const CASES[][2] = {
        {REPLACE("/payload/4/value", "'ims'"), "not modifiable"},
        {REPLACE("/payload/3/value", "'n=1 m=3'"), "not modifiable"},
        {REMOVE("/payload/4"), "not modifiable"},
        {ADD("/payload/-", ENTRY("/new", "1")), "not modifiable"},
        {FROM("move", "/payload/4", "/payload/0"), "not modifiable"},
        {REPLACE("/headers/1/value", "'c'"), "not modifiable"},
        {ADD("/headers/-", "{'header':'x-new','value':''}"), "not modifiable"},
        {REPLACE("/requestLine/authority", "'other.example'"), "not modifiable"},
        {REPLACE("/requestLine/path", "'/v1/" INNER(0) "/free/more'"), "not modifiable"},
        {REPLACE("/requestLine/path", "'/v1/secret/" INNER(0) "'"), "not modifiable"},
        {REPLACE("/requestLine/queryFragment", "'open=1&fixed=2&new=3'"), "not modifiable"},
        {REPLACE("/payload/1/value", INDEX(2)) "," REPLACE("/payload/2/value", "'secret'"), "not modifiable"},
        {REPLACE("/headers/0/value", "'a\\r\\nb: c'"), "can't be rebuilt"},
        {REPLACE("/metaData/messageId", "'2'"), "no intermediary may"},
        {FROM("copy", "/metaData/messageId", "/payload/1/value"), "no intermediary may"},
        {REPLACE("/requestLine/method", "'DELETE'"), "no intermediary may"},
        {REPLACE("", "{}"), "no intermediary may"},
        {REPLACE("/payload", "[]"), "no intermediary may"},
        {REPLACE("/payload/1/iePath", "'/ambr/down'"), "no intermediary may"},
        {REPLACE("/payload/1", ENTRY("/ambr/down", "'9'")), "no intermediary may"},
        {REPLACE("/headers/0/header", "'x-open'"), "no intermediary may"},
        {FROM("copy", "/payload/0/value", "/payload/1/value"), "encBlockIndex"},
        {FROM("move", "/payload/0/value", "/headers/0/value"), "can't be rebuilt"},
        {FROM("move", "/payload/2", "/payload/0"), "encBlockIndex"},
        {REPLACE("/payload/1/value", "['" INNER(0) "']"), "encBlockIndex"},
        {REPLACE("/headers/0/value", "'enc%42lockIndex'"), "encBlockIndex"},
        {REPLACE("/payload/2/value", "'plain'"), "encBlockIndex"},
        {REMOVE("/payload/2"), "encBlockIndex"},
        {REPLACE("/payload/0/value/encBlockIndex", "2") "," REPLACE("/payload/2/value/encBlockIndex", "1"),
         "encBlockIndex"},
        {SLOWER "," REMOVE("/payload/9"), "operation 2"},
    };
    // clang-format on
    for (size_t i = 0; i < 2 * COUNT_OF(CASES); i++) {
        pair_use_extension(p, i % 2);
        assert_refused(p, receive_patched(p, &all.theirs, CASES[i / 2][0]), REASON_PATCH_FORBIDDEN,
                       CASES[i / 2][1]);
        assert_slice(p->opened.failed_intermediary, "theirs.example");
    }
}

static void assert_unsigned(pair *p, slice wire, const char *in_detail)
{
    assert_refused(p, pair_receive(p, wire, NULL), REASON_PATCH_SIGNATURE, in_detail);
}

static void only_the_intermediaries_of_the_context_sign(void **state)
{
    pair *p = *state;
    carriers_attach(&all, p);
    const jws_key *key = all.theirs.keys.items[0];
    assert_done(p, pair_receive(p, sign_as(p, protect(p, 0), SLICE("node.Theirs.example"), key, ""), NULL));
    assert_int_equal(p->opened.patch_count, 0);
    assert_unsigned(p, sign_as(p, protect(p, 0), SLICE("not-theirs.example"), key, ""), "no ES256");
    assert_unsigned(p, sign_as(p, protect(p, 0), all.theirs.id, all.ours.keys.items[0], ""), "no ES256");
    assert_unsigned(p, sign(p, protect(p, 0), &all.stranger, ""), "no ES256");
    assert_slice(p->opened.failed_intermediary, "stranger.example");
    assert_unsigned(p, sign(p, protect(p, 0), &all.ours, ""), "authorizedIpxId");
    assert_unsigned(p,
                    sign(p, sign(p, sign(p, protect(p, 0), &all.theirs, ""), &all.ours, ""), &all.ours, ""),
                    "at most two");

    slice other = sign(p, protect(p, 0), &all.theirs, SLOWER);
    slice wire = protect(p, 0);
    other = slice_from(other, slice_find(other, SLICE(",\"modificationsBlock")));
    assert_unsigned(p, slice_of(arena_format(p->arena, "%.*s%s", (int)wire.size - 1, wire.data, other.data)),
                    "another message");

    key = jws_key_from_secret(SLICE("0123456789abcdef0123456789abcdef"), p->arena, &p->fault);
    prins_intermediary symmetric = {all.theirs.id, {&key, 1, 1}};
    p->receiver.their_intermediaries = &symmetric;
    assert_unsigned(p, sign(p, protect(p, 0), &symmetric, ""), "no ES256");
}

static void a_sender_without_an_intermediary_allows_no_change(void **state)
{
    pair *p = *state;
    carriers_attach(&all, p);
    p->sender.our_intermediary = NULL;
    assert_done(p, receive_patched(p, &all.ours, ""));
    assert_refused(p, receive_patched(p, &all.ours, SLOWER), REASON_PATCH_SIGNATURE, "authorizedIpxId");
    assert_refused(p, receive_patched(p, &all.theirs, ""), REASON_PATCH_SIGNATURE, "authorizedIpxId");
}

static void the_second_patch_of_a_response_sees_the_first(void **state)
{
    pair *p = *state;
    carriers_attach(&all, p);
    const message request = make_request("/a", SLICE(""));
    p->policies.request = &request;
    p->id = (prins_message_id){"1"};
    slice wire = sign(p, protect(p, 200), &all.theirs, SLOWER);
    wire =
        sign(p, wire, &all.ours, "{'op':'test','path':'/payload/1/value','value':'1'}," REMOVE("/payload/1"));
    assert_done(p, pair_receive(p, wire, &p->id));
    assert_slice(p->opened.message.body, quoted(p->arena, BODY("", "n=1 m=2")).data);
    assert_int_equal(p->opened.patch_count, 2);
    wire = sign(p, protect(p, 200), &all.theirs, REPLACE("/statusLine", "'500'"));
    assert_refused(p, pair_receive(p, wire, &p->id), REASON_PATCH_FORBIDDEN, "no intermediary may");
}

static void the_peers_policy_binds_its_own_intermediary(void **state)
{
    pair *p = *state;
    carriers_attach(&all, p);
    slice exchanged =
        quoted(p->arena, "{'apiIeMappingList':[{'apiSignature':'{apiRoot}/v1/{id}/free','apiMethod':'POST',"
                         "'IeList':[{'ieLoc':'HEADER','ieType':'OTHER','reqIe':'x-open','isModifiable':true},"
                         "{'ieLoc':'BODY','ieType':'OTHER','reqIe':'/dnn','isModifiable':true}]}]}");
    p->receiver.their_policy = protection_policy_read(exchanged, p->arena, &p->fault);
    assert_done(p, p->receiver.their_policy);
    assert_done(p, receive_patched(p, &all.theirs, REPLACE("/headers/0/value", "'c'")));
    assert_refused(p, receive_patched(p, &all.theirs, SLOWER), REASON_PATCH_FORBIDDEN, "not modifiable");
    assert_refused(p, receive_patched(p, &all.theirs, REMOVE("/payload/4")), REASON_PATCH_FORBIDDEN,
                   "not modifiable");
    assert_done(p,
                pair_receive(p, sign(p, sign(p, protect(p, 0), &all.theirs, ""), &all.ours, SLOWER), NULL));
}

static void each_allocation_may_fail(void **state)
{
    pair *p = *state;
    carriers_attach(&all, p);
    slice wire = sign(p, protect(p, 0), &all.theirs, REPLACE("/payload/1", ENTRY("\\/ambr/up", "{'a~':1}")));
    wire = sign(p, wire, &all.ours, FROM("move", "/payload/1/value/a~0", "/payload/1/value/b"));
    assert_survives_each_failure(p, attempt_receive, &wire);
    assert_holds(p->opened.message.body, SLICE("{\"b\":1}"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        PAIR_TEST(what_is_modifiable_may_be_changed_added_and_removed),
        PAIR_TEST(everything_else_is_refused),
        PAIR_TEST(only_the_intermediaries_of_the_context_sign),
        PAIR_TEST(a_sender_without_an_intermediary_allows_no_change),
        PAIR_TEST(the_second_patch_of_a_response_sees_the_first),
        PAIR_TEST(the_peers_policy_binds_its_own_intermediary),
        PAIR_TEST(each_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, open_carriers, close_carriers);
}
