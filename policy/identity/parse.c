/* Reading the text forms. */
#include "identity/internal.h"
#include "text/encoding.h"

static bool take_prefix(slice *text, slice prefix)
{
    if (!slice_starts_with_caseless(*text, prefix))
        return false;
    *text = slice_from(*text, prefix.size);
    return true;
}

static bool read_byte(slice digits, uint8_t maximum, uint8_t *out)
{
    uint64_t number;
    if (digits.size > 3 || !slice_to_number(digits, maximum, &number))
        return false;
    *out = (uint8_t)number;
    return true;
}

/* SBI text has one hexadecimal digit, and a NAI has that or a decimal number. */
static bool read_scheme(slice text, uint8_t *out)
{
    if (text.size != 1)
        return read_byte(text, 15, out);
    *out = (uint8_t)hex_digit_value(text.data[0]);
    return *out <= 15;
}

static bool start_suci(slice type, identifier *out, fault *fault)
{
    uint8_t number;
    if (type.size != 1 || !read_byte(type, IDENTIFIER_CABLE, &number))
        return REFUSE_IDENTIFIER(fault, "has an unknown SUPI type");
    identifier_start(out, number);
    return true;
}

static bool add_output(identifier *id, slice hex, fault *fault)
{
    size_t size = hex.size / 2;
    if (size > sizeof(id->value) - id->size || !hex_decode(hex, (uint8_t *)id->value + id->size, size))
        return REFUSE_IDENTIFIER(fault, "has a scheme output that is not hexadecimal, or too long");
    id->size += size;
    return true;
}

/* Takes `<routing indicator>-<scheme>-<key id>-`. */
static bool take_protection(slice *text, slice *routing_indicator, identifier *id)
{
    *routing_indicator = slice_cut(text, '-');
    return identifier_is_digits(*routing_indicator, 1, 4) && read_scheme(slice_cut(text, '-'), &id->scheme) &&
           read_byte(slice_cut(text, '-'), UINT8_MAX, &id->key_id);
}

/* A realm may have hyphens of its own, so it ends at the first that the next three fields follow. */
static slice take_realm(slice *text, identifier *id)
{
    size_t size = 0;
    for (; size < text->size && size <= NAI_LONGEST_PART; size++) {
        slice rest = slice_range(*text, size + 1, size + sizeof("-0000-15-255-"));
        slice ignored;
        if (text->data[size] == '-' && take_protection(&rest, &ignored, id))
            break;
    }
    slice realm = slice_range(*text, 0, size);
    *text = slice_from(*text, size + 1);
    return realm;
}

static bool parse_sbi_suci(slice text, identifier *out, fault *fault)
{
    if (!start_suci(slice_cut(&text, '-'), out, fault))
        return false;
    if (out->type == IDENTIFIER_IMSI) {
        slice mcc = slice_cut(&text, '-');
        if (!plmn_from_parts(mcc, slice_cut(&text, '-'), &out->home))
            return REFUSE_IDENTIFIER(fault, "has a bad MCC or MNC");
    } else if (!identifier_set_realm(out, take_realm(&text, out), fault)) {
        return false;
    }
    slice routing_indicator;
    if (!take_protection(&text, &routing_indicator, out))
        return REFUSE_IDENTIFIER(fault, "has a bad routing indicator, scheme or key id");
    if (!identifier_set_routing_indicator(out, routing_indicator, fault))
        return false;
    if (identifier_is_concealed(out))
        return add_output(out, text, fault) && identifier_check_output(out, fault);
    out->key_id = 0;
    return identifier_set_subscriber(out, text, fault);
}

/* Takes `<label><value>.` and returns the value, which is empty if the label is another. */
static slice take_field(slice *user, slice label)
{
    return take_prefix(user, label) ? slice_cut(user, '.') : (slice){0};
}

