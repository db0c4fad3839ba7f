#include "lab/layout.h"

#include <openssl/rand.h>
#include <unistd.h>

#include "net/listener.h"

/* Below the ports that Linux hands to outgoing connections. */
enum {
    LOWEST_AUTOMATIC_PORT = 10000,
    AUTOMATIC_BLOCKS = 1000,
    ATTEMPTS = 100,
};

const lab_identity lab_identities[LAB_NETWORKS] = {
    [LAB_VISITED] = {"visited", {"999", "70"}, "mnc070.mcc999.3gppnetwork.org", LAB_VISITED_SEPP},
    [LAB_HOME] = {"home", {"001", "01"}, "mnc001.mcc001.3gppnetwork.org", LAB_HOME_SEPP},
};

static address take_port(address host, uint16_t *next)
{
    address_set_port(&host, (*next)++);
    return host;
}

lab_layout lab_layout_make(const address sepps[LAB_NETWORKS], address stand_ins, uint16_t base)
{
    lab_layout layout;
    for (size_t i = 0; i < LAB_NETWORKS; i++) {
        layout.networks[i].sbi = take_port(sepps[i], &base);
        layout.networks[i].n32 = take_port(sepps[i], &base);
        layout.networks[i].admin = take_port(sepps[i], &base);
        layout.networks[i].functions = take_port(stand_ins, &base);
    }
    layout.carrier = take_port(stand_ins, &base);
    layout.observer = take_port(stand_ins, &base);
    layout.registry = take_port(stand_ins, &base);
    return layout;
}

static bool block_is_free(uint16_t port, fault *fault)
{
    address loopback = {.v4 = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}}};
    for (size_t i = 0; i < LAB_PORTS; i++) {
        address at = take_port(loopback, &port);
        int descriptor = listener_bind(&at, fault);
        if (descriptor < 0)
            return false;
        close(descriptor);
    }
    return true;
}

bool lab_find_ports(uint16_t *base, fault *fault)
{
    for (size_t i = 0; i < ATTEMPTS; i++) {
        uint16_t random = 0;
        if (RAND_bytes((uint8_t *)&random, sizeof(random)) != 1)
            return FAIL(fault, REASON_SYSTEM_FAILURE, "no random numbers are available");
        *base = (uint16_t)(LOWEST_AUTOMATIC_PORT + random % AUTOMATIC_BLOCKS * LAB_PORTS);
        if (block_is_free(*base, fault))
            return true;
    }
    fault_prefix(fault, "found no free ports: ");
    return false;
}
