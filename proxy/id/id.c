/* `sepp id`: subscriber identifiers on the command line. */
#include <stdio.h>

#include "cli/cli.h"
#include "cli/file.h"
#include "document/document.h"
#include "id/show.h"
#include "text/encoding.h"

/* What the options ask for. */
typedef struct {
    size_t mnc_digits; /* 0 to guess */
    identifier_form form;
    int scheme; /* -1 for that of the key */
    concealment concealment;
    slice key;
} id_options;

typedef bool id_action(identifier *id, const id_options *options, buffer *out, fault *fault);

/* The index of `value` among the words of `choices`, or -1. */
static int find_choice(const char *value, const char *choices)
{
    slice rest = slice_of(choices);
    for (int i = 0; rest.size; i++)
        if (slice_equal_caseless(slice_cut(&rest, ' '), slice_of(value)))
            return i;
    return -1;
}

/* NULL, or what is wrong with the options. */
static const char *read_options(const cli_arguments *arguments, id_options *out)
{
    const char *digits = cli_value(arguments, "mnc-digits");
    const char *form = cli_value(arguments, "to");
    const char *scheme = cli_value(arguments, "scheme");
    const char *key_id = cli_value(arguments, "key-id");
    const char *routing_indicator = cli_value(arguments, "routing-indicator");
    int form_index = form ? find_choice(form, "sbi nai imsi full reduced") : IDENTIFIER_FORM_SBI;
    int scheme_index = scheme ? find_choice(scheme, "null a b 0 1 2") : -1;
    uint64_t number = 0;
    if (digits && find_choice(digits, "2 3") < 0)
        return "--mnc-digits takes 2 or 3";
    if (form_index < 0)
        return "--to takes sbi, nai, imsi, full or reduced";
    if (scheme && scheme_index < 0)
        return "--scheme takes null, a or b";
    if (scheme && (scheme_index % 3 == SCHEME_NULL) == (cli_value(arguments, "key") != NULL))
        return "--key goes with the schemes a and b, and only with them";
    if (routing_indicator &&
        (strlen(routing_indicator) > 4 || !slice_to_number(slice_of(routing_indicator), 9999, &number)))
        return "--routing-indicator takes 1 to 4 digits";
    if (!slice_to_number(slice_of(key_id ? key_id : "1"), UINT8_MAX, &number) || number == 0)
        return "--key-id takes a number from 1 to 255";
    *out = (id_options){
        .mnc_digits = digits ? (size_t)(digits[0] - '0') : 0,
        .form = (identifier_form)form_index,
        .scheme = scheme ? scheme_index % 3 : -1,
        .concealment = {.routing_indicator = slice_of(routing_indicator), .key_id = (uint8_t)number}};
    return NULL;
}

static void wipe(slice secret)
{
    if (secret.size)
        explicit_bzero((char *)secret.data, secret.size);
}

/* `file` is for the caller to wipe, beside `key`. */
static bool read_key(const char *path, arena *arena, slice *file, slice *key, fault *fault)
{
    return !path || (file_read(path, arena, file, fault) && document_decode(*file, path, arena, key, fault) &&
                     (slice_trim(*key).size ||
                      FAIL(fault, REASON_INVALID_DOCUMENT, "%s: the key file is empty", path)));
}

/* No text form is as many hexadecimal digits as the shortest binary one. */
static bool read_identifier(slice text, const id_options *options, identifier *out, fault *fault)
{
    uint8_t bytes[600];
    size_t size = text.size / 2;
    bool is_binary = text.size > IMSI_MOST_DIGITS && size <= sizeof(bytes) && hex_decode(text, bytes, size);
    struct fault as_binary;
    if (!is_binary || !identifier_decode((slice){(const char *)bytes, size}, out, &as_binary)) {
        /* Decimal digits alone are more likely an IMSI that is too long. */
        uint64_t number;
        if (is_binary && !slice_to_number(text, UINT64_MAX, &number))
            return FAIL(fault, as_binary.reason, "read as binary, %s", as_binary.detail);
        if (!identifier_parse(text, out, fault))
            return false;
    }
    return !options->mnc_digits || identifier_set_mnc_digits(out, options->mnc_digits, fault);
}

static bool print_result(const char *operand, id_action *action, const id_options *options, arena *arena,
                         fault *fault)
{
    identifier id;
    buffer out = buffer_in(arena);
    slice text;
    if (!read_identifier(slice_trim(slice_of(operand)), options, &id, fault) ||
        !action(&id, options, &out, fault) || !buffer_finish(&out, &text, fault))
        return false;
    return (puts(text.data) >= 0 && fflush(stdout) == 0) ||
           FAIL(fault, REASON_SYSTEM_FAILURE, "can't write to standard output");
}

