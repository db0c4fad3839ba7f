/* The command line: commands are declared as data, and get parsing, --help and --version from here. */
#pragma once

#include "base/fault.h"

enum {
    EXIT_OK = 0,
    EXIT_FAILED = 1,
    EXIT_USAGE = 2
};

/* NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): the order is that of the tables' columns */
typedef struct {
    const char *name;  /* without the dashes */
    char letter;       /* or 0 */
    const char *value; /* its value's name in the help; NULL for a flag */
    const char *help;
    bool required;
} cli_option;

typedef struct cli_arguments cli_arguments;

/* A command has `run` or `subcommands`. */
typedef struct command {
    const char *name;
    const char *summary;
    const char *description;   /* optional paragraphs for --help */
    const cli_option *options; /* ended by one with no name */
    const char *operands;      /* as the usage line shows them */
    size_t fewest_operands, most_operands;
    int (*run)(const cli_arguments *arguments);
    const struct command *const *subcommands; /* ended by NULL */
} command;

struct cli_arguments {
    const command *command;
    char path[64]; /* "sepp lab up" */
    const char **operands;
    size_t operand_count;
    struct cli_given *given;
    size_t given_count;
};

int cli_run(const command *root, int argc, char **argv);

/* The option's last value, "" for a flag that was given, or NULL. */
const char *cli_value(const cli_arguments *arguments, const char *name);
/* The `index`-th value of an option that may be repeated, or NULL. */
const char *cli_value_at(const cli_arguments *arguments, const char *name, size_t index);

/* Each prints to standard error and returns the exit status. */
PRINTF_LIKE(2) int cli_usage_error(const cli_arguments *arguments, const char *format, ...);
int cli_fail(const fault *fault);
