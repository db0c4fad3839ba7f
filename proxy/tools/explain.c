/* `sepp policy explain`: what POST /v1/explain says, with no running SEPP. */
#include <stdlib.h>
#include <unistd.h>

#include "cli/file.h"
#include "tools/marked.h"
#include "tools/recording.h"
#include "tools/terminal.h"
#include "tools/tools.h"
#include "tools/workbench.h"

typedef struct {
    const workbench *bench;
    bool json, colour;
    size_t count;
} explainer;

static bool append_message(const explainer *explain, const sample *sample, const message *subject,
                           secret_list *secrets, buffer *out, fault *fault)
{
    policy_query query = explain->bench->query;
    query.request = &sample->request;
    content content;
    if (!content_read(subject, explain->bench->limits, out->arena, &content, fault))
        return false;
    if (explain->json) {
        buffer_format(out, ",\"%s\":", subject->status ? "response" : "request");
        return policy_explain(&query, subject, &content, secrets, out, fault);
    }
    buffer explanation = buffer_in(out->arena);
    buffer_append(out, subject->status ? SLICE("\n") : SLICE(""));
    return policy_explain(&query, subject, &content, secrets, &explanation, fault) &&
           marked_append(out, subject, &content, buffer_slice(&explanation), explain->colour, fault);
}

static bool explain_exchange(void *context, const recorded_exchange *exchange, fault *fault)
{
    explainer *explain = context;
    const sample *sample = &exchange->sample;
    buffer out = buffer_in(exchange->arena);
    if (explain->json && explain->bench->peer) {
        buffer_append(&out, SLICE("{\"peer\":"));
        json_append_string(&out, slice_of(explain->bench->peer));
    } else if (explain->json) {
        buffer_append(&out, SLICE("{\"peer\":null"));
    } else if (exchange->file) {
        buffer_format(&out, "%s# %s:%zu\n", explain->count ? "\n" : "", exchange->file, exchange->line);
    }
    explain->count++;
    secret_list secrets = {0};
    if (!append_message(explain, sample, &sample->request, &secrets, &out, fault) ||
        (sample->response.status &&
         !append_message(explain, sample, &sample->response, &secrets, &out, fault)))
        return false;
    buffer_append(&out, explain->json ? SLICE("}\n") : SLICE(""));
    return terminal_print(&out) || FAIL(fault, REASON_SYSTEM_FAILURE, "the output could not be written");
}

static bool add_header(slice line, arena *arena, message *out, fault *fault)
{
    if (slice_find_byte(line, ':') == SLICE_NOT_FOUND)
        return FAIL(fault, REASON_INCORRECT_FIELD, "a --header is written `name: value`");
    char *name = arena_copy(arena, slice_trim(slice_cut(&line, ':')));
    if (!name)
        return FAIL_MEMORY(fault);
    for (char *at = name; *at; at++)
        *at = ascii_lower(*at);
    return message_add_header(out, arena, slice_of(name), slice_trim(line), fault);
}

static bool explain_options(explainer *explain, const cli_arguments *arguments, fault *fault)
{
    recorded_exchange exchange = {.arena = explain->bench->arena};
    message *request = &exchange.sample.request;
    message_set_target(request, slice_of(cli_value(arguments, "path")));
    const char *header;
    for (size_t i = 0; (header = cli_value_at(arguments, "header", i)); i++)
        if (!add_header(slice_of(header), exchange.arena, request, fault))
            return false;
    const char *data = cli_value(arguments, "data");
    request->body = slice_of(data);
    if (data && data[0] == '@' && !file_read(data + 1, exchange.arena, &request->body, fault))
        return false;
    request->method = slice_of(cli_value(arguments, "method"));
    if (!request->method.size)
        request->method = data ? SLICE("POST") : SLICE("GET");
    return explain_exchange(explain, &exchange, fault);
}

static int explain_files(explainer *explain, const cli_arguments *arguments)
{
    fault fault;
    recording recording = {0};
    for (size_t i = 0; i == 0 || i < arguments->operand_count; i++)
        if (!recording_add(&recording, arguments->operand_count ? arguments->operands[i] : "-",
                           explain->bench->arena, &fault))
            return cli_fail(&fault);
    if (!recording_play(&recording, false, explain_exchange, explain, &fault))
        return cli_fail(&fault);
    if (!recording.defects && !explain->count)
        return cli_fail(&(struct fault){REASON_INVALID_DOCUMENT, "the input holds no message"});
    return recording.defects ? EXIT_FAILED : EXIT_OK;
}

static bool wants_colour(const char *when)
{
    if (when && strcmp(when, "auto") != 0)
        return strcmp(when, "always") == 0;
    return isatty(STDOUT_FILENO) && !slice_of(getenv("NO_COLOR")).size &&
           !slice_equal(slice_of(getenv("TERM")), SLICE("dumb"));
}

static int explain_on(const cli_arguments *arguments, const workbench *bench)
{
    explainer explain = {bench, cli_value(arguments, "json"), wants_colour(cli_value(arguments, "color"))};
    fault fault;
    if (!cli_value(arguments, "path"))
        return explain_files(&explain, arguments);
    return explain_options(&explain, arguments, &fault) ? EXIT_OK : cli_fail(&fault);
}

static int run_explain(const cli_arguments *arguments)
{
    const char *when = cli_value(arguments, "color");
    const char *path = cli_value(arguments, "path");
    if (when && strcmp(when, "auto") != 0 && strcmp(when, "always") != 0 && strcmp(when, "never") != 0)
        return cli_usage_error(arguments, "--color is auto, always or never");
    if (path && arguments->operand_count)
        return cli_usage_error(arguments, "give SAMPLE or --path, not both");
    if (path && path[0] != '/')
        return cli_usage_error(arguments, "--path starts with a slash");
    if (!path &&
        (cli_value(arguments, "method") || cli_value(arguments, "header") || cli_value(arguments, "data")))
        return cli_usage_error(arguments, "--method, --header and --data need --path");
    if (!path && !arguments->operand_count && isatty(STDIN_FILENO))
        return cli_usage_error(arguments, "expected SAMPLE, or --path");
    return workbench_run(arguments, explain_on);
}

const command policy_explain_command = {
    .name = "explain",
    .summary = "Show what the policies do to a message, and by which rule.",
    .description =
        "Marks «encrypted» and ‹modifiable› portions; the rest is readable. `builtin` always applies.\n"
        "A SAMPLE is a file (or standard input) of recorded traffic, as for `audit`, or of JSON such as\n"
        "  {\"method\": \"POST\", \"path\": \"/nudm-sdm/...\", \"headers\": {...}, \"body\": {...},\n"
        "   \"response\": {\"status\": 200, \"headers\": {...}, \"body\": {...}}}\n"
        "Or describe a request with options:\n"
        "  sepp policy explain --path /nudm-sdm/v2/imsi-001010000000001/nssai",
    .options =
        (const cli_option[]){WORKBENCH_OPTIONS,
                             {"path", 0, "PATH", "The request's path and query, in place of a SAMPLE"},
                             {"method", 'X', "METHOD", "Its method; by default GET, or POST with --data"},
                             {"header", 'H', "LINE", "One of its headers, as `name: value`"},
                             {"data", 'd', "BODY", "Its body, or @FILE"},
                             {"color", 0, "WHEN", "One of auto (on a terminal), always and never"},
                             {"json", 0, NULL, "Print a line for each exchange, as POST /v1/explain answers"},
                             {NULL}},
    .operands = "[SAMPLE...]",
    .most_operands = SIZE_MAX,
    .run = run_explain,
};
