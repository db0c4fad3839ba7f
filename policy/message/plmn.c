#include "message/plmn.h"

#include "text/encoding.h"

static bool is_digits(slice text)
{
    for (size_t i = 0; i < text.size; i++)
        if (!ascii_is_digit(text.data[i]))
            return false;
    return true;
}

bool plmn_from_parts(slice mcc, slice mnc, plmn *out)
{
    if (mcc.size != 3 || mnc.size < 2 || mnc.size > 3 || !is_digits(mcc) || !is_digits(mnc))
        return false;
    plmn id = {0};
    memcpy(id.mcc, mcc.data, mcc.size);
    memcpy(id.mnc, mnc.data, mnc.size);
    *out = id;
    return true;
}

bool plmn_parse(slice text, plmn *out)
{
    slice mnc = slice_from(text, 3);
    slice_skip(&mnc, SLICE("-"));
    return plmn_from_parts(slice_range(text, 0, 3), mnc, out);
}

/* Reads the network's labels at the end of `host`, and leaves the labels before them in `front`. */
static bool split_host(slice host, slice *front, plmn *out)
{
    const size_t size = sizeof("mnc001.mcc001.3gppnetwork.org") - 1;
    if (slice_ends_with(host, SLICE(".")))
        host.size--;
    if (host.size < size)
        return false;
    *front = slice_range(host, 0, host.size - size);
    slice domain = slice_from(host, front->size);
    return (front->size == 0 || slice_ends_with(*front, SLICE("."))) &&
           slice_starts_with_caseless(domain, SLICE("mnc")) &&
           slice_starts_with_caseless(slice_from(domain, 6), SLICE(".mcc")) &&
           slice_ends_with_caseless(domain, SLICE(".3gppnetwork.org")) &&
           plmn_from_parts(slice_range(domain, 10, 13), slice_range(domain, 3, 6), out);
}

bool plmn_from_host(slice host, plmn *out)
{
    slice front;
    return split_host(host, &front, out);
}

bool plmn_host_is_snpn(slice host)
{
    /* TS 23.003 28.2: the label stands right before the MNC's, and a NID is 11 hexadecimal digits. */
    const size_t size = sizeof("nid000007ed9d5.") - 1;
    slice front;
    plmn id;
    if (!split_host(host, &front, &id) || front.size < size)
        return false;
    size_t at = front.size - size;
    if ((at && front.data[at - 1] != '.') || !slice_starts_with_caseless(slice_from(front, at), SLICE("nid")))
        return false;
    for (at += 3; at < front.size - 1; at++)
        if (hex_digit_value(front.data[at]) < 0)
            return false;
    return true;
}

static uint32_t value_of(const char digits[4])
{
    uint32_t value = 0;
    for (size_t i = 0; i < 3 && digits[i]; i++)
        value = value * 10 + (uint32_t)(digits[i] - '0');
    return value;
}

uint32_t plmn_number(plmn id)
{
    return value_of(id.mcc) * 1000 + value_of(id.mnc);
}

bool plmn_equal(plmn a, plmn b)
{
    return plmn_number(a) == plmn_number(b);
}

bool plmn_list_contains(plmn_list list, plmn id)
{
    for (size_t i = 0; i < list.count; i++)
        if (plmn_equal(list.items[i], id))
            return true;
    return false;
}
