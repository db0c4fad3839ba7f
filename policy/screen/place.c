#include "screen/place.h"

#include "message/uri.h"

static bool read_place(const document_node *node, place *out, fault *fault)
{
    static const slice prefixes[] = {
        [PLACE_QUERY] = SLICE_INIT("query:"),
        [PLACE_FORM] = SLICE_INIT("form:"),
        [PLACE_HEADER] = SLICE_INIT("header:"),
        [PLACE_BODY] = SLICE_INIT("body:/"),
    };
    *out = (place){.kind = PLACE_PATH, .text = ""};
    if (!document_read_text(node, &out->text, fault))
        return false;
    out->name = slice_of(out->text);
    if (slice_equal(out->name, SLICE("path")))
        return true;
    for (out->kind = PLACE_QUERY; out->kind <= PLACE_BODY; out->kind++)
        if (slice_skip(&out->name, prefixes[out->kind]) && out->name.size)
            return true;
    return DOCUMENT_FAIL(node, fault, "expected path, query:NAME, form:NAME, header:NAME or body:/POINTER");
}

bool places_read(const document_node *node, arena *arena, place_list *out, fault *fault)
{
    if (!node)
        return true;
    const document_node *items = NULL;
    size_t count = 0;
    document_items(node, &items, &count);
    place *places = ARENA_ARRAY(arena, place, count);
    if (!places)
        return FAIL_MEMORY(fault);
    for (size_t i = 0; i < count; i++)
        if (!read_place(&items[i], &places[i], fault))
            return false;
    *out = (place_list){places, count};
    return true;
}

bool request_is_form(const screened_request *request)
{
    return slice_starts_with_caseless(slice_trim(message_header(request->message, SLICE("content-type"))),
                                      SLICE("application/x-www-form-urlencoded"));
}

/* Go's reader ignores case, and folds the long s and the Kelvin sign to ASCII. cJSON ends a name at a NUL. */
bool member_may_be(slice name, slice wanted)
{
    size_t at = 0;
    for (size_t i = 0; i < wanted.size; i++) {
        char letter = ascii_lower(wanted.data[i]);
        if (at < name.size && ascii_lower(name.data[at]) == letter) {
            at++;
            continue;
        }
        if (at == name.size || (uint8_t)name.data[at] < 0x80 || (letter != 's' && letter != 'k'))
            return false;
        slice folded = letter == 's' ? SLICE("\xc5\xbf") : SLICE("\xe2\x84\xaa");
        if (!slice_starts_with(slice_from(name, at), folded))
            return false;
        at += folded.size;
    }
    return at == name.size || name.data[at] == '\0';
}

/* Spares most members the comparison above. */
static inline bool may_start_alike(const json_document *json, const json_node *member, slice wanted)
{
    if (wanted.size == 0)
        return true;
    if (member->name_to - member->name_from < wanted.size)
        return false;
    char first = json->text.data[member->name_from];
    return !((first ^ wanted.data[0]) & ~0x20) || (uint8_t)first >= 0x80 || first == '\\';
}

typedef struct {
    const screened_request *request;
    const place *place;
    place_visitor *visit;
    void *data;
    fault *fault;
} visitation;

static bool visit_text(const visitation *self, slice text)
{
    return self->visit(self->request, &(place_value){self->place, text}, self->data, self->fault);
}

static bool decode(const visitation *self, slice *text)
{
    if (slice_find_byte(*text, '%') == SLICE_NOT_FOUND && slice_find_byte(*text, '+') == SLICE_NOT_FOUND)
        return true;
    buffer decoded = buffer_in(self->request->arena);
    for (slice rest = *text; rest.size;) {
        uri_append_decoded(&decoded, slice_cut(&rest, '+'));
        if (rest.size)
            buffer_append_byte(&decoded, ' ');
    }
    return buffer_finish(&decoded, text, self->fault);
}

static bool visit_parameters(const visitation *self, slice parameters)
{
    slice name;
    slice value;
    while (uri_next_parameter(&parameters, &name, &value)) {
        if (!decode(self, &name))
            return false;
        if (slice_equal_caseless(name, self->place->name) &&
            !(decode(self, &value) && visit_text(self, value)))
            return false;
    }
    return true;
}

static bool visit_headers(const visitation *self)
{
    const message *message = self->request->message;
    for (size_t i = 0; i < message->header_count; i++)
        if (slice_equal_caseless(message->headers[i].name, self->place->name) &&
            !visit_text(self, message->headers[i].value))
            return false;
    return true;
}

static bool visit_json(const visitation *self, const json_node *node, slice pointer)
{
    const json_document *json = &self->request->content->json;
    if (pointer.size == 0) {
        place_value value = {self->place, .node = node->type == JSON_STRING ? NULL : node};
        if (!value.node && !json_read_string(json, node, self->request->arena, &value.text))
            return FAIL_MEMORY(self->fault);
        return self->visit(self->request, &value, self->data, self->fault);
    }
    slice wanted = slice_cut(&pointer, '/');
    bool any = slice_equal(wanted, SLICE("*"));
    JSON_FOR_EACH(child, node) {
        if (!any && !may_start_alike(json, child, wanted))
            continue;
        slice name = json_raw_name(json, child);
        if ((child->flags & JSON_NAME_ESCAPED) && !json_read_name(json, child, self->request->arena, &name))
            return FAIL_MEMORY(self->fault);
        if ((any || member_may_be(name, wanted)) && !visit_json(self, child, pointer))
            return false;
    }
    return true;
}

static bool visit_place(const visitation *self)
{
    const screened_request *request = self->request;
    switch (self->place->kind) {
    case PLACE_PATH:
        for (size_t i = 1; i < request->path.count; i++)
            if (!visit_text(self, request->path.segments[i]))
                return false;
        return true;
    case PLACE_QUERY:
        return visit_parameters(self, request->message->query);
    case PLACE_FORM: /* an NF that expects a form may not look at the body's type */
        return visit_parameters(self, request->content->bytes);
    case PLACE_HEADER:
        return visit_headers(self);
    default:
        return request->content->json.count == 0 ||
               visit_json(self, request->content->json.nodes, self->place->name);
    }
}

bool places_visit(place_list places, const screened_request *request, place_visitor *visit, void *data,
                  fault *fault)
{
    for (size_t i = 0; i < places.count; i++)
        if (!visit_place(&(visitation){request, &places.items[i], visit, data, fault}))
            return false;
    return true;
}
