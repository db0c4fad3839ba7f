/* Files each leak under its place, and words the place so that it gives no secret away. */
#include "audit/internal.h"

enum {
    MOST_DIGITS_IN_A_NAME = 3
};

typedef struct {
    audit *audit;
    arena *scratch;
} wording;

static bool may_be_secret(const wording *words, slice name)
{
    size_t digits = 0;
    for (size_t i = 0; i < name.size; i++)
        digits += ascii_is_digit(name.data[i]);
    return digits > MOST_DIGITS_IN_A_NAME || (digits && digits == name.size) ||
           slice_find_byte(name, '@') != SLICE_NOT_FOUND || slice_find_byte(name, '%') != SLICE_NOT_FOUND ||
           signs_find(words->audit, &(audit_value){.view.text = name}, true, words->scratch).count;
}

static slice safe(const wording *words, slice name)
{
    return may_be_secret(words, name) ? SLICE("*") : name;
}

static const char *word_operation(const wording *words, const message *request)
{
    finding_list found =
        signs_find(words->audit, &(audit_value){.view.text = request->path}, true, words->scratch);
    buffer out = buffer_in(words->scratch);
    buffer_append(&out, request->method);
    buffer_append_byte(&out, ' ');
    for (slice rest = slice_from(request->path, 1); rest.size;) {
        slice segment = slice_cut(&rest, '/');
        size_t from = (size_t)(segment.data - request->path.data);
        bool is_secret = false;
        for (size_t i = 0; i < found.count; i++)
            is_secret |= found.items[i].from < from + segment.size && found.items[i].to > from;
        buffer_append_byte(&out, '/');
        buffer_append(&out, is_secret ? SLICE("*") : safe(words, segment));
    }
    return arena_copy(words->scratch, buffer_slice(&out));
}

static const char *word_field(const wording *words, const audit_value *value)
{
    static const char *const FIELDS[] = {"authority", "path", "query", "header", "body", "part", "part"};
    bool is_named = value->field >= FIELD_QUERY && value->field != FIELD_BODY;
    slice name = value->holder.size ? safe(words, value->holder) : SLICE("*");
    return is_named ? arena_format(words->scratch, "%s:" SLICE_FORMAT, FIELDS[value->field], SLICE_ARGS(name))
                    : FIELDS[value->field];
}

static void append_pointer(const wording *words, const trail *step, buffer *out)
{
    if (!step)
        return;
    append_pointer(words, step->outer, out);
    buffer_append_byte(out, '/');
    json_append_token(out, step->name.data ? safe(words, step->name) : SLICE("*"));
}

static const char *kept(audit *audit, const char *text)
{
    return text ? arena_copy(audit->arena, slice_of(text)) : NULL;
}

static leak_place *place_for(const wording *words, const leak_place *sought)
{
    audit *audit = words->audit;
    if (!sought->operation || !sought->field)
        return NULL;
    const char *key = arena_format(words->scratch, "%s\n%s\n%s\n%s\n%s\n%s\n%d", sought->operation,
                                   sought->message, sought->field, sought->pointer ? sought->pointer : "",
                                   sought->class, sought->evidence, sought->is_name);
    leak_place *place = table_get(&audit->places, slice_of(key));
    if (place)
        return place;
    key = kept(audit, key);
    place = ARENA_NEW(audit->arena, leak_place);
    if (!key || !place || !table_put(&audit->places, audit->arena, slice_of(key), place))
        return NULL;
    *place = *sought;
    place->operation = kept(audit, sought->operation);
    place->field = kept(audit, sought->field);
    place->pointer = kept(audit, sought->pointer);
    if (audit->last_place)
        audit->last_place->next = place;
    else
        audit->report.places = place;
    audit->last_place = place;
    return place;
}

static void add_to_place(const wording *words, leak_place *place, const audit_exchange *exchange,
                         slice secret)
{
    audit *audit = words->audit;
    buffer key = buffer_in(words->scratch);
    buffer_append(&key, (slice){(const char *)&place, sizeof(leak_place *)});
    buffer_append(&key, secret);
    leak *known = table_get(&audit->leaks, buffer_slice(&key));
    if (known) {
        known->count++;
        return;
    }
    slice copy = {arena_copy(audit->arena, buffer_slice(&key)), key.size};
    leak *added = ARENA_NEW(audit->arena, leak);
    if (!copy.data || !added || !table_put(&audit->leaks, audit->arena, copy, added))
        return;
    *added = (leak){slice_from(copy, sizeof(leak_place *)), 1, exchange->file, exchange->line};
    *(place->last_leak ? &place->last_leak->next : &place->leaks) = added;
    place->last_leak = added;
    audit->report.leak_count++;
}

void leaks_add(audit *audit, const audit_exchange *exchange, const message *subject, const audit_value *value,
               const finding *finding, arena *scratch)
{
    wording words = {audit, scratch};
    buffer pointer = buffer_in(scratch);
    append_pointer(&words, value->trail, &pointer);
    leak_place sought = {word_operation(&words, exchange->request),
                         subject->status ? "response" : "request",
                         word_field(&words, value),
                         pointer.size ? arena_copy(scratch, buffer_slice(&pointer)) : NULL,
                         finding->class,
                         finding->evidence,
                         value->is_name};
    leak_place *place = place_for(&words, &sought);
    if (place)
        add_to_place(&words, place, exchange, finding->secret);
}
