/* What is remembered of a transaction when it ends: metrics, and a line in the log. */
#pragma once

#include "relay/transaction.h"

/* `status` is 0 if the client left before the answer. */
void journal_record(transaction *t, unsigned status);

/* For a request that the HTTP server refused before it became a transaction. */
void journal_record_refusal(relay *relay, const partner *caller, direction direction,
                            const http_exchange *exchange, const fault *refusal);
