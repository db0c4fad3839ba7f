/* The lab's two networks, and where each piece listens. */
#pragma once

#include "base/buffer.h"
#include "message/plmn.h"
#include "net/address.h"

#define LAB_VISITED_SEPP "sepp.5gc.mnc070.mcc999.3gppnetwork.org"
#define LAB_HOME_SEPP "sepp.5gc.mnc001.mcc001.3gppnetwork.org"
#define LAB_CARRIER "ipx.example.org"
#define LAB_REGISTRY "registry.5gc.mnc001.mcc001.3gppnetwork.org"

enum {
    LAB_VISITED,
    LAB_HOME,
    LAB_NETWORKS
};

typedef struct {
    const char *name; /* also the stem of its files */
    plmn plmn;
    const char *domain; /* mnc<MNC>.mcc<MCC>.3gppnetwork.org */
    const char *sepp;
} lab_identity;

extern const lab_identity lab_identities[LAB_NETWORKS];

static inline size_t lab_partner(size_t network)
{
    return network == LAB_HOME ? LAB_VISITED : LAB_HOME;
}

enum {
    LAB_DEFAULT_PORT_BASE = 7700,
    LAB_PORTS = 11
};

typedef struct {
    struct {
        address sbi, n32, admin, functions;
    } networks[LAB_NETWORKS];
    address carrier, observer, registry;
} lab_layout;

/* Gives the pieces LAB_PORTS ports from `base` on. */
lab_layout lab_layout_make(const address sepps[LAB_NETWORKS], address stand_ins, uint16_t base);
/* Finds LAB_PORTS ports in a row that are free on loopback now. */
MUST_USE bool lab_find_ports(uint16_t *base, fault *fault);

/* The commented files that `sepp lab init` writes. */
void lab_append_sepp_config(buffer *out, const lab_layout *layout, size_t network);
void lab_append_stand_in_config(buffer *out, const lab_layout *layout);
void lab_append_registry_config(buffer *out, const lab_layout *layout);
