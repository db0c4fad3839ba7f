#include "nrf/bundle.h"

#include "relay/carried_policy.h"

#define SOURCE "customInfo.protectionPolicy"

policy_set *nrf_compile_stand_in(void)
{
    fault ignored;
    policy *parsed = policy_parse(SLICE("{\"default\":\"encrypt\"}"),
                                  &(policy_origin){.id = "nrf:unknown", .learned = true}, &ignored);
    policy_set *set = parsed ? policy_set_compile(&parsed, 1, &ignored) : NULL;
    policy_release(parsed);
    return set;
}

/* A producer's `peers` are its consumers' networks. A name that means nothing here must not let a message out
 * readable, so it counts for everyone. */
static bool is_named(const policy_peer *named, bool is_ours, const config *config, const config_peer *peer)
{
    if (!named->name)
        return plmn_list_contains(is_ours ? peer->plmns : config->plmns, named->plmn);
    const config_peer *meant = is_ours ? config_find_peer(config, slice_of(named->name)) : NULL;
    return !meant || meant == peer;
}

static uint32_t members_for(const nrf_bundle *bundle, const config *config, const config_peer *peer)
{
    uint32_t members = 0;
    for (size_t i = 0; i < bundle->count; i++) {
        size_t count;
        const policy_peer *named = policy_peers(bundle->policies[i], &count);
        bool applies = count == 0;
        for (size_t k = 0; !applies && k < count; k++)
            applies = is_named(&named[k], bundle->is_ours, config, peer);
        members |= (uint32_t)applies << i;
    }
    return members;
}

static const nrf_audience *find_audience(const nrf_bundle *bundle, uint32_t members)
{
    for (size_t i = 0; i < bundle->audience_count; i++)
        if (bundle->audiences[i].members == members)
            return &bundle->audiences[i];
    return NULL;
}

const policy_set *nrf_bundle_for_peer(const nrf_bundle *bundle, const config *config, const config_peer *peer)
{
    /* There is no such audience just after a reload has changed the peers. */
    const nrf_audience *found =
        bundle->audience_count ? find_audience(bundle, members_for(bundle, config, peer)) : NULL;
    return found ? found->set : bundle->everyone;
}

bool nrf_bundle_suits(const nrf_bundle *bundle, const config *config)
{
    for (size_t i = 0; bundle->audience_count && i < config->peer_count; i++)
        if (!find_audience(bundle, members_for(bundle, config, &config->peers[i])))
            return false;
    return true;
}

static bool add_audience(nrf_bundle *bundle, uint32_t members, fault *fault)
{
    policy *chosen[NRF_BUNDLE_POLICIES];
    size_t count = 0;
    for (size_t i = 0; i < bundle->count; i++)
        if (members >> i & 1)
            chosen[count++] = bundle->policies[i];
    policy_set *set = NULL;
    if (count == bundle->count)
        set = policy_set_retain(bundle->everyone);
    else if (count)
        set = policy_set_compile(chosen, count, fault);
    bundle->audiences[bundle->audience_count++] = (nrf_audience){members, set};
    return set || count == 0;
}

static bool compile(nrf_bundle *bundle, const config *config, fault *fault)
{
    bundle->everyone = policy_set_compile(bundle->policies, bundle->count, fault);
    if (!bundle->everyone)
        return false;
    size_t named = 0;
    for (size_t i = 0; !named && i < bundle->count; i++)
        policy_peers(bundle->policies[i], &named);
    if (!named || config->peer_count == 0)
        return true;
    bundle->audiences = ARENA_ARRAY(bundle->arena, nrf_audience, config->peer_count);
    if (!bundle->audiences)
        return false;
    for (size_t i = 0; i < config->peer_count; i++) {
        uint32_t members = members_for(bundle, config, &config->peers[i]);
        if (!find_audience(bundle, members) && !add_audience(bundle, members, fault))
            return false;
    }
    return true;
}

/* False only when memory runs out. */
static bool add_text(nrf_bundle *bundle, slice text)
{
    const char *copy = arena_copy(bundle->arena, text);
    if (!copy)
        return false;
    fault problem;
    policy *parsed = NULL;
    if (text.size)
        parsed = carried_policy_parse(text, SOURCE, "nrf", bundle->arena, &problem);
    else
        fault_set(&problem, REASON_INVALID_DOCUMENT, "the policies are over the limits on number or size");
    bundle->texts[bundle->count] = (slice){copy, text.size};
    bundle->policies[bundle->count++] = parsed;
    if (!parsed && !bundle->defect)
        bundle->defect = arena_copy(bundle->arena, slice_of(problem.detail));
    return parsed || bundle->defect;
}

static bool fill(nrf_bundle *bundle, const slice *texts, size_t count, const config *config)
{
    for (size_t i = 0; i < count; i++)
        if (!add_text(bundle, texts[i]))
            return false;
    fault ignored;
    if (!bundle->defect)
        return compile(bundle, config, &ignored);
    bundle->everyone = nrf_compile_stand_in();
    return bundle->everyone != NULL;
}

nrf_bundle *nrf_bundle_create(const slice *texts, size_t count, bool is_ours, const config *config)
{
    arena *memory = arena_create(ARENA_UNLIMITED, NULL);
    nrf_bundle *made = memory ? ARENA_NEW(memory, nrf_bundle) : NULL;
    if (!made) {
        arena_destroy(memory);
        return NULL;
    }
    *made = (nrf_bundle){.references = 1, .arena = memory, .is_ours = is_ours};
    if (fill(made, texts, count, config))
        return made;
    nrf_bundle_release(made);
    return NULL;
}

nrf_bundle *nrf_bundle_retain(nrf_bundle *bundle)
{
    if (bundle)
        reference_take(&bundle->references);
    return bundle;
}

void nrf_bundle_release(nrf_bundle *bundle)
{
    if (!bundle || !reference_drop(&bundle->references))
        return;
    for (size_t i = 0; i < bundle->audience_count; i++)
        if (bundle->audiences[i].set)
            policy_set_release(bundle->audiences[i].set);
    if (bundle->everyone)
        policy_set_release(bundle->everyone);
    for (size_t i = 0; i < bundle->count; i++)
        policy_release(bundle->policies[i]);
    arena_destroy(bundle->arena);
}
