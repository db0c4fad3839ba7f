/* The message path's part in learning policies from NRFs. */
#pragma once

#include "relay/transaction.h"

/* Whether there can be anything to find. */
static inline bool learning_is_on(const transaction *t)
{
    const snapshot *newest = &t->relay->state->snapshot;
    return newest->config->nrf.is_set || newest->learned->by_key.count > 0;
}

/* Sets `learned_policy` for a PRINS exchange. False if the transaction is to go on at `next` instead: it
 * waits for the NRF, to resume at `again`, or is refused. */
MUST_USE bool learning_find_policy(transaction *t, step again, step *next);

/* The step after `response` is ready. If that is a discovery result, it is held until its policies are in
 * force, since the consumer may use it at once. */
step learning_answer(transaction *t);

/* Whether the request is a notification for this SEPP, and the step that takes it. */
bool learning_is_notification(const transaction *t);
step learning_take_notification(transaction *t);
