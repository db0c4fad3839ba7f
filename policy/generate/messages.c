/* The rules for an operation's parameters, headers and bodies. */
#include "generate/generator.h"

static const char *field_named(generator *g, const char *kind, slice name)
{
    return arena_format(g->arena, "%s" SLICE_FORMAT, kind, SLICE_ARGS(name));
}

schema *messages_parameter_schema(generator *g, const document_node *parameter, slice name)
{
    const document_node *forms = document_get(parameter, "content");
    bool is_encoded = forms && forms->kind == DOCUMENT_MAP && forms->count;
    return schema_for(g, document_get(is_encoded ? forms->children : parameter, "schema"), name);
}

/* A parameter that has a `schema`, not a `content`, may come apart: a list as one parameter for each item,
 * and an object as one for each member, which is called `member` or `name[member]`. */
static void add_exploded(generator *g, const rule_scope *scope, slice name, place place)
{
    if (slice_starts_with(place.pointer, SLICE("/*/"))) {
        place.pointer = slice_from(place.pointer, 2);
        rule_book_add(g, scope, field_named(g, "query:", name), place);
        return;
    }
    slice member = slice_from(place.pointer, slice_starts_with(place.pointer, SLICE("/**/")) ? 4 : 1);
    member = slice_cut(&member, '/');
    place.pointer = SLICE("");
    if (!member.size || member.data[0] == '*')
        return;
    rule_book_add(g, scope, field_named(g, "query:", member), place);
    rule_book_add(g, scope,
                  arena_format(g->arena, "query:" SLICE_FORMAT "[" SLICE_FORMAT "]", SLICE_ARGS(name),
                               SLICE_ARGS(member)),
                  place);
}

static void add_header(generator *g, const rule_scope *scope, slice name, const document_node *header)
{
    place_list places = places_find(g, messages_parameter_schema(g, header, name));
    for (size_t i = 0; i < places.count; i++)
        rule_book_add(g, scope, field_named(g, "header:", name), places.items[i]);
}

void messages_add_parameter(generator *g, const rule_scope *scope, const document_node *parameter)
{
    slice name = text_under(parameter, "name");
    slice where = text_under(parameter, "in");
    if (name.size && slice_equal(where, SLICE("header"))) {
        add_header(g, scope, name, parameter);
        return;
    }
    bool is_cookie = slice_equal(where, SLICE("cookie"));
    if (!name.size || !(is_cookie || slice_equal(where, SLICE("query"))))
        return;
    place_list places = places_find(g, messages_parameter_schema(g, parameter, name));
    if (is_cookie && places.count)
        rule_book_add(g, scope, "header:cookie", (place){SLICE(""), places.items[0].class});
    for (size_t i = 0; !is_cookie && i < places.count; i++) {
        rule_book_add(g, scope, field_named(g, "query:", name), places.items[i]);
        if (places.items[i].pointer.size && !document_get(parameter, "content"))
            add_exploded(g, scope, name, places.items[i]);
        /* TS 29.500 5.2.3.2.7: any request may carry the parameters of a discovery, as headers. */
        if (scope->path && strstr(scope->path, "/nnrf-disc/"))
            rule_book_add(g, &(rule_scope){"delegated discovery", .message = "request"},
                          field_named(g, "header:3gpp-sbi-discovery-", name), places.items[i]);
    }
}

/* The members of a multipart schema are its parts. Nothing says what a binary one holds, so each is
 * encrypted. */
static void add_multipart(generator *g, const rule_scope *scope, place_list places)
{
    rule_book_add(g, scope, "part:*", (place){SLICE(""), CLASS_OTHER});
    for (size_t i = 0; i < places.count; i++) {
        place each = places.items[i];
        if (!slice_starts_with(each.pointer, SLICE("/**/"))) {
            slice rest = slice_from(each.pointer, 1);
            each.pointer = slice_from(rest, slice_find_byte(rest, '/'));
        }
        rule_book_add(g, scope, "body", each);
    }
}

/* Other media types, forms among them, are always encrypted whole. */
static void add_content(generator *g, const rule_scope *scope, const document_node *holder)
{
    const document_node *forms = document_get(holder, "content");
    DOCUMENT_FOR_EACH(form, forms, DOCUMENT_MAP) {
        slice type = slice_of(form->key);
        place_list places = places_find(g, schema_for(g, document_get(form, "schema"), (slice){0}));
        if (slice_starts_with_caseless(type, SLICE("multipart/")))
            add_multipart(g, scope, places);
        else if (slice_find(type, SLICE("json")) != SLICE_NOT_FOUND || slice_ends_with(type, SLICE("*")))
            for (size_t i = 0; i < places.count; i++)
                rule_book_add(g, scope, "body", places.items[i]);
    }
}

void messages_add_bodies(generator *g, rule_scope scope, const document_node *operation)
{
    scope.message = "request";
    add_content(g, &scope, references_follow(g, document_get(operation, "requestBody")));
    scope.message = "response";
    const document_node *responses = document_get(operation, "responses");
    DOCUMENT_FOR_EACH(each, responses, DOCUMENT_MAP) {
        const document_node *response = references_follow(g, each);
        add_content(g, &scope, response);
        const document_node *headers = document_get(response, "headers");
        DOCUMENT_FOR_EACH(header, headers, DOCUMENT_MAP)
            add_header(g, &scope, slice_of(header->key), references_follow(g, header));
    }
}
