/* Work that a worker hands to the control loop, about one partner. */
#pragma once

#include "n32/partner.h"

typedef struct n32_errand {
    task task;
    n32c *n32c;
    n32_name fqdn;
    uint8_t fingerprint[sizeof(((config_peer *)NULL)->fingerprint)];
    /* Runs on the control loop, and frees the errand. `partner` is NULL if a reload has changed or removed
     * the peer meanwhile, or N32-c has stopped. */
    void (*run)(struct n32_errand *errand, n32_partner *partner);
} n32_errand;

void n32_errand_post(n32c *n32c, const config_instance *instance, n32_errand *errand,
                     void (*run)(n32_errand *errand, n32_partner *partner));
