/* Lists the sensitive places under a schema. Where they have no end (a type that contains itself) or are too
 * many, a summary stands for them: each sensitive member's name, at any depth. */
#include "generate/generator.h"

enum {
    MOST_EXACT_PLACES = 100
};

static const slice ANY = SLICE_INIT("*");

static void add_place(generator *g, place_list *list, place added)
{
    for (size_t i = 0; i < list->count; i++)
        if (slice_equal(list->items[i].pointer, added.pointer))
            return;
    place *items = arena_reserve(g->arena, list->items, list->count, &list->capacity, sizeof(place));
    if (!items || !added.pointer.data)
        return;
    list->items = items;
    items[list->count++] = added;
}

typedef struct {
    schema **items;
    size_t count, capacity;
} schema_stack;

static void push(generator *g, schema_stack *stack, schema *added)
{
    schema **items = arena_reserve(g->arena, stack->items, stack->count, &stack->capacity, sizeof(schema *));
    if (!items)
        return;
    stack->items = items;
    items[stack->count++] = added;
}

static bool is_named(const schema_edge *edge)
{
    return edge->token.size && !slice_equal(edge->token, ANY);
}

/* The class of what a value is, or is a list or a map of. `stack` is working space. */
static const char *near_class(generator *g, schema *start, schema_stack *stack)
{
    unsigned search = ++g->search;
    stack->count = 0;
    push(g, stack, start);
    while (stack->count) {
        schema *each = stack->items[--stack->count];
        if (each->class)
            return each->class;
        if (each->near_search == search)
            continue;
        each->near_search = search;
        schema_expand(g, each);
        for (size_t i = 0; i < each->edge_count; i++)
            if (!is_named(&each->edges[i]))
                push(g, stack, each->edges[i].to);
    }
    return NULL;
}

static place_list summarise(generator *g, schema *start)
{
    if (start->summary)
        return *start->summary;
    place_list found = {0};
    schema_stack pending = {0};
    schema_stack scratch = {0};
    const char *whole = near_class(g, start, &scratch);
    if (whole)
        add_place(g, &found, (place){SLICE(""), whole});
    else
        push(g, &pending, start);
    unsigned search = ++g->search;
    while (pending.count) {
        schema *each = pending.items[--pending.count];
        if (each->search == search)
            continue;
        each->search = search;
        schema_expand(g, each);
        for (const schema_edge *edge = each->edges; edge && edge < each->edges + each->edge_count; edge++) {
            const char *class = is_named(edge) ? near_class(g, edge->to, &scratch) : NULL;
            if (class)
                add_place(
                    g, &found,
                    (place){slice_of(arena_format(g->arena, "/**/" SLICE_FORMAT, SLICE_ARGS(edge->token))),
                            class});
            else
                push(g, &pending, edge->to);
        }
    }
    start->summary = ARENA_NEW(g->arena, place_list);
    if (start->summary)
        *start->summary = found;
    return found;
}

static void add_below(generator *g, place_list *list, const schema_edge *edge, place inner)
{
    /* A pointer takes all that is under it, so a list of sensitive values needs no `*`. */
    bool is_same = !edge->token.size || (!is_named(edge) && !inner.pointer.size && !list->count);
    if (!is_same)
        inner.pointer = slice_of(arena_format(g->arena, "/" SLICE_FORMAT SLICE_FORMAT,
                                              SLICE_ARGS(edge->token), SLICE_ARGS(inner.pointer)));
    add_place(g, list, inner);
}

static place_list find(generator *g, schema *start, size_t depth)
{
    if (start->state == PLACES_KNOWN)
        return start->places;
    if (start->state == PLACES_OPEN || depth == DEEPEST_SCHEMA)
        return summarise(g, start);
    start->state = PLACES_OPEN;
    schema_expand(g, start);
    place_list found = {0};
    if (start->class)
        add_place(g, &found, (place){SLICE(""), start->class});
    for (size_t i = 0; i < start->edge_count; i++) {
        place_list inner = find(g, start->edges[i].to, depth + 1);
        if (start->edge_count == 1 && !start->edges[i].token.size) {
            found = inner;
            break;
        }
        for (size_t j = 0; j < inner.count; j++)
            add_below(g, &found, &start->edges[i], inner.items[j]);
        if (found.count > MOST_EXACT_PLACES && inner.count > 1) {
            found = summarise(g, start);
            break;
        }
    }
    start->state = PLACES_KNOWN;
    start->places = found;
    return found;
}

place_list places_find(generator *g, schema *schema)
{
    return schema ? find(g, schema, 0) : (place_list){0};
}
