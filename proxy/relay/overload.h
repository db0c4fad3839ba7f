/* Overload control (TS 29.500 6.4, 6.8): our own, and the peers'. */
#pragma once

#include "relay/transaction.h"

/* Counts the transaction as in flight, once, or sheds it by the priority of `request`. */
MUST_USE bool overload_admit(transaction *t, const message *request);

/* Takes up any 3gpp-Sbi-Oci in which the transaction's partner SEPP speaks of itself. */
void overload_heed(transaction *t, const message *from_peer);

/* False for the share of requests that `instance` has asked to be spared. */
MUST_USE bool overload_peer_accepts(transaction *t, const config_instance *instance);

/* What a SEPP says of itself in a 3gpp-Sbi-Oci. */
typedef struct {
    slice sepp;
    uint64_t seconds, percent;
    int64_t issued_at; /* seconds since the epoch by its clock, or 0 */
    uint64_t digest;
} overload_notice;

/* Takes the next well-formed one off the front of a header's value. False at the end. */
bool overload_next_notice(slice *list, overload_notice *out);

/* Takes out of a header's value the notices about a SEPP or an SCP, which go no further than the next hop.
 * False if that leaves nothing to pass on. */
bool overload_drop_hop_notices(slice *list, arena *arena);
