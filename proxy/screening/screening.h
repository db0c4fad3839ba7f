/* Screening asks whether a partner has any business making a request (TS 33.501 5.9.3.2). Its step is
 * inbound_screen. */
#pragma once

#include "relay/transaction.h"

/* The checks that have files of their own. Each is false, with the transaction's fault set, on a finding. */
MUST_USE bool screening_check_token(transaction *t);
MUST_USE bool screening_check_resource(transaction *t);

/* Tells the registry, if it is the target, which PLMNs the request's context is with. */
MUST_USE bool screening_vouch_for_roamer(transaction *t);

/* Remembers or forgets the resource that the producer's `response` has created or ended. */
void screening_note_response(transaction *t);

/* Changes the target if one of `sbi.routes` fits the request's subscriber. */
MUST_USE bool screening_route(transaction *t);
