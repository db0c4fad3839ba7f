/* sepp grant withdraw|change|restore */
#include <stdio.h>
#include <time.h>

#include "cli/cli.h"
#include "cli/file.h"
#include "grant/change.h"
#include "http/client.h"
#include "message/uri.h"
#include "store/revision.h"

enum {
    VALID_SECONDS = 300,
    TIMEOUT_MILLISECONDS = 15000
};

typedef struct {
    loop *loop;
    http_call call;
    fault *fault;
    bool answered;
} delivery;

static bool sign(const cli_arguments *arguments, const grant_change *change, arena *arena, slice *out,
                 fault *fault)
{
    const char *key_path = cli_value(arguments, "key");
    jws_key_list keys = {0};
    slice text;
    if (!file_read(key_path ? key_path : cli_value(arguments, "secret-file"), arena, &text, fault) ||
        (key_path && !jws_keys_read(text, arena, &keys, fault)))
        return false;
    const jws_key *key = key_path ? keys.items[0] : jws_key_from_secret(slice_trim(text), arena, fault);
    return key && change_sign(change, key, arena, out, fault);
}

static void heard(http_call *call, const fault *failure)
{
    delivery *self = CONTAINER_OF(call, delivery, call);
    self->answered = !failure;
    if (failure)
        *self->fault = *failure;
    loop_stop(self->loop);
}

static void timed_out(void *data)
{
    heard(data, &(fault){REASON_TIMED_OUT, "the registry did not answer in time"});
}

static bool exchange(delivery *self, const http_endpoint *endpoint, const host_entry *host)
{
    http_client_settings settings = {
        .limits = http_default_limits,
        .resolver = {.hosts = host, .host_count = address_is_set(&host->address)}};
    self->loop = loop_create(self->fault);
    http_client *client = self->loop ? http_client_create(self->loop, &settings, self->fault) : NULL;
    if (client && http_call_start(client, endpoint, &self->call, self->fault)) {
        timer deadline = {0};
        timer_start(&deadline, self->loop, TIMEOUT_MILLISECONDS, timed_out, &self->call);
        loop_run(self->loop);
        timer_stop(&deadline);
        http_call_cancel(&self->call);
    }
    if (client)
        http_client_destroy(client);
    if (self->loop)
        loop_destroy(self->loop);
    return self->answered;
}

static bool check_answer(const message *response, arena *arena, fault *fault)
{
    json_document json;
    const json_node *detail = json_scan(response->body, JSON_DEFAULT_LIMITS, arena, &json, fault)
                                  ? json_member(&json, json.nodes, SLICE("detail"))
                                  : NULL;
    slice text = detail ? json_spelling(&json, detail) : SLICE("no detail");
    return response->status == 204 || FAIL(fault, REASON_FORBIDDEN, "the registry answered %u: " SLICE_FORMAT,
                                           response->status, SLICE_ARGS(text));
}

static bool send_change(const cli_arguments *arguments, const uri *to, const host_entry *host, slice body,
                        arena *arena, fault *fault)
{
    http_endpoint endpoint = {.host = to->host, .port = to->port};
    if (uri_is_https(to)) {
        tls_settings tls = {.certificate = cli_value(arguments, "cert"),
                            .key = cli_value(arguments, "cert-key")};
        X509_STORE *roots = tls_roots_load(cli_value(arguments, "ca"), NULL, arena, fault);
        endpoint.accepted[0] = (tls_identity){roots, to->host, .wildcards = true};
        endpoint.tls = roots ? tls_context_create(&tls, arena, fault) : NULL;
        if (!endpoint.tls)
            return false;
    }
    slice prefix = slice_range(to->path, 0, to->path.size - slice_ends_with(to->path, SLICE("/")));
    message request = {SLICE("POST"), to->scheme, to->authority, .body = body};
    request.path =
        slice_of(arena_format(arena, SLICE_FORMAT "/nregistry-grants/v1/changes", SLICE_ARGS(prefix)));
    delivery sent = {.call = {.request = &request, .arena = arena, .done = heard}, .fault = fault};
    return (request.path.data || FAIL_MEMORY(fault)) &&
           message_add_header(&request, arena, SLICE("content-type"), SLICE("application/json"), fault) &&
           exchange(&sent, &endpoint, host) && check_answer(&sent.call.response, arena, fault);
}

