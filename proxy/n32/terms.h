/* Holds what a peer says in exchange-capability against our configuration, in either role. */
#pragma once

#include "n32/capability.h"
#include "n32/partner.h"

/* An empty `sender` passes: the certificate has said who it is. */
MUST_USE bool n32_check_sender(const n32_partner *partner, slice sender, fault *fault);

/* The PLMNs in the 3GPP names of the certificate that the other end of `session` showed. */
MUST_USE bool n32_certificate_plmns(SSL *session, arena *arena, plmn_list *out, fault *fault);

/* Completes `draft`, in which the caller has set `initiator`, `n32c` and `certificate_plmns`. */
MUST_USE bool n32_terms_agree(const n32_partner *partner, const n32_capability *theirs, arena *arena,
                              n32_context *draft, fault *fault);
