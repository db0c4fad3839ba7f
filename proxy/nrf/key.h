/* What a policy from the NRF is filed under: a service of one network. */
#pragma once

#include "config/config.h"

#define NRF_OWN_NETWORK UINT32_MAX

enum {
    NRF_NAME_SIZE = 64
};

typedef struct {
    uint32_t network; /* the producer's: a partner's plmn_number, or NRF_OWN_NETWORK */
    /* A service, in lower case; or an NF type, in upper case, for the callbacks that such NFs send. */
    char name[NRF_NAME_SIZE];
} nrf_key;

/* Each is false, and names nothing, unless the text has the form that 3GPP gives it. */
MUST_USE bool nrf_key_name_service(nrf_key *key, slice service);
MUST_USE bool nrf_key_name_type(nrf_key *key, slice nf_type);
/* From a 3gpp-Sbi-Callback such as `Nudm_SDM_Notification`. */
MUST_USE bool nrf_key_name_callback(nrf_key *key, slice callback);

bool nrf_key_is_service(const nrf_key *key);
/* Whether it is about an NRF, whose messages must not wait for an NRF. */
bool nrf_key_is_of_nrf(const nrf_key *key);
slice nrf_key_bytes(const nrf_key *key);

/* The NF type that offers the service, going by its name. */
void nrf_key_guess_type(const nrf_key *key, char out[NRF_NAME_SIZE]);
