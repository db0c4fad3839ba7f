/* What a configuration yields. Its errors are in the scenarios of `sepp check`. */
#include "unit.h"

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>

#include "cli/file.h"
#include "config/config.h"
#include "lab/init.h"

#define OWN_SIDE                                                                                 \
    "fqdn: sepp.example.org.\nplmns: 999-70\nsbi: {listen: 'localhost:1', ca: visited-ca.crt}\n" \
    "n32: {listen: '127.0.0.1:2', n32f_listen: '[::1]:3', cert: visited-sepp.crt, key: visited-sepp.key}\n"
#define PEER "peers:\n- name: home\n  fqdn: SEPP.Home.org\n  plmns: [00101]\n  ca: home-ca.crt\n"

static char folder[] = "/tmp/sepp-config-XXXXXX";

static int make_certificates(UNUSED void **state)
{
    address hosts[LAB_NETWORKS] = {0};
    lab_layout layout = lab_layout_make(hosts, hosts[0], 1);
    fault fault;
    return mkdtemp(folder) && lab_init(folder, &layout, false, &fault) ? 0 : -1;
}

static int remove_entry(const char *path, UNUSED const struct stat *status, UNUSED int kind,
                        UNUSED struct FTW *walk)
{
    return remove(path);
}

static int remove_certificates(UNUSED void **state)
{
    return nftw(folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
}

static void release(void *config)
{
    config_release(config);
}

static const config *load(arena *arena, const char *text)
{
    const char *path = arena_format(arena, "%s/sepp.yaml", folder);
    fault fault;
    config *config = file_write(path, slice_of(text), 0600, &fault) ? config_load(path, &fault) : NULL;
    if (!config)
        fail_msg("%s", fault.detail);
    assert_true(arena_defer(arena, release, config));
    return config;
}

static void what_is_left_out_has_a_default(void **state)
{
    const config *config = load(*state, OWN_SIDE PEER);
    assert_slice(config->server_name, "SEPP-sepp.example.org");
    assert_string_equal(config->state_dir, arena_format(*state, "%s/state", folder));
    assert_true(config->workers >= 1 && !config->store && !address_is_set(&config->admin.listen));
    assert_int_equal(config->n32.n32f_port, 3);
    assert_int_equal(config->limits.http.body, 16000000);
    assert_int_equal(config->limits.request_timeout, 10000);
    assert_true(config->limits.buffered >= config->limits.http.arena / 2);
    const config_peer *peer = &config->peers[0];
    assert_true(peer->security_count == 2 && peer->security[0] == SECURITY_PRINS);
    assert_true(peer->initiate && peer->screening.modes[CHECK_OPERATION] == SCREENING_ENFORCE);
    assert_int_equal(peer->purposes, PURPOSES_DEFAULT);
    assert_int_equal(peer->instances[0].n32c.port, 443);
    assert_int_equal(peer->instances[0].n32f.host.size, 0);
}

static void a_peers_settings_are_read(void **state)
{
    const config *config = load(*state, OWN_SIDE PEER
                                "  screening: off\n  security: TLS\n  purposes: [sms_interconnect]\n"
                                "  n32c: https://a.org:8443/prefix/\n"
                                "  intermediary: {id: ipx.org, key: carrier.key, ca: home-ca.crt}\n"
                                "  prins: {ciphers: A128GCM, key_derivation: both, index_base: 1,\n"
                                "          policy_mismatch: refuse, inner_portions: no, rekey_after: 2s}\n");
    const config_peer *peer = &config->peers[0];
    assert_int_equal(peer->screening.modes[CHECK_OPERATION], SCREENING_OFF);
    assert_true(config_peer_accepts(peer, SECURITY_TLS) && !config_peer_accepts(peer, SECURITY_PRINS));
    assert_int_equal(peer->purposes, purpose_from_name(SLICE("SMS_INTERCONNECT")));
    assert_slice(peer->instances[0].n32c.path, "/prefix");
    assert_true(peer->prins.cipher_count == 1 && peer->prins.ciphers[0] == PRINS_A128GCM);
    assert_true(peer->prins.kdf_id == PRINS_KDF_BOTH && peer->prins.index_base == 1);
    assert_true(peer->prins.refuse_mismatch && !peer->prins.inner_portions);
    assert_int_equal(peer->prins.rekey_after, 2000);
    assert_ptr_equal(peer->intermediary_roots, peer->roots);

    jws signature;
    fault fault;
    assert_int_equal(peer->intermediary->keys.count, 1);
    assert_false(
        jws_sign(peer->intermediary->keys.items[0], SLICE(""), SLICE("x"), *state, &signature, &fault));
}

static void many_peers_share_roots_and_are_found(void **state)
{
    buffer text = buffer_in(*state);
    buffer_append(&text, SLICE(OWN_SIDE "peers:\n"));
    for (int i = 0; i < 500; i++)
        buffer_format(&text,
                      "- {name: p%d, plmns: %03d-01, ca: home-ca.crt,\n"
                      "   instances: [{fqdn: a.p%d.org}, {fqdn: B.p%d.org, priority: 1, weight: 7}]}\n",
                      i, i, i, i);
    const config *config = load(*state, text.data);
    const config_peer *peer = config_find_peer(config, SLICE("p321"));
    assert_ptr_equal(peer, &config->peers[321]);
    assert_ptr_equal(peer->roots, config->peers[0].roots);
    assert_ptr_equal(config_find_peer_by_plmn(config, (plmn){"321", "001"}), peer);
    assert_null(config_find_peer_by_plmn(config, (plmn){"321", "02"}));
    const config_instance *instance = config_find_instance(config, SLICE("b.P321.org."));
    assert_ptr_equal(instance, &peer->instances[1]);
    assert_true(instance->index == 643 && instance->priority == 1 && instance->weight == 7);
    assert_null(config_find_instance(config, SLICE("")));
}

static void the_environment_fills_in_values_once(void **state)
{
    setenv("SEPP_TEST_VALUE", "${x}: #", 1);
    setenv("SEPP_TEST_EMPTY", "", 1);
    const config *config =
        load(*state, OWN_SIDE "state_dir: /a/${SEPP_TEST_VALUE}/$${b}/$c\n"
                              "workers: ${SEPP_TEST_EMPTY:-3}\nstore: ${SEPP_TEST_UNSET:-}\n");
    assert_string_equal(config->state_dir, "/a/${x}: #/${b}/$c");
    assert_int_equal(config->workers, 3);
    assert_null(config->store);
}

static bool same_fingerprint(arena *arena, const char *text)
{
    const config_peer *before = load(arena, OWN_SIDE PEER)->peers;
    return memcmp(before->fingerprint, load(arena, text)->peers->fingerprint, sizeof(before->fingerprint)) ==
           0;
}

static void the_fingerprint_follows_what_a_handshake_depends_on(void **state)
{
    assert_true(same_fingerprint(*state, OWN_SIDE PEER "  screening: monitor\nworkers: 7\n"));
    assert_false(same_fingerprint(*state, OWN_SIDE PEER "  security: [tls, prins]\n"));
    assert_false(same_fingerprint(*state, OWN_SIDE PEER "  n32f: http://a.org\n"));
    assert_false(same_fingerprint(*state, OWN_SIDE PEER "  intermediary: {id: a.org, key: carrier.crt}\n"));
    assert_false(same_fingerprint(
        *state, OWN_SIDE "peers: {name: home, fqdn: SEPP.Home.org, plmns: 00101, ca: carrier-ca.crt}"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ARENA_TEST(what_is_left_out_has_a_default),
        ARENA_TEST(a_peers_settings_are_read),
        ARENA_TEST(many_peers_share_roots_and_are_found),
        ARENA_TEST(the_environment_fills_in_values_once),
        ARENA_TEST(the_fingerprint_follows_what_a_handshake_depends_on),
    };
    return cmocka_run_group_tests(tests, make_certificates, remove_certificates);
}
