#include "relay/transaction.h"

#include <stdarg.h>
#include <stdio.h>

#include "relay/cohort.h"
#include "relay/headers.h"
#include "relay/journal.h"
#include "relay/sealing.h"
#include "screening/topology.h"

/* `status` is 0 if the client left. The exchange's arena, and so `t`, lasts until we return to the loop. */
static step end(transaction *t, unsigned status)
{
    timer_stop(&t->deadline);
    list_remove(&t->waiting);
    list_remove(&t->ready);
    http_call_cancel(&t->call);
    if (t->admitted_in) {
        (*t->admitted_in)--;
        t->relay->in_flight--;
    }
    journal_record(t, status);
    if (t->carried_policy)
        policy_set_release(t->carried_policy);
    relay_state_release(t->learned_state);
    relay_state_release(t->state);
    return STEP_ENDED;
}

static step respond(transaction *t)
{
    http_respond(t->exchange, t->answers_sealed ? &t->forward : &t->response);
    return end(t, t->response.status);
}

static step answer(transaction *t)
{
    return t->answers_sealed ? sealing_begin_response(t) : respond(t);
}

/* TS 29.573 6.2.6.3 has these causes on the outer message, decrypted or not. */
static bool is_outer_error(reason reason)
{
    return reason == REASON_PLMN_MISMATCH || reason == REASON_PURPOSE_REFUSED ||
           reason == REASON_POLICY_MISMATCH;
}

static bool make_problem(transaction *t)
{
    fault ignored;
    fault told = topology_conceal_fault(t);
    t->response = (message){0};
    if (!message_make_problem(&told, t->config->server_name, t->arena, &t->response))
        return false;
    bool is_passing = t->response.status == 429 || t->response.status == 503;
    if (is_passing && !message_find_header(&t->response, SLICE("retry-after")) &&
        !message_add_header(&t->response, t->arena, SLICE("retry-after"), SLICE("1"), &ignored))
        return false;
    if (t->refusal != REASON_RESERVED_NAME)
        return true;
    /* TS 29.500 6.10.8.2 asks for invalidParams here. */
    buffer body = buffer_in(t->arena);
    buffer_append(&body,
                  SLICE("{\"invalidParams\":[{\"param\":\"encBlockIndex\",\"reason\":\"reserved\"}],"));
    buffer_append(&body, slice_from(t->response.body, 1));
    return buffer_finish(&body, &t->response.body, &ignored);
}

static step refuse(transaction *t)
{
    http_call_cancel(&t->call);
    t->refusal = t->fault.reason;
    if (is_outer_error(t->refusal))
        t->answers_sealed = false;
    if (make_problem(t))
        return STEP_ANSWER;
    if (t->direction == DIRECTION_INBOUND) /* the detail may not be fit for an outer error */
        fault_set(&t->fault, REASON_OUT_OF_MEMORY, "out of memory");
    http_refuse(t->exchange, &t->fault);
    return end(t, reason_describe(t->fault.reason)->status);
}

/* run_cohorts and relay_wake bring the relay's state up to date first. */
static void take_state(transaction *t)
{
    relay_state *old = t->state;
    t->state = relay_state_retain(t->relay->state);
    t->config = t->state->snapshot.config;
    t->peer = NULL;
    t->instance = NULL;
    t->context = NULL;
    relay_state_release(old);
}

static step begin(transaction *t)
{
    take_state(t);
    transaction_set_deadline(t, &t->exchange->request);
    return t->direction == DIRECTION_OUTBOUND ? STEP_READ_TARGET : STEP_FIND_CONTEXT;
}

bool transaction_step(transaction *t)
{
    static step (*const steps[])(transaction *) = {
        [STEP_BEGIN] = begin,
        [STEP_READ_TARGET] = outbound_read_target,
        [STEP_ROUTE] = outbound_route,
        [STEP_AWAIT_CONTEXT] = outbound_await_context,
        [STEP_SEND_TO_PEER] = outbound_send,
        [STEP_CALL_PEER] = outbound_call,
        [STEP_HEAR_FROM_PEER] = outbound_hear,
        [STEP_OPEN_RESPONSE] = opening_open_response,
        [STEP_CHECK_RESPONSE] = opening_check_response,
        [STEP_PASS_ON] = outbound_pass_on,
        [STEP_FIND_CONTEXT] = inbound_find_context,
        [STEP_UNWRAP] = inbound_unwrap,
        [STEP_OPEN_REQUEST] = opening_open_request,
        [STEP_CHECK_REQUEST] = opening_check_request,
        [STEP_ACCEPT] = inbound_accept,
        [STEP_SCREEN] = inbound_screen,
        [STEP_DELIVER] = inbound_deliver,
        [STEP_HEAR_FROM_NF] = inbound_hear,
        [STEP_SELECT] = sealing_select,
        [STEP_SEAL] = sealing_seal,
        [STEP_AWAIT_LEARNING] = learning_await,
        [STEP_ANSWER] = answer,
        [STEP_RESPOND] = respond,
        [STEP_REFUSE] = refuse,
    };
    step next = steps[t->next](t);
    if (next == STEP_WAIT || next == STEP_ENDED)
        return false;
    t->next = next;
    return true;
}

