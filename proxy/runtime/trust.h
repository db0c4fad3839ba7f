/* Who a certificate on N32 belongs to (TS 33.501 13.1.2). */
#pragma once

#include "runtime/hub.h"

enum {
    TRUST_MOST_NAMES = 128
};

/* A partner's SEPP, or else an intermediary. The pointers are into the configuration that it was judged by.
 */
typedef struct {
    slice names[TRUST_MOST_NAMES];
    size_t name_count;
    const config_peer *peer;           /* NULL for an intermediary */
    const config_instance **instances; /* of that peer, which may share the certificate */
    size_t instance_count;
    bool n32f_only;            /* it has only the name that the peer announced for N32-f */
    const bool *carries;       /* an intermediary: by peer index, whose PRINS messages it may carry */
    const config_peer *sample; /* `peer`, or one of those that it carries */
} trust_identity;

/* Judges a client's certificate. Returns X509_V_OK, or the verification error. */
int trust_identify(const snapshot *state, X509 *leaf, STACK_OF(X509) * chain, arena *arena,
                   trust_identity *out);

/* X509_V_OK unless the names in `leaf` belong to more than one peer. */
int trust_check_anchors(const config *config, X509 *leaf);

/* Whether `host` is `domain` or lies under it. */
bool trust_name_is_within(slice host, slice domain);
