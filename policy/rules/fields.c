/* Takes each field of a message to the rules that are filed under it. */
#include "rules/selection.h"

/* A value this long that is encrypted whole, such as a token, is not searched for more to encrypt. */
enum {
    LONG_VALUE = 256
};

typedef struct {
    value holder;
    json_document document;
    enum {
        UNREAD,
        NOT_JSON,
        BROKEN,
        READ
    } state;
} embedded_json;

slice selection_field(const selection *selection, field_kind field, size_t index)
{
    switch (field) {
    case FIELD_AUTHORITY:
        return selection->subject->authority;
    case FIELD_PATH:
        return selection->subject->path;
    case FIELD_QUERY:
        return selection->subject->query;
    case FIELD_HEADER:
        return selection->subject->headers[index].value;
    case FIELD_BODY:
        return selection->content->json.text;
    case FIELD_PART:
        return selection->content->parts[index].data;
    default:
        return selection->content->parts[index].id;
    }
}

bool selection_is_binary_part(const selection *selection, size_t index)
{
    const content *content = selection->content;
    return content->kind == CONTENT_MULTIPART && (content->json.count == 0 || index != content->json_part);
}

bool selection_next_parameter(const selection *selection, size_t *at, view *name, view *value)
{
    slice query = selection->subject->query;
    if (*at >= query.size)
        return false;
    slice rest = slice_from(query, *at);
    slice pair = slice_cut(&rest, '&');
    size_t end = *at + pair.size;
    size_t equals = *at + slice_cut(&pair, '=').size;
    *name = view_of(query, *at, equals);
    *value = view_of(query, equals < end ? equals + 1 : end, end);
    *at = end + 1;
    return true;
}

static bool opens_json(slice text)
{
    if (text.size && text.data[0] <= ' ')
        text = slice_trim(text);
    return text.size && (text.data[0] == '{' || text.data[0] == '[');
}

static bool scan(selection *selection, embedded_json *json)
{
    fault fault;
    slice text = json->holder.view.text;
    if (!opens_json(text))
        return false;
    bool valid = json_scan(text, JSON_DEFAULT_LIMITS, selection->arena, &json->document, &fault);
    selection->failed |= !valid && fault.reason == REASON_OUT_OF_MEMORY;
    json->state = valid ? READ : BROKEN;
    return valid;
}

/* A header holds JSON as it is, or percent-encoded; a parameter is always decoded first. */
static void read_json(selection *selection, embedded_json *json)
{
    value *holder = &json->holder;
    json->state = NOT_JSON;
    bool encoded = holder->is_encoded && !holder->is_plain;
    if ((!holder->is_parameter || !encoded) && scan(selection, json))
        return;
    if (!encoded)
        return;
    selection->failed |= !view_decode_percent(&holder->view, "", selection->arena);
    scan(selection, json);
}

static void apply_pointers(selection *selection, const target *target, const value *value,
                           embedded_json *json)
{
    if (json->state == UNREAD) {
        json->holder = *value;
        read_json(selection, json);
    }
    const rule *encrypting = target->encrypting_pointer[selection->subject->status != 0];
    if (json->state == READ) {
        selection->place_count = 0;
        selection_push_root(selection, target->json);
        selection_walk(selection, &json->document, &json->holder);
    } else if (encrypting && (json->state == BROKEN || encrypting->name.size)) {
        /* A rule that names its field expects JSON there, whatever the value looks like. */
        selection_mark_value(selection, value, mark_by_failure(encrypting));
    }
}

static bool is_long_and_hidden(const selection *selection, const value *value, size_t first_mark)
{
    if (value->view.text.size < LONG_VALUE || value->field != FIELD_HEADER)
        return false;
    for (size_t i = first_mark; i < selection->mark_count; i++) {
        const portion *marked = &selection->marks[i].portion;
        if (marked->protection == PROTECT_ENCRYPT && marked->to - marked->from == value->view.text.size)
            return true;
    }
    return false;
}

static NEVER_INLINE void apply_target(selection *selection, const target *target, const value *value,
                                      embedded_json *json)
{
    if (target->text) {
        selection_apply_whole(selection, target->text, value);
        selection_apply_selectors(selection, target->text, value);
    }
    if (target->json)
        apply_pointers(selection, target, value, json);
}

/* Most fields are plain, and hold nothing that the rules for every field of their kind look for. */
static inline bool may_concern(const target *every, const value *value)
{
    if (!every || !value->is_plain)
        return every;
    const rule_group *group = every->text;
    return (every->json && opens_json(value->view.text)) ||
           (group && (group->whole || group->cuts || sieve_may_pass(&group->searches, value->view.text)));
}

static void apply_field(selection *selection, rule_field field, slice name, value *value)
{
    value->is_encoded = field != RULE_PART;
    value->is_plain = value->is_encoded && !view_has_escapes(value->view.text);
    embedded_json json;
    json.state = UNREAD;
    size_t first_mark = selection->mark_count;
    for (size_t i = 0; i < selection->scope_count; i++) {
        const table *named = selection->scopes[i]->named[field];
        const target *found = named ? table_get(named, name) : NULL;
        if (found)
            apply_target(selection, found, value, &json);
    }
    if (is_long_and_hidden(selection, value, first_mark))
        return;
    for (size_t i = 0; i < selection->scope_count; i++)
        if (may_concern(selection->scopes[i]->every[field], value))
            apply_target(selection, selection->scopes[i]->every[field], value, &json);
}

static void apply_to_uri(selection *selection)
{
    const message *request = selection->subject;
    view path = view_of(request->path, selection->query->prefix_size, request->path.size);
    slice none = {0};
    apply_field(selection, RULE_AUTHORITY, none, &(value){FIELD_AUTHORITY, .view.text = request->authority});
    apply_field(selection, RULE_PATH, none, &(value){FIELD_PATH, .view = path});
    if (request->query.size)
        apply_field(selection, RULE_QUERY, none, &(value){FIELD_QUERY, .view.text = request->query});
    view name;
    view text;
    for (size_t at = 0; selection_next_parameter(selection, &at, &name, &text);) {
        selection->failed |= !view_decode_percent(&name, "", selection->arena);
        apply_field(selection, RULE_PARAMETER, name.text,
                    &(value){FIELD_QUERY, .view = text, .is_parameter = true});
    }
}

static void apply_to_body(selection *selection)
{
    selection->place_count = 0;
    for (size_t i = 0; i < selection->scope_count; i++)
        if (selection->scopes[i]->every[RULE_BODY])
            selection_push_root(selection, selection->scopes[i]->every[RULE_BODY]->json);
    value body = selection_body(selection);
    selection_walk(selection, &selection->content->json, &body);
}

void selection_apply_rules(selection *selection)
{
    const message *subject = selection->subject;
    const content *content = selection->content;
    if (subject->status == 0)
        apply_to_uri(selection);
    for (uint32_t i = 0; i < subject->header_count; i++)
        apply_field(selection, RULE_HEADER, subject->headers[i].name,
                    &(value){FIELD_HEADER, i, .view.text = subject->headers[i].value});
    if (content->json.count)
        apply_to_body(selection);
    for (uint32_t i = 0; i < content->part_count; i++)
        if (selection_is_binary_part(selection, i))
            apply_field(selection, RULE_PART, rule_bare_content_id(content->parts[i].id),
                        &(value){FIELD_PART, i, .view.text = content->parts[i].data});
}
