/* The full and the reduced binary form. docs/identifiers.md gives their layout. */
#include "identity/internal.h"

enum {
    PROFILE_FULL = 15,
    CODE_SIZE = 3,
    SELECTOR_SIZE = 2,
    ALGORITHMS_SIZE = 3
};

/* By scheme, what the full form spells out: encryption (1 bit), KDF (3), curve (4), cipher (4), 4 spare bits,
 * and the length of the KDF's parameters (8). */
static const char ALGORITHMS[][ALGORITHMS_SIZE] = {
    [SCHEME_NULL] = {0, 0, 0},
    [SCHEME_PROFILE_A] = {(char)(1 << 7 | 1 << 4 | 1), 1 << 4, 0},
    [SCHEME_PROFILE_B] = {(char)(1 << 7 | 1 << 4 | 2), 1 << 4, 0},
};

static void append_counted(buffer *out, slice bytes)
{
    buffer_append_byte(out, (char)bytes.size);
    buffer_append(out, bytes);
}

bool identifier_append_binary(buffer *out, const identifier *id, bool full, fault *fault)
{
    if (id->scheme >= COUNT_OF(ALGORITHMS))
        return REFUSE_IDENTIFIER(fault, "has a scheme that the binary forms don't know");
    buffer_append_byte(out, (char)((full ? PROFILE_FULL : id->scheme) << 4 | id->type << 2));
    if (id->type == IDENTIFIER_IMSI) {
        buffer_append(out, (slice){id->home.mcc, CODE_SIZE});
        buffer_append(out, (slice){id->home.mnc, CODE_SIZE});
    } else {
        append_counted(out, slice_of(id->realm));
    }
    char selector[SELECTOR_SIZE];
    bcd_pack(slice_of(id->routing_indicator), selector, sizeof(selector));
    buffer_append(out, (slice){selector, sizeof(selector)});
    if (full)
        buffer_append(out, (slice){ALGORITHMS[id->scheme], ALGORITHMS_SIZE});
    scheme_output output;
    if (identifier_split_output(id, &output)) {
        buffer_append_byte(out, (char)id->key_id);
        buffer_append(out, output.ephemeral_key);
        append_counted(out, output.ciphertext);
        buffer_append(out, output.mac);
    } else {
        char input[NAI_LONGEST_PART];
        size_t size = identifier_pack(id, input);
        append_counted(out, (slice){input, size});
    }
    return true;
}

/* Running short is sticky, and is reported once at the end. */
typedef struct {
    slice rest;
    bool ran_short;
} cursor;

static slice take(cursor *from, size_t size)
{
    slice bytes = slice_range(from->rest, 0, size);
    from->rest = slice_from(from->rest, size);
    from->ran_short |= bytes.size < size;
    return bytes;
}

static uint8_t take_byte(cursor *from)
{
    slice byte = take(from, 1);
    return byte.size ? (uint8_t)byte.data[0] : 0;
}

static slice take_counted(cursor *from)
{
    return take(from, take_byte(from));
}

static unsigned find_scheme(slice algorithms)
{
    unsigned scheme = 0;
    while (scheme < COUNT_OF(ALGORITHMS) &&
           !slice_equal(algorithms, (slice){ALGORITHMS[scheme], ALGORITHMS_SIZE}))
        scheme++;
    return scheme;
}

static bool set_home(identifier *id, slice home, fault *fault)
{
    if (id->type != IDENTIFIER_IMSI)
        return identifier_set_realm(id, home, fault);
    slice mnc = slice_from(home, CODE_SIZE);
    if (slice_ends_with(mnc, SLICE("\0")))
        mnc.size--;
    return plmn_from_parts(slice_range(home, 0, CODE_SIZE), mnc, &id->home) ||
           REFUSE_IDENTIFIER(fault, "has a bad MCC or MNC");
}

static bool set_selector(identifier *id, slice selector, fault *fault)
{
    size_t count;
    return (bcd_unpack(selector, id->routing_indicator, &count) && (count || !identifier_is_concealed(id))) ||
           REFUSE_IDENTIFIER(fault, "has a bad routing indicator");
}

static void add_output(identifier *id, slice bytes)
{
    memcpy(id->value + id->size, bytes.data, bytes.size);
    id->size += bytes.size;
}

bool identifier_decode(slice bytes, identifier *out, fault *fault)
{
    cursor from = {bytes};
    uint8_t first = take_byte(&from);
    identifier_start(out, first >> 2 & 3);
    slice home = out->type == IDENTIFIER_IMSI ? take(&from, (size_t)2 * CODE_SIZE) : take_counted(&from);
    slice selector = take(&from, SELECTOR_SIZE);
    out->scheme =
        (uint8_t)(first >> 4 == PROFILE_FULL ? find_scheme(take(&from, ALGORITHMS_SIZE)) : first >> 4U);
    if (!from.ran_short && (out->scheme >= COUNT_OF(ALGORITHMS) || first & 3))
        return REFUSE_IDENTIFIER(fault, "has an unknown profile or algorithm");
    bool concealed = identifier_is_concealed(out);
    out->key_id = concealed ? take_byte(&from) : 0;
    slice key = take(&from, scheme_key_size(out->scheme));
    slice subscriber = take_counted(&from);
    slice mac = take(&from, concealed ? SCHEME_MAC_SIZE : 0);
    if (from.ran_short || from.rest.size)
        return REFUSE_IDENTIFIER(fault, "has too few bytes or too many");
    if (!set_home(out, home, fault) || !set_selector(out, selector, fault))
        return false;
    if (!concealed)
        return identifier_unpack(out, subscriber, fault);
    add_output(out, key);
    add_output(out, subscriber);
    add_output(out, mac);
    return identifier_check_output(out, fault);
}
