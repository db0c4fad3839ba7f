#include "screen/consistency.h"

#include "screen/token.h"

static bool reads_from(place_list places, place_kind kind)
{
    for (size_t i = 0; i < places.count; i++)
        if (places.items[i].kind == kind)
            return true;
    return false;
}

static bool operation_reads(const operation *operation, place_kind kind)
{
    return operation &&
           (reads_from(operation->sender_in, kind) ||
            (operation->subscriber != SUBSCRIBER_ANY && reads_from(operation->subscriber_in, kind)));
}

/* NFs differ in which part they take for the root: the first, the last that is JSON, or the one named. */
static bool has_json_beside_root(const content *body)
{
    for (size_t i = 0; i < body->part_count; i++) {
        slice text = slice_trim(body->parts[i].data);
        bool opens_object = slice_skip(&text, SLICE("{")) && slice_starts_with(slice_trim(text), SLICE("\""));
        if (i != body->json_part && (opens_object || media_type_is_json(body->parts[i].type)))
            return true;
    }
    return false;
}

bool consistency_check_syntax(const operation *operation, const screened_request *request, fault *fault)
{
    const content *body = request->content;
    if (body->defect)
        return FAIL(fault, REASON_MALFORMED, "the body is malformed: %s", body->defect);
    if (body->kind == CONTENT_MULTIPART && operation_reads(operation, PLACE_FORM))
        return FAIL(fault, REASON_MALFORMED, "this operation takes no multipart body");
    if (body->kind == CONTENT_MULTIPART && operation_reads(operation, PLACE_BODY) &&
        has_json_beside_root(body))
        return FAIL(fault, REASON_MALFORMED, "a part other than the root holds JSON");
    if (body->kind == CONTENT_NONE || body->json.count)
        return true;
    /* An NF may take a body for JSON whatever its type says. */
    slice text = slice_trim(body->bytes);
    if (slice_starts_with(text, SLICE("{")) || slice_starts_with(text, SLICE("[")))
        return FAIL(fault, REASON_MALFORMED,
                    "the body looks like JSON, but is malformed or declared as another type");
    if (operation_reads(operation, PLACE_FORM) ? request_is_form(request)
                                               : !operation_reads(operation, PLACE_BODY))
        return true;
    return FAIL(fault, REASON_MALFORMED, "the body is not of a type that this operation takes");
}

/* A PlmnId, a list of them, or something that has one, as a GUAMI has. */
static bool json_names_only(const json_document *json, const json_node *node, plmn_list allowed, arena *arena)
{
    bool has_plmn_member = false;
    JSON_FOR_EACH(child, node) {
        slice name = {0};
        if (node->type == JSON_OBJECT && !json_read_name(json, child, arena, &name))
            return false;
        if (node->type == JSON_OBJECT && !member_may_be(name, SLICE("plmnId")))
            continue;
        if (!json_names_only(json, child, allowed, arena))
            return false;
        has_plmn_member = true;
    }
    plmn id;
    bool is_plmn = plmn_from_json(json, node, arena, &id);
    if (is_plmn && !plmn_list_contains(allowed, id))
        return false;
    return is_plmn || node->type == JSON_ARRAY || node->type == JSON_NULL ||
           (has_plmn_member && !json_member(json, node, SLICE("mcc")));
}

/* A serving network name (TS 24.501 9.12.1), `MCC-MNC`, or JSON as above, where a query may leave out the
 * brackets of a list. */
static bool text_names_only(slice text, plmn_list allowed, arena *arena)
{
    plmn id;
    text = slice_trim(text);
    if (slice_skip(&text, SLICE("5G:")))
        return text.size == SLICE("mnc000.mcc000.3gppnetwork.org").size && plmn_from_host(text, &id) &&
               plmn_list_contains(allowed, id);
    if (plmn_parse(text, &id))
        return plmn_list_contains(allowed, id);
    json_document json;
    fault ignored;
    return json_scan(slice_of(arena_format(arena, "[" SLICE_FORMAT "]", SLICE_ARGS(text))),
                     JSON_DEFAULT_LIMITS, arena, &json, &ignored) &&
           json_names_only(&json, json.nodes, allowed, arena);
}