static int run(const cli_arguments *arguments, id_action *action)
{
    id_options options;
    const char *problem = read_options(arguments, &options);
    if (problem)
        return cli_usage_error(arguments, "%s", problem);
    fault fault;
    slice file = {0};
    arena *arena = arena_create(ARENA_UNLIMITED, NULL);
    bool ok = (arena || FAIL_MEMORY(&fault)) &&
              read_key(cli_value(arguments, "key"), arena, &file, &options.key, &fault) &&
              print_result(arguments->operands[0], action, &options, arena, &fault);
    wipe(file);
    wipe(options.key);
    arena_destroy(arena);
    return ok ? EXIT_OK : cli_fail(&fault);
}

static bool show(identifier *id, UNUSED const id_options *options, buffer *out, UNUSED fault *fault)
{
    id_append_fields(out, id);
    return true;
}

static bool convert(identifier *id, const id_options *options, buffer *out, fault *fault)
{
    if (options->form != IDENTIFIER_FORM_FULL && options->form != IDENTIFIER_FORM_REDUCED)
        return identifier_append(out, id, options->form, fault);
    buffer bytes = buffer_in(out->arena);
    if (!identifier_append(&bytes, id, options->form, fault))
        return false;
    hex_append(out, buffer_slice(&bytes));
    return true;
}

static bool conceal(identifier *id, const id_options *options, buffer *out, fault *fault)
{
    concealment how = options->concealment;
    how.public_key = options->key;
    if (!identifier_conceal(id, &how, id, fault))
        return false;
    if (options->scheme >= 0 && options->scheme != id->scheme)
        return FAIL(fault, REASON_INVALID_DOCUMENT, "the key is a public key of the other profile");
    return convert(id, options, out, fault);
}

static bool reveal(identifier *id, const id_options *options, buffer *out, fault *fault)
{
    return identifier_reveal(id, options->key, id, fault) && convert(id, options, out, fault);
}

static int run_show(const cli_arguments *arguments)
{
    return run(arguments, show);
}

static int run_convert(const cli_arguments *arguments)
{
    return run(arguments, convert);
}

static int run_conceal(const cli_arguments *arguments)
{
    /* A forgotten key must not yield a SUCI that hides nothing. */
    if (!cli_value(arguments, "key") && !cli_value(arguments, "scheme"))
        return cli_usage_error(arguments, "give --key, or --scheme null");
    return run(arguments, conceal);
}

static int run_reveal(const cli_arguments *arguments)
{
    return run(arguments, reveal);
}

// clang-format off
#define OPTION_MNC_DIGITS {"mnc-digits", 0, "N", "The MNC has 2 or 3 digits (default: as is usual for the MCC)"}
#define OPTION_TO {"to", 0, "FORM", "Print as sbi (the default), nai, imsi, full or reduced"}
// clang-format on

static const command command_show = {
    .name = "show",
    .summary = "Print an identifier's fields.",
    .options = (const cli_option[]){OPTION_MNC_DIGITS, {0}},
    .operands = "IDENTIFIER",
    .fewest_operands = 1,
    .most_operands = 1,
    .run = run_show,
};

static const command command_convert = {
    .name = "convert",
    .summary = "Print an identifier in another form.",
    .options = (const cli_option[]){OPTION_TO, OPTION_MNC_DIGITS, {0}},
    .operands = "IDENTIFIER",
    .fewest_operands = 1,
    .most_operands = 1,
    .run = run_convert,
};

static const cli_option CONCEAL_OPTIONS[] = {
    {"key", 'k', "FILE", "The home network's public key, in hexadecimal or PEM"},
    {"key-id", 0, "N", "That key's identifier, 1 to 255 (default: 1)"},
    {"scheme", 0, "SCHEME", "One of null, a and b (default: the key's)"},
    {"routing-indicator", 0, "N", "1 to 4 digits (default: 0)"},
    OPTION_TO,
    OPTION_MNC_DIGITS,
    {0},
};

static const command command_conceal = {
    .name = "conceal",
    .summary = "Make a SUCI of a SUPI, as a UE does.",
    .options = CONCEAL_OPTIONS,
    .operands = "SUPI",
    .fewest_operands = 1,
    .most_operands = 1,
    .run = run_conceal,
};

static const cli_option REVEAL_OPTIONS[] = {
    {"key", 'k', "FILE", "The home network's private key, in hexadecimal or PEM"},
    OPTION_TO,
    OPTION_MNC_DIGITS,
    {0},
};

static const command command_reveal = {
    .name = "reveal",
    .summary = "Print the SUPI in a SUCI.",
    .description = "The null scheme needs no key. Exits 1 if the MAC is wrong.",
    .options = REVEAL_OPTIONS,
    .operands = "SUCI",
    .fewest_operands = 1,
    .most_operands = 1,
    .run = run_reveal,
};

const command command_id = {
    .name = "id",
    .summary = "Read, convert, conceal and reveal subscriber identifiers.",
    .description =
        "An identifier is an IMSI's digits, a SUPI or SUCI as SBI text or as a NAI, or a binary form\n"
        "in hexadecimal.",
    .subcommands =
        (const command *const[]){&command_show, &command_convert, &command_conceal, &command_reveal, NULL},
};
