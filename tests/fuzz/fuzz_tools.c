/* What `sepp policy` reads: OpenAPI files, type tables and recordings. */
#include "../unit/tools/one_file.h"
#include "audit/audit.h"
#include "readers.h"
#include "tools/har.h"
#include "tools/marked.h"
#include "tools/splitter.h"

static const type_table *default_types(void)
{
    static type_table types;
    static arena *lasting;
    fault fault;
    if (!lasting) {
        lasting = arena_create(ARENA_UNLIMITED, NULL);
        REQUIRE(type_table_add(&types, type_table_default_text(), "types", lasting, &fault));
    }
    return &types;
}

static policy_query builtin_query(void)
{
    static policy_query query;
    fault fault;
    if (!query.matcher) {
        policy *builtin = policy_builtin(&fault);
        query = (policy_query){policy_matcher_create(), {policy_set_compile(&builtin, 1, &fault)}};
    }
    return query;
}

static void read_openapi(slice input, arena *arena, fault *fault)
{
    one_file file = {input};
    generate_order order = one_file_order(&file, default_types());
    generate_result result;
    if (!policy_generate(&order, arena, &result, fault))
        return;
    policy *made = policy_parse(result.policy, &(policy_origin){0}, fault);
    REQUIRE(!made || policy_rule_count(made) == result.rules);
    policy_release(made);
}

static void read_types(slice input, arena *arena, fault *fault)
{
    REQUIRE(type_table_add(&(type_table){0}, input, "fuzz", arena, fault) ||
            fault->reason == REASON_INVALID_DOCUMENT);
}

/* Nothing in a message reaches the terminal as an escape. */
static void show(const message *request, arena *arena, fault *fault)
{
    policy_query query = builtin_query();
    query.request = request;
    content content;
    buffer explanation = buffer_in(arena);
    buffer out = buffer_in(arena);
    if (!content_read(request, FUZZ_LIMITS, arena, &content, fault))
        return;
    REQUIRE(policy_explain(&query, request, &content, &(secret_list){0}, &explanation, fault));
    REQUIRE(marked_append(&out, request, &content, buffer_slice(&explanation), false, fault));
    REQUIRE(slice_find_byte(buffer_slice(&out), '\033') == SLICE_NOT_FOUND);
}

static void read_recording(slice input, arena *arena, fault *fault)
{
    policy_query query = builtin_query();
    audit *audit = audit_create(&query, FUZZ_LIMITS, default_types(), arena, fault);
    splitter splitter = splitter_in(arena);
    REQUIRE(audit);
    for (split_result result; (result = splitter_feed(&splitter, &input)) != SPLIT_MORE;) {
        sample sample;
        if (result != SPLIT_RECORD ||
            !har_or_sample_read(fuzz_isolate(buffer_slice(&splitter.record), arena), arena, &sample, fault))
            continue;
        show(&sample.request, arena, fault);
        audit_exchange exchange = {&sample.request, sample.response.status ? &sample.response : NULL};
        REQUIRE(
            (audit_learn(audit, &exchange, arena, fault) && audit_judge(audit, &exchange, arena, fault)) ||
            fault->reason != REASON_OUT_OF_MEMORY);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const fuzz_reader readers[] = {
        {"openapi", read_openapi}, {"types", read_types}, {"recording", read_recording}};
    return fuzz_dispatch(readers, COUNT_OF(readers), (slice){(const char *)data, size});
}
