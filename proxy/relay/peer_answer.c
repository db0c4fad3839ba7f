/* The steps that take a partner's answer to an outbound request. */
#include "relay/choice.h"
#include "relay/headers.h"
#include "relay/learning.h"
#include "relay/opening.h"
#include "relay/overload.h"
#include "screening/topology.h"

enum {
    LARGEST_PROBLEM = 16384
};

static step fail_over(transaction *t)
{
    if (t->fault.reason != REASON_UNREACHABLE)
        return STEP_REFUSE;
    t->fault.reason = REASON_PEER_UNREACHABLE;
    fault_prefix(&t->fault, "peer %s: ", t->peer->name);
    /* A request that may have arrived is never sent a second time. */
    if (t->call.maybe_processed)
        return STEP_REFUSE;
    n32c_hint(t->relay->shared.n32c, t->instance, t->context->serial, N32_HINT_UNREACHABLE);
    return choice_avoid(t) && choice_make(t) == CHOICE_MADE ? STEP_SEND_TO_PEER : STEP_REFUSE;
}

static bool read_problem(transaction *t, const message *response, json_document *out)
{
    fault ignored;
    return response->body.size <= LARGEST_PROBLEM &&
           json_scan(response->body, t->config->limits.content.json, t->arena, out, &ignored) &&
           out->nodes[0].type == JSON_OBJECT;
}

static void notice_lost_context(transaction *t, const json_document *problem)
{
    if (t->call.response.status == 403 &&
        json_string_is(problem, json_member(problem, problem->nodes, SLICE("cause")),
                       SLICE("CONTEXT_NOT_FOUND")))
        n32c_hint(t->relay->shared.n32c, t->instance, t->context->serial, N32_HINT_CONTEXT_LOST);
}

/* TS 29.573 6.2.5.2.16: the sender of an error may propose the answer for the NF. */
static void take_suggestion(const json_document *problem, message *response)
{
    const json_node *details = json_member(problem, problem->nodes, SLICE("suggestedProblemDetails"));
    uint64_t status;
    if (!json_read_number(problem, json_member(problem, problem->nodes, SLICE("suggestedStatusCode")),
                          &status) ||
        status < 400 || status > 599)
        return;
    response->status = (unsigned)status;
    if (details && details->type == JSON_OBJECT)
        response->body = json_spelling(problem, details);
}

/* Anyone on the path can make an outer error, so the NF gets no more of it than an error's status, its
 * problem details and the headers that say where it came from. */
static step relay_outer_error(transaction *t)
{
    const message *outer = &t->call.response;
    json_document problem;
    if (outer->status < 400 || !read_problem(t, outer, &problem))
        return transaction_refuse(t, outer->status == 503 ? REASON_PEER_OVERLOADED : REASON_BAD_RESPONSE,
                                  "N32-f towards peer %s answered %u, with neither a protected response nor "
                                  "problem details",
                                  t->peer->name, outer->status);
    notice_lost_context(t, &problem);
    t->response = (message){.status = outer->status, .body = outer->body};
    t->response_is_outer = true;
    take_suggestion(&problem, &t->response);
    bool done = message_add_header(&t->response, t->arena, SLICE("content-type"),
                                   SLICE("application/problem+json"), &t->fault);
    for (size_t i = 0; done && i < outer->header_count; i++) {
        const header *each = &outer->headers[i];
        if (slice_equal(each->name, SLICE("server")) || slice_equal(each->name, SLICE("via")) ||
            slice_equal(each->name, SLICE("retry-after")))
            done = message_add_header(&t->response, t->arena, each->name, each->value, &t->fault);
    }
    return done && headers_relay_response(t) ? STEP_ANSWER : STEP_REFUSE;
}

static void take_plain_response(transaction *t)
{
    t->response = t->call.response;
    /* The peer adds its Via to an error that it only relays, and that one says nothing of our context. */
    json_document problem;
    if (t->response.status == 403 && !headers_name_in_via(&t->response, slice_of(t->instance->fqdn)) &&
        read_problem(t, &t->response, &problem))
        notice_lost_context(t, &problem);
}

step outbound_hear(transaction *t)
{
    if (t->call_failed)
        return fail_over(t);
    overload_heed(t, &t->call.response);
    if (t->context->security == SECURITY_PRINS)
        return t->call.response.status == 200 ? opening_begin_response(t) : relay_outer_error(t);
    take_plain_response(t);
    return STEP_PASS_ON;
}

step outbound_pass_on(transaction *t)
{
    if (t->response.status < 400 && n32_view_link(t->state->snapshot.links, t->instance)->failure)
        n32c_hint(t->relay->shared.n32c, t->instance, t->context->serial, N32_HINT_WORKING);
    carried_policy_strip(&t->response);
    if (!topology_restore(t, &t->response) || !headers_relay_response(t))
        return STEP_REFUSE;
    if (t->config->sbi.telescopic && !t->named_by_api_root &&
        !telescope_rewrite(t->relay->shared.telescope, t->config, &t->response, t->arena, &t->fault))
        return STEP_REFUSE;
    return learning_answer(t);
}
