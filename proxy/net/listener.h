/* A listening TCP socket. It pauses, and does not spin, when descriptors run out. */
#pragma once

#include "net/address.h"
#include "net/loop.h"

typedef struct listener listener;

/* `accepted` gets each connection's descriptor, non-blocking and with TCP_NODELAY, and owns it. */
MUST_USE listener *listener_open(loop *loop, const address *at, void (*accepted)(int descriptor, void *data),
                                 void *data, fault *fault);
/* With the port that the system chose, if 0 was asked for. */
const address *listener_address(const listener *listener);
void listener_close(listener *listener);

/* Only the bound, listening, non-blocking socket; -1 on failure. */
MUST_USE int listener_bind(const address *at, fault *fault);
