/* Topology hiding: our NFs' names and addresses leave as opaque names, and are restored when they come back.
 * Each function does nothing unless the transaction's peer has `hide_topology`. */
#pragma once

#include "relay/transaction.h"

/* For the transaction's request or response on its way to the peer. Hiding twice is harmless. */
MUST_USE bool topology_hide(transaction *t, message *message);

/* For a response from the peer, and for its request with the target. */
MUST_USE bool topology_restore(transaction *t, message *message);
MUST_USE bool topology_restore_request(transaction *t);

/* The transaction's fault as the other side may hear it. */
fault topology_conceal_fault(const transaction *t);
