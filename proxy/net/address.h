/* IPv4 and IPv6 socket addresses and ranges. */
#pragma once

#include <netinet/in.h>

#include "base/slice.h"

/* All zeroes is no address. */
typedef union address {
    struct sockaddr any;
    struct sockaddr_in v4;
    struct sockaddr_in6 v6;
} address;

typedef struct {
    char text[INET6_ADDRSTRLEN + 8];
} address_text;

/* Reads `1.2.3.4`, `1.2.3.4:80`, `::1`, `[::1]` or `[::1]:80`. With no port written, the port is 0. An
 * IPv4-mapped IPv6 address comes out as IPv4, here and from the resolver. */
MUST_USE bool address_parse(slice text, address *out);
address_text address_format(const address *address);
/* Turns an IPv4-mapped IPv6 address into IPv4. */
void address_unmap(address *address);
socklen_t address_size(const address *address);
bool address_is_set(const address *address);
bool address_equal(const address *a, const address *b);
bool address_is_loopback(const address *address);
uint16_t address_port(const address *address);
void address_set_port(address *address, uint16_t port);

/* Whether connecting to `target` would reach a socket bound to `listener`, which may be a wildcard: then any
 * address of this machine does. */
bool address_reaches(const address *target, const address *listener);

typedef struct {
    address base;
    unsigned bits;
} address_range;

/* Reads `10.5.0.0/16`, `fd00::/8` or one address. */
MUST_USE bool address_range_parse(slice text, address_range *out);
bool address_range_contains(const address_range *range, const address *address);
