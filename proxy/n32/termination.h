/* The end of a context: n32f-terminate under PRINS (TS 29.573 5.2.4), the NONE teardown under TLS (5.2.2). */
#pragma once

#include "n32/partner.h"

/* Tells the peer that `context` has ended. The request outlives the partner, and nothing hangs on its answer.
 */
void n32_termination_send(n32_partner *partner, const n32_context *context);

/* The peer has ended the context. */
void n32_termination_accept(n32_partner *partner);

/* The two sides' policies differ and the settings refuse that, so nothing is left to carry traffic. */
void n32_termination_refuse_policy(n32_partner *partner, const fault *mismatch);
