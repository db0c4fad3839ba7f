/* Gathers rules, and writes them as YAML. */
#include "generate/generator.h"
#include "json/json.h"

struct rule_group {
    rule_scope scope;
    const char *field, *regex, *class;
    bool is_whole;
    bool is_shared; /* several operations ask for it */
    table known;
    buffer pointers; /* as the items of a YAML list */
    rule_group *next;
};

static const char *or_empty(const char *text)
{
    return text ? text : "";
}

static rule_group *group_for(generator *g, const rule_scope *scope, const char *field, const char *regex,
                             const char *class)
{
    slice key = slice_of(arena_format(g->arena, "%s\n%s\n%s\n%s\n%s\n%s", or_empty(scope->method),
                                      or_empty(scope->path), scope->message, or_empty(field), or_empty(regex),
                                      class));
    rule_group *group = table_get(&g->groups_by_key, key);
    if (group) {
        group->is_shared |= strcmp(group->scope.description, scope->description) != 0;
        return group;
    }
    group = field ? ARENA_NEW(g->arena, rule_group) : NULL;
    if (!group)
        return NULL;
    *group = (rule_group){*scope, field, regex, class, .pointers = buffer_in(g->arena)};
    generator_put(g, &g->groups_by_key, key, group);
    *(g->last_group ? &g->last_group->next : &g->groups) = group;
    g->last_group = group;
    return group;
}

/* Plain where YAML allows that, else in single quotes, which spare a regex its backslashes, else as JSON. */
static void append_scalar(buffer *out, slice text)
{
    bool is_plain = slice_starts_with(text, SLICE("/"));
    bool is_simple = true;
    for (size_t i = 0; i < text.size; i++) {
        char c = ascii_lower(text.data[i]);
        is_plain &= (c >= 'a' && c <= 'z') || ascii_is_digit(c) || (c && strchr("/*_.~-", c));
        is_simple &= c >= ' ' && c <= '~' && c != '\'';
    }
    if (is_plain)
        buffer_append(out, text);
    else if (is_simple)
        buffer_format(out, "'" SLICE_FORMAT "'", SLICE_ARGS(text));
    else
        json_append_string(out, text);
}

void rule_book_add(generator *g, const rule_scope *scope, const char *field, place place)
{
    rule_group *group = group_for(g, scope, field, NULL, place.class);
    if (!group || table_get(&group->known, place.pointer))
        return;
    generator_put(g, &group->known, place.pointer, group);
    group->is_whole |= place.pointer.size == 0;
    buffer_append(&group->pointers, SLICE("      - "));
    append_scalar(&group->pointers, place.pointer);
    buffer_append_byte(&group->pointers, '\n');
}

void rule_book_add_regex(generator *g, const rule_scope *scope, const char *regex, const char *class)
{
    if (regex)
        group_for(g, scope, "path", regex, class);
}

static void append_entry(buffer *out, const char *key, const char *value)
{
    buffer_format(out, "    %s: ", key);
    append_scalar(out, slice_of(value));
    buffer_append_byte(out, '\n');
}

static void append_rule(buffer *out, const rule_group *group)
{
    const rule_scope *scope = &group->scope;
    buffer_append(out, SLICE("  - description: "));
    append_scalar(out, slice_of(arena_format(out->arena, "%s%s", scope->description,
                                             group->is_shared ? ", and others" : "")));
    buffer_append_byte(out, '\n');
    if (scope->method) {
        buffer_format(out, "    match: {method: %s%s", scope->method, scope->path ? ", path: " : "");
        if (scope->path)
            append_scalar(out, slice_of(scope->path));
        buffer_append(out, SLICE("}\n"));
    }
    buffer_format(out, "    message: %s\n", scope->message);
    if (strchr(group->field, ':'))
        append_entry(out, "field", group->field);
    else
        buffer_format(out, "    field: %s\n", group->field);
    if (group->regex) {
        append_entry(out, "regex", group->regex);
    } else if (!group->is_whole) {
        buffer_append(out, SLICE("    pointer:\n"));
        buffer_append(out, buffer_slice(&group->pointers));
    }
    buffer_format(out, "    protect: encrypt\n    type: %s\n", group->class);
}

size_t rule_book_write(const generator *g, buffer *out)
{
    if (g->order->id) {
        buffer_append(out, SLICE("id: "));
        append_scalar(out, slice_of(g->order->id));
        buffer_append_byte(out, '\n');
    }
    buffer_append(out, SLICE("description: Made from OpenAPI files by `sepp policy generate`.\n"));
    buffer_append(out, g->groups ? SLICE("rules:\n") : SLICE("rules: []\n"));
    size_t count = 0;
    for (const rule_group *group = g->groups; group; group = group->next, count++)
        append_rule(out, group);
    return count;
}
