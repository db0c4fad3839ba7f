#include "net/address.h"

#include <arpa/inet.h>
#include <ifaddrs.h>
#include <stdio.h>

enum {
    MAPPED_PREFIX = 12 /* bytes of ::ffff:0:0/96 */
};

static bool is_v6(const address *address)
{
    return address->any.sa_family == AF_INET6;
}

/* The host's bytes, in network order. */
static slice host_bytes(const address *address)
{
    if (is_v6(address))
        return (slice){(const char *)&address->v6.sin6_addr, sizeof(address->v6.sin6_addr)};
    return (slice){(const char *)&address->v4.sin_addr, sizeof(address->v4.sin_addr)};
}

static bool parse_host(slice text, int family, address *out)
{
    char host[INET6_ADDRSTRLEN];
    memset(out, 0, sizeof(*out));
    if (!slice_store(text, host, sizeof(host)) || strlen(host) != text.size ||
        inet_pton(family, host, family == AF_INET ? (void *)&out->v4.sin_addr : &out->v6.sin6_addr) != 1)
        return false;
    out->any.sa_family = (sa_family_t)family;
    address_unmap(out);
    return true;
}

bool address_parse(slice text, address *out)
{
    if (parse_host(text, AF_INET6, out))
        return true;
    bool bracketed = slice_skip(&text, SLICE("["));
    size_t end = slice_find_byte(text, bracketed ? ']' : ':');
    if (bracketed && end == SLICE_NOT_FOUND)
        return false;
    slice rest = slice_from(text, bracketed ? end + 1 : end);
    uint64_t port = 0;
    if (rest.size && !(slice_skip(&rest, SLICE(":")) && slice_to_number(rest, UINT16_MAX, &port)))
        return false;
    if (!parse_host(slice_range(text, 0, end), bracketed ? AF_INET6 : AF_INET, out))
        return false;
    address_set_port(out, (uint16_t)port);
    return true;
}

address_text address_format(const address *address)
{
    address_text out = {""};
    char host[INET6_ADDRSTRLEN];
    if (!inet_ntop(address->any.sa_family, host_bytes(address).data, host, sizeof(host)))
        return out;
    if (address_port(address) == 0)
        snprintf(out.text, sizeof(out.text), "%s", host);
    else
        snprintf(out.text, sizeof(out.text), is_v6(address) ? "[%s]:%hu" : "%s:%hu", host,
                 address_port(address));
    return out;
}

void address_unmap(address *address)
{
    if (!is_v6(address) || !IN6_IS_ADDR_V4MAPPED(&address->v6.sin6_addr))
        return;
    struct sockaddr_in plain = {.sin_family = AF_INET, .sin_port = address->v6.sin6_port};
    memcpy(&plain.sin_addr, host_bytes(address).data + MAPPED_PREFIX, sizeof(plain.sin_addr));
    memset(address, 0, sizeof(*address));
    address->v4 = plain;
}

socklen_t address_size(const address *address)
{
    return is_v6(address) ? sizeof(address->v6) : sizeof(address->v4);
}

bool address_is_set(const address *address)
{
    return address->any.sa_family != AF_UNSPEC;
}

static bool same_host(const address *a, const address *b)
{
    return a->any.sa_family == b->any.sa_family && slice_equal(host_bytes(a), host_bytes(b));
}

bool address_equal(const address *a, const address *b)
{
    return same_host(a, b) && address_port(a) == address_port(b);
}

bool address_is_loopback(const address *address)
{
    if (is_v6(address))
        return IN6_IS_ADDR_LOOPBACK(&address->v6.sin6_addr);
    return host_bytes(address).data[0] == IN_LOOPBACKNET;
}

uint16_t address_port(const address *address)
{
    return ntohs(is_v6(address) ? address->v6.sin6_port : address->v4.sin_port);
}

void address_set_port(address *address, uint16_t port)
{
    *(is_v6(address) ? &address->v6.sin6_port : &address->v4.sin_port) = htons(port);
}

static bool is_wildcard(const address *address)
{
    return is_v6(address) ? IN6_IS_ADDR_UNSPECIFIED(&address->v6.sin6_addr)
                          : address->v4.sin_addr.s_addr == 0;
}

static bool is_of_this_machine(const address *target)
{
    struct ifaddrs *interfaces;
    /* In doubt it is: the callers want to keep away from our listeners. */
    if (address_is_loopback(target) || getifaddrs(&interfaces) != 0)
        return true;
    bool found = false;
    for (const struct ifaddrs *each = interfaces; each && !found; each = each->ifa_next) {
        if (!each->ifa_addr || each->ifa_addr->sa_family != target->any.sa_family)
            continue;
        address own = {0};
        memcpy(&own, each->ifa_addr, address_size(target));
        found = same_host(&own, target);
    }
    freeifaddrs(interfaces);
    return found;
}

bool address_reaches(const address *target, const address *listener)
{
    if (!address_is_set(listener) || address_port(target) != address_port(listener))
        return false;
    /* Connecting to the wildcard is connecting to loopback. */
    address dialled = *target;
    address_unmap(&dialled);
    if (is_wildcard(&dialled) && is_v6(&dialled))
        dialled.v6.sin6_addr = in6addr_loopback;
    else if (is_wildcard(&dialled))
        dialled.v4.sin_addr.s_addr = htonl(INADDR_LOOPBACK);

    if (!is_wildcard(listener))
        return same_host(&dialled, listener);
    return (is_v6(listener) || !is_v6(&dialled)) && is_of_this_machine(&dialled);
}

bool address_range_parse(slice text, address_range *out)
{
    size_t slash = slice_find_byte(text, '/');
    slice host = slice_range(text, 0, slash);
    bool written_as_v6 = slice_find_byte(host, ':') != SLICE_NOT_FOUND;
    uint64_t bits = written_as_v6 ? 128 : 32;
    if (!parse_host(host, written_as_v6 ? AF_INET6 : AF_INET, &out->base) ||
        (slash != SLICE_NOT_FOUND && !slice_to_number(slice_from(text, slash + 1), bits, &bits)))
        return false;
    unsigned dropped = written_as_v6 && !is_v6(&out->base) ? MAPPED_PREFIX * 8 : 0;
    out->bits = (unsigned)bits - dropped;
    return bits >= dropped;
}

bool address_range_contains(const address_range *range, const address *address)
{
    if (range->base.any.sa_family != address->any.sa_family)
        return false;
    const uint8_t *base = (const uint8_t *)host_bytes(&range->base).data;
    const uint8_t *host = (const uint8_t *)host_bytes(address).data;
    unsigned whole = range->bits / 8;
    unsigned rest = range->bits % 8;
    return memcmp(base, host, whole) == 0 && (rest == 0 || (base[whole] ^ host[whole]) >> (8 - rest) == 0);
}
