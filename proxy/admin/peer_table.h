/* The reply to `GET /v1/peers`, laid out for a terminal. */
#pragma once

#include "base/buffer.h"

/* One row for each SEPP of each peer. */
MUST_USE bool peer_table_format(slice json, arena *arena, slice *out, fault *fault);
