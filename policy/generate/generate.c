/* Walks the files' paths, operations and callbacks. */
#include "generate/generator.h"

enum {
    DEEPEST_CALLBACK = 8
};

/* Where a path item is served. */
typedef struct {
    const char *label;          /* for descriptions */
    bool is_anchored;           /* else anything may come before `base` */
    slice base, template;       /* both are empty for a callback whose URI is all the consumer's */
    const document_node *paths; /* the file's, or NULL */
    size_t depth;               /* of callbacks */
} address;

static const char *path_regex(generator *g, const address *at, slice captured)
{
    if (!at->is_anchored && !at->template.size)
        return NULL;
    buffer regex = buffer_in(g->arena);
    buffer_append(&regex, at->is_anchored ? SLICE("^") : SLICE(""));
    template_append(&regex, at->base, captured, NULL);
    template_append(&regex, at->template, captured, captured.size ? at->paths : NULL);
    bool ends_in_slash = slice_ends_with(at->template, SLICE("/"));
    buffer_append(&regex, ends_in_slash ? SLICE("/?$") : SLICE("$"));
    return arena_copy(g->arena, buffer_slice(&regex));
}

static void add_path_parameter(generator *g, const address *at, const document_node *parameter)
{
    slice name = text_under(parameter, "name");
    place_list places = places_find(g, messages_parameter_schema(g, parameter, name));
    const char *variable = arena_format(g->arena, "{" SLICE_FORMAT "}", SLICE_ARGS(name));
    if (name.size && places.count && variable &&
        slice_find(at->template, slice_of(variable)) != SLICE_NOT_FOUND)
        rule_book_add_regex(g, &(rule_scope){at->label, .message = "request"}, path_regex(g, at, name),
                            places.items[0].class);
}

static void add_parameters(generator *g, const address *at, const rule_scope *scope,
                           const document_node *holder)
{
    const document_node *parameters = document_get(holder, "parameters");
    DOCUMENT_FOR_EACH(each, parameters, DOCUMENT_LIST) {
        const document_node *parameter = references_follow(g, each);
        if (slice_equal(text_under(parameter, "in"), SLICE("path")))
            add_path_parameter(g, at, parameter);
        else
            messages_add_parameter(g, scope, parameter);
    }
}

static void add_path_item(generator *g, const address *at, const document_node *item);

static bool is_first_visit(generator *g, const document_node *node, slice detail)
{
    slice key = slice_of(arena_format(g->arena, "%p " SLICE_FORMAT, (const void *)node, SLICE_ARGS(detail)));
    bool is_first = node && !table_get(&g->visited, key);
    if (is_first)
        generator_put(g, &g->visited, key, node);
    return is_first;
}

/* The consumer chooses a callback's URI, and many leave out 3gpp-Sbi-Callback. So only the method, and what
 * the API appends to that URI, can tell a callback. */
static void add_callback(generator *g, const char *name, slice expression, const document_node *item,
                         size_t depth)
{
    address at = {arena_format(g->arena, "callback %s", name), .template = template_of_callback(expression),
                  .depth = depth};
    item = references_follow(g, item);
    if (at.label && depth <= DEEPEST_CALLBACK && is_first_visit(g, item, expression))
        add_path_item(g, &at, item);
}

static void add_callbacks(generator *g, const document_node *operation, size_t depth)
{
    const document_node *callbacks = document_get(operation, "callbacks");
    DOCUMENT_FOR_EACH(named, callbacks, DOCUMENT_MAP) {
        const document_node *callback = references_follow(g, named);
        DOCUMENT_FOR_EACH(item, callback, DOCUMENT_MAP)
            add_callback(g, named->key, slice_of(item->key), item, depth + 1);
    }
}

