/* Comparing a peer's policy with ours (TS 33.501 13.2.3.6). */
#include "exchange/claim.h"
#include "exchange/import.h"

typedef struct {
    const claim_list *claims;
    const api_operation *ours;
    const api_operation **theirs; /* a peer may list an operation more than once */
    size_t their_count;
} comparison;

static bool lists(const api_operation *operation, const ie *element)
{
    for (size_t i = 0; i < operation->count; i++)
        if (operation->elements[i].encrypted == element->encrypted &&
            ie_covers(&operation->elements[i], element))
            return true;
    return false;
}

static bool peer_does(const comparison *c, const ie *element)
{
    for (size_t i = 0; i < c->their_count; i++)
        if (lists(c->theirs[i], element))
            return true;
    return false;
}

/* Rules that the standard can't express count too: they encrypt no less for that. */
static bool we_do(const comparison *c, const ie *element)
{
    if (lists(c->ours, element))
        return true;
    for (size_t i = 0; element->encrypted && i < c->claims->count; i++) {
        const claim *each = &c->claims->items[i];
        if (each->protection == PROTECT_ENCRYPT && claim_covers(each, element) &&
            claim_applies(each, c->ours))
            return true;
    }
    return false;
}

/* Only our own text is quoted, so that a peer can't write into our logs. */
static bool report(const comparison *c, const ie *element, bool is_ours, fault *fault)
{
    slice name = !is_ours ? SLICE("IE") : element->name.size ? element->name : SLICE("as a whole");
    return FAIL(
        fault, REASON_PARAMETER_MISMATCH,
        "in the %s of " SLICE_FORMAT " %s" SLICE_FORMAT ", %s%s " SLICE_FORMAT " is %s only in %s policy",
        element->directions == IE_IN_REQUEST ? "request" : "response", SLICE_ARGS(c->ours->method),
        c->ours->path.size ? "/" : "", SLICE_ARGS(c->ours->path.size ? c->ours->path : c->ours->callback),
        is_ours ? "" : "a ", ie_location_name(element->location), SLICE_ARGS(name),
        element->encrypted ? "encrypted" : "modifiable", is_ours ? "this SEPP's" : "the peer's");
}

static bool check_side(const comparison *c, const api_operation *side, fault *fault)
{
    bool is_ours = side == c->ours;
    for (size_t i = 0; i < side->count; i++) {
        ie element = side->elements[i];
        for (element.directions = IE_IN_REQUEST; element.directions <= IE_IN_RESPONSE; element.directions++)
            if ((side->elements[i].directions & element.directions) &&
                !(is_ours ? peer_does : we_do)(c, &element))
                return report(c, &element, is_ours, fault);
    }
    return true;
}

static bool check_operation(comparison *c, const api_mapping *theirs, fault *fault)
{
    c->their_count = 0;
    for (size_t i = 0; i < theirs->count; i++)
        if (api_operation_is_same(c->ours, &theirs->operations[i]))
            c->theirs[c->their_count++] = &theirs->operations[i];
    for (size_t i = 0; i < c->their_count; i++)
        if (!check_side(c, c->theirs[i], fault))
            return false;
    return c->their_count == 0 || check_side(c, c->ours, fault);
}

bool protection_policy_agrees(const protection_policy *theirs, const policy_set *ours, arena *arena,
                              fault *fault)
{
    claim_list claims;
    api_mapping mapping;
    if (!claims_read(ours, arena, &claims, fault) || !claims_to_mapping(&claims, arena, &mapping, fault))
        return false;
    comparison c = {&claims,
                    .theirs = arena_allocate_zeroed(arena, theirs->mapping.count + 1, sizeof(void *))};
    if (!c.theirs)
        return FAIL_MEMORY(fault);
    for (size_t i = 0; i < mapping.count; i++) {
        c.ours = &mapping.operations[i];
        if (!check_operation(&c, &theirs->mapping, fault))
            return false;
    }
    return true;
}
