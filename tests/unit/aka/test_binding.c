#include <time.h>

#include "device/binding.h"
#include "device/credential.h"
#include "lab/pki.h"
#include "unit.h"

static const bits256 ANCHOR = {{1}};
static const slice PEI = SLICE_INIT("imei-490154203237518");

typedef struct {
    const jws_key *root_key;
    temp_key at_network, at_device;
    binding_check check;
    slice sealed, challenge, response;
    bits256 network_key, device_key;
    fault fault;
} attach;

static attach start(arena *arena)
{
    attach a = {0};
    a.root_key = credential_from_secret(&(bits256){{2}}, arena, &a.fault);
    assert_true(a.root_key && binding_issue(a.root_key, arena, &a.at_network, &a.sealed, &a.fault));
    return a;
}

static void challenge(attach *a, slice sealed, arena *arena)
{
    assert_true(binding_challenge(&a->at_network, sealed, arena, &a->check, &a->challenge, &a->fault));
}

static bool respond(attach *a, const bits256 *anchor, arena *arena)
{
    return binding_respond(a->root_key, &a->at_device, anchor, a->challenge, arena, &a->response,
                           &a->device_key, &a->fault);
}

static bool conclude(attach *a)
{
    return binding_conclude(&a->check, &ANCHOR, a->response, &a->network_key, &a->fault);
}

static void a_kept_temp_key_gives_a_new_bound_key(void **state)
{
    attach a = start(*state);
    challenge(&a, (slice){0}, *state);
    assert_false(respond(&a, &ANCHOR, *state));
    assert_fault(&a.fault, REASON_NOT_FOUND, "no temp key");
    challenge(&a, a.sealed, *state);
    assert_true(respond(&a, &ANCHOR, *state) && conclude(&a));
    assert_memory_equal(&a.network_key, &a.device_key, sizeof(bits256));
    bits256 first = a.network_key;
    challenge(&a, (slice){0}, *state);
    assert_true(respond(&a, &ANCHOR, *state) && conclude(&a));
    assert_memory_equal(&a.network_key, &a.device_key, sizeof(bits256));
    assert_memory_not_equal(&a.network_key, &first, sizeof(bits256));
}

static void the_bound_key_needs_both_the_sim_and_the_device(void **state)
{
    attach a = start(*state);
    challenge(&a, a.sealed, *state);
    assert_true(respond(&a, &(bits256){{3}}, *state) && conclude(&a));
    assert_memory_not_equal(&a.network_key, &a.device_key, sizeof(bits256));
    a.root_key = credential_from_secret(&(bits256){{4}}, *state, &a.fault);
    assert_false(respond(&a, &ANCHOR, *state));
    assert_fault(&a.fault, REASON_UNAUTHENTICATED, "not for this device");
}

static void a_replayed_challenge_or_response_binds_nothing(void **state)
{
    attach a = start(*state);
    challenge(&a, a.sealed, *state);
    slice old_challenge = a.challenge;
    assert_true(respond(&a, &ANCHOR, *state) && conclude(&a));
    assert_false(conclude(&a));
    assert_fault(&a.fault, REASON_REPLAY, "answered already");
    challenge(&a, a.sealed, *state);
    assert_false(conclude(&a));
    assert_fault(&a.fault, REASON_UNAUTHENTICATED, "does not fit");
    challenge(&a, a.sealed, *state);
    a.challenge = old_challenge;
    assert_true(respond(&a, &ANCHOR, *state));
    assert_false(conclude(&a));
}

static void a_message_that_is_cut_short_is_refused(void **state)
{
    attach a = start(*state);
    challenge(&a, a.sealed, *state);
    slice whole = a.challenge;
    for (a.challenge.size = 0; a.challenge.size < whole.size; a.challenge.size++)
        assert_false(respond(&a, &ANCHOR, *state));
    assert_true(respond(&a, &ANCHOR, *state));
    a.response.size--;
    assert_false(conclude(&a));
    assert_fault(&a.fault, REASON_MALFORMED, "version 1");
}

static void the_name_is_readable_only_with_the_anchor_key(void **state)
{
    slice hidden;
    slice name;
    fault fault;
    assert_true(binding_hide_name(&ANCHOR, PEI, *state, &hidden, &fault));
    assert_false(binding_reveal_name(&(bits256){{3}}, hidden, *state, &name, &fault));
    assert_true(binding_reveal_name(&ANCHOR, hidden, *state, &name, &fault) && slice_equal(name, PEI));
}

static void assert_refused(const device_register *devices, slice pei, size_t permitted, int64_t now,
                           const char *cause, arena *arena)
{
    fault fault;
    assert_null(credential_admit(devices, pei, &pei, permitted, now, arena, &fault));
    assert_fault(&fault, REASON_FORBIDDEN, cause);
}

static void only_a_permitted_device_in_good_standing_is_admitted(void **state)
{
    device_record record = {.pei = PEI, .secret = start(*state).root_key};
    device_register devices = {&record, 1, NULL};
    fault fault;
    assert_ptr_equal(credential_admit(&devices, PEI, &PEI, 1, 0, *state, &fault), record.secret);
    assert_refused(&devices, PEI, 0, 0, "may not use", *state);
    assert_refused(&devices, SLICE("imei-1"), 1, 0, "not enrolled", *state);
    record.is_revoked = true;
    assert_refused(&devices, PEI, 1, 0, "revoked", *state);
}

static void a_certificate_needs_a_revocation_list_its_own_name_and_its_time(void **state)
{
    lab_credential root = {0};
    lab_credential leaf = {0};
    fault fault;
    assert_true(lab_issue(NULL, "root", *state, &root, &fault) &&
                lab_issue(&root, PEI.data, *state, &leaf, &fault));
    device_record record = {.pei = PEI, .certificate = leaf.certificate};
    device_register devices = {&record, 1, X509_STORE_new()};
    int64_t now = time(NULL);
    assert_refused(&devices, PEI, 1, now, "issuer", *state);
    X509_STORE_add_cert(devices.authority, root.certificate);
    assert_refused(&devices, PEI, 1, now, "CRL", *state);
    X509_STORE_add_crl(devices.authority, lab_issue_revocation_list(&root, *state, &fault));
    assert_non_null(credential_admit(&devices, PEI, &PEI, 1, now, *state, &fault));
    assert_refused(&devices, PEI, 1, now + (int64_t)900 * 86400, "expired", *state);
    record.pei = SLICE("imei-1");
    assert_refused(&devices, record.pei, 1, now, "another device", *state);
    X509_STORE_free(devices.authority);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ARENA_TEST(a_kept_temp_key_gives_a_new_bound_key),
        ARENA_TEST(the_bound_key_needs_both_the_sim_and_the_device),
        ARENA_TEST(a_replayed_challenge_or_response_binds_nothing),
        ARENA_TEST(a_message_that_is_cut_short_is_refused),
        ARENA_TEST(the_name_is_readable_only_with_the_anchor_key),
        ARENA_TEST(only_a_permitted_device_in_good_standing_is_admitted),
        ARENA_TEST(a_certificate_needs_a_revocation_list_its_own_name_and_its_time),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
