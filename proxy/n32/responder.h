/* The answers to the peer's N32-c requests, made on the control loop. */
#pragma once

#include "n32/partner.h"

typedef struct {
    n32_body body;
    plmn_list certificate_plmns;
    n32c_channel *channel;
    uint8_t master[PRINS_MASTER_SIZE]; /* with exchange-params */
} n32_inquiry;

/* Appends the body of a 200, or nothing for a 204. The caller settles the partner before the answer leaves.
 */
typedef bool n32_responder(n32_partner *partner, const n32_inquiry *inquiry, buffer *out, fault *fault);

n32_responder n32_answer_capability, n32_answer_parameters, n32_answer_termination, n32_answer_report;

/* Counts and logs a step of the peer's handshake that we refuse, and is false. */
bool n32_responder_refuse(n32_partner *partner, const fault *fault);
