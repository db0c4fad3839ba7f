/* Who gets through a handshake, and what the others are told. */
#include "certificates.h"
#include "rig.h"

static const char exporter_label[] = "EXPORTER-test";

static void show_client(rig *rig, const credential *client)
{
    rig->endpoint.tls = credential_context(rig->arena, client, (tls_settings){0});
}

/* Sets up mutual TLS, and returns the root of both sides. */
static credential *secure(rig *rig)
{
    credential *root = credential_make(rig->arena, NULL, "root", NULL);
    X509_STORE *roots = credential_roots(rig->arena, root);
    rig->server_settings.tls =
        credential_context(rig->arena, credential_make(rig->arena, root, "server", "DNS:server.test"),
                           (tls_settings){.server = true, .judged_by_service = true});
    rig_configure(rig);
    show_client(rig, credential_make(rig->arena, root, "client", "DNS:client.test"));
    rig->expected_client = (tls_identity){roots, SLICE("client.test")};
    rig->endpoint.accepted[0] = (tls_identity){roots, SLICE("server.test")};
    return root;
}

static void answer_with_key(UNUSED rig *rig, http_exchange *exchange)
{
    SSL *session = http_connection_tls(exchange->connection);
    fault failure;
    uint8_t *key = arena_allocate(exchange->arena, 32);
    assert_string_equal(SSL_get_servername(session, TLSEXT_NAMETYPE_host_name), "server.test");
    assert_true(tls_export_key(session, exporter_label, key, 32, &failure));
    http_respond(exchange, &(message){.status = 200, .body = {(const char *)key, 32}});
}

static void compare_keys(trial *trial)
{
    uint8_t key[32];
    assert_answered(trial, 200);
    assert_true(tls_export_key(http_connection_tls(trial->call.connection), exporter_label, key, 32,
                               &trial->failure));
    assert_memory_equal(key, trial->response.body.data, 32);
}

static void both_versions_carry_calls_and_export_one_key(void **state)
{
    rig *rig = *state;
    static const int versions[] = {TLS1_2_VERSION, TLS1_3_VERSION};
    for (size_t i = 0; i < COUNT_OF(versions); i++) {
        secure(rig);
        SSL_CTX_set_max_proto_version(rig->endpoint.tls, versions[i]);
        rig->handler = rig_echo;
        trial *large = trial_run(trial_make(rig, "POST", 9000000));
        assert_true(slice_equal(large->response.body, large->request.body));
        rig->handler = answer_with_key;
        trial *keyed = trial_make(rig, "GET", 0);
        keyed->then = compare_keys;
        trial_run(keyed);
    }
}

static void assert_handshake_fails(rig *rig, const char *cause)
{
    trial *sent = rig_get(rig);
    assert_fault(&sent->failure, REASON_UNREACHABLE, cause);
    assert_false(sent->call.maybe_processed);
    assert_int_equal(rig->handled, 0);
}

static void strange_clients_get_an_alert(void **state)
{
    rig *rig = *state;
    credential *root = secure(rig);
    static const char *const other_roots[] = {"other", "root"};
    for (size_t i = 0; i < COUNT_OF(other_roots); i++) {
        credential *other = credential_make(rig->arena, NULL, other_roots[i], NULL);
        show_client(rig, credential_make(rig->arena, other, "client", "DNS:client.test"));
        assert_handshake_fails(rig, "alert 48 received");
    }
    show_client(rig, credential_make(rig->arena, root, "client.test", "DNS:other.test"));
    assert_handshake_fails(rig, "alert 42 received");
    show_client(rig, NULL);
    assert_handshake_fails(rig, "alert 116 received");
}

static int reject_server(UNUSED X509 *leaf, UNUSED void *data)
{
    return X509_V_ERR_CERT_REVOKED;
}

static void a_server_must_be_one_of_those_accepted(void **state)
{
    rig *rig = *state;
    secure(rig);
    tls_identity *accepted = rig->endpoint.accepted;
    tls_identity right = accepted[0];
    accepted[0].name = SLICE("other.test");
    assert_handshake_fails(rig, "hostname mismatch");
    accepted[0] = (tls_identity){
        credential_roots(rig->arena, credential_make(rig->arena, NULL, "other", NULL)), right.name};
    assert_handshake_fails(rig, "alert 48 sent");
    accepted[0].roots = NULL;
    assert_handshake_fails(rig, "alert 48 sent");
    accepted[2] = right;
    rig->client_settings.verify_server = reject_server;
    rig_configure(rig);
    assert_handshake_fails(rig, "revoked");
    rig->client_settings.verify_server = NULL;
    rig_configure(rig);
    assert_answered(rig_get(rig), 200);
}

