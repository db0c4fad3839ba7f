/* Who is at the other end of an inbound N32 connection. That is decided by certificate, never by address, and
 * is decided again after each reload. */
#pragma once

#include "relay/state.h"
#include "runtime/trust.h"

/* The http_service hooks of the N32 doors. `data` is the relay_entrance. */
int caller_verify(X509 *leaf, STACK_OF(X509) * chain, void *data);
bool caller_admit(http_exchange *exchange, void *data, fault *fault);

/* As judged by the relay's current configuration; valid until the next reload. */
MUST_USE const trust_identity *caller_identify(relay *relay, http_connection *connection, fault *fault);

/* NULL if the caller has not been identified. */
partner *caller_partner(const http_connection *connection);

/* Hands a request under /n32c-handshake/ to N32-c, if this caller may make it at this door. */
void caller_serve_n32c(relay_entrance *entrance, http_exchange *exchange);
