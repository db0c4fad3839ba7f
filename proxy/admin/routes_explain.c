/* What the policies would do to a sample message. */
#include "admin/routes.h"
#include "admin/sample.h"
#include "admin/stored.h"

static void release_view(void *view)
{
    policy_view_release(view);
}

static void destroy_matcher(void *matcher)
{
    policy_matcher_destroy(matcher);
}

/* With one peer there is only one place for a message to go. With more, and none named, `out` is NULL. */
static bool choose_peer(admin_call *call, const json_document *body, const config_peer **out, fault *fault)
{
    const config *config = call_state(call)->config;
    slice name = {0};
    if (!sample_read_text(body, body->nodes, "peer", call->arena, &name, fault))
        return false;
    if (!name.size) {
        *out = config->peer_count == 1 ? config->peers : NULL;
        return true;
    }
    plmn id;
    *out = config_find_peer(config, name);
    if (!*out && plmn_parse(name, &id))
        *out = config_find_peer_by_plmn(config, id);
    return *out || FAIL(fault, REASON_INCORRECT_FIELD, "there is no peer " SLICE_FORMAT, SLICE_ARGS(name));
}

static const policy_view *choose_view(admin_call *call, const json_document *body, fault *fault)
{
    const json_node *text = sample_member(body, body->nodes, "policy");
    if (!text)
        return call_state(call)->policies;
    store_revision draft = {.kind = KIND_POLICY};
    slice id = {0};
    if (!sample_read_value(body, text, call->arena, &draft.text, fault) ||
        !sample_read_text(body, body->nodes, "policy_id", call->arena, &id, fault))
        return NULL;
    draft.id = id.size ? arena_copy(call->arena, id) : NULL;
    if (id.size && !draft.id) {
        (void)FAIL_MEMORY(fault);
        return NULL;
    }
    policy_view *view = catalog_try(call->subjects->catalog, &draft, fault);
    return view && (arena_defer(call->arena, release_view, view) || FAIL_MEMORY(fault)) ? view : NULL;
}

/* The encryption that the peer asked for in the handshake, or NULL. */
static const policy_set *find_agreed(const admin_call *call, const config_peer *peer)
{
    for (size_t i = 0; i < peer->instance_count; i++) {
        const n32_context *context = n32_view_link(call_state(call)->links, &peer->instances[i])->current;
        if (context && context->policy)
            return protection_policy_encryption(context->policy);
    }
    return NULL;
}

static bool put_message(admin_call *call, const char *name, const policy_query *query, const message *subject,
                        secret_list *secrets, fault *fault)
{
    content content;
    call_put_name(call, name);
    return content_read(subject, call_state(call)->config->limits.content, call->arena, &content, fault) &&
           policy_explain(query, subject, &content, secrets, &call->out, fault);
}

static bool explain(admin_call *call, const sample *sample, const policy_view *view, const config_peer *peer,
                    fault *fault)
{
    policy_query query = {
        .matcher = policy_matcher_create(),
        .sets = {peer ? policy_view_for_peer(view, peer) : policy_view_common(view),
                 peer ? find_agreed(call, peer) : NULL},
        .request = &sample->request,
        .regex_work = call_state(call)->config->limits.regex_work,
    };
    if (!query.matcher || !arena_defer(call->arena, destroy_matcher, query.matcher))
        return FAIL_MEMORY(fault);
    secret_list secrets = {0};
    call_open(call, NULL, '{');
    call_put_text(call, "peer", peer ? peer->name : NULL);
    if (!put_message(call, "request", &query, &sample->request, &secrets, fault) ||
        (sample->response.status &&
         !put_message(call, "response", &query, &sample->response, &secrets, fault)))
        return false;
    call_close(call, '}');
    return call_reply_json(call, HTTP_OK);
}

bool route_explain(admin_call *call, fault *fault)
{
    json_document body;
    sample sample;
    const config_peer *peer;
    if (!json_scan(stored_readable(call, call->body), SAMPLE_JSON_LIMITS, call->arena, &body, fault) ||
        !sample_read(&body, body.nodes, call->arena, &sample, fault) ||
        !choose_peer(call, &body, &peer, fault))
        return false;
    const policy_view *view = choose_view(call, &body, fault);
    return view && explain(call, &sample, view, peer, fault);
}
