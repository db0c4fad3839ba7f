/* What is remembered of a transaction when it ends: metrics, and a line in the log. */
#pragma once

#include "relay/transaction.h"

/* `status` is 0 if the client left before the answer. */
void journal_record(transaction *t, unsigned status);
