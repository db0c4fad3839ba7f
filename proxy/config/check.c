/* `sepp check`: all that `sepp run` would find wrong before it listens, and what it would merely regret. */
#include <openssl/x509v3.h>
#include <stdio.h>
#include <time.h>

#include "admin/tokens.h"
#include "catalog/catalog.h"
#include "cli/cli.h"

enum {
    SECONDS_PER_DAY = 24 * 3600,
    WARNING_DAYS = 14
};

static void warn_of_expiry(const config_certificate *certificate)
{
    int64_t left = certificate->expiry - time(NULL);
    if (left >= (int64_t)WARNING_DAYS * SECONDS_PER_DAY)
        return;
    fprintf(stderr, "warning: the %s certificate%s%s ", certificate->use,
            certificate->peer ? " of peer " : "", certificate->peer ? certificate->peer : "");
    if (left < 0)
        fprintf(stderr, "has expired\n");
    else
        fprintf(stderr, "expires within %d day(s)\n", (int)(left / SECONDS_PER_DAY) + 1);
}

static void warn_of_missing_name(const config *config, const char *name)
{
    X509 *certificate = SSL_CTX_get0_certificate(config->n32.server_tls);
    unsigned flags = X509_CHECK_FLAG_NEVER_CHECK_SUBJECT | X509_CHECK_FLAG_NO_WILDCARDS;
    if (name && X509_check_host(certificate, name, 0, flags, NULL) != 1)
        fprintf(stderr, "warning: n32.cert lacks the DNS name %s, so peers will refuse it\n", name);
}

/* Server certificates from ordinary CAs often have only serverAuth, and then only the peer can connect. */
static void warn_of_missing_usage(const config *config)
{
    uint32_t usage = X509_get_extended_key_usage(SSL_CTX_get0_certificate(config->n32.server_tls));
    if (!(usage & XKU_SSL_SERVER))
        fputs("warning: n32.cert lacks the key usage serverAuth, so peers will refuse it as a server\n",
              stderr);
    if (!(usage & XKU_SSL_CLIENT))
        fputs("warning: n32.cert lacks the key usage clientAuth, so peers will refuse it as a client\n",
              stderr);
}

static void warn(const config *config)
{
    warn_of_missing_name(config, config->fqdn);
    warn_of_missing_name(config, config->n32.n32f_fqdn);
    warn_of_missing_usage(config);
    for (size_t i = 0; i < config->certificate_count; i++)
        warn_of_expiry(&config->certificates[i]);
    if (config->tls_key_log)
        fprintf(stderr, "warning: whoever reads %s can decrypt all traffic (tls_key_log)\n",
                config->tls_key_log);
}

static bool check_policies(config *config, fault *fault)
{
    policy_view *view = catalog_view_of_files(config, fault);
    if (view)
        policy_view_release(view);
    return view != NULL;
}

static bool check_tokens(const config *config, fault *fault)
{
    admin_tokens tokens;
    if (config->admin.token_file)
        return admin_tokens_load(config, &tokens, fault);
    /* Loading them all would make the missing one. */
    slice token;
    return !config->admin.read_token_file ||
           admin_token_read(config->admin.read_token_file, config->arena, &token, fault);
}

static int run_check(const cli_arguments *arguments)
{
    fault fault;
    config *config = config_load(cli_value(arguments, "config"), &fault);
    bool good = config && check_tokens(config, &fault) && check_policies(config, &fault);
    if (good) {
        warn(config);
        printf("%s: ok (%s, %zu peer%s)\n", config->path, config->fqdn, config->peer_count,
               config->peer_count == 1 ? "" : "s");
    }
    config_release(config);
    return good ? EXIT_OK : cli_fail(&fault);
}

const command command_check = {
    .name = "check",
    .summary = "Check a configuration and the files that it names.",
    .description = "Opens no socket and starts nothing, so it is safe beside a running SEPP.",
    .options = (const cli_option[]){{"config", 'c', "FILE", "The configuration", true}, {NULL}},
    .run = run_check,
};
