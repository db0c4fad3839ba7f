/* The steps that restore a message that came under PRINS, and the reports when one can't be opened. */
#pragma once

#include "relay/transaction.h"

/* The end of a step. It leads to those that make `response` from `call.response`. */
step opening_begin_response(transaction *t);

/* Fills in `envelope`. */
MUST_USE bool opening_read_envelope(transaction *t, const message *outer);

/* Sends n32f-error for the transaction's message and fault. */
void opening_report(transaction *t, n32_error_report report);
