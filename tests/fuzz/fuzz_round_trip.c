/* flags|path and query|content-type|another header|body. What is protected must arrive as it was sent. */
#include "fuzz.h"
#include "rules/policy.h"

static policy_query make_query(void)
{
    const slice rules = SLICE("rules: [{field: [path, query, 'header:x', body, 'part:*'], regex: 'Z+',"
                              " protect: encrypt}, {field: body, pointer: /**/s, protect: encrypt}]");
    fault fault;
    policy *all[] = {policy_builtin(&fault), policy_parse(rules, &(policy_origin){"fuzz", "fuzz"}, &fault)};
    pair_require(all[0] && all[1]);
    policy_query query = {policy_matcher_create(), {policy_set_compile(all, COUNT_OF(all), &fault)}};
    pair_require(query.matcher && query.sets[0]);
    policy_release(all[0]);
    policy_release(all[1]);
    return query;
}

/* What HTTP/2 would have let in. */
static bool is_field(slice text, uint8_t lowest)
{
    for (size_t i = 0; i < text.size; i++)
        if ((uint8_t)text.data[i] < lowest || text.data[i] == 0x7f)
            return false;
    return slice_trim(text).size == text.size;
}

static void require_same_json(pair *p, const json_document *a, const json_document *b)
{
    pair_require(a->count == b->count);
    for (size_t i = 0; i < a->count; i++) {
        const json_node *x = &a->nodes[i];
        const json_node *y = &b->nodes[i];
        slice names[2] = {0};
        pair_require(x->type == y->type && x->span == y->span &&
                     json_read_name(a, x, p->arena, &names[0]) == json_read_name(b, y, p->arena, &names[1]) &&
                     slice_equal(names[0], names[1]));
        pair_require(x->type >= JSON_ARRAY || slice_equal(json_spelling(a, x), json_spelling(b, y)));
    }
}

static void require_same_content(pair *p, const content *a, const content *b)
{
    pair_require(a->kind == b->kind && a->gzip == b->gzip && a->part_count == b->part_count);
    pair_require(a->kind != CONTENT_OPAQUE || slice_equal(a->bytes, b->bytes));
    require_same_json(p, &a->json, &b->json);
    for (size_t i = 0; i < a->part_count; i++)
        pair_require(slice_equal(a->parts[i].type, b->parts[i].type) &&
                     slice_equal(a->parts[i].id, b->parts[i].id) &&
                     (i == a->json_part || slice_equal(a->parts[i].data, b->parts[i].data)));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static policy_query query;
    if (!query.matcher)
        query = make_query();
    pair *p = fuzz_pair();
    slice input = {(const char *)data, size};
    unsigned flags = fuzz_take_flags(&input);
    pair_use_extension(p, flags & 1);
    p->sender.index_base = flags >> 1 & 1;

    slice target = fuzz_take(&input);
    header headers[] = {{SLICE("content-type")}, {SLICE("x")}};
    headers[0].value = fuzz_take(&input);
    headers[1].value = fuzz_take(&input);
    if (!slice_starts_with(target, SLICE("/")) || !is_field(target, '!') ||
        !is_field(headers[0].value, ' ') || !is_field(headers[1].value, ' '))
        return 0;
    message sent = {SLICE("PUT"),       SLICE("http"),     SLICE("nf"),
                    .headers = headers, .header_count = 2, .body = input};
    message_set_target(&sent, target);

    content content;
    portion_list portions = {0};
    secret_list secrets = {0};
    slice wire;
    policy_query for_message = query;
    for_message.request = &sent;
    if (!content_read(&sent, p->sender.limits, p->arena, &content, &p->fault))
        return 0;
    pair_require(policy_select(&for_message, &sent, &content, &secrets, p->arena, &portions, &p->fault));
    if (!prins_protect(&p->sender, &sent, &content, &portions, &p->id, p->arena, &wire, &p->fault)) {
        pair_require(p->fault.reason == REASON_RESERVED_NAME);
        return 0;
    }
    pair_require(pair_receive(p, wire, NULL) && pair_same_head(&sent, &p->opened.message));
    require_same_content(p, &content, &p->opened.content);
    return 0;
}