static void add_operation(generator *g, const address *at, const char *method, const document_node *item,
                          const document_node *operation)
{
    rule_scope scope = {at->label, method, path_regex(g, at, (slice){0}), "request"};
    add_parameters(g, at, &scope, item);
    add_parameters(g, at, &scope, operation);
    messages_add_bodies(g, scope, operation);
    add_callbacks(g, operation, at->depth);
}

/* `server` may be NULL. */
static address address_of(generator *g, const document_node *server, slice template,
                          const document_node *paths)
{
    address at = {.is_anchored = server != NULL,
                  .base = template_of_server(text_under(server, "url")),
                  .template = template,
                  .paths = paths};
    if (slice_ends_with(at.base, SLICE("/")))
        at.base.size--;
    at.label = arena_format(g->arena, SLICE_FORMAT SLICE_FORMAT, SLICE_ARGS(at.base), SLICE_ARGS(template));
    return at;
}

static void add_path_item(generator *g, const address *at, const document_node *item)
{
    static const char *const METHODS[][2] = {{"get", "GET"},       {"put", "PUT"},     {"post", "POST"},
                                             {"delete", "DELETE"}, {"patch", "PATCH"}, {"options", "OPTIONS"},
                                             {"head", "HEAD"},     {"trace", "TRACE"}};
    for (size_t i = 0; i < COUNT_OF(METHODS); i++) {
        const document_node *operation = document_get(item, METHODS[i][0]);
        if (!operation)
            continue;
        g->operations++;
        add_operation(g, at, METHODS[i][1], item, operation);
        /* An operation or a path may name servers of its own. */
        const document_node *servers = document_get(operation, "servers");
        if (!servers)
            servers = document_get(item, "servers");
        DOCUMENT_FOR_EACH(server, servers, DOCUMENT_LIST) {
            address own = address_of(g, server, at->template, at->paths);
            if (at->paths && own.label)
                add_operation(g, &own, METHODS[i][1], item, operation);
        }
    }
}

/* `server` is NULL in a file that names none. 3GPP's are pieces of an API that another file puts together, so
 * only the paths that no such file has taken are left to cover, wherever they may be served. */
static void add_paths(generator *g, const document_node *root, const document_node *server)
{
    const document_node *paths = document_get(root, "paths");
    DOCUMENT_FOR_EACH(each, paths, DOCUMENT_MAP) {
        const document_node *item = references_follow(g, each);
        address at = address_of(g, server, slice_of(each->key), paths);
        bool is_new = is_first_visit(g, item, SLICE(""));
        if (at.label && (server || is_new))
            add_path_item(g, &at, item);
    }
}

static void add_file(generator *g, const document_node *root, bool with_servers)
{
    const document_node *servers = document_get(root, "servers");
    bool has_servers = servers && servers->kind == DOCUMENT_LIST && servers->count;
    if (has_servers != with_servers)
        return;
    DOCUMENT_FOR_EACH(server, servers, DOCUMENT_LIST)
        add_paths(g, root, server);
    if (!has_servers)
        add_paths(g, root, NULL);
    const document_node *webhooks = document_get(root, "webhooks");
    DOCUMENT_FOR_EACH(item, webhooks, DOCUMENT_MAP)
        add_callback(g, item->key, SLICE("{}"), item, 1);
    if (document_get(root, "swagger"))
        g->failed = g->failed || !DOCUMENT_FAIL(root, g->fault, "this is Swagger 2: convert it to OpenAPI 3");
}

bool policy_generate(const generate_order *order, arena *arena, generate_result *out, fault *fault)
{
    generator g = {order, arena, fault};
    for (int pass = 0; pass < 2; pass++)
        for (size_t i = 0; i < order->file_count; i++)
            add_file(&g, references_open(&g, order->files[i]), pass == 0);
    if (g.failed)
        return false;
    buffer text = buffer_in(arena);
    out->operations = g.operations;
    out->rules = rule_book_write(&g, &text);
    return (!arena_has_failed(arena) || FAIL_MEMORY(fault)) && buffer_finish(&text, &out->policy, fault);
}