static bool parse_nai_output(slice fields, identifier *out, fault *fault)
{
    if (!read_byte(take_field(&fields, SLICE("hnkey")), UINT8_MAX, &out->key_id))
        return REFUSE_IDENTIFIER(fault, "has a bad key id");
    size_t key_size = scheme_key_size(out->scheme);
    if (key_size == 0)
        return add_output(out, take_prefix(&fields, SLICE("out")) ? fields : (slice){0}, fault) &&
               identifier_check_output(out, fault);
    slice key = take_field(&fields, SLICE("ecckey"));
    slice ciphertext = take_field(&fields, SLICE("cip"));
    if (key.size != 2 * key_size || !take_prefix(&fields, SLICE("mac")) ||
        fields.size != (size_t)2 * SCHEME_MAC_SIZE)
        return REFUSE_IDENTIFIER(fault, "lacks `ecckey`, `cip` or `mac`, or one has the wrong length");
    return add_output(out, key, fault) && add_output(out, ciphertext, fault) &&
           add_output(out, fields, fault) && identifier_check_output(out, fault);
}

/* TS 23.003 28.7.3 */
static bool parse_nai_suci(slice user, slice realm, identifier *out, fault *fault)
{
    if (!start_suci(take_field(&user, SLICE("type")), out, fault) ||
        !identifier_set_realm(out, realm, fault) ||
        !identifier_set_routing_indicator(out, take_field(&user, SLICE("rid")), fault))
        return false;
    if (!read_scheme(take_field(&user, SLICE("schid")), &out->scheme))
        return REFUSE_IDENTIFIER(fault, "has a bad scheme");
    if (identifier_is_concealed(out))
        return parse_nai_output(user, out, fault);
    if (!take_prefix(&user, SLICE("userid")))
        return REFUSE_IDENTIFIER(fault, "lacks `userid`");
    return identifier_set_subscriber(out, user, fault);
}

/* Whether `digits` is an IMSI of `realm`, the PLMN of a realm, which then tells how long the MNC is. */
static bool read_imsi_of(slice digits, plmn realm, identifier *out)
{
    fault ignored;
    identifier_start(out, IDENTIFIER_IMSI);
    if (!identifier_set_imsi(out, digits, &ignored))
        return false;
    if (!plmn_equal(out->home, realm) && !identifier_set_mnc_digits(out, out->home.mnc[2] ? 2 : 3, &ignored))
        return false;
    out->mnc_is_guessed = false;
    return plmn_equal(out->home, realm);
}

/* TS 23.003 19.3.2: EAP puts a digit for its method before the IMSI. */
static bool read_imsi_nai(slice user, slice realm, identifier *out)
{
    plmn home;
    return plmn_from_host(realm, &home) && !plmn_host_is_snpn(realm) &&
           (read_imsi_of(user, home, out) || (identifier_is_digits(user, 2, IMSI_MOST_DIGITS + 1) &&
                                              read_imsi_of(slice_from(user, 1), home, out)));
}

static bool parse_nai(slice text, identifier_type type, bool prefixed, identifier *out, fault *fault)
{
    slice realm = text;
    slice user = slice_cut(&realm, '@');
    if (slice_starts_with_caseless(user, SLICE("type")) &&
        slice_starts_with_caseless(slice_from(user, 5), SLICE(".rid")))
        return parse_nai_suci(user, realm, out, fault);
    if (!prefixed && read_imsi_nai(user, realm, out))
        return true;
    identifier_start(out, type);
    return identifier_set_realm(out, realm, fault) && identifier_set_subscriber(out, user, fault);
}

bool identifier_parse(slice text, identifier *out, fault *fault)
{
    if (take_prefix(&text, SLICE("imsi-")) || identifier_is_digits(text, 1, SIZE_MAX)) {
        identifier_start(out, IDENTIFIER_IMSI);
        return identifier_set_imsi(out, text, fault);
    }
    if (take_prefix(&text, SLICE("suci-")))
        return parse_sbi_suci(text, out, fault);
    if (take_prefix(&text, SLICE("nai-")))
        return parse_nai(text, IDENTIFIER_NETWORK_SPECIFIC, true, out, fault);
    if (take_prefix(&text, SLICE("gli-")))
        return parse_nai(text, IDENTIFIER_LINE, true, out, fault);
    if (take_prefix(&text, SLICE("gci-")))
        return parse_nai(text, IDENTIFIER_CABLE, true, out, fault);
    if (slice_find_byte(text, '@') != SLICE_NOT_FOUND)
        return parse_nai(text, IDENTIFIER_NETWORK_SPECIFIC, false, out, fault);
    return REFUSE_IDENTIFIER(fault, "is no IMSI, SUPI, SUCI or NAI");
}
