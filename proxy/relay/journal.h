/* What is remembered of a transaction when it ends: metrics, and a line in the log. */
#pragma once

#include "relay/transaction.h"

/* For the log: a star stands for whatever a policy encrypts, or might be an identifier. */
slice journal_masked_method(slice method);
slice journal_masked_path(transaction *t);

/* `status` is 0 if the client left before the answer. */
void journal_record(transaction *t, unsigned status);

/* For a request that the HTTP server refused before it became a transaction. */
void journal_record_refusal(relay *relay, const partner *caller, direction direction,
                            const http_exchange *exchange, const fault *refusal);
