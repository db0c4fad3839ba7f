/* `sepp policy audit`: two passes over a recording, and a report. */
#include "tools/audit_report.h"
#include "tools/recording.h"
#include "tools/tools.h"
#include "tools/workbench.h"

static audit_exchange exchange_of(const recorded_exchange *recorded)
{
    const sample *sample = &recorded->sample;
    return (audit_exchange){&sample->request, sample->response.status ? &sample->response : NULL,
                            recorded->file, recorded->line};
}

static bool learn(void *audit, const recorded_exchange *recorded, fault *fault)
{
    audit_exchange exchange = exchange_of(recorded);
    return audit_learn(audit, &exchange, recorded->arena, fault);
}

static bool judge(void *audit, const recorded_exchange *recorded, fault *fault)
{
    audit_exchange exchange = exchange_of(recorded);
    return audit_judge(audit, &exchange, recorded->arena, fault);
}

static int audit_on(const cli_arguments *arguments, const workbench *bench)
{
    fault fault;
    type_table types;
    recording recording = {0};
    if (!workbench_read_types(arguments, bench->arena, &types, &fault))
        return cli_fail(&fault);
    for (size_t i = 0; i < arguments->operand_count; i++)
        if (!recording_add(&recording, arguments->operands[i], bench->arena, &fault))
            return cli_fail(&fault);
    audit *audit = audit_create(&bench->query, bench->limits, &types, bench->arena, &fault);
    audit_report report;
    if (!audit || !recording_play(&recording, true, learn, audit, &fault) ||
        !recording_play(&recording, false, judge, audit, &fault) || !audit_finish(audit, &report, &fault))
        return cli_fail(&fault);
    /* An audit of nothing would pass whatever the policies are. */
    if (!report.exchanges)
        return cli_fail(
            &(struct fault){REASON_INVALID_DOCUMENT, "the recording holds no exchange that can be read"});
    report_style style = {cli_value(arguments, "json"), cli_value(arguments, "show-values")};
    if (!audit_report_print(&report, recording.defects, style, bench->arena))
        return cli_fail(&(struct fault){REASON_SYSTEM_FAILURE, "the output could not be written"});
    return report.leak_count || recording.defects ? EXIT_FAILED : EXIT_OK;
}

static int run_audit(const cli_arguments *arguments)
{
    return workbench_run(arguments, audit_on);
}

const command policy_audit_command = {
    .name = "audit",
    .summary = "Run recorded traffic through the policies, and list what leaks.",
    .description =
        "TRAFFIC is a JSON Lines or HAR file, a folder of them, or - for standard input. `builtin`\n"
        "always applies. Lists each identifier, key, token or location that stays readable, and each\n"
        "rule that never matched. Secrets are told by their names, by their shapes, and by being\n"
        "secrets elsewhere in the recording, never by the policies.\n"
        "Exits 1 if anything leaks, or a record can't be read.",
    .options =
        (const cli_option[]){WORKBENCH_OPTIONS,
                             WORKBENCH_TYPES_OPTION,
                             {"show-values", 0, NULL, "Print leaked values whole, not just their start"},
                             {"json", 0, NULL, "Print the report as JSON"},
                             {NULL}},
    .operands = "TRAFFIC...",
    .fewest_operands = 1,
    .most_operands = SIZE_MAX,
    .run = run_audit,
};
