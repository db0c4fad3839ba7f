/* One request on its way through, and its response on the way back. A transaction lives in its exchange's
 * arena, owns both streams and a deadline, moves through the steps below, and ends in one place. */
#pragma once

#include "relay/state.h"
#include "screen/operations.h"

typedef enum {
    STEP_BEGIN,
    /* Outbound: from an NF of ours to a partner */
    STEP_READ_TARGET,
    STEP_ROUTE,
    STEP_AWAIT_CONTEXT,
    STEP_SEND_TO_PEER,
    STEP_CALL_PEER, /* with `forward` */
    STEP_HEAR_FROM_PEER,
    STEP_OPEN_RESPONSE,
    STEP_CHECK_RESPONSE,
    STEP_PASS_ON,
    /* Inbound: from a partner to an NF of ours */
    STEP_FIND_CONTEXT,
    STEP_UNWRAP,
    STEP_OPEN_REQUEST,
    STEP_CHECK_REQUEST,
    STEP_ACCEPT,
    STEP_SCREEN,
    STEP_DELIVER,
    STEP_HEAR_FROM_NF,
    /* Both */
    STEP_SELECT,
    STEP_SEAL,
    STEP_AWAIT_LEARNING,
    STEP_ANSWER, /* with `response` */
    STEP_RESPOND,
    STEP_REFUSE, /* with `fault` */
    STEP_WAIT,   /* for the loop: a response, a context or the deadline */
    STEP_ENDED,
} step;

typedef struct transaction {
    relay *relay;
    arena *arena;
    http_exchange *exchange;
    relay_state *state;
    const config *config;
    timer deadline;
    list_link waiting; /* for a publication */
    list_link ready;   /* for a cohort */
    direction direction;
    step next;

    const config_peer *peer;
    partner *partner;
    size_t *admitted_in; /* the partner's count that includes this transaction, or NULL */
    const config_instance *instance;
    const n32_context *context;
    uint64_t tried; /* a bit for each of the peer's instances that could not be reached */

    /* The consumer's request in clear. Its scheme and authority are the target's, and its path starts with
     * the target's apiRoot prefix. */
    message request;
    content request_content; /* read only where something needs it */
    uri target;
    size_t prefix_size;
    bool request_content_is_read;
    bool prefix_is_known; /* else `prefix_size` is a guess */
    bool named_by_api_root;
    slice request_as_sent; /* its body before opaque names were restored */

    /* Inbound, once screened */
    screened_request *screened;
    const operation *operation; /* NULL if the request is not on the allow-list */
    grant *grant;               /* set if we hold its session key for the producer */

    /* PRINS */
    prins_envelope envelope;
    prins_message_id message_id;
    bool answers_sealed; /* an inbound request has been decrypted, so its answer travels inside a JWE */
    prins_opened *opened;
    portion_list came_encrypted;
    const content *sealed_content; /* of the message that we seal */
    portion_list selected;         /* in that message */
    secret_list secrets;
    policy_set *carried_policy;
    const policy_set *learned_policy; /* from an NRF, or NULL */
    relay_state *learned_state;       /* which holds it */
    const nrf_hearsay *hearsay;
    bool awaits_nrf;

    message forward; /* what goes to the next hop */
    http_call call;
    message response;
    bool call_failed;
    bool response_is_outer; /* an error from N32-f itself, not from behind it */
    fault fault;
    reason refusal; /* REASON_NONE unless the answer is our own */
} transaction;

void transaction_start(relay *relay, http_exchange *exchange, direction direction);

/* Takes one step. False once the transaction waits or has ended. */
bool transaction_step(transaction *t);

/* Goes on with a transaction that waited for a publication, under the newest state. */
void transaction_resume(transaction *t);

/* The rest is for steps. */

PRINTF_LIKE(3) step transaction_refuse(transaction *t, reason reason, const char *format, ...);

/* Waits until something is published, then goes on at `next`. */
step transaction_await_publication(transaction *t, step next);

/* The same, for what is learned from an NRF. Unless `next` is STEP_ROUTE, the transaction keeps its state. */
step transaction_await_nrf(transaction *t, step next);

/* Sends `forward`, and goes on at `next` with `call.response`, or with `call_failed` and `fault`. */
step transaction_call(transaction *t, const http_endpoint *endpoint, size_t response_limit, step next);

/* Sets the deadline from the configuration and the request's 3gpp-Sbi-Max-Rsp-Time. */
void transaction_set_deadline(transaction *t, const message *request);

MUST_USE bool transaction_set_peer(transaction *t, const config_peer *peer);
MUST_USE bool transaction_read_request_content(transaction *t);

/* The request's path without the apiRoot prefix. */
slice transaction_api_path(const transaction *t);

step outbound_read_target(transaction *t);
step outbound_route(transaction *t);
step outbound_await_context(transaction *t);
step outbound_send(transaction *t);
step outbound_call(transaction *t);
step outbound_hear(transaction *t);
step outbound_pass_on(transaction *t);
step inbound_find_context(transaction *t);
step inbound_unwrap(transaction *t);
step inbound_accept(transaction *t);
step inbound_screen(transaction *t);
step inbound_deliver(transaction *t);
step inbound_hear(transaction *t);
step opening_open_request(transaction *t);
step opening_check_request(transaction *t);
step opening_open_response(transaction *t);
step opening_check_response(transaction *t);
step sealing_select(transaction *t);
step sealing_seal(transaction *t);
step learning_await(transaction *t);
