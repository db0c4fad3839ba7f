#include "api/message.h"

sepp_message *sepp_message_create(sepp_error *error)
{
    arena *arena = arena_create(ARENA_UNLIMITED, NULL);
    sepp_message *self = arena ? ARENA_NEW(arena, sepp_message) : NULL;
    if (!self) {
        fault fault;
        api_result(FAIL_MEMORY(&fault), &fault, error);
        arena_destroy(arena);
        return NULL;
    }
    self->arena = arena;
    return self;
}

void sepp_message_destroy(sepp_message *message)
{
    if (message)
        arena_destroy(message->arena);
}

static bool set_pseudo_header(message *message, slice name, slice value, fault *fault)
{
    uint64_t status;
    if (slice_equal(name, SLICE(":method")))
        message->method = value;
    else if (slice_equal(name, SLICE(":scheme")))
        message->scheme = value;
    else if (slice_equal(name, SLICE(":authority")))
        message->authority = value;
    else if (slice_equal(name, SLICE(":path")))
        message_set_target(message, value);
    else if (slice_equal(name, SLICE(":status")) && slice_to_number(value, 599, &status) && status >= 200)
        message->status = (unsigned)status;
    else
        return FAIL(fault, REASON_MALFORMED, "the pseudo-header is unknown, or the status is not 200 to 599");
    return true;
}

static bool add_field(sepp_message *self, slice name, slice value, fault *fault)
{
    char *lower = arena_copy(self->arena, name);
    value.data = arena_copy(self->arena, value);
    if (!lower || !value.data)
        return FAIL_MEMORY(fault);
    for (size_t i = 0; i < name.size; i++)
        lower[i] = ascii_lower(lower[i]);
    name.data = lower;

    bool is_pseudo = lower[0] == ':';
    if (name.size == 0 || (is_pseudo && message_find_header(&self->fields, name)))
        return FAIL(fault, REASON_MALFORMED, "the header has no name, or repeats a pseudo-header");
    if (!message_add_header(&self->fields, self->arena, name, value, fault))
        return false;
    bool added = is_pseudo ? set_pseudo_header(&self->message, name, value, fault)
                           : message_add_header(&self->message, self->arena, name, value, fault);
    self->fields.header_count -= !added;
    return added;
}

bool sepp_message_add_header(sepp_message *message, const char *name, const char *value, sepp_error *error)
{
    fault fault;
    return api_result(add_field(message, slice_of(name), slice_of(value), &fault), &fault, error);
}

bool sepp_message_set_body(sepp_message *message, const void *body, size_t size, sepp_error *error)
{
    fault fault;
    const char *copy = arena_copy(message->arena, (slice){body, size});
    if (copy)
        message->message.body = (slice){copy, size};
    return api_result(copy || FAIL_MEMORY(&fault), &fault, error);
}

bool sepp_message_get_header(const sepp_message *message, size_t index, const char **name, const char **value)
{
    if (index >= message->fields.header_count)
        return false;
    *name = message->fields.headers[index].name.data;
    *value = message->fields.headers[index].value.data;
    return true;
}

const void *sepp_message_get_body(const sepp_message *message, size_t *size)
{
    *size = message->message.body.size;
    return *size ? message->message.body.data : "";
}

static bool adopt_pseudo_headers(sepp_message *self, const message *source, fault *fault)
{
    buffer spelled = buffer_in(self->arena);
    slice text;
    if (source->status) {
        buffer_append_number(&spelled, source->status);
        return buffer_finish(&spelled, &text, fault) && add_field(self, SLICE(":status"), text, fault);
    }
    buffer_append(&spelled, source->path);
    if (source->has_query)
        buffer_append_byte(&spelled, '?');
    buffer_append(&spelled, source->query);
    return buffer_finish(&spelled, &text, fault) &&
           add_field(self, SLICE(":method"), source->method, fault) &&
           add_field(self, SLICE(":scheme"), source->scheme, fault) &&
           add_field(self, SLICE(":authority"), source->authority, fault) &&
           add_field(self, SLICE(":path"), text, fault);
}

bool api_message_adopt(sepp_message *self, const message *source, fault *fault)
{
    if (!adopt_pseudo_headers(self, source, fault))
        return false;
    for (size_t i = 0; i < source->header_count; i++)
        if (!add_field(self, source->headers[i].name, source->headers[i].value, fault))
            return false;
    self->message.body = source->body;
    return true;
}
