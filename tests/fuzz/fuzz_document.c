/* What people and peers write: YAML and JSON, policies, ProtectionPolicy and allow-lists. */
#include "exchange/protection_policy.h"
#include "readers.h"
#include "screen/consistency.h"

static void read_document(slice input, arena *arena, fault *fault)
{
    const document_node *root = document_parse(input, "fuzz", arena, fault);
    if (!root) {
        REQUIRE(slice_starts_with(slice_of(fault->detail), SLICE("fuzz:")));
        return;
    }
    buffer out = buffer_in(arena);
    document_append_json(&out, root);
    fuzz_require_json(fuzz_finish(&out), arena);
}

static policy_query query_for(const policy_set *set, const message *request)
{
    static policy_matcher *matcher;
    if (!matcher)
        matcher = policy_matcher_create();
    return (policy_query){matcher, {set}, request, .regex_work = 20000};
}

static size_t field_size(const portion *each, const message *request, const content *content)
{
    if (each->field == FIELD_HEADER) {
        REQUIRE(each->index < request->header_count);
        return request->headers[each->index].value.size;
    }
    if (each->field == FIELD_PART || each->field == FIELD_PART_ID) {
        REQUIRE(each->index < content->part_count);
        const content_part *part = &content->parts[each->index];
        return each->field == FIELD_PART ? part->data.size : part->id.size;
    }
    const slice fields[] = {[FIELD_AUTHORITY] = request->authority,
                            [FIELD_PATH] = request->path,
                            [FIELD_QUERY] = request->query,
                            [FIELD_BODY] = content->json.text};
    return fields[each->field].size;
}

/* Portions lie inside their fields, in order and apart. */
static void select_in(const policy_set *set, const message *request, arena *arena, fault *fault)
{
    content content;
    if (!set || !content_read(request, FUZZ_LIMITS, arena, &content, fault))
        return;
    policy_query query = query_for(set, request);
    portion_list portions = {0};
    REQUIRE(policy_select(&query, request, &content, &(secret_list){0}, arena, &portions, fault));
    for (size_t i = 0; i < portions.count; i++) {
        const portion *each = &portions.items[i];
        REQUIRE(each->from <= each->to && each->to <= field_size(each, request, &content));
        REQUIRE(i == 0 || each[-1].field != each->field || each[-1].index != each->index ||
                each[-1].to <= each->from);
    }
    buffer out = buffer_in(arena);
    REQUIRE(policy_explain(&query, request, &content, &(secret_list){0}, &out, fault));
    fuzz_require_json(fuzz_finish(&out), arena);
}

/* Two bars end the first text, since a regex or YAML may hold one. */
static slice take_document(slice *input, arena *arena)
{
    size_t end = slice_find(*input, SLICE("||"));
    slice text = fuzz_isolate(slice_range(*input, 0, end), arena);
    *input = slice_from(*input, text.size + 2);
    return text;
}

/* policy||request. The stored form of a policy reads back. */
static void read_policy(slice input, arena *arena, fault *fault)
{
    const policy_origin origin = {.source = "fuzz", .default_id = "fuzz"};
    policy *first = policy_parse(take_document(&input, arena), &origin, fault);
    if (!first)
        return;
    policy *second = policy_parse(policy_json(first), &origin, fault);
    REQUIRE(second && policy_rule_count(second) == policy_rule_count(first));
    policy_set *set = policy_set_compile(&first, 1, fault);
    REQUIRE(set);
    message request = fuzz_take_request(input, arena);
    select_in(set, &request, arena, fault);
    buffer exported = buffer_in(arena);
    if (protection_policy_append(&exported, set, fault) && exported.size)
        fuzz_require_json(fuzz_finish(&exported), arena);
    policy_set_release(set);
    policy_release(second);
    policy_release(first);
}

/* ProtectionPolicy||request */
static void read_peer_policy(slice input, arena *arena, fault *fault)
{
    const protection_policy *theirs = protection_policy_read(take_document(&input, arena), arena, fault);
    if (!theirs)
        return;
    message request = fuzz_take_request(input, arena);
    const policy_set *encryption = protection_policy_encryption(theirs);
    select_in(encryption, &request, arena, fault);
    select_in(protection_policy_modification(theirs, &request, SLICE("ipx.example")), &request, arena, fault);
    REQUIRE(!encryption || protection_policy_agrees(theirs, encryption, arena, fault) ||
            fault->reason == REASON_PARAMETER_MISMATCH);
}

/* allow-list||request */
static void read_allow_list(slice input, arena *arena, fault *fault)
{
    operation_list *list = operation_list_parse(take_document(&input, arena), "fuzz", fault);
    if (!list)
        return;
    operation_list *again = operation_list_parse(operation_list_json(list), "fuzz", fault);
    REQUIRE(again);
    message request = fuzz_take_request(input, arena);
    content content;
    screened_request screened = {&request, &content, .arena = arena};
    if (content_read(&request, FUZZ_LIMITS, arena, &content, fault) &&
        path_normalise(request.path, arena, &screened.path, fault)) {
        const operation *found = operation_list_find(list, &screened);
        REQUIRE(!found == !operation_list_find(again, &screened));
        identifier id;
        REQUIRE(!found || !consistency_find_subscriber(found->subscriber_in, &screened, &id) || id.size);
    }
    operation_list_release(again);
    operation_list_release(list);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const fuzz_reader readers[] = {{"document", read_document},
                                          {"policy", read_policy},
                                          {"peer_policy", read_peer_policy},
                                          {"allow_list", read_allow_list}};
    return fuzz_dispatch(readers, COUNT_OF(readers), (slice){(const char *)data, size});
}
