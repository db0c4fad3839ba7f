#include "relay/selection.h"

#include <stdlib.h>

enum {
    SET_OWN,
    SET_EXCHANGED,
    SET_CARRIED,
    SET_LEARNED
};

policy_query selection_own_policies(const transaction *t)
{
    return (policy_query){
        .matcher = t->relay->matcher,
        .sets = {[SET_OWN] = policy_view_for_peer(t->state->snapshot.policies, t->peer)},
        .request = &t->request,
        .prefix_size = t->prefix_is_known ? t->prefix_size : 0,
        .regex_work = t->config->limits.regex_work,
    };
}

policy_query selection_all_policies(const transaction *t)
{
    policy_query query = selection_own_policies(t);
    query.sets[SET_CARRIED] = t->carried_policy;
    query.sets[SET_LEARNED] = t->learned_policy;
    if (t->context && t->context->policy && t->context->policy_twin != query.sets[SET_OWN])
        query.sets[SET_EXCHANGED] = protection_policy_encryption(t->context->policy);
    return query;
}

static int compare_portions(const void *left, const void *right)
{
    const portion *a = left;
    const portion *b = right;
    if (a->field != b->field)
        return a->field < b->field ? -1 : 1;
    if (a->index != b->index)
        return a->index < b->index ? -1 : 1;
    return (a->from > b->from) - (a->from < b->from);
}

static bool add_encrypted(const portion_list *from, arena *arena, portion_list *to, fault *fault)
{
    for (size_t i = 0; i < from->count; i++) {
        if (from->items[i].protection != PROTECT_ENCRYPT)
            continue;
        to->items = arena_reserve(arena, to->items, to->count, &to->capacity, sizeof(portion));
        if (!to->items)
            return FAIL_MEMORY(fault);
        to->items[to->count++] = from->items[i];
    }
    return true;
}

/* Leaves in `portions` all that it or `more` encrypts. */
static bool unite(portion_list *portions, const portion_list *more, arena *arena, fault *fault)
{
    portion_list all = {0};
    if (!add_encrypted(portions, arena, &all, fault) || !add_encrypted(more, arena, &all, fault))
        return false;
    if (all.count)
        qsort(all.items, all.count, sizeof(portion), compare_portions);
    *portions = (portion_list){.items = all.items, .capacity = all.capacity};
    for (size_t i = 0; i < all.count; i++) {
        portion next = all.items[i];
        portion *last = portions->count ? &all.items[portions->count - 1] : NULL;
        bool overlaps = last && last->field == next.field && last->index == next.index &&
                        (next.from < last->to || next.from == last->from);
        if (!overlaps)
            all.items[portions->count++] = next;
        else if (next.to > last->to)
            last->to = next.to;
    }
    return true;
}

static bool select_again(transaction *t, const policy_query *query, const message *subject,
                         const content *content, portion_list *portions)
{
    portion_list more = {0};
    return policy_select(query, subject, content, &t->secrets, t->arena, &more, &t->fault) &&
           unite(portions, &more, t->arena, &t->fault);
}

static bool select_with(transaction *t, policy_query query, const message *subject, const content *content,
                        portion_list *out)
{
    if (!policy_select(&query, subject, content, &t->secrets, t->arena, out, &t->fault))
        return false;
    if (query.prefix_size == t->prefix_size)
        return true;
    /* Where an apiRoot prefix can only be guessed, the policies apply both with it and without. */
    query.prefix_size = t->prefix_size;
    query.count_matches = false;
    return select_again(t, &query, subject, content, out);
}

bool selection_make(transaction *t, const message *subject, const content *content, portion_list *out)
{
    policy_query query = selection_all_policies(t);
    query.count_matches = true;
    *out = (portion_list){0};
    if (!select_with(t, query, subject, content, out))
        return false;
    if (subject == &t->request)
        return true;

    /* A producer may send a policy with its response. */
    policy_set *own = NULL;
    if (!carried_policy_read(&t->relay->carried_policies, subject, t->arena, &own, &t->fault))
        return false;
    if (!own)
        return true;
    portion_list more = {0};
    query.sets[SET_CARRIED] = own;
    query.count_matches = false;
    bool done = select_with(t, query, subject, content, &more) && unite(out, &more, t->arena, &t->fault);
    policy_set_release(own);
    return done;
}

static const char *field_name(field_kind field)
{
    static const char *const names[] = {
        [FIELD_AUTHORITY] = "authority", [FIELD_PATH] = "path", [FIELD_QUERY] = "query",
        [FIELD_HEADER] = "header",       [FIELD_BODY] = "body", [FIELD_PART] = "part",
        [FIELD_PART_ID] = "part",
    };
    return names[field];
}

bool selection_check_received(transaction *t, const prins_opened *opened, const char **field)
{
    policy_query query = selection_own_policies(t);
    const message *subject = opened->message.status ? &t->response : &t->request;
    portion_list wanted = {0};
    query.hidden = &opened->encrypted;
    if (!policy_select(&query, subject, &opened->content, NULL, t->arena, &wanted, &t->fault))
        return false;
    const portion *exposed = portions_find_exposed(&wanted, &opened->encrypted);
    /* What the peer widened or left readable holds secrets of ours, which the response may repeat. */
    query.hidden = NULL;
    if (subject == &t->request && (exposed || !t->context->inner_portions) &&
        (!policy_select(&query, subject, &opened->content, NULL, t->arena, &wanted, &t->fault) ||
         !policy_collect_secrets(subject, &opened->content, &wanted, t->arena, &t->secrets, &t->fault)))
        return false;
    if (!exposed)
        return true;
    *field = field_name(exposed->field);
    metrics_count_event(t->partner->metrics, EVENT_MESSAGE_MISMATCH);
    static log_throttle throttle;
    if (log_throttle_allows(&throttle))
        LOG(LOG_WARNING, "policy mismatch", LOG_STRING("peer", t->peer->name),
            LOG_SLICE("api", api_label_name(api_label_of(transaction_api_path(t)))),
            LOG_STRING("field", *field),
            LOG_STRING("cause", "the peer left readable what our policies encrypt"));
    return !t->peer->prins.refuse_mismatch ||
           FAIL(&t->fault, REASON_POLICY_MISMATCH, "policy mismatch: a portion of the %s shall be encrypted",
                *field);
}
