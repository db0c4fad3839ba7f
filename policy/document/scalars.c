/* Scalars, read as what their key expects. */
#include <inttypes.h>
#include <stdio.h>

#include "document/document.h"

typedef struct {
    const char *name;
    uint64_t factor;
} unit;

/* Only short values are quoted: a long one in the wrong place may be a secret or an identity. */
static bool expect(const document_node *node, const char *expected, fault *fault)
{
    char subject[64] = "this";
    char found[32] = "";
    if (node->key)
        snprintf(subject, sizeof(subject), "`%.60s`", node->key);
    if (node->kind == DOCUMENT_LIST || node->kind == DOCUMENT_MAP)
        snprintf(found, sizeof(found), ", not a %s", node->kind == DOCUMENT_LIST ? "list" : "map");
    else if (!node->text.size)
        snprintf(found, sizeof(found), ", but is empty");
    else if (node->text.size <= 12)
        snprintf(found, sizeof(found), ", not `%s`", node->text.data);
    return DOCUMENT_FAIL(node, fault, "%s must be %s%s", subject, expected, found);
}

static slice word_of(const document_node *node)
{
    return node->kind == DOCUMENT_SCALAR ? slice_trim(node->text) : SLICE("");
}

static int find_choice(const document_node *node, const char *const *choices)
{
    for (int i = 0; choices[i]; i++)
        if (slice_equal_caseless(word_of(node), slice_of(choices[i])))
            return i;
    return -1;
}

bool document_read_text(const document_node *node, const char **out, fault *fault)
{
    if (!node)
        return true;
    if (node->kind != DOCUMENT_SCALAR)
        return expect(node, "text", fault);
    if (strlen(node->text.data) != node->text.size)
        return DOCUMENT_FAIL(node, fault, "this text can't contain a NUL character");
    *out = node->text.data;
    return true;
}

bool document_read_flag(const document_node *node, bool *out, fault *fault)
{
    static const char *const words[] = {"false", "true", "no", "yes", "off", "on", NULL};
    if (!node)
        return true;
    int index = find_choice(node, words);
    if (index < 0)
        return expect(node, "true or false", fault);
    *out = index % 2;
    return true;
}

bool document_read_number(const document_node *node, uint64_t minimum, uint64_t maximum, uint64_t *out,
                          fault *fault)
{
    if (!node)
        return true;
    uint64_t number = 0;
    if (!slice_to_number(word_of(node), maximum, &number) || number < minimum) {
        char expected[80];
        snprintf(expected, sizeof(expected), "a whole number from %" PRIu64 " to %" PRIu64, minimum, maximum);
        return expect(node, expected, fault);
    }
    *out = number;
    return true;
}

static bool parse_quantity(slice text, const unit *units, uint64_t maximum, uint64_t *out)
{
    size_t digits = 0;
    while (digits < text.size && ascii_is_digit(text.data[digits]))
        digits++;
    slice name = slice_trim(slice_from(text, digits));
    while (units->name && !slice_equal_caseless(name, slice_of(units->name)))
        units++;
    uint64_t number = 0;
    if (!units->name || !slice_to_number(slice_range(text, 0, digits), maximum / units->factor, &number))
        return false;
    *out = number * units->factor;
    return true;
}

bool document_read_duration(const document_node *node, uint64_t *milliseconds, fault *fault)
{
    static const unit units[] = {{"ms", 1},      {"s", 1000},     {"m", 60000}, {"min", 60000},
                                 {"h", 3600000}, {"d", 86400000}, {NULL}};
    /* Over thirty years, and safe to add to any time, even in microseconds. */
    const uint64_t longest = (uint64_t)1 << 40;
    if (!node)
        return true;
    if (slice_equal(word_of(node), SLICE("0"))) {
        *milliseconds = 0;
        return true;
    }
    return parse_quantity(word_of(node), units, longest, milliseconds) ||
           expect(node, "a whole number with a unit, such as 250ms, 10s, 5m, 12h or 7d", fault);
}

bool document_read_size(const document_node *node, size_t *bytes, fault *fault)
{
    static const unit units[] = {{"", 1},          {"B", 1},           {"kB", 1000},
                                 {"MB", 1000000},  {"GB", 1000000000}, {"KiB", 1 << 10},
                                 {"MiB", 1 << 20}, {"GiB", 1 << 30},   {"Ki", 1 << 10},
                                 {"Mi", 1 << 20},  {"Gi", 1 << 30},    {NULL}};
    if (!node)
        return true;
    uint64_t size = 0;
    if (!parse_quantity(word_of(node), units, ARENA_UNLIMITED, &size))
        return expect(node, "a size such as 4096, 64KiB or 16MB", fault);
    *bytes = (size_t)size;
    return true;
}

bool document_read_choice(const document_node *node, const char *const *choices, int *out, fault *fault)
{
    if (!node)
        return true;
    int index = find_choice(node, choices);
    if (index >= 0) {
        *out = index;
        return true;
    }
    char expected[sizeof(fault->detail)] = "";
    for (size_t i = 0, size = 0; choices[i] && size < sizeof(expected); i++) {
        const char *joint = choices[i + 1] ? ", " : " or ";
        size +=
            (size_t)snprintf(expected + size, sizeof(expected) - size, "%s%s", i ? joint : "", choices[i]);
    }
    return expect(node, expected, fault);
}

/* TS 23.003 12.7: a PLMN id and a NID of eleven hexadecimal digits. */
static bool is_snpn(const document_node *node)
{
    slice text = word_of(node);
    plmn network;
    return document_get(node, "nid") || (text.size > 12 && strchr("-:", text.data[text.size - 12]) &&
                                         plmn_parse(slice_range(text, 0, text.size - 12), &network));
}

bool document_read_plmn(const document_node *node, plmn *out, fault *fault)
{
    static const char *const keys[] = {"mcc", "mnc", "nid", NULL};
    if (!node)
        return true;
    if (is_snpn(node))
        return DOCUMENT_FAIL(node, fault,
                             "this is the id of an SNPN (it has a NID); SNPNs are not supported");
    if (node->kind != DOCUMENT_MAP)
        return plmn_parse(word_of(node), out) ||
               expect(node, "a PLMN id with all its leading zeros: 001-01, 00101 or {mcc: 001, mnc: 01}",
                      fault);
    if (!document_check_keys(node, keys, fault))
        return false;
    const document_node *mcc = document_require(node, "mcc", fault);
    const document_node *mnc = mcc ? document_require(node, "mnc", fault) : NULL;
    return mnc && (plmn_from_parts(word_of(mcc), word_of(mnc), out) ||
                   DOCUMENT_FAIL(node, fault,
                                 "in a PLMN id `mcc` has three digits and `mnc` two or three, "
                                 "leading zeros included"));
}