static bool visit_sender(const screened_request *request, const place_value *value, void *data, fault *fault)
{
    const plmn_list *sender = data;
    bool fits = value->node ? json_names_only(&request->content->json, value->node, *sender, request->arena)
                            : text_names_only(value->text, *sender, request->arena);
    if (arena_has_failed(request->arena)) /* a member that could not be read may have named another */
        return FAIL_MEMORY(fault);
    return fits ||
           FAIL(fault, REASON_PLMN_MISMATCH, "%s does not name the sender's PLMN", value->place->text);
}

bool consistency_check_sender(const operation *operation, const screened_request *request, plmn_list sender,
                              fault *fault)
{
    return places_visit(operation->sender_in, request, visit_sender, &sender, fault);
}

/* In a path, a run of digits is taken for an IMSI only at the lengths that IMSIs have, since references are
 * numbers too. */
static bool claims_to_be_subscriber(const place_value *value)
{
    static const slice prefixes[] = {SLICE_INIT("imsi-"), SLICE_INIT("suci-"), SLICE_INIT("nai-"),
                                     SLICE_INIT("gli-"), SLICE_INIT("gci-")};
    slice text = slice_trim(value->text);
    uint64_t number;
    for (size_t i = 0; i < COUNT_OF(prefixes); i++)
        if (slice_starts_with_caseless(text, prefixes[i]))
            return true;
    if (slice_ends_with_caseless(text, SLICE(".3gppnetwork.org")) &&
        slice_find_byte(text, '@') != SLICE_NOT_FOUND)
        return !slice_starts_with_caseless(text, SLICE("extid-"));
    return text.size <= IMSI_MOST_DIGITS && text.size >= (value->place->kind == PLACE_PATH ? 14 : 6) &&
           slice_to_number(text, UINT64_MAX, &number);
}

/* Cores make references of a SUPI and a number: imsi-001010000000001-5. */
static slice subscriber_text(const place_value *value)
{
    slice rest = value->text;
    if (value->place->kind != PLACE_PATH || !slice_skip(&rest, SLICE("imsi-")))
        return value->text;
    size_t end = value->text.size - rest.size;
    while (end < value->text.size && ascii_is_digit(value->text.data[end]))
        end++;
    slice after = slice_range(value->text, end, end + 1);
    return after.size && slice_find(SLICE("-_:"), after) != SLICE_NOT_FOUND ? slice_range(value->text, 0, end)
                                                                            : value->text;
}

typedef struct {
    subscriber_rule rule;
    plmn_list ours, theirs;
} expectation;

static bool visit_subscriber(const screened_request *request UNUSED, const place_value *value, void *data,
                             fault *fault)
{
    static const char *const owners[] = {[SUBSCRIBER_OURS] = "our network's",
                                         [SUBSCRIBER_THEIRS] = "the sender's",
                                         [SUBSCRIBER_EITHER] = "ours or the sender's"};
    const expectation *expected = data;
    identifier id;
    if (value->node ? value->node->type == JSON_NULL : !claims_to_be_subscriber(value))
        return true;
    if (value->node || !identifier_parse(subscriber_text(value), &id, fault))
        return FAIL(fault, REASON_SUBSCRIBER_MISMATCH, "the subscriber's identifier in %s is malformed",
                    value->place->text);
    if (!id.home.mcc[0] ||
        (expected->rule != SUBSCRIBER_THEIRS && identifier_belongs_to_any(&id, expected->ours)) ||
        (expected->rule != SUBSCRIBER_OURS && identifier_belongs_to_any(&id, expected->theirs)))
        return true;
    return FAIL(fault, REASON_SUBSCRIBER_MISMATCH, "the subscriber in %s is not %s", value->place->text,
                owners[expected->rule]);
}

bool consistency_check_subscriber(const operation *operation, const screened_request *request, plmn_list ours,
                                  plmn_list theirs, fault *fault)
{
    return operation->subscriber == SUBSCRIBER_ANY ||
           places_visit(operation->subscriber_in, request, visit_subscriber,
                        &(expectation){operation->subscriber, ours, theirs}, fault);
}

static bool stop_at_subscriber(const screened_request *request UNUSED, const place_value *value, void *data,
                               fault *fault)
{
    if (value->node || !claims_to_be_subscriber(value) ||
        !identifier_parse(subscriber_text(value), data, fault))
        return true;
    fault->reason = REASON_NONE;
    return false;
}

bool consistency_find_subscriber(place_list places, const screened_request *request, identifier *out)
{
    fault outcome;
    return !places_visit(places, request, stop_at_subscriber, out, &outcome) && outcome.reason == REASON_NONE;
}
