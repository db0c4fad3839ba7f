/* Overload control (TS 29.500 6.4, 6.8): our own, and the peers'. */
#pragma once

#include "relay/transaction.h"

/* Counts the transaction as in flight, once, or sheds it by the priority of `request`. */
MUST_USE bool overload_admit(transaction *t, const message *request);

/* Takes up any 3gpp-Sbi-Oci in which the transaction's partner SEPP speaks of itself. */
void overload_heed(transaction *t, const message *from_peer);

/* False for the share of requests that `instance` has asked to be spared. */
MUST_USE bool overload_peer_accepts(transaction *t, const config_instance *instance);

/* Whether a 3gpp-Sbi-Oci is about a SEPP or an SCP, and so goes no further than the next hop. */
bool overload_notice_is_hop_by_hop(slice notice);
