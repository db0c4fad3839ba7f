#include "relay/choice.h"

#include "relay/headers.h"
#include "relay/overload.h"

enum {
    AVOID_MICROSECONDS = 1000000,
    TRACKED_INSTANCES = 64
};

static uint64_t instance_bit(const transaction *t, const config_instance *instance)
{
    size_t position = (size_t)(instance - t->peer->instances);
    return position < TRACKED_INSTANCES ? (uint64_t)1 << position : 0;
}

static const n32_link *link_of(const transaction *t, const config_instance *instance)
{
    return n32_view_link(t->state->snapshot.links, instance);
}

/* What a SEPP agreed on N32-c may be less than what is configured for its peer. */
static bool context_fits(transaction *t, const n32_context *context)
{
    plmn id;
    if (context->plmns.count < t->peer->plmns.count &&
        !(plmn_from_host(t->target.host, &id) && plmn_list_contains(context->plmns, id)))
        return FAIL(&t->fault, REASON_NO_ROUTE, "peer %s did not list the target's PLMN in its handshake",
                    t->peer->name);
    if (context->purposes != t->peer->purposes && !headers_purpose_is_among(&t->request, context->purposes))
        return FAIL(&t->fault, REASON_PURPOSE_REFUSED,
                    "the request's purpose was not negotiated with peer %s", t->peer->name);
    return true;
}

/* Lower is better: a SEPP in trouble comes after all that are not. UINT64_MAX rules it out. */
static uint64_t rank(transaction *t, const config_instance *instance, uint64_t skipped)
{
    const n32_link *link = link_of(t, instance);
    partner_sepp *sepp = relay_partner_sepp(t->relay, instance);
    if (!link->current || !sepp || (skipped & instance_bit(t, instance)))
        return UINT64_MAX;
    bool in_trouble = link->failure || sepp->avoid_until > t->exchange->received_at;
    return (uint64_t)in_trouble << 32 | instance->priority;
}

/* Smooth weighted round robin among the SEPPs of the best rank. */
static const config_instance *pick(transaction *t, uint64_t skipped)
{
    const config_instance *all = t->peer->instances;
    if (t->peer->instance_count == 1)
        return link_of(t, all)->current && !skipped ? all : NULL;
    uint64_t best = UINT64_MAX;
    for (size_t i = 0; i < t->peer->instance_count; i++) {
        uint64_t each = rank(t, &all[i], skipped);
        best = each < best ? each : best;
    }
    const config_instance *chosen = NULL;
    partner_sepp *richest = NULL;
    int64_t total = 0;
    for (size_t i = 0; best != UINT64_MAX && i < t->peer->instance_count; i++) {
        if (rank(t, &all[i], skipped) != best)
            continue;
        partner_sepp *sepp = relay_partner_sepp(t->relay, &all[i]);
        sepp->credit += all[i].weight;
        total += all[i].weight;
        if (!richest || sepp->credit > richest->credit) {
            richest = sepp;
            chosen = &all[i];
        }
    }
    if (richest)
        richest->credit -= total;
    return chosen;
}

choice choice_make(transaction *t)
{
    choice outcome = CHOICE_NONE;
    uint64_t skipped = t->tried;
    for (const config_instance *instance; (instance = pick(t, skipped));) {
        const n32_context *context = link_of(t, instance)->current;
        if (context_fits(t, context) && overload_peer_accepts(t, instance)) {
            t->instance = instance;
            t->context = context;
            return CHOICE_MADE;
        }
        outcome = CHOICE_REFUSED;
        if (!instance_bit(t, instance))
            break;
        skipped |= instance_bit(t, instance);
    }
    return outcome;
}

bool choice_avoid(transaction *t)
{
    partner_sepp *sepp = relay_partner_sepp(t->relay, t->instance);
    if (sepp)
        sepp->avoid_until = clock_now() + AVOID_MICROSECONDS;
    t->tried |= instance_bit(t, t->instance);
    return instance_bit(t, t->instance) != 0;
}
