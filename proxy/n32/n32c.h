/* N32-c (TS 29.573 5.2): sets up, renews and ends the context with each partner SEPP. It lives on the control
 * loop, and publishes a new view to the hub at each change. */
#pragma once

#include "http/server.h"
#include "observe/metrics.h"
#include "runtime/hub.h"

typedef struct n32c n32c;

MUST_USE n32c *n32c_create(loop *control, hub *hub, metrics *metrics, fault *fault);
void n32c_destroy(n32c *n32c);

/* Takes up a configuration, the first one too, and returns the view that the caller must publish with it
 * before it returns to the loop. Peers whose fingerprint is unchanged keep their contexts. On failure nothing
 * changes. */
MUST_USE n32_view *n32c_configure(n32c *n32c, config *config, fault *fault);

/* Ends every context in good order (n32f-terminate, or the NONE teardown), accepts no new ones, and calls
 * `ended` within a second. Ended contexts stay good for receiving. */
void n32c_end_all(n32c *n32c, void (*ended)(void *data), void *data);

/* On the control loop, for the admin API: renew the keys, or in TLS mode shake hands again; end the context.
 */
void n32c_renew(n32c *n32c, const config_instance *instance);
void n32c_end(n32c *n32c, const config_instance *instance);

/* The rest is called by workers, and copies what it needs. */

/* What N32-c remembers of one inbound TLS connection. The worker keeps the pointer, NULL at first, with the
 * connection, and releases it with the connection. */
typedef struct n32c_channel n32c_channel;
void n32c_channel_release(n32c_channel *channel);

/* Answers a request under /n32c-handshake/ from `sender`, whose certificate has been checked. `worker` is the
 * loop that the exchange belongs to. */
void n32c_serve(n32c *n32c, loop *worker, http_exchange *exchange, const config_instance *sender,
                n32c_channel **channel);

typedef enum {
    N32_HINT_NEEDED,       /* a request waits for a context */
    N32_HINT_CONTEXT_LOST, /* an N32-f answer said that the context is unknown; anyone on the path can say so
                            */
    N32_HINT_UNREACHABLE,  /* no N32-f connection can be made */
    N32_HINT_KEYS_WORN,    /* rekey_after_messages is reached */
    N32_HINT_WORKING,      /* an N32-f exchange succeeded although the link has a `failure` */
} n32_hint;

/* `serial` is that of the context concerned, or 0. Hints about a context that is no longer current are
 * ignored, and the handshakes that hints prompt are rate-limited. */
void n32c_hint(n32c *n32c, const config_instance *instance, uint64_t serial, n32_hint hint);

typedef struct {
    slice context_id; /* the peer's */
    slice message_id;
    reason reason; /* decides n32fErrorType */
    slice failed_intermediary;
    const char *reconstruction_reason, *failed_attribute; /* as in prins_opened */
    const char *mismatched_parameter;                     /* with REASON_POLICY_MISMATCH */
} n32_error_report;

/* Sends n32f-error. Reports are rate-limited for each peer. */
void n32c_report(n32c *n32c, const config_instance *instance, const n32_error_report *report);
