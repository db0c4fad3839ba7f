#include "message/uri.h"

#include <arpa/inet.h>

#include "base/block.h"
#include "text/encoding.h"

static bool is_alphanumeric(char c)
{
    return ascii_is_letter(c) || ascii_is_digit(c);
}

static bool is_address(slice host, int family)
{
    char text[INET6_ADDRSTRLEN];
    struct in6_addr address;
    return slice_store(host, text, sizeof(text)) && strlen(text) == host.size &&
           inet_pton(family, text, &address) == 1;
}

/* Resolvers take `127.1` and `0x7f000001` for addresses, so they are not names. */
static bool is_number(slice label)
{
    bool hexadecimal = slice_starts_with_caseless(label, SLICE("0x"));
    for (size_t i = hexadecimal ? 2 : 0; i < label.size; i++)
        if (hexadecimal ? hex_digit_value(label.data[i]) < 0 : !ascii_is_digit(label.data[i]))
            return false;
    return true;
}

static bool is_name(slice host)
{
    if (slice_ends_with(host, SLICE(".")))
        host.size--;
    bool is_usual = slice_is_usual_name(host);
    for (size_t i = 0; i < host.size && !is_usual; i++)
        if (!is_alphanumeric(host.data[i]) && host.data[i] != '-' && host.data[i] != '.' &&
            host.data[i] != '_')
            return false;
    slice label = host;
    for (size_t dot; (dot = slice_find_byte(label, '.')) != SLICE_NOT_FOUND;
         label = slice_from(label, dot + 1))
        if (dot == 0 || dot > 63)
            return false;
    return host.size <= 253 && label.size <= 63 && !is_number(label);
}

bool uri_from_authority(slice scheme, slice authority, uri *out)
{
    bool https = slice_equal_caseless(scheme, SLICE("https"));
    if (!https && !slice_equal_caseless(scheme, SLICE("http")))
        return false;
    slice rest = authority;
    slice host;
    if (slice_skip(&rest, SLICE("["))) {
        size_t end = slice_find_byte(rest, ']');
        host = slice_range(rest, 0, end);
        rest = slice_from(rest, host.size + 1);
        if (end == SLICE_NOT_FOUND || !is_address(host, AF_INET6) ||
            (rest.size && !slice_skip(&rest, SLICE(":"))))
            return false;
    } else {
        host = slice_cut(&rest, ':');
        if (!is_name(host) && !is_address(host, AF_INET))
            return false;
    }
    uint64_t port = https ? 443 : 80;
    if (rest.size && (!slice_to_number(rest, UINT16_MAX, &port) || port == 0))
        return false;
    *out = (uri){.scheme = https ? SLICE("https") : SLICE("http"),
                 .authority = authority,
                 .host = host,
                 .port = (uint16_t)port};
    return true;
}

/* Looser than RFC 3986, since NFs put raw JSON in queries, but nothing that could end a header or a target.
 */
static bool fits_target(slice text)
{
    for (size_t i = 0; i < text.size; i++)
        if ((uint8_t)text.data[i] <= ' ' || text.data[i] == 0x7f || text.data[i] == '#')
            return false;
    return true;
}

bool uri_parse(slice text, uri *out)
{
    slice scheme = slice_cut(&text, ':');
    if (!slice_skip(&text, SLICE("//")))
        return false;
    slice hierarchy = slice_cut(&text, '?');
    slice authority = slice_range(hierarchy, 0, slice_find_byte(hierarchy, '/'));
    slice path = slice_from(hierarchy, authority.size);
    if (!fits_target(path) || !fits_target(text) || !uri_from_authority(scheme, authority, out))
        return false;
    out->path = path;
    out->query = text;
    return true;
}

bool uri_next_parameter(slice *query, slice *name, slice *value)
{
    while (query->size) {
        *value = slice_cut(query, '&');
        if (value->size) {
            *name = slice_cut(value, '=');
            return true;
        }
    }
    return false;
}

/* Decodes the byte at `*at`, and moves past its spelling. */
static char take_decoded(slice encoded, size_t *at)
{
    char c = encoded.data[(*at)++];
    uint8_t byte;
    if (c != '%' || !hex_decode(slice_range(encoded, *at, *at + 2), &byte, 1))
        return c;
    *at += 2;
    return (char)byte;
}

static bool decodes_to(slice encoded, slice text)
{
    size_t matched = 0;
    for (size_t at = 0; at < encoded.size; matched++)
        if (matched == text.size || take_decoded(encoded, &at) != text.data[matched])
            return false;
    return matched == text.size;
}

bool uri_find_parameter(slice query, slice name, arena *arena, slice *value)
{
    slice each;
    slice encoded;
    while (uri_next_parameter(&query, &each, &encoded)) {
        if (!decodes_to(each, name))
            continue;
        buffer decoded = buffer_in(arena);
        uri_append_decoded(&decoded, encoded);
        fault ignored;
        return buffer_finish(&decoded, value, &ignored);
    }
    return false;
}

void uri_append_decoded(buffer *out, slice encoded)
{
    char *to = buffer_reserve(out, encoded.size);
    if (!to)
        return;
    for (size_t at = 0; at < encoded.size;)
        *to++ = take_decoded(encoded, &at);
    out->size = (size_t)(to - out->data);
}

void uri_append_encoded(buffer *out, slice text)
{
    for (size_t i = 0; i < text.size; i++) {
        char c = text.data[i];
        if (is_alphanumeric(c) || c == '-' || c == '.' || c == '_' || c == '~') {
            buffer_append_byte(out, c);
        } else {
            char escape[] = {'%', "0123456789ABCDEF"[(uint8_t)c >> 4], "0123456789ABCDEF"[c & 15]};
            buffer_append(out, (slice){escape, sizeof(escape)});
        }
    }
}