static bool read_change(const cli_arguments *arguments, grant_change *out, fault *fault)
{
    uint64_t now = (uint64_t)time(NULL);
    const char *sequence = cli_value(arguments, "sequence");
    *out = (grant_change){
        .parties = {slice_of(cli_value(arguments, "consumer-plmn")),
                    slice_of(cli_value(arguments, "consumer")), slice_of(cli_value(arguments, "producer"))},
        .sequence = (uint64_t)revision_time() / 1000,
        .valid_from = now,
        .valid_until = now + VALID_SECONDS,
    };
    while (strcmp(change_action_names[out->action], arguments->command->name) != 0)
        out->action++;
    for (size_t i = 0; i < arguments->operand_count; i++)
        if (!change_add_service(out, slice_of(arguments->operands[i]), fault))
            return false;
    return (!sequence || slice_to_number(slice_of(sequence), CHANGE_HIGHEST_SEQUENCE, &out->sequence) ||
            FAIL(fault, REASON_INCORRECT_FIELD, "--sequence is a number of up to 15 digits")) &&
           change_check_form(out, fault);
}

static int run(const cli_arguments *arguments)
{
    const char *url = cli_value(arguments, "registry");
    const char *connect = cli_value(arguments, "connect");
    grant_change change;
    fault problem;
    uri to = {0};
    host_entry host = {SLICE("*")};
    if (!cli_value(arguments, "key") == !cli_value(arguments, "secret-file"))
        return cli_usage_error(arguments, "give either --key or --secret-file");
    if (!cli_value(arguments, "cert") != !cli_value(arguments, "cert-key"))
        return cli_usage_error(arguments, "--cert and --cert-key go together");
    if ((url && !uri_parse(slice_of(url), &to)) ||
        (connect && !address_parse(slice_of(connect), &host.address)))
        return cli_usage_error(arguments, "--registry is an http or https URL, and --connect an IP address");
    if (!read_change(arguments, &change, &problem))
        return cli_usage_error(arguments, "%s", problem.detail);
    arena *arena = arena_create(ARENA_UNLIMITED, NULL);
    slice text;
    bool ok = (arena || FAIL_MEMORY(&problem)) && sign(arguments, &change, arena, &text, &problem);
    const char *body = ok ? arena_format(arena, "{\"change\":\"%s\"}", text.data) : NULL;
    ok = ok && (body || FAIL_MEMORY(&problem)) &&
         (!url || send_change(arguments, &to, &host, slice_of(body), arena, &problem));
    if (ok)
        puts(url ? "accepted" : body);
    arena_destroy(arena);
    return ok ? EXIT_OK : cli_fail(&problem);
}

static const cli_option OPTIONS[] = {
    {"consumer-plmn", 0, "PLMN", "The consumer's network, or *", true},
    {"consumer", 0, "ID", "The consumer's instance id, or *", true},
    {"producer", 0, "ID", "The producer's instance id, or *", true},
    {"key", 0, "FILE", "Sign with the private key of operations or of the registry"},
    {"secret-file", 0, "FILE", "Sign as the consumer, with its changeKey"},
    {"sequence", 0, "N", "Greater than the signer's last (default: the time in milliseconds)"},
    {"registry", 0, "URL", "Send the request there (default: print it)"},
    {"connect", 0, "ADDRESS", "Connect here, in place of looking the URL's host up"},
    {"ca", 0, "FILE", "The roots that vouch for the registry (default: the system's)"},
    {"cert", 0, "FILE", "A client certificate"},
    {"cert-key", 0, "FILE", "Its private key"},
    {0},
};

#define ACTION(word, text)                                  \
    (&(const command){.name = (word),                       \
                      .summary = (text),                    \
                      .options = OPTIONS,                   \
                      .operands = "SERVICE...",             \
                      .fewest_operands = 1,                 \
                      .most_operands = GRANT_MOST_SERVICES, \
                      .run = run})

const command command_grant = {
    .name = "grant",
    .summary = "Withdraw, change or restore what a consumer may ask for.",
    .subcommands =
        (const command *const[]){
            ACTION("withdraw", "Void the grants for these services, and issue no more."),
            ACTION("change", "Leave only these services."),
            ACTION("restore", "Issue grants for these services again."),
            NULL,
        },
};
