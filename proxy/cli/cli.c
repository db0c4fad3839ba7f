#include "cli/cli.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/slice.h"

struct cli_given {
    const cli_option *option;
    const char *value;
};

enum {
    KEEP_GOING = -1
};

static void print_option(FILE *to, const cli_option *option)
{
    char letter[] = {'-', option->letter, ',', '\0'};
    char form[64];
    snprintf(form, sizeof(form), "%3s --%s %s", option->letter ? letter : "", option->name,
             option->value ? option->value : "");
    fprintf(to, "  %-26s %s\n", form, option->help);
}

static void print_help(FILE *to, const cli_arguments *arguments)
{
    const command *self = arguments->command;
    fprintf(to, "Usage: %s", arguments->path);
    for (const cli_option *option = self->options; option && option->name; option++)
        if (option->required)
            fprintf(to, " --%s %s", option->name, option->value);
    const char *operands = self->subcommands ? "COMMAND" : self->operands;
    fprintf(to, " [OPTION...]%s%s\n\n%s\n", operands ? " " : "", operands ? operands : "", self->summary);
    if (self->description)
        fprintf(to, "\n%s\n", self->description);
    if (self->subcommands)
        fputs("\nCommands:\n", to);
    for (const command *const *each = self->subcommands; each && *each; each++)
        fprintf(to, "  %-12s %s\n", (*each)->name, (*each)->summary);
    fputs("\nOptions:\n", to);
    for (const cli_option *option = self->options; option && option->name; option++)
        print_option(to, option);
    print_option(to, &(cli_option){"help", 'h', NULL, "Show this help"});
    print_option(to, &(cli_option){"version", 0, NULL, "Show the version"});
}

static int answer_common_option(const cli_arguments *arguments, const char *word)
{
    if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0)
        print_help(stdout, arguments);
    else if (strcmp(word, "--version") == 0)
        puts("sepp " SEPP_VERSION);
    else
        return KEEP_GOING;
    return EXIT_OK;
}

/* `attached` is the value in `--name=value` or `-nvalue`, or NULL. */
static const cli_option *find_option(const command *self, const char *word, const char **attached)
{
    bool is_long = word[1] == '-';
    slice name = {word + 2, strcspn(word + 2, "=")};
    if (is_long)
        *attached = name.data[name.size] ? name.data + name.size + 1 : NULL;
    else
        *attached = word[2] ? word + 2 : NULL;
    for (const cli_option *option = self->options; option && option->name; option++)
        if (is_long ? slice_equal(name, slice_of(option->name)) : word[1] == option->letter)
            return option;
    return NULL;
}

static int read_words(cli_arguments *arguments, int count, char **words)
{
    bool only_operands = false;
    for (int i = 0; i < count; i++) {
        const char *word = words[i];
        if (only_operands || word[0] != '-' || word[1] == '\0') {
            arguments->operands[arguments->operand_count++] = word;
            continue;
        }
        only_operands = strcmp(word, "--") == 0;
        if (only_operands)
            continue;
        if (answer_common_option(arguments, word) == EXIT_OK)
            return EXIT_OK;
        const char *value;
        const cli_option *option = find_option(arguments->command, word, &value);
        if (!option)
            return cli_usage_error(arguments, "unknown option %s", word);
        if (!option->value && value)
            return cli_usage_error(arguments, "--%s takes no value", option->name);
        if (option->value && !value && i + 1 == count)
            return cli_usage_error(arguments, "--%s needs a %s", option->name, option->value);
        if (!value)
            value = option->value ? words[++i] : "";
        arguments->given[arguments->given_count++] = (struct cli_given){option, value};
    }
    return KEEP_GOING;
}

static bool is_given(const cli_arguments *arguments, const cli_option *option)
{
    for (size_t i = 0; i < arguments->given_count; i++)
        if (arguments->given[i].option == option)
            return true;
    return false;
}

static int check_and_run(const cli_arguments *arguments)
{
    const command *self = arguments->command;
    for (const cli_option *option = self->options; option && option->name; option++)
        if (option->required && !is_given(arguments, option))
            return cli_usage_error(arguments, "--%s %s is required", option->name, option->value);
    if (arguments->operand_count < self->fewest_operands)
        return cli_usage_error(arguments, "expected %s", self->operands);
    if (arguments->operand_count > self->most_operands)
        return cli_usage_error(arguments, "unexpected argument %s", arguments->operands[self->most_operands]);
    return self->run(arguments);
}

static int descend(cli_arguments *arguments, const char *word)
{
    if (!word) {
        print_help(stderr, arguments);
        return EXIT_USAGE;
    }
    if (answer_common_option(arguments, word) == EXIT_OK)
        return EXIT_OK;
    for (const command *const *each = arguments->command->subcommands; *each; each++) {
        if (strcmp((*each)->name, word) == 0) {
            size_t used = strlen(arguments->path);
            snprintf(arguments->path + used, sizeof(arguments->path) - used, " %s", word);
            arguments->command = *each;
            return KEEP_GOING;
        }
    }
    return cli_usage_error(arguments, "unknown %s %s", word[0] == '-' ? "option" : "command", word);
}

int cli_run(const command *root, int argc, char **argv)
{
    cli_arguments arguments = {.command = root};
    slice_store(slice_of(root->name), arguments.path, sizeof(arguments.path));
    int status = KEEP_GOING;
    int next = 1;
    for (; status == KEEP_GOING && arguments.command->subcommands; next++)
        status = descend(&arguments, next < argc ? argv[next] : NULL);
    if (status != KEEP_GOING)
        return status;

    arguments.operands = calloc((size_t)argc, sizeof(*arguments.operands));
    arguments.given = calloc((size_t)argc, sizeof(*arguments.given));
    if (arguments.operands && arguments.given)
        status = read_words(&arguments, argc - next, argv + next);
    else
        status = cli_fail(&(fault){REASON_OUT_OF_MEMORY, "out of memory"});
    if (status == KEEP_GOING)
        status = check_and_run(&arguments);
    free(arguments.operands);
    free(arguments.given);
    if (fflush(stdout) != 0 && status == EXIT_OK)
        status = cli_fail(&(fault){REASON_SYSTEM_FAILURE, "the output could not be written"});
    return status;
}

const char *cli_value_at(const cli_arguments *arguments, const char *name, size_t index)
{
    for (size_t i = 0; i < arguments->given_count; i++)
        if (strcmp(arguments->given[i].option->name, name) == 0 && index-- == 0)
            return arguments->given[i].value;
    return NULL;
}

const char *cli_value(const cli_arguments *arguments, const char *name)
{
    for (size_t i = arguments->given_count; i > 0; i--)
        if (strcmp(arguments->given[i - 1].option->name, name) == 0)
            return arguments->given[i - 1].value;
    return NULL;
}

int cli_usage_error(const cli_arguments *arguments, const char *format, ...)
{
    char text[512];
    va_list values;
    va_start(values, format);
    vsnprintf(text, sizeof(text), format, values);
    va_end(values);
    fprintf(stderr, "%s: %s\nTry '%s --help'.\n", arguments->path, text, arguments->path);
    return EXIT_USAGE;
}

int cli_fail(const fault *fault)
{
    fprintf(stderr, "sepp: %s\n", fault->detail);
    return EXIT_FAILED;
}
