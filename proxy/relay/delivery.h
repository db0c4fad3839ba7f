/* Where a partner's request may go, and how it gets there: to the NF itself, or through an SCP. */
#pragma once

#include "relay/transaction.h"

/* Whether `host` names this SEPP. */
bool delivery_is_own_name(const config *config, slice host);
/* Whether it is in our PLMNs' 3GPP domains, or among the names in `sbi.targets`. */
bool delivery_name_is_ours(const config *config, slice host);

/* Refuses what can be told from the target's name alone. Addresses are judged when the name has been
 * resolved. */
MUST_USE bool delivery_check_target(transaction *t);

/* Makes the transaction's `forward`, and says where to send it. */
MUST_USE bool delivery_prepare(transaction *t, http_endpoint *out);