static void old_tls_needs_the_extended_master_secret(void **state)
{
    rig *rig = *state;
    secure(rig);
    SSL_CTX_set_max_proto_version(rig->server_settings.tls, TLS1_2_VERSION);
    SSL_CTX_set_options(rig->server_settings.tls, SSL_OP_NO_EXTENDED_MASTER_SECRET);
    assert_handshake_fails(rig, "extended master secret");
}

static void a_server_must_choose_h2(void **state)
{
    rig *rig = *state;
    secure(rig);
    SSL_CTX_set_alpn_select_cb(rig->server_settings.tls, NULL, NULL);
    assert_handshake_fails(rig, "ALPN");
}

static void names_are_matched_strictly(void **state)
{
    credential *root = credential_make(*state, NULL, "root", NULL);
    X509 *leaf = credential_make(*state, root, "common.test", "DNS:a.b.test,DNS:*.wild.test,IP:127.0.0.1")
                     ->certificate;
    static const struct {
        const char *name;
        bool wildcards, matches;
    } cases[] = {{"A.b.test", false, true},
                 {"a.b.test.", false, true},
                 {"127.0.0.1", false, true},
                 {"x.wild.test", true, true},
                 {"x.wild.test", false, false},
                 {"x.y.wild.test", true, false},
                 {"", true, false},
                 {".", true, false},
                 {".b.test", true, false},
                 {"common.test", true, false},
                 {"127.0.0.2", true, false}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        tls_identity identity = {credential_roots(*state, root), slice_of(cases[i].name), cases[i].wildcards};
        assert_int_equal(tls_verify(&identity, leaf, NULL, true) == X509_V_OK, cases[i].matches);
    }
    slice names[2];
    assert_int_equal(tls_certificate_names(leaf, *state, names, 1), SIZE_MAX);
    assert_int_equal(tls_certificate_names(leaf, *state, names, 2), 2);
    assert_slice(names[1], "*.wild.test");
    assert_in_range(tls_certificate_expiry(leaf) - time(NULL), 3000, 3600);
}

static void a_revoked_certificate_proves_nothing(void **state)
{
    credential *root = credential_make(*state, NULL, "root", NULL);
    X509 *leaf = credential_make(*state, root, "leaf", "DNS:a.test")->certificate;
    for (long serial = 1; serial <= 2; serial++) {
        X509_CRL *list = X509_CRL_new();
        X509_REVOKED *entry = X509_REVOKED_new();
        ASN1_INTEGER *number = ASN1_INTEGER_new();
        ASN1_INTEGER_set(number, serial);
        X509_REVOKED_set_serialNumber(entry, number);
        X509_REVOKED_set_revocationDate(entry, X509_getm_notBefore(leaf));
        X509_CRL_add0_revoked(list, entry);
        X509_CRL_set_issuer_name(list, X509_get_issuer_name(leaf));
        X509_CRL_set1_lastUpdate(list, X509_get0_notBefore(leaf));
        X509_CRL_sign(list, root->key, EVP_sha256());
        FILE *file;
        const char *path = temporary_file(*state, &file);
        PEM_write_X509_CRL(file, list);
        fclose(file);
        fault failure;
        tls_identity identity = {tls_roots_load(root->path, path, *state, &failure), SLICE("a.test")};
        unlink(path);
        ASN1_INTEGER_free(number);
        X509_CRL_free(list);
        assert_int_equal(tls_verify(&identity, leaf, NULL, false),
                         serial == 1 ? X509_V_ERR_CERT_REVOKED : X509_V_OK);
    }
}

static void bad_files_are_named(void **state)
{
    fault failure;
    credential *one = credential_make(*state, NULL, "one", NULL);
    credential *other = credential_make(*state, NULL, "other", NULL);
    assert_null(
        tls_context_create(&(tls_settings){.certificate = one->path, .key = other->path}, *state, &failure));
    assert_fault(&failure, REASON_INVALID_DOCUMENT, "does not match");
    assert_null(tls_roots_load("/nonexistent/ca.crt", NULL, *state, &failure));
    assert_fault(&failure, REASON_INVALID_DOCUMENT, "/nonexistent/ca.crt: No such file");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RIG_TEST(both_versions_carry_calls_and_export_one_key),
        RIG_TEST(strange_clients_get_an_alert),
        RIG_TEST(a_server_must_be_one_of_those_accepted),
        RIG_TEST(old_tls_needs_the_extended_master_secret),
        RIG_TEST(a_server_must_choose_h2),
        ARENA_TEST(names_are_matched_strictly),
        ARENA_TEST(a_revoked_certificate_proves_nothing),
        ARENA_TEST(bad_files_are_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
