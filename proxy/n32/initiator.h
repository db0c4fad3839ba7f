/* The exchanges that we start (TS 29.573 5.2.2, 5.2.3). */
#pragma once

#include "n32/partner.h"

void n32_initiator_start(n32_partner *partner, n32_attempt_kind kind);
/* Ends our attempt, if there is one, with no consequences. */
void n32_initiator_abandon(n32_partner *partner);

/* The peer asks for `step` while we may be in an attempt of our own. False, with the 409 to answer, if ours
 * goes on in its place. */
MUST_USE bool n32_initiator_give_way(n32_partner *partner, n32_step step, fault *fault);

/* The rest serves the initiator's own files. */

/* Opens the request for `step`; NULL means that the attempt has failed. */
MUST_USE buffer *n32_attempt_open_request(n32_partner *partner, n32_step step,
                                          void (*answered)(const n32_answer *answer, void *partner));
/* `answer` may be NULL. */
void n32_attempt_fail(n32_partner *partner, const fault *fault, const n32_answer *answer);
/* Keeps a copy of `draft` as what the handshake has agreed so far. */
MUST_USE bool n32_attempt_agree(n32_partner *partner, const n32_context *draft, fault *fault);
void n32_attempt_finish(n32_partner *partner);

void n32_attempt_exchange_suites(n32_partner *partner);
/* Makes the next optional exchange after the step `done`, or finishes. */
void n32_attempt_exchange_options(n32_partner *partner, n32_step done);
