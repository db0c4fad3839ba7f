/* What looks at a partner's request in clear: screening, the rewriting of hosts, and the header readers. */
#include "readers.h"
#include "relay/headers.h"
#include "relay/overload.h"
#include "rewrite/hosts.h"
#include "rewrite/opaque_name.h"
#include "screen/consistency.h"

static const plmn HOME = {"001", "01"};
static const plmn VISITED = {"999", "70"};

static void require_normal(const normal_path *path)
{
    for (size_t i = 0; i < path->count; i++) {
        slice segment = path->segments[i];
        REQUIRE(segment.size && !slice_equal(segment, SLICE(".")) && !slice_equal(segment, SLICE("..")));
        for (size_t at = 0; at < segment.size; at++)
            REQUIRE(segment.data[at] != '/' && segment.data[at] != '\\' && (uint8_t)segment.data[at] >= ' ');
    }
}

/* What passes for one network passes for a list that holds it. */
static void screen(slice input, arena *arena, fault *fault)
{
    static operation_list *list;
    if (!list)
        list = operation_list_parse(operation_list_default_text(), "default", fault);
    message request = fuzz_take_request(input, arena);
    content content;
    screened_request screened = {&request, &content, .arena = arena};
    REQUIRE(path_guess_prefix(request.path) <= request.path.size);
    if (!content_read(&request, FUZZ_LIMITS, arena, &content, fault) ||
        !path_normalise(request.path, arena, &screened.path, fault))
        return;
    require_normal(&screened.path);
    const operation *found = operation_list_find(list, &screened);
    REQUIRE(!consistency_check_syntax(found, &screened, fault) || !content.defect);
    if (!found)
        return;
    plmn_list ours = {&HOME, 1};
    plmn_list theirs = {&VISITED, 1};
    plmn_list both = {(plmn[]){HOME, VISITED}, 2};
    REQUIRE(!consistency_check_sender(found, &screened, theirs, fault) ||
            consistency_check_sender(found, &screened, both, fault));
    REQUIRE(!consistency_check_subscriber(found, &screened, ours, theirs, fault) ||
            consistency_check_subscriber(found, &screened, both, both, fault));
}

static host_verdict replace_host(UNUSED slice host, UNUSED host_place place, void *replacement, buffer *out,
                                 UNUSED fault *fault)
{
    buffer_append(out, slice_of(replacement));
    return replacement ? HOST_REPLACED : HOST_KEPT;
}

/* Keeping every host changes no byte, and replacing them leaves JSON as JSON. */
static void rewrite(slice input, arena *arena, fault *fault)
{
    message original = fuzz_take_request(input, arena);
    message changed;
    content before;
    content after;
    if (!content_read(&original, FUZZ_LIMITS, arena, &before, fault))
        return;
    REQUIRE(message_copy(&original, arena, &changed, fault));
    if (!hosts_rewrite(&(host_rewriter){replace_host}, &changed, FUZZ_LIMITS, arena, fault))
        return;
    REQUIRE(pair_same_head(&original, &changed) && slice_equal(original.body, changed.body));
    REQUIRE(hosts_rewrite(&(host_rewriter){replace_host, "hidden.example", true}, &changed, FUZZ_LIMITS,
                          arena, fault));
    if (before.kind == CONTENT_JSON)
        REQUIRE(content_read(&changed, CONTENT_DEFAULT_LIMITS, arena, &after, fault) &&
                after.kind == CONTENT_JSON);
}

static void read_opaque_name(slice input, arena *arena, fault *fault)
{
    static const opaque_key *key;
    static struct arena *lasting;
    if (!key && (lasting = arena_create(ARENA_UNLIMITED, NULL)))
        key = opaque_key_create(SLICE("a secret that no seed has ever seen"), lasting, fault);
    buffer name = buffer_in(arena);
    buffer host = buffer_in(arena);
    REQUIRE(key && !opaque_name_restore(key, input, &host) && host.size == 0);
    if (!input.size || memchr(input.data, 0, input.size) ||
        !opaque_name_append(key, input, HOME, &name, fault))
        return;
    REQUIRE(opaque_name_restore(key, fuzz_finish(&name), &host) &&
            slice_equal_caseless(fuzz_finish(&host), input));
}

/* One value, in each header that a SEPP reads. */
static void read_header(slice input, arena *arena, UNUSED fault *fault)
{
    header headers[] = {{HEADER_ORIGIN, input}, {HEADER_PURPOSE, input}, {SLICE("via"), input}};
    message request = {.headers = headers, .header_count = COUNT_OF(headers)};
    REQUIRE(!headers_origin_is_among(&request, (plmn_list){&VISITED, 1}) ||
            slice_starts_with(slice_trim(input), SLICE("999")));
    REQUIRE(!headers_purpose_is_among(&request, 0));
    REQUIRE(!headers_name_in_via(&request, SLICE("1.2")) ||
            slice_find(input, SLICE("-1.2")) != SLICE_NOT_FOUND);
    REQUIRE(api_label_name(api_label_of(input)).size);
    overload_notice notice;
    for (slice rest = input; overload_next_notice(&rest, &notice);)
        REQUIRE(notice.sepp.size && notice.percent <= 100 && notice.seconds <= 3600);
    REQUIRE(!overload_drop_hop_notices(&input, arena) || !overload_next_notice(&input, &notice));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const fuzz_reader readers[] = {
        {"screen", screen}, {"rewrite", rewrite}, {"opaque_name", read_opaque_name}, {"header", read_header}};
    return fuzz_dispatch(readers, COUNT_OF(readers), (slice){(const char *)data, size});
}
