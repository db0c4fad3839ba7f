/* `sepp status`: asks a running SEPP about its peers. */
#include <stdio.h>

#include "admin/client.h"
#include "admin/peer_table.h"
#include "admin/tokens.h"
#include "cli/cli.h"

static void release_config(void *config)
{
    config_release(config);
}

/* A listener on every address is reached on loopback. */
static address reachable_address(address listen)
{
    if (listen.any.sa_family == AF_INET && listen.v4.sin_addr.s_addr == htonl(INADDR_ANY))
        listen.v4.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    if (listen.any.sa_family == AF_INET6 && IN6_IS_ADDR_UNSPECIFIED(&listen.v6.sin6_addr))
        listen.v6.sin6_addr = in6addr_loopback;
    return listen;
}

/* Fills in what the command line has left open. */
static bool consult_config(const char *path, arena *arena, admin_endpoint *endpoint, const char **token_file,
                           fault *fault)
{
    config *config = config_load(path, fault);
    if (!config)
        return false;
    if (!arena_defer(arena, release_config, config))
        return FAIL_MEMORY(fault);
    if (!address_is_set(&config->admin.listen))
        return FAIL(fault, REASON_INVALID_DOCUMENT, "%s has no `admin.listen`, so there is nothing to ask",
                    path);
    if (!*token_file)
        *token_file =
            config->admin.read_token_file ? config->admin.read_token_file : admin_token_path(config, arena);
    if (config->admin.tls && !endpoint->roots)
        endpoint->pinned = SSL_CTX_get0_certificate(config->admin.tls);
    if (endpoint->url.host.size)
        return true;
    address at = reachable_address(config->admin.listen);
    const char *url =
        arena_format(arena, "%s://%s", config->admin.tls ? "https" : "http", address_format(&at).text);
    return uri_parse(slice_of(url), &endpoint->url) || FAIL_MEMORY(fault);
}

static bool report(const cli_arguments *arguments, admin_endpoint *endpoint, arena *arena, fault *fault)
{
    const char *config_path = cli_value(arguments, "config"),
               *token_file = cli_value(arguments, "token-file");
    if (config_path && !consult_config(config_path, arena, endpoint, &token_file, fault))
        return false;
    bool only_readiness = cli_value(arguments, "ready") != NULL;
    if (!only_readiness && token_file && !admin_token_read(token_file, arena, &endpoint->token, fault))
        return false;
    slice text;
    if (!admin_client_get(endpoint, only_readiness ? "/readyz" : "/v1/peers", arena, &text, fault))
        return false;
    if (!cli_value(arguments, "json")) {
        if (only_readiness)
            text = SLICE("ready\n");
        else if (!peer_table_format(text, arena, &text, fault))
            return false;
    }
    return (fwrite(text.data, 1, text.size, stdout) == text.size && fflush(stdout) == 0) ||
           FAIL(fault, REASON_SYSTEM_FAILURE, "cannot write to standard output");
}

static int run(const cli_arguments *arguments)
{
    admin_endpoint endpoint = {
        .roots = cli_value(arguments, "ca"),
        .certificate = cli_value(arguments, "cert"),
        .key = cli_value(arguments, "key"),
    };
    const char *url = cli_value(arguments, "url");
    if (url && !uri_parse(slice_of(url), &endpoint.url))
        return cli_usage_error(arguments, "--url takes a URL such as http://127.0.0.1:9090");
    if (!cli_value(arguments, "config") &&
        !(url && (cli_value(arguments, "token-file") || cli_value(arguments, "ready"))))
        return cli_usage_error(arguments, "give --config, or --url and --token-file");
    if (!endpoint.certificate != !endpoint.key)
        return cli_usage_error(arguments, "--cert and --key go together");
    arena *arena = arena_create(ARENA_UNLIMITED, NULL);
    fault fault;
    bool done = arena ? report(arguments, &endpoint, arena, &fault) : FAIL_MEMORY(&fault);
    arena_destroy(arena);
    return done ? EXIT_OK : cli_fail(&fault);
}

const command command_status = {
    .name = "status",
    .summary = "Show the peers of a running SEPP.",
    .description = "Asks the admin API. Exits 0 if it answers, whatever state the peers are in.",
    .options =
        (const cli_option[]){
            {"config", 'c', "FILE", "Take the address, token and certificate from this configuration"},
            {"url", 0, "URL", "The admin API, such as http://127.0.0.1:9090"},
            {"token-file", 0, "FILE", "The admin token, or the read-only one"},
            {"ca", 0, "FILE", "Roots for the server's certificate"},
            {"cert", 0, "FILE", "A client certificate"},
            {"key", 0, "FILE", "Its private key"},
            {"json", 0, NULL, "Print the API's reply as it is"},
            {"ready", 0, NULL, "Only check readiness, as a health check does; needs no token"},
            {0},
        },
    .run = run,
};
