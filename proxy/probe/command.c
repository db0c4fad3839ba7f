/* `sepp probe`: runs the steps, and reports each. */
#include <stdio.h>

#include "cli/cli.h"
#include "probe/probe.h"

static const struct {
    const char *name;
    bool (*run)(probe *probe);
} steps[] = {
    {"discover", probe_discover},
    {"grant", probe_present_grant},
    {"authenticate", probe_authenticate},
    {"bind-device", probe_bind_device},
    {"capabilities", probe_check_capabilities},
    {"subscription", probe_fetch_subscription},
};

static const char *const fault_names[FAULT_COUNT] = {
    [FAULT_FORGED_GRANT] = "forged-grant",
    [FAULT_WRONG_SIM_KEY] = "wrong-sim-key",
    [FAULT_MOVED_SIM] = "moved-sim",
    [FAULT_ALTERED_CAPABILITIES] = "altered-capabilities",
};

static void print_step(const probe *probe, const char *name, bool ok, double milliseconds)
{
    printf("%-7s %-12s %7.1f ms  ", !ok ? "FAILED" : probe->skipped ? "skipped" : "ok", name, milliseconds);
    if (!ok)
        printf("%s: ", probe->hop);
    /* Part of it is a partner's text, which must not steer the terminal. */
    slice text = ok ? buffer_slice(&probe->detail) : slice_of(probe->fault.detail);
    for (size_t i = 0; i < text.size; i++)
        putchar(text.data[i] >= ' ' && text.data[i] <= '~' ? text.data[i] : '?');
    putchar('\n');
    fflush(stdout);
}

static void append_step(buffer *out, const probe *probe, const char *name, bool ok, double milliseconds)
{
    buffer_format(out, "%s\n  {\"name\": \"%s\", \"ok\": %s, \"skipped\": %s, \"milliseconds\": %.1f, ",
                  out->size ? "," : "", name, ok ? "true" : "false", probe->skipped ? "true" : "false",
                  milliseconds);
    if (ok)
        buffer_append(out, SLICE("\"detail\": "));
    else
        buffer_format(out, "\"hop\": \"%s\", \"cause\": ", probe->hop);
    json_append_string(out, ok ? buffer_slice(&probe->detail) : slice_of(probe->fault.detail));
    buffer_append_byte(out, '}');
}

static int run_steps(probe *probe, bool as_json)
{
    buffer report = buffer_in(probe->arena);
    bool ok = true;
    for (size_t i = 0; ok && i < COUNT_OF(steps); i++) {
        probe->detail = buffer_in(probe->arena);
        probe->skipped = false;
        probe->hop = HOP_AMF;
        uint64_t start = clock_now();
        ok = steps[i].run(probe);
        double milliseconds = (double)(clock_now() - start) / MICROSECONDS_PER_MILLISECOND;
        if (as_json)
            append_step(&report, probe, steps[i].name, ok, milliseconds);
        else
            print_step(probe, steps[i].name, ok, milliseconds);
    }
    slice text;
    if (!buffer_finish(&report, &text, &probe->fault))
        return cli_fail(&probe->fault);
    if (as_json)
        printf("{\"ok\": %s, \"steps\": [%s\n]}\n", ok ? "true" : "false", text.data);
    if (ok && probe->injected)
        fprintf(stderr, "Nothing caught the fault %s.\n", fault_names[probe->injected]);
    return ok ? EXIT_OK : EXIT_FAILED;
}

static bool open_probe(probe *probe, const char *path)
{
    fault *fault = &probe->fault;
    probe->arena = arena_create(ARENA_UNLIMITED, NULL);
    if (!probe->arena)
        return FAIL_MEMORY(fault);
    buffer supi = buffer_in(probe->arena);
    if (!probe_read_settings(path, probe->arena, &probe->settings, fault) ||
        !identifier_append(&supi, &probe->settings.supi, IDENTIFIER_FORM_SBI, fault) ||
        !buffer_finish(&supi, &probe->supi, fault))
        return false;
    if (probe->injected == FAULT_MOVED_SIM && !probe->settings.other_device.root_key)
        return FAIL(fault, REASON_INVALID_DOCUMENT, "%s has no `other_device` to move the SIM into", path);
    probe->loop = loop_create(fault);
    if (probe->loop)
        probe->client =
            http_client_create(probe->loop, &(http_client_settings){.limits = http_default_limits}, fault);
    return probe->client != NULL;
}

static int run(const cli_arguments *arguments)
{
    probe probe = {0};
    const char *name = cli_value(arguments, "fault");
    for (probe_fault kind = FAULT_NONE + 1; name && kind < FAULT_COUNT; kind++)
        if (strcmp(name, fault_names[kind]) == 0)
            probe.injected = kind;
    if (name && !probe.injected)
        return cli_usage_error(
            arguments, "--fault takes forged-grant, wrong-sim-key, moved-sim or altered-capabilities");
    int status = open_probe(&probe, cli_value(arguments, "config"))
                     ? run_steps(&probe, cli_value(arguments, "json") != NULL)
                     : cli_fail(&probe.fault);
    if (probe.client)
        http_client_destroy(probe.client);
    if (probe.loop)
        loop_destroy(probe.loop);
    arena_destroy(probe.arena);
    OPENSSL_cleanse(&probe, sizeof(probe));
    return status;
}

const command command_probe = {
    .name = "probe",
    .summary = "Try a roaming link with a synthetic roamer.",
    .description = "Plays a device, its base station and a visited AMF through the local SEPP.\n"
                   "Exits 1 at the first step that fails.",
    .options =
        (const cli_option[]){
            {"config", 'c', "FILE", "The SEPP's address and the test SIM", true},
            {"json", 0, NULL, "Print the steps as JSON"},
            {"fault", 0, "NAME",
             "Corrupt an input: forged-grant, wrong-sim-key, moved-sim or altered-capabilities"},
            {0},
        },
    .run = run,
};
