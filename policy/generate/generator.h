/* What the steps of policy_generate share. Failure is sticky: each step goes on with what it has, and the
 * first fault is reported at the end. */
#pragma once

#include "document/document.h"
#include "generate/generate.h"

typedef struct rule_group rule_group;

typedef struct {
    const generate_order *order;
    arena *arena;
    fault *fault;
    bool failed;
    table files;     /* their roots, by name */
    table targets;   /* of references, by file and text */
    table warnings;  /* those already given */
    table schemas;   /* by the address of their node */
    table visited;   /* path items, likewise */
    unsigned search; /* counts the searches through the schemas */
    table groups_by_key;
    rule_group *groups, *last_group;
    size_t operations;
} generator;

/* A key that lives as long as the generator, made of a node's address. */
slice generator_key(generator *g, const document_node *node);
void generator_put(generator *g, table *table, slice key, const void *value);

/* references.c */

/* The root of a file, or NULL after a fault. */
const document_node *references_open(generator *g, const char *name);
/* The node that a `$ref` value leads to, or NULL. */
const document_node *references_step(generator *g, const document_node *reference);
/* `node`, or the end of the references that start there. NULL stays NULL. */
const document_node *references_follow(generator *g, const document_node *node);

/* schema.c: schemas as a graph, which is built as it is walked. */

typedef struct schema schema;

typedef struct {
    slice token; /* of a pointer: a member's name or `*`. Empty where both schemas describe the same value */
    schema *to;
} schema_edge;

/* A sensitive value, by its pointer. */
typedef struct {
    slice pointer;
    const char *class;
} place;

typedef struct {
    place *items;
    size_t count, capacity;
} place_list;

struct schema {
    const document_node *node; /* NULL once its edges are made */
    slice name;                /* of the type that it is, or is a branch of */
    const char *class;         /* if set, it has no edges */
    schema_edge *edges;
    size_t edge_count, edge_capacity;

    unsigned search, near_search; /* the latest of each kind that came by */
    enum {
        PLACES_UNKNOWN,
        PLACES_OPEN,
        PLACES_KNOWN
    } state;
    place_list places;
    place_list *summary;
};

/* The schema of a member, parameter or header called `name`, or with no name that of a body. `node` may be
 * NULL.
 */
schema *schema_for(generator *g, const document_node *node, slice name);
void schema_expand(generator *g, schema *schema);

enum {
    DEEPEST_SCHEMA = 200
};

/* places.c */

/* The sensitive places in a value of this schema, which may be NULL. */
place_list places_find(generator *g, schema *schema);

/* rule_book.c: rules, merged where they differ only in their pointers. */

typedef struct {
    const char *description;
    const char *method, *path; /* the conditions; each may be NULL */
    const char *message;       /* "request" or "response" */
} rule_scope;

void rule_book_add(generator *g, const rule_scope *scope, const char *field, place place);
void rule_book_add_regex(generator *g, const rule_scope *scope, const char *regex, const char *class);
/* Returns how many rules it wrote. */
size_t rule_book_write(const generator *g, buffer *out);

/* template.c */

/* Appends the regex for a path template, with a group for the variable `captured`. That does not match
 * where one of `paths` (which may be NULL) has a literal segment, as /shared-data is no /{supi}. */
void template_append(buffer *out, slice template, slice captured, const document_node *paths);
/* What follows the apiRoot in a server's URL, and what follows the consumer's URI in a callback's. */
slice template_of_server(slice url);
slice template_of_callback(slice expression);

/* messages.c */

/* The schema of a parameter or header object. */
schema *messages_parameter_schema(generator *g, const document_node *parameter, slice name);
/* Adds the rules for a parameter that is not in the path. */
void messages_add_parameter(generator *g, const rule_scope *scope, const document_node *parameter);
/* Adds the rules for an operation's request body and its responses. */
void messages_add_bodies(generator *g, rule_scope scope, const document_node *operation);

/* The entries of a map, or the items of a list, which may be NULL. */
#define DOCUMENT_FOR_EACH(child, parent, wanted)                                                            \
    for (const document_node *(child) = (parent) && (parent)->kind == (wanted) ? (parent)->children : NULL; \
         (child) && (child) < (parent)->children + (parent)->count; (child)++)

/* The text under `key`, or an empty slice. */
static inline slice text_under(const document_node *map, const char *key)
{
    const document_node *node = document_get(map, key);
    return node && node->kind == DOCUMENT_SCALAR ? node->text : (slice){0};
}
