/* A transaction's use of PRINS: the outer messages of n32f-process, and the reports when one can't be opened.
 */
#pragma once

#include "relay/transaction.h"

#define N32F_PROCESS_PATH SLICE("/n32f-forward/v1/n32f-process")

/* The largest outer body that a message within the limits can become. */
size_t sealing_largest_body(const config *config);

/* Outbound: makes `forward` from `request`; makes `response` from `call.response`. */
MUST_USE bool sealing_seal_request(transaction *t);
MUST_USE bool sealing_open_response(transaction *t);

/* Inbound: reads `envelope` from the exchange; makes `request` from it; makes `out` from `response`. */
MUST_USE bool sealing_read_envelope(transaction *t, const message *outer);
MUST_USE bool sealing_open_request(transaction *t);
MUST_USE bool sealing_seal_response(transaction *t, message *out);

/* Sends n32f-error for the transaction's message and fault. */
void sealing_report(transaction *t, n32_error_report report);
