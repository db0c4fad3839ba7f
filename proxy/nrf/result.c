/* Reads services and policies out of a SearchResult (TS 29.510 6.2.6.2.2). */
#include "nrf/internal.h"

enum {
    DEFAULT_VALIDITY_SECONDS = 60,
    LONGEST_VALIDITY_SECONDS = 86400
};

bool nrf_result_is_one(const json_document *json)
{
    const json_node *profiles = json_member(json, json->nodes, SLICE("nfInstances"));
    /* Some NRFs write an empty list as null, or leave it out. */
    return profiles ? profiles->type == JSON_ARRAY || profiles->type == JSON_NULL
                    : json_member(json, json->nodes, SLICE("validityPeriod")) != NULL;
}

uint64_t nrf_result_validity(const json_document *json)
{
    const json_node *period = json_member(json, json->nodes, SLICE("validityPeriod"));
    uint64_t seconds;
    if (!json_read_number(json, period, &seconds))
        seconds = DEFAULT_VALIDITY_SECONDS;
    if (seconds > LONGEST_VALIDITY_SECONDS)
        seconds = LONGEST_VALIDITY_SECONDS;
    return (seconds ? seconds : 1) * NRF_SECOND;
}

typedef struct {
    nrf_offer offer;
    void (*visit)(const nrf_offer *offer, void *data);
    void *data;
} visitor;

static void visit_service(visitor *visitor, slice name)
{
    if (nrf_key_name_service(&visitor->offer.name, name))
        visitor->visit(&visitor->offer, visitor->data);
}

static void visit_profile(visitor *visitor, slice services)
{
    static const slice lists[] = {SLICE_INIT("nfServices"), SLICE_INIT("nfServiceList")};
    nrf_offer *offer = &visitor->offer;
    const json_document *json = offer->json;
    if (json_read_string(json, json_member(json, offer->profile, SLICE("nfType")), offer->arena,
                         &offer->nf_type) &&
        nrf_key_name_type(&offer->name, offer->nf_type))
        visitor->visit(offer, visitor->data);
    else
        offer->nf_type = (slice){0};
    for (size_t i = 0; i < COUNT_OF(lists); i++) {
        const json_node *list = json_member(json, offer->profile, lists[i]);
        JSON_FOR_EACH(service, list) {
            slice name;
            if (!json_read_string(json, json_member(json, service, SLICE("serviceName")), offer->arena,
                                  &name))
                continue;
            services = (slice){0};
            visit_service(visitor, name);
        }
    }
    while (services.size)
        visit_service(visitor, slice_cut(&services, ','));
}

void nrf_result_visit(const json_document *json, slice services, arena *arena,
                      void (*visit)(const nrf_offer *offer, void *data), void *data)
{
    static const slice lists[] = {SLICE_INIT("nfInstances"), SLICE_INIT("completeNfInstances")};
    for (size_t i = 0; i < COUNT_OF(lists); i++) {
        const json_node *list = json_member(json, json->nodes, lists[i]);
        JSON_FOR_EACH(profile, list) {
            const json_node *custom = json_member(json, profile, SLICE("customInfo"));
            const json_node *policies = json_member(json, custom, SLICE(NRF_POLICY_MEMBER));
            nrf_offer offer = {json, arena, profile,
                               policies && policies->type != JSON_NULL ? policies : NULL};
            visit_profile(&(visitor){offer, visit, data}, services);
        }
    }
}

static void add_policy(const nrf_offer *offer, const json_node *node, uint64_t heard_until, nrf_draft *draft)
{
    slice text;
    /* Whatever is no policy goes in as well, to be found broken. */
    if (!json_read_string(offer->json, node, offer->arena, &text) || text.size == 0)
        text = json_spelling(offer->json, node);
    nrf_draft_add(draft, text, heard_until);
}

void nrf_offer_add_policies(const nrf_offer *offer, uint64_t heard_until, nrf_draft *draft)
{
    if (offer->policies && offer->policies->type != JSON_ARRAY) {
        add_policy(offer, offer->policies, heard_until, draft);
        return;
    }
    size_t count = 0;
    JSON_FOR_EACH(each, offer->policies) {
        if (count++ == NRF_BUNDLE_POLICIES) {
            nrf_draft_add(draft, (slice){0}, heard_until);
            return;
        }
        add_policy(offer, each, heard_until, draft);
    }
}
