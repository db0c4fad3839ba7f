/* Which policies apply to a transaction, and what they select. */
#pragma once

#include "relay/transaction.h"

/* The operator's policies for the peer, which alone decide what may be modified and what a peer must encrypt.
 */
policy_query selection_own_policies(const transaction *t);

/* Those, and all that have been learned. */
policy_query selection_all_policies(const transaction *t);

/* What to encrypt in `subject`, by all policies. */
MUST_USE bool selection_make(transaction *t, const message *subject, const content *content,
                             portion_list *out);

/* Logs and counts a received message that left readable what our policies encrypt. False if the peer's
 * settings refuse it; `field` then says where. */
MUST_USE bool selection_check_received(transaction *t, const prins_opened *opened, const char **field);
