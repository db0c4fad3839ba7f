#include "generate/type_table.h"

#include <stdio.h>

#include "document/document.h"
#include "generate/types.inc"

const char CLASS_UEID[] = "UEID";
const char CLASS_LOCATION[] = "LOCATION";
const char CLASS_KEY[] = "KEY_MATERIAL";
const char CLASS_AUTHENTICATION[] = "AUTHENTICATION_MATERIAL";
const char CLASS_TOKEN[] = "AUTHORIZATION_TOKEN";
const char CLASS_OTHER[] = "OTHER";
const char CLASS_NONSENSITIVE[] = "NONSENSITIVE";

static const char *const CLASSES[] = {CLASS_UEID,  CLASS_LOCATION, CLASS_KEY,          CLASS_AUTHENTICATION,
                                      CLASS_TOKEN, CLASS_OTHER,    CLASS_NONSENSITIVE, NULL};

enum {
    LONGEST_NAME = 128
};

/* A name's letters and digits, in lower case. */
typedef struct {
    char text[LONGEST_NAME];
    bool starts_word[LONGEST_NAME];
    size_t size;
} folded_name;

static bool is_upper(char c)
{
    return c >= 'A' && c <= 'Z';
}

static bool is_lower(char c)
{
    return c >= 'a' && c <= 'z';
}

/* Words start after punctuation or a digit, and at the capitals of `targetUEIdentity`: U and I. */
static void fold(slice name, folded_name *out)
{
    name = slice_from(name, name.size > LONGEST_NAME ? name.size - LONGEST_NAME : 0);
    out->size = 0;
    for (size_t i = 0; i < name.size; i++) {
        char c = name.data[i];
        if (!is_upper(c) && !is_lower(c) && !ascii_is_digit(c))
            continue;
        bool after_lower = i > 0 && is_lower(name.data[i - 1]);
        bool after_upper = i > 0 && is_upper(name.data[i - 1]);
        bool before_lower = i + 1 < name.size && is_lower(name.data[i + 1]);
        out->starts_word[out->size] = after_upper ? is_upper(c) && before_lower : !after_lower || is_upper(c);
        out->text[out->size++] = ascii_lower(c);
    }
}

slice type_table_default_text(void)
{
    return (slice){(const char *)types_text, sizeof(types_text) - 1};
}

typedef struct {
    table *exact; /* or NULL */
    table *folded;
    arena *arena;
    fault *fault;
} section;

static bool add_entry(const section *to, const document_node *place, slice name, const char *class)
{
    folded_name folded;
    fold(name, &folded);
    if (!folded.size || name.size > LONGEST_NAME)
        return DOCUMENT_FAIL(place, to->fault, "expected a name of up to %d characters", LONGEST_NAME);
    slice key = {arena_copy(to->arena, (slice){folded.text, folded.size}), folded.size};
    return (key.data && table_put(to->folded, to->arena, key, (void *)class) &&
            (!to->exact || table_put(to->exact, to->arena, name, (void *)class))) ||
           FAIL_MEMORY(to->fault);
}

/* An entry is `CLASS: [name, ...]` or `name: CLASS`. */
static bool read_entry(const section *to, const document_node *entry)
{
    document_node key = *entry;
    key.kind = DOCUMENT_SCALAR;
    key.text = slice_of(entry->key);
    int class = 0;
    fault no_class;
    if (entry->kind != DOCUMENT_LIST && document_read_choice(entry, CLASSES, &class, &no_class))
        return add_entry(to, entry, key.text, CLASSES[class]);
    if (!document_read_choice(&key, CLASSES, &class, to->fault)) {
        if (entry->kind != DOCUMENT_LIST)
            *to->fault = no_class;
        return false;
    }
    const document_node *items;
    size_t count;
    document_items(entry, &items, &count);
    for (size_t i = 0; i < count; i++)
        if (!add_entry(to, &items[i], items[i].kind == DOCUMENT_SCALAR ? items[i].text : (slice){0},
                       CLASSES[class]))
            return false;
    return true;
}

static bool read_section(const section *to, const document_node *map)
{
    if (map && map->kind != DOCUMENT_MAP)
        return DOCUMENT_FAIL(map, to->fault, "`%s` is a map, such as {Supi: UEID}", map->key);
    for (size_t i = 0; map && i < map->count; i++)
        if (!read_entry(to, &map->children[i]))
            return false;
    return true;
}

bool type_table_add(type_table *table, slice text, const char *source, arena *arena, fault *fault)
{
    static const char *const KEYS[] = {"version", "types", "names", NULL};
    const document_node *root = document_parse(text, source, arena, fault);
    uint64_t version = 1;
    return root && document_check_keys(root, KEYS, fault) &&
           document_read_number(document_get(root, "version"), 1, 1, &version, fault) &&
           read_section(&(section){&table->types, &table->type_names, arena, fault},
                        document_get(root, "types")) &&
           read_section(&(section){NULL, &table->names, arena, fault}, document_get(root, "names"));
}

static const char *find_exact(const type_table *table, slice schema, slice member)
{
    char key[LONGEST_NAME + 1];
    int size = snprintf(key, sizeof(key), SLICE_FORMAT "%s" SLICE_FORMAT, SLICE_ARGS(schema),
                        member.size ? "." : "", SLICE_ARGS(member));
    return size > 0 && size <= LONGEST_NAME ? table_get(&table->types, (slice){key, (size_t)size}) : NULL;
}

const char *type_table_find_type(const type_table *table, slice schema, slice member)
{
    const char *class = find_exact(table, schema, member);
    if (!class && slice_ends_with(schema, SLICE("Rm")))
        class = find_exact(table, slice_range(schema, 0, schema.size - 2), member);
    return class;
}

const char *type_table_find_name(const type_table *table, slice name, bool also_types)
{
    static const slice ENDINGS[] = {SLICE_INIT(""), SLICE_INIT("s"), SLICE_INIT("es"), SLICE_INIT("list")};
    folded_name folded;
    fold(name, &folded);
    for (size_t start = 0; start < folded.size; start++) {
        slice words = {folded.text + start, folded.size - start};
        for (size_t i = 0; folded.starts_word[start] && i < COUNT_OF(ENDINGS); i++) {
            slice stem = slice_range(words, 0, words.size - ENDINGS[i].size);
            /* `prefixes` is a plural of `prefix`, but `races` is none of `rac`. */
            bool is_odd = i == 2 && !slice_ends_with(stem, SLICE("s")) && !slice_ends_with(stem, SLICE("x"));
            if (!slice_ends_with(words, ENDINGS[i]) || is_odd)
                continue;
            const char *class = table_get(&table->names, stem);
            if (!class && also_types)
                class = table_get(&table->type_names, stem);
            if (class)
                return class;
        }
    }
    return NULL;
}