static void run_alone(transaction *t)
{
    while (transaction_step(t))
        continue;
}

static void client_left(void *owner)
{
    end(owner, 0);
}

static step refuse_as_late(transaction *t)
{
    if (!list_is_linked(&t->waiting))
        return transaction_refuse(t, REASON_TIMED_OUT, "no answer from %s before the deadline",
                                  t->direction == DIRECTION_OUTBOUND ? t->instance->fqdn : "the target NF");
    list_remove(&t->waiting);
    if (t->awaits_nrf)
        return transaction_refuse(t, REASON_NRF_UNREACHABLE,
                                  "no protection policy came from the NRF before the deadline");
    if (t->direction == DIRECTION_INBOUND)
        return transaction_refuse(t, REASON_CONTEXT_NOT_FOUND,
                                  "no N32 context came about before the deadline");
    const char *failure = n32_view_link(t->state->snapshot.links, t->peer->instances)->failure;
    return transaction_refuse(t, REASON_PEER_UNREACHABLE,
                              "no N32 context with peer %s before the deadline%s%s", t->peer->name,
                              failure ? ": " : "", failure ? failure : "");
}

static void deadline_passed(void *data)
{
    transaction *t = data;
    /* The answer came in this very turn. The timer goes on in case there is more to wait for. */
    if (list_is_linked(&t->ready)) {
        timer_start(&t->deadline, t->relay->loop, 1, deadline_passed, t);
        return;
    }
    t->next = refuse_as_late(t);
    run_alone(t);
}

static void call_done(http_call *call, const fault *failure)
{
    transaction *t = CONTAINER_OF(call, transaction, call);
    t->call_failed = failure != NULL;
    if (failure)
        t->fault = *failure;
    cohort_enlist(t);
}

void transaction_start(relay *relay, http_exchange *exchange, direction direction)
{
    transaction *t = ARENA_NEW(exchange->arena, transaction);
    if (!t) {
        http_refuse(exchange, &(fault){REASON_OUT_OF_MEMORY, "out of memory"});
        return;
    }
    t->relay = relay;
    t->arena = exchange->arena;
    t->exchange = exchange;
    t->direction = direction;
    t->partner = &relay->nobody;
    take_state(t); /* for the journal, should the client leave before STEP_BEGIN takes the newest */
    exchange->aborted = client_left;
    exchange->owner = t;
    cohort_enlist(t);
}

void transaction_resume(transaction *t)
{
    list_remove(&t->waiting);
    if (!t->awaits_nrf || t->next == STEP_ROUTE)
        take_state(t);
    t->awaits_nrf = false;
    run_alone(t);
}

step transaction_refuse(transaction *t, reason reason, const char *format, ...)
{
    char detail[sizeof(t->fault.detail)];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(detail, sizeof(detail), format, arguments);
    va_end(arguments);
    fault_set(&t->fault, reason, "%s", detail);
    return STEP_REFUSE;
}

step transaction_await_publication(transaction *t, step next)
{
    t->next = next;
    list_append(&t->relay->waiting, &t->waiting);
    return STEP_WAIT;
}

step transaction_await_nrf(transaction *t, step next)
{
    t->awaits_nrf = true;
    return transaction_await_publication(t, next);
}

step transaction_call(transaction *t, const http_endpoint *endpoint, size_t response_limit, step next)
{
    t->next = next;
    t->call = (http_call){
        .request = &t->forward, .arena = t->arena, .response_limit = response_limit, .done = call_done};
    return http_call_start(t->relay->client, endpoint, &t->call, &t->fault) ? STEP_WAIT : STEP_REFUSE;
}

/* The time counts from our own receipt, not from 3gpp-Sbi-Sender-Timestamp, since partners' clocks differ. */
void transaction_set_deadline(transaction *t, const message *request)
{
    uint64_t allowed = t->config->limits.request_timeout;
    uint64_t asked;
    if (slice_to_number(slice_trim(message_header(request, HEADER_MAX_RESPONSE_TIME)), allowed, &asked))
        allowed = asked;
    else if (timer_is_running(&t->deadline))
        return;
    uint64_t spent = (clock_now() - t->exchange->received_at) / MICROSECONDS_PER_MILLISECOND;
    timer_start(&t->deadline, t->relay->loop, allowed > spent ? allowed - spent : 0, deadline_passed, t);
}

bool transaction_set_peer(transaction *t, const config_peer *peer)
{
    partner *found = relay_partner(t->relay, peer);
    if (!found)
        return FAIL_MEMORY(&t->fault);
    t->peer = peer;
    t->partner = found;
    return true;
}

bool transaction_read_request_content(transaction *t)
{
    if (!t->request_content_is_read)
        t->request_content_is_read =
            content_read(&t->request, t->config->limits.content, t->arena, &t->request_content, &t->fault);
    return t->request_content_is_read;
}

slice transaction_api_path(const transaction *t)
{
    return slice_from(t->request.path, t->prefix_size);
}
