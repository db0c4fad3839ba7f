#include "message/message.h"

#include "json/json.h"

void message_set_target(message *message, slice path_and_query)
{
    message->query = path_and_query;
    message->path = slice_cut(&message->query, '?');
    message->has_query = message->path.size < path_and_query.size;
}

const header *message_find_header(const message *message, slice name)
{
    for (size_t i = 0; i < message->header_count; i++)
        if (slice_equal(message->headers[i].name, name))
            return &message->headers[i];
    return NULL;
}

slice message_header(const message *message, slice name)
{
    const header *found = message_find_header(message, name);
    return found ? found->value : (slice){0};
}

bool message_add_header(message *message, arena *arena, slice name, slice value, fault *fault)
{
    size_t count = message->header_count;
    if (count >= message->header_capacity) {
        /* Not resized in place: the old array may be another arena's, or on its maker's stack. */
        size_t capacity = count < 4 ? 8 : count * 2;
        header *headers = arena_allocate(arena, capacity * sizeof(header));
        if (!headers)
            return FAIL_MEMORY(fault);
        if (count)
            memcpy(headers, message->headers, count * sizeof(header));
        message->headers = headers;
        message->header_capacity = capacity;
    }
    message->headers[message->header_count++] = (header){.name = name, .value = value};
    return true;
}

void message_remove_header(message *message, slice name)
{
    size_t kept = 0;
    for (size_t i = 0; i < message->header_count; i++)
        if (!slice_equal(message->headers[i].name, name))
            message->headers[kept++] = message->headers[i];
    message->header_count = kept;
}

static void move_to(char **room, slice *text)
{
    if (text->size)
        memcpy(*room, text->data, text->size);
    text->data = *room;
    *room += text->size;
}

bool message_copy(const message *from, arena *arena, message *out, fault *fault)
{
    message copy = *from;
    slice *fields[] = {&copy.method, &copy.scheme, &copy.authority, &copy.path, &copy.query, &copy.body};
    size_t size = copy.header_count * sizeof(header);
    for (size_t i = 0; i < COUNT_OF(fields); i++)
        size += fields[i]->size;
    for (size_t i = 0; i < copy.header_count; i++)
        size += from->headers[i].name.size + from->headers[i].value.size;
    copy.headers = arena_allocate(arena, size + 1);
    if (!copy.headers)
        return FAIL_MEMORY(fault);
    copy.header_capacity = copy.header_count;
    char *room = (char *)(copy.headers + copy.header_count);
    for (size_t i = 0; i < copy.header_count; i++) {
        copy.headers[i] = from->headers[i];
        move_to(&room, &copy.headers[i].name);
        move_to(&room, &copy.headers[i].value);
    }
    for (size_t i = 0; i < COUNT_OF(fields); i++)
        move_to(&room, fields[i]);
    *out = copy;
    return true;
}

bool message_make_problem(const fault *problem, slice server, arena *arena, message *out)
{
    const reason_description *description = reason_describe(problem->reason);
    buffer body = buffer_in(arena);
    buffer_append(&body, SLICE("{\"title\":"));
    json_append_string(&body, slice_of(description->meaning));
    buffer_append(&body, SLICE(",\"status\":"));
    buffer_append_number(&body, description->status);
    buffer_append(&body, SLICE(",\"detail\":"));
    json_append_string(&body, slice_of(problem->detail));
    buffer_append(&body, SLICE(",\"cause\":"));
    json_append_string(&body, slice_of(description->cause));
    buffer_append_byte(&body, '}');

    *out = (message){.status = description->status};
    fault ignored;
    if (!buffer_finish(&body, &out->body, &ignored) ||
        !message_add_header(out, arena, SLICE("content-type"), SLICE("application/problem+json"), &ignored))
        return false;
    /* The response may outlive the configuration that names the server. */
    const char *name = arena_copy(arena, server);
    return name && message_add_header(out, arena, SLICE("server"), (slice){name, server.size}, &ignored);
}
