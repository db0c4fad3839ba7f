/* Turns schemas into a graph whose edges are the tokens of JSON pointers. */
#include "generate/generator.h"
#include "json/json.h"

static schema *create(generator *g, const document_node *node, slice name, const char *class)
{
    schema *made = ARENA_NEW(g->arena, schema);
    if (made && class)
        *made = (schema){.class = class == CLASS_NONSENSITIVE ? NULL : class};
    else if (made)
        *made = (schema){.node = node, .name = name};
    return made;
}

static void add_edge(generator *g, schema *from, slice token, schema *to)
{
    schema_edge *edges =
        to ? arena_reserve(g->arena, from->edges, from->edge_count, &from->edge_capacity, sizeof(*edges))
           : NULL;
    if (!edges)
        return;
    from->edges = edges;
    edges[from->edge_count++] = (schema_edge){token, to};
}

/* `Supi` of `Common.yaml#/components/schemas/Supi`, and of `types/Supi.yaml`. */
static slice type_name(slice reference)
{
    slice name = slice_trim(reference);
    bool is_file = slice_find_byte(name, '#') == SLICE_NOT_FOUND;
    for (size_t slash; (slash = slice_find_byte(name, '/')) != SLICE_NOT_FOUND;)
        name = slice_from(name, slash + 1);
    return is_file ? slice_cut(&name, '.') : name;
}

static schema *named(generator *g, slice name, const document_node *target)
{
    const char *class = type_table_find_type(g->order->types, name, (slice){0});
    if (class || !target)
        return create(g, NULL, name, class);
    schema *known = table_get(&g->schemas, (slice){(const char *)&target, sizeof(const document_node *)});
    if (!known) {
        known = create(g, target, name, NULL);
        generator_put(g, &g->schemas, generator_key(g, target), known);
    }
    return known;
}

static schema *referred(generator *g, const document_node *reference)
{
    return named(g, type_name(reference->text), references_step(g, reference));
}

/* Whether the value, or each in a list of them, is a boolean or an enumeration: `supiInd` is no SUPI. */
static bool is_flag(generator *g, const document_node *node)
{
    for (size_t depth = 0; node && depth < DEEPEST_SCHEMA; depth++) {
        node = references_follow(g, node);
        if (document_get(node, "enum") || slice_equal(text_under(node, "type"), SLICE("boolean")))
            return true;
        /* 3GPP's open enumerations are `anyOf` an enumeration and a string. */
        const document_node *choices = document_get(node, "anyOf");
        bool has_choices = choices && choices->kind == DOCUMENT_LIST && choices->count;
        node = has_choices ? choices->children : document_get(node, "items");
    }
    return false;
}

schema *schema_for(generator *g, const document_node *node, slice name)
{
    const char *class = type_table_find_name(g->order->types, name, false);
    if (class == CLASS_NONSENSITIVE || (class && is_flag(g, node)))
        class = NULL;
    return create(g, node, (slice){0}, class);
}

static slice token_for(generator *g, slice name)
{
    buffer token = buffer_in(g->arena);
    json_append_token(&token, name);
    /* An empty token would mean no step at all. */
    return token.size ? buffer_slice(&token) : SLICE("*");
}

static void add_members(generator *g, schema *object, const document_node *node)
{
    const document_node *members = document_get(node, "properties");
    DOCUMENT_FOR_EACH(member, members, DOCUMENT_MAP) {
        slice name = slice_of(member->key);
        const char *class = name.size ? type_table_find_type(g->order->types, object->name, name) : NULL;
        add_edge(g, object, token_for(g, name),
                 class ? create(g, NULL, name, class) : schema_for(g, member, name));
    }
}

static void add_inline(generator *g, schema *from, slice token, const document_node *node)
{
    if (node && node->kind == DOCUMENT_MAP)
        add_edge(g, from, token, create(g, node, token.size ? (slice){0} : from->name, NULL));
}

static bool extends(generator *g, const document_node *node, const document_node *base)
{
    const document_node *parts = document_get(node, "allOf");
    DOCUMENT_FOR_EACH(part, parts, DOCUMENT_LIST)
        if (references_follow(g, part) == base)
            return true;
    return false;
}

/* A subtype is in the discriminator's mapping, by reference or by name, or only has the base in its `allOf`.
 */
static void add_subtypes(generator *g, schema *base, const document_node *node)
{
    const document_node *discriminator = document_get(node, "discriminator");
    if (!discriminator)
        return;
    const document_node *components = document_get(references_open(g, node->source), "components");
    const document_node *siblings = document_get(components, "schemas");
    const document_node *mapping = document_get(discriminator, "mapping");
    DOCUMENT_FOR_EACH(each, mapping, DOCUMENT_MAP) {
        if (each->kind != DOCUMENT_SCALAR)
            continue;
        const document_node *sibling = document_get(siblings, each->text.data);
        add_edge(g, base, SLICE(""), sibling ? named(g, each->text, sibling) : referred(g, each));
    }
    DOCUMENT_FOR_EACH(each, siblings, DOCUMENT_MAP)
        if (extends(g, each, node))
            add_edge(g, base, SLICE(""), named(g, slice_of(each->key), each));
}

/* Under `keyword` stands a list or a map of schemas. */
static void add_each(generator *g, schema *from, slice token, const document_node *node, const char *keyword,
                     document_kind kind)
{
    const document_node *schemas = document_get(node, keyword);
    DOCUMENT_FOR_EACH(each, schemas, kind)
        add_inline(g, from, token, each);
}

void schema_expand(generator *g, schema *schema)
{
    static const char *const BRANCH_LISTS[] = {"allOf", "oneOf", "anyOf"};
    static const char *const FOR_THE_REST[] = {"items", "additionalProperties", "unevaluatedProperties",
                                               "unevaluatedItems", "contains"};
    const document_node *node = schema->node;
    if (!node)
        return;
    schema->node = NULL;
    const document_node *reference = document_get(node, "$ref");
    if (reference && reference->kind == DOCUMENT_SCALAR)
        add_edge(g, schema, SLICE(""), referred(g, reference));
    add_members(g, schema, node);
    for (size_t i = 0; i < COUNT_OF(BRANCH_LISTS); i++)
        add_each(g, schema, SLICE(""), node, BRANCH_LISTS[i], DOCUMENT_LIST);
    add_inline(g, schema, SLICE(""), document_get(node, "then"));
    add_inline(g, schema, SLICE(""), document_get(node, "else"));
    add_each(g, schema, SLICE(""), node, "dependentSchemas", DOCUMENT_MAP);
    for (size_t i = 0; i < COUNT_OF(FOR_THE_REST); i++)
        add_inline(g, schema, SLICE("*"), document_get(node, FOR_THE_REST[i]));
    add_each(g, schema, SLICE("*"), node, "patternProperties", DOCUMENT_MAP);
    add_each(g, schema, SLICE("*"), node, "prefixItems", DOCUMENT_LIST);
    add_each(g, schema, SLICE("*"), node, "items", DOCUMENT_LIST);
    add_subtypes(g, schema, node);
}
