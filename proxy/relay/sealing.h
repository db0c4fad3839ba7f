/* A transaction's use of PRINS: the outer messages of n32f-process, and the reports when one can't be opened.
 */
#pragma once

#include "relay/transaction.h"

#define N32F_PROCESS_PATH SLICE("/n32f-forward/v1/n32f-process")

/* The largest outer body that a message within the limits can become. */
size_t sealing_largest_body(const config *config);

prins_channel sealing_channel(const transaction *t);

/* Each is the end of a step, and leads to those that seal `request` or `response` into `forward`, or that
 * make `response` from `call.response`. */
step sealing_begin_request(transaction *t);
step sealing_begin_response(transaction *t);
step opening_begin_response(transaction *t);

/* Fills in `envelope`. */
MUST_USE bool sealing_read_envelope(transaction *t, const message *outer);

/* Sends n32f-error for the transaction's message and fault. */
void sealing_report(transaction *t, n32_error_report report);
