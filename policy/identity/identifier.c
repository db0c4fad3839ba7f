#include "identity/internal.h"
#include "text/encoding.h"

bool identifier_is_digits(slice text, size_t fewest, size_t most)
{
    if (text.size < fewest || text.size > most)
        return false;
    for (size_t i = 0; i < text.size; i++)
        if (!ascii_is_digit(text.data[i]))
            return false;
    return true;
}

void identifier_start(identifier *id, identifier_type type)
{
    memset(id, 0, offsetof(identifier, value));
    id->type = type;
}

/* The countries that mostly assign MNCs of three digits: North America, the Caribbean, and a few more. */
static size_t usual_mnc_digits(slice mcc)
{
    static const uint16_t COUNTRIES[] = {302, 310, 311, 312, 313, 314, 315, 316, 334, 338, 342, 344, 346, 348,
                                         352, 354, 356, 358, 360, 365, 366, 376, 405, 708, 722, 732, 750};
    uint64_t number;
    if (!slice_to_number(mcc, 999, &number))
        return 2;
    for (size_t i = 0; i < COUNT_OF(COUNTRIES) && COUNTRIES[i] <= number; i++)
        if (COUNTRIES[i] == number)
            return 3;
    return 2;
}

/* For an MNC from a realm, which pads one of two digits with a zero. */
static bool repad_mnc(plmn *home, size_t digits)
{
    if (strlen(home->mnc) == digits)
        return true;
    if (digits == 2 && home->mnc[0] != '0')
        return false;
    plmn old = *home;
    *home = (plmn){.mnc = "0"};
    memcpy(home->mcc, old.mcc, sizeof(old.mcc));
    memcpy(digits == 2 ? home->mnc : home->mnc + 1, digits == 2 ? old.mnc + 1 : old.mnc, 2);
    return true;
}

static bool is_nai_part(slice text)
{
    if (text.size == 0 || text.size > NAI_LONGEST_PART)
        return false;
    for (size_t i = 0; i < text.size; i++)
        if ((uint8_t)text.data[i] <= ' ' || text.data[i] == 0x7f || text.data[i] == '@')
            return false;
    return utf8_is_valid(text);
}

bool identifier_set_realm(identifier *id, slice realm, fault *fault)
{
    if (!is_nai_part(realm))
        return REFUSE_IDENTIFIER(fault, "has a bad realm");
    /* An SNPN may use any PLMN's numbers without being that network. */
    if (!plmn_host_is_snpn(realm) && plmn_from_host(realm, &id->home)) {
        id->mnc_is_guessed = id->home.mnc[0] == '0';
        repad_mnc(&id->home, usual_mnc_digits(slice_of(id->home.mcc)));
    } else if (id->type == IDENTIFIER_IMSI) {
        return REFUSE_IDENTIFIER(fault, "is of the type IMSI, but its realm names no PLMN");
    }
    return id->type == IDENTIFIER_IMSI || slice_store(realm, id->realm, sizeof(id->realm));
}

bool identifier_set_routing_indicator(identifier *id, slice digits, fault *fault)
{
    if (!identifier_is_digits(digits, 1, 4))
        return FAIL(fault, REASON_INCORRECT_FIELD, "a routing indicator has 1 to 4 digits");
    return slice_store(digits, id->routing_indicator, sizeof(id->routing_indicator));
}

bool identifier_set_subscriber(identifier *id, slice text, fault *fault)
{
    if (id->type != IDENTIFIER_IMSI) {
        if (!is_nai_part(text))
            return REFUSE_IDENTIFIER(fault, "has a bad user name");
    } else {
        /* Beside an MSIN of ten digits there is room for only two. */
        if (text.size == 10 && id->mnc_is_guessed)
            id->mnc_is_guessed = !repad_mnc(&id->home, 2);
        if (!identifier_is_digits(text, 1, IMSI_MOST_DIGITS - 3 - strlen(id->home.mnc)))
            return REFUSE_IDENTIFIER(fault, "has an MSIN that is not digits, or makes more than 15 of them");
    }
    if (text.data)
        memcpy(id->value, text.data, text.size);
    id->size = text.size;
    return true;
}

static bool split_imsi(identifier *id, slice digits, size_t mnc_digits, fault *fault)
{
    if (!identifier_is_digits(digits, 4 + mnc_digits, IMSI_MOST_DIGITS) ||
        !plmn_from_parts(slice_range(digits, 0, 3), slice_range(digits, 3, 3 + mnc_digits), &id->home))
        return FAIL(fault, REASON_INCORRECT_FIELD, "an IMSI has an MCC, an MNC and an MSIN: 6 to 15 digits");
    id->mnc_is_guessed = false;
    return identifier_set_subscriber(id, slice_from(digits, 3 + mnc_digits), fault);
}

bool identifier_set_imsi(identifier *id, slice digits, fault *fault)
{
    if (!split_imsi(id, digits, digits.size > 6 ? usual_mnc_digits(slice_range(digits, 0, 3)) : 2, fault))
        return false;
    id->mnc_is_guessed = true;
    return true;
}

bool identifier_set_mnc_digits(identifier *id, size_t digits, fault *fault)
{
    char imsi[IMSI_MOST_DIGITS + 1];
    bool readable = identifier_imsi(id, imsi);
    if (digits != 2 && digits != 3)
        return FAIL(fault, REASON_INCORRECT_FIELD, "an MNC has 2 or 3 digits");
    if (readable && !identifier_is_suci(id) && id->mnc_is_guessed)
        return split_imsi(id, slice_of(imsi), digits, fault);
    if (id->home.mcc[0] && strlen(id->home.mnc) != digits &&
        (!id->mnc_is_guessed || (readable && 3 + digits + id->size > IMSI_MOST_DIGITS) ||
         !repad_mnc(&id->home, digits)))
        return FAIL(fault, REASON_INCORRECT_FIELD, "the identifier's MNC can't have %zu digits", digits);
    id->mnc_is_guessed = false;
    return true;
}

bool identifier_routing_number(const identifier *id, unsigned *out)
{
    uint64_t number;
    if (!slice_to_number(slice_of(id->routing_indicator), 9999, &number))
        return false;
    *out = (unsigned)number;
    return true;
}

bool identifier_imsi(const identifier *id, char out[IMSI_MOST_DIGITS + 1])
{
    if (id->type != IDENTIFIER_IMSI || identifier_is_concealed(id))
        return false;
    memcpy(out, id->home.mcc, 3);
    memcpy(out + 3, id->home.mnc, 3);
    size_t prefix = id->home.mnc[2] ? 6 : 5;
    return slice_store(identifier_value(id), out + prefix, IMSI_MOST_DIGITS + 1 - prefix);
}

bool identifier_belongs_to(const identifier *id, plmn network)
{
    char imsi[IMSI_MOST_DIGITS + 1];
    if (!identifier_is_suci(id) && identifier_imsi(id, imsi))
        return memcmp(imsi, network.mcc, 3) == 0 && memcmp(imsi + 3, network.mnc, strlen(network.mnc)) == 0;
    /* RFC 7542 3.3.1: in `home!user@realm` the realm is only on the way. */
    bool decorated = !identifier_is_concealed(id) && memchr(id->value, '!', id->size);
    return id->home.mcc[0] && !decorated && plmn_equal(id->home, network);
}

bool identifier_belongs_to_any(const identifier *id, plmn_list networks)
{
    for (size_t i = 0; i < networks.count; i++)
        if (identifier_belongs_to(id, networks.items[i]))
            return true;
    return false;
}
