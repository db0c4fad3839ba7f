#include "screen/operations.h"

struct operation_list {
    reference_count references;
    arena *arena;
    operation *items; /* one for each path of each entry */
    size_t count, capacity;
    slice json;
};

static const char *const method_names[] = {"GET", "POST", "PUT", "PATCH", "DELETE", "HEAD", "OPTIONS", NULL};

static bool read_methods(const document_node *node, unsigned *out, fault *fault)
{
    const document_node *items = NULL;
    size_t count = 0;
    *out = node ? 0 : ~0U;
    document_items(node, &items, &count);
    for (size_t i = 0; i < count; i++) {
        int method = 0;
        if (!document_read_choice(&items[i], method_names, &method, fault))
            return false;
        *out |= 1U << method;
    }
    return true;
}

static bool read_template(const document_node *node, operation *out, fault *fault)
{
    const char *text = "";
    if (!document_read_text(node, &text, fault))
        return false;
    if (text[0] != '/')
        return DOCUMENT_FAIL(node, fault, "a path starts with a slash");
    bool at_fixed_depth = true;
    for (slice rest = slice_of(text + 1); rest.size;) {
        slice segment = slice_cut(&rest, '/');
        if (segment.size == 0 || out->template.count == PATH_MOST_SEGMENTS)
            return DOCUMENT_FAIL(node, fault, "a path has up to %d segments, none empty", PATH_MOST_SEGMENTS);
        out->template.segments[out->template.count++] = segment;
        at_fixed_depth &= !slice_equal(segment, SLICE("**"));
        if (at_fixed_depth && slice_equal(segment, SLICE("{resource}")))
            out->resource_segments = out->template.count;
    }
    if ((out->resource == RESOURCE_USES || out->resource == RESOURCE_ENDS) && !out->resource_segments)
        return DOCUMENT_FAIL(node, fault,
                             "to use or end a resource, the path needs {resource} before any **");
    return true;
}

static bool read_conditions(const document_node *entry, arena *arena, operation *out, fault *fault)
{
    static const char *const subscribers[] = {"any", "ours", "theirs", "either", NULL};
    static const char *const resources[] = {"none", "creates", "uses", "ends", NULL};
    int subscriber = SUBSCRIBER_ANY;
    int resource = RESOURCE_NONE;
    bool token = true;
    bool done = document_read_choice(document_get(entry, "subscriber"), subscribers, &subscriber, fault) &&
                document_read_choice(document_get(entry, "resource"), resources, &resource, fault) &&
                document_read_flag(document_get(entry, "token"), &token, fault) &&
                places_read(document_get(entry, "subscriber_in"), arena, &out->subscriber_in, fault) &&
                places_read(document_get(entry, "sender_in"), arena, &out->sender_in, fault);
    out->subscriber = (subscriber_rule)subscriber;
    out->resource = (resource_rule)resource;
    out->needs_no_token = !token;
    if (done && out->subscriber != SUBSCRIBER_ANY && out->subscriber_in.count == 0)
        return DOCUMENT_FAIL(entry, fault,
                             "`subscriber` needs `subscriber_in`, here or at the top of the list");
    return done;
}

static bool read_entry(operation_list *list, const document_node *entry, place_list subscriber_in,
                       fault *fault)
{
    static const char *const keys[] = {"name",      "method",   "path",       "callback",
                                       "deny",      "token",    "subscriber", "subscriber_in",
                                       "sender_in", "resource", NULL};
    operation common = {.name = "unnamed", .subscriber_in = subscriber_in};
    if (!document_check_keys(entry, keys, fault) || !document_require(entry, "path", fault) ||
        !document_read_text(document_get(entry, "name"), &common.name, fault) ||
        !document_read_flag(document_get(entry, "deny"), &common.denied, fault) ||
        !read_methods(document_get(entry, "method"), &common.methods, fault) ||
        !read_conditions(entry, list->arena, &common, fault))
        return false;
    document_items(document_get(entry, "callback"), &common.callbacks, &common.callback_count);
    for (size_t i = 0; i < common.callback_count; i++)
        if (common.callbacks[i].kind != DOCUMENT_SCALAR)
            return DOCUMENT_FAIL(&common.callbacks[i], fault, "expected a callback type");
    if (document_get(entry, "callback") && common.callback_count == 0)
        return DOCUMENT_FAIL(entry, fault, "`callback` lists no type");

    const document_node *paths = NULL;
    size_t count = 0;
    document_items(document_get(entry, "path"), &paths, &count);
    for (size_t i = 0; i < count; i++) {
        list->items =
            arena_reserve(list->arena, list->items, list->count, &list->capacity, sizeof(operation));
        if (!list->items)
            return FAIL_MEMORY(fault);
        list->items[list->count] = common;
        if (!read_template(&paths[i], &list->items[list->count++], fault))
            return false;
    }
    return true;
}

static bool read_list(operation_list *list, slice text, const char *source, fault *fault)
{
    static const char *const keys[] = {"subscriber_in", "operations", NULL};
    const document_node *root = document_parse(text, source, list->arena, fault);
    place_list subscriber_in = {0};
    if (!root || !document_check_keys(root, keys, fault) || !document_require(root, "operations", fault) ||
        !places_read(document_get(root, "subscriber_in"), list->arena, &subscriber_in, fault))
        return false;
    const document_node *entries = NULL;
    size_t count = 0;
    document_items(document_get(root, "operations"), &entries, &count);
    for (size_t i = 0; i < count; i++)
        if (!read_entry(list, &entries[i], subscriber_in, fault))
            return false;
    buffer json = buffer_in(list->arena);
    document_append_json(&json, root);
    return buffer_finish(&json, &list->json, fault);
}

operation_list *operation_list_parse(slice text, const char *source, fault *fault)
{
    arena *memory = arena_create(ARENA_UNLIMITED, NULL);
    operation_list *list = memory ? ARENA_NEW(memory, operation_list) : NULL;
    if (list) {
        list->references = 1;
        list->arena = memory;
    }
    if (list ? read_list(list, text, source, fault) : FAIL_MEMORY(fault))
        return list;
    arena_destroy(memory);
    return NULL;
}

operation_list *operation_list_retain(operation_list *list)
{
    reference_take(&list->references);
    return list;
}

void operation_list_release(operation_list *list)
{
    if (list && reference_drop(&list->references))
        arena_destroy(list->arena);
}

slice operation_list_json(const operation_list *list)
{
    return list->json;
}

static bool is_callback_of(const operation *operation, const message *request)
{
    slice value = message_header(request, SLICE("3gpp-sbi-callback"));
    slice type = slice_trim(slice_cut(&value, ';'));
    for (size_t i = 0; type.size && i < operation->callback_count; i++)
        if (slice_equal_caseless(type, operation->callbacks[i].text))
            return true;
    return false;
}

const operation *operation_list_find(const operation_list *list, const screened_request *request)
{
    size_t method = 0;
    while (method_names[method] && !slice_equal(request->message->method, slice_of(method_names[method])))
        method++;
    for (const operation *each = list->items; each && each < list->items + list->count; each++)
        if ((each->methods >> method & 1) && path_matches(&each->template, &request->path) &&
            (each->callback_count == 0 || is_callback_of(each, request->message)))
            return each;
    return NULL;
}
