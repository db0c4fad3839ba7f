/* `sepp policy generate`: finds the files, and writes only a policy that reads back. */
#include <limits.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "catalog/policy_files.h"
#include "cli/file.h"
#include "generate/generate.h"
#include "tools/terminal.h"
#include "tools/tools.h"
#include "tools/workbench.h"

typedef struct {
    arena *arena;
    table names; /* by real path: the name that a file was first met under */
} finder;

/* A file has one name however it is reached, so that references in a circle come to an end. */
static const char *name_of(finder *find, const char *path)
{
    char real[PATH_MAX];
    struct stat status;
    if (!path || !realpath(path, real) || stat(real, &status) != 0 || !S_ISREG(status.st_mode))
        return NULL;
    const char *known = table_get(&find->names, slice_of(real));
    if (known)
        return known;
    const char *key = arena_copy(find->arena, slice_of(real));
    return key && table_put(&find->names, find->arena, slice_of(key), (void *)path) ? path : NULL;
}

/* Nothing is fetched: a URL stands for the file of that name beside the one that refers to it. */
static const char *locate(void *context, const char *origin, slice reference)
{
    finder *find = context;
    const char *path = arena_copy(find->arena, reference);
    if (path && strstr(path, "://"))
        path = strrchr(path, '/') + 1;
    return path ? name_of(find, file_resolve(origin, path, find->arena)) : NULL;
}

static bool read_file(void *context, const char *name, slice *text, fault *fault)
{
    return file_read(name, ((finder *)context)->arena, text, fault);
}

static void warn(UNUSED void *context, const char *text)
{
    fprintf(stderr, "warning: %s\n", text);
}

static bool find_files(const cli_arguments *arguments, finder *find, path_list *out, fault *fault)
{
    for (size_t i = 0; i < arguments->operand_count; i++)
        if (!policy_files_find(arguments->operands[i], find->arena, out, fault))
            return false;
    for (size_t i = 0; i < out->count; i++) {
        const char *known = name_of(find, out->items[i]);
        out->items[i] = known ? known : out->items[i];
    }
    return true;
}

static bool check_result(const generate_result *result, fault *fault)
{
    if (!result->operations)
        return FAIL(fault, REASON_INVALID_DOCUMENT, "found no OpenAPI file with operations under `paths`");
    policy *policy = policy_parse(result->policy, &(policy_origin){.source = "the generated policy"}, fault);
    policy_release(policy);
    return policy != NULL;
}

static bool write_output(const char *path, slice text, fault *fault)
{
    struct stat status;
    bool is_standard = !path || strcmp(path, "-") == 0;
    if (!is_standard && (lstat(path, &status) != 0 || S_ISREG(status.st_mode)))
        return file_write(path, text, 0644, fault);
    /* A link or a device, such as /dev/stdout, is written to and not replaced. */
    FILE *to = is_standard ? stdout : fopen(path, "we");
    bool done = to && fwrite(text.data, 1, text.size, to) == text.size && fflush(to) == 0;
    if (to && !is_standard)
        fclose(to);
    return done || FAIL(fault, REASON_SYSTEM_FAILURE, "cannot write %s", is_standard ? "the output" : path);
}

static int generate(const cli_arguments *arguments, arena *arena)
{
    fault fault;
    if (cli_value(arguments, "show-types"))
        return write_output(NULL, type_table_default_text(), &fault) ? EXIT_OK : cli_fail(&fault);
    if (!arguments->operand_count)
        return cli_usage_error(arguments, "expected a folder of OpenAPI files");
    finder find = {arena};
    type_table types;
    path_list files = {0};
    if (!workbench_read_types(arguments, arena, &types, &fault) ||
        !find_files(arguments, &find, &files, &fault))
        return cli_fail(&fault);
    generate_order order = {
        cli_value(arguments, "id"), files.items, files.count, &types, {locate, read_file, warn, &find}};
    generate_result result;
    if (!policy_generate(&order, arena, &result, &fault) || !check_result(&result, &fault) ||
        !write_output(cli_value(arguments, "output"), result.policy, &fault))
        return cli_fail(&fault);
    fprintf(stderr, "%zu rule%s for %zu operation%s in %zu file%s\n", result.rules, plural(result.rules),
            result.operations, plural(result.operations), files.count, plural(files.count));
    return EXIT_OK;
}

static int run_generate(const cli_arguments *arguments)
{
    return with_arena(arguments, generate);
}

const command policy_generate_command = {
    .name = "generate",
    .summary = "Make a policy from OpenAPI files.",
    .description =
        "Takes folders or single files, and follows their references to the sensitive data types.\n"
        "The policy encrypts each place where one can stand: in a path, a query, a header or a body,\n"
        "in requests, responses and callbacks. A reference to a missing file is a warning.",
    .options =
        (const cli_option[]){{"output", 'o', "FILE", "Write there, not to standard output"},
                             {"id", 0, "ID", "The policy's id; by default its file's name or URL gives it"},
                             WORKBENCH_TYPES_OPTION,
                             {"show-types", 0, NULL, "Print the built-in table, and do nothing else"},
                             {NULL}},
    .operands = "FOLDER...",
    .most_operands = SIZE_MAX,
    .run = run_generate,
};
