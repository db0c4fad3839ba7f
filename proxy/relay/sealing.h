/* The steps that protect a message under PRINS, as the outer message of n32f-process. */
#pragma once

#include "relay/transaction.h"

#define N32F_PROCESS_PATH SLICE("/n32f-forward/v1/n32f-process")

/* The largest outer body that a message within the limits can become. */
size_t sealing_largest_body(const config *config);

prins_channel sealing_channel(const transaction *t);

/* Each is the end of a step, and leads to those that seal `request` or `response` into `forward`. */
step sealing_begin_request(transaction *t);
step sealing_begin_response(transaction *t);
