#include <signal.h>

#include "cli/cli.h"
#include "commands.h"

#define DECLARE(name) extern const command command_##name;
COMMANDS(DECLARE)

int main(int argc, char **argv)
{
#define ENTRY(name) &command_##name,
    static const command *const commands[] = {COMMANDS(ENTRY) NULL};
    static const command sepp = {
        .name = "sepp",
        .summary = "A 5G Security Edge Protection Proxy.",
        .subcommands = commands,
    };
    signal(SIGPIPE, SIG_IGN);
    return cli_run(&sepp, argc, argv);
}
