#include <stdio.h>

#include "cli/cli.h"
#include "lab/init.h"
#include "lab/lab.h"

static bool read_host(const cli_arguments *arguments, const char *option, address *out)
{
    const char *text = cli_value(arguments, option);
    return address_parse(slice_of(text ? text : "127.0.0.1"), out) && !address_port(out);
}

static int run_init(const cli_arguments *arguments)
{
    static const char *const options[] = {
        [LAB_VISITED] = "visited", [LAB_HOME] = "home", [LAB_NETWORKS] = "stand-ins"};
    address hosts[COUNT_OF(options)];
    for (size_t i = 0; i < COUNT_OF(options); i++)
        if (!read_host(arguments, options[i], &hosts[i]))
            return cli_usage_error(arguments, "--%s takes an IP address with no port", options[i]);

    fault fault;
    slice port = slice_of(cli_value(arguments, "port-base"));
    uint16_t base = LAB_DEFAULT_PORT_BASE;
    if (slice_equal(port, SLICE("auto"))) {
        if (!lab_find_ports(&base, &fault))
            return cli_fail(&fault);
    } else if (port.data) {
        const unsigned highest = UINT16_MAX - LAB_PORTS + 1;
        uint64_t number = 0;
        if (!slice_to_number(port, highest, &number) || !number)
            return cli_usage_error(arguments, "--port-base takes `auto` or a number from 1 to %u", highest);
        base = (uint16_t)number;
    }

    const char *folder = arguments->operands[0];
    lab_layout layout = lab_layout_make(hosts, hosts[LAB_NETWORKS], base);
    if (!lab_init(folder, &layout, cli_value(arguments, "force") != NULL, &fault))
        return cli_fail(&fault);
    printf("Wrote a lab on ports %u-%u. Start it with:\n  sepp lab up %s\n", base, base + LAB_PORTS - 1U,
           folder);
    return EXIT_OK;
}

static int run_up(const cli_arguments *arguments)
{
    fault fault;
    bool with_sepps = cli_value(arguments, "stand-ins-only") == NULL;
    return lab_up(arguments->operands[0], with_sepps, &fault) ? EXIT_OK : cli_fail(&fault);
}

static const command init = {
    .name = "init",
    .summary = "Write certificates and configurations for two networks.",
    .options =
        (const cli_option[]){
            {"port-base", 'p', "PORT", "The first of eleven ports, or `auto` for free ones (default: 7700)"},
            {"visited", 0, "ADDRESS", "Where the visited SEPP runs (default: 127.0.0.1)"},
            {"home", 0, "ADDRESS", "Where the home SEPP runs (default: 127.0.0.1)"},
            {"stand-ins", 0, "ADDRESS",
             "Where the NFs, the registry and the carrier run (default: 127.0.0.1)"},
            {"force", 'f', NULL, "Replace the files of a lab that is there"},
            {NULL},
        },
    .operands = "DIR",
    .fewest_operands = 1,
    .most_operands = 1,
    .run = run_init,
};

static const command up = {
    .name = "up",
    .summary = "Run both SEPPs, their NFs, a registry and a carrier, until Ctrl-C.",
    .options =
        (const cli_option[]){
            {"stand-ins-only", 0, NULL, "Leave the SEPPs to be started with `sepp run`"},
            {NULL},
        },
    .operands = "DIR",
    .fewest_operands = 1,
    .most_operands = 1,
    .run = run_up,
};

const command command_lab = {
    .name = "lab",
    .summary = "Try roaming between two networks on this machine.",
    .subcommands = (const command *const[]){&init, &up, NULL},
};
