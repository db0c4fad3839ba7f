#include "prins/rebuild.h"

#include "prins/envelope.h"
#include "prins/rebuild_body.h"
#include "prins/spelling.h"

void rebuild_report(rebuilder *rebuild, const char *failure_reason, const char *problem)
{
    const char *place = rebuild->list;
    if (rebuild->position != SIZE_MAX)
        place = arena_format(rebuild->arena, "%s/%zu", rebuild->list, rebuild->position);
    rebuild->out->reconstruction_reason = failure_reason;
    rebuild->out->failed_attribute = place ? place : rebuild->list;
    fault_set(rebuild->fault, REASON_RECONSTRUCTION, "the message can't be rebuilt: %s: %s",
              rebuild->out->failed_attribute, problem);
}

/* Letters, digits, hyphens, dots and `others`, and at least one. */
static bool is_made_of(slice text, const char *others)
{
    if (slice_is_usual_name(text))
        return true;
    for (size_t i = 0; i < text.size; i++) {
        char c = text.data[i];
        if (!ascii_is_letter(c) && !ascii_is_digit(c) && c != '-' && c != '.' && !(c && strchr(others, c)))
            return false;
    }
    return text.size > 0;
}

/* RFC 9110 5.6.2 */
static bool is_token(slice text)
{
    return is_made_of(text, "!#$%&'*+^_`|~");
}

/* Whether it has DEL, or a byte below `lowest` other than `but`. */
static bool has_control(slice text, uint8_t lowest, int but)
{
    bool found = false;
    size_t i = 0;
    /* Whole words pass while no byte is below `lowest` or above the tilde. */
    const uint64_t ones = UINT64_MAX / 0xff;
    for (uint64_t word; text.size - i >= sizeof(word); i += sizeof(word)) {
        memcpy(&word, text.data + i, sizeof(word));
        if (((word - ones * lowest) | (word + ones) | word) & ones * 0x80)
            break;
    }
    for (; i < text.size; i++) {
        uint8_t byte = (uint8_t)text.data[i];
        found |= (byte < lowest && byte != but) || byte == 0x7f;
    }
    return found;
}

static bool is_uri_text(slice text)
{
    return !has_control(text, '!', -1);
}

/* RFC 9113 8.2.1 */
static bool is_field_value(slice text)
{
    return !has_control(text, ' ', '\t') && slice_trim(text).size == text.size;
}

/* RFC 9113 8.2.2 */
static bool is_connection_specific(const header *field)
{
    static const slice NAMES[] = {SLICE_INIT("connection"), SLICE_INIT("keep-alive"), SLICE_INIT("upgrade"),
                                  SLICE_INIT("proxy-connection"), SLICE_INIT("transfer-encoding")};
    for (size_t i = 0; i < COUNT_OF(NAMES); i++)
        if (slice_equal(field->name, NAMES[i]))
            return true;
    return slice_equal(field->name, SLICE("te")) && !slice_equal_caseless(field->value, SLICE("trailers"));
}

bool rebuild_field(rebuilder *rebuild, const json_node *value, field_kind field, slice *out)
{
    if (value && value->type == JSON_STRING && !(value->flags & JSON_ESCAPED)) {
        *out = json_raw_string(rebuild->block, value);
        return true;
    }
    size_t index = field == FIELD_HEADER ? rebuild->out->message.header_count : 0;
    return rebuild_read_bytes(rebuild, value, field, index, out);
}

bool rebuild_query(rebuilder *rebuild, const json_node *fragment)
{
    message *request = &rebuild->out->message;
    request->has_query = fragment && fragment->type != JSON_NULL;
    if (!request->has_query)
        return true;
    json_node value = *fragment;
    if (value.type != JSON_STRING)
        return rebuild_field(rebuild, fragment, FIELD_QUERY, &request->query);
    size_t first_size = 0;
    if (spelling_next(json_raw_string(rebuild->block, &value), &first_size) == '?')
        value.from += (uint32_t)first_size;
    return rebuild_field(rebuild, &value, FIELD_QUERY, &request->query);
}

bool rebuild_check_request_line(rebuilder *rebuild)
{
    message *request = &rebuild->out->message;
    if (!is_token(request->method) || slice_equal(request->method, SLICE("CONNECT")))
        return REBUILD_FAIL(rebuild, INVALID_HEADER, "the method is not valid");
    if (slice_equal_caseless(request->scheme, SLICE("https")))
        request->scheme = SLICE("https");
    else if (slice_equal_caseless(request->scheme, SLICE("http")))
        request->scheme = SLICE("http");
    else
        return REBUILD_FAIL(rebuild, INVALID_HEADER, "the scheme is neither http nor https");
    if (!is_made_of(request->authority, ":[]_~%"))
        return REBUILD_FAIL(rebuild, INVALID_HEADER, "the authority is not valid");
    bool asterisk = slice_equal(request->path, SLICE("*")) && slice_equal(request->method, SLICE("OPTIONS"));
    if (!(asterisk || slice_starts_with(request->path, SLICE("/"))) || !is_uri_text(request->path) ||
        slice_find_byte(request->path, '?') != SLICE_NOT_FOUND)
        return REBUILD_FAIL(rebuild, INVALID_HEADER, "the path is not valid");
    return is_uri_text(request->query) || REBUILD_FAIL(rebuild, INVALID_HEADER, "the query is not valid");
}

static bool read_request_line(rebuilder *rebuild, const json_node *line)
{
    const json_document *block = rebuild->block;
    message *request = &rebuild->out->message;
    rebuild->list = "requestLine";
    return envelope_read_text(block, line, SLICE("method"), rebuild->arena, &request->method,
                              rebuild->fault) &&
           envelope_read_text(block, line, SLICE("scheme"), rebuild->arena, &request->scheme,
                              rebuild->fault) &&
           rebuild_field(rebuild, json_member(block, line, SLICE("authority")), FIELD_AUTHORITY,
                         &request->authority) &&
           rebuild_field(rebuild, json_member(block, line, SLICE("path")), FIELD_PATH, &request->path) &&
           rebuild_query(rebuild, json_member(block, line, SLICE("queryFragment"))) &&
           rebuild_check_request_line(rebuild);
}

/* Takes "200", "200 OK" and "HTTP/2 200 OK". */
bool rebuild_status(rebuilder *rebuild, slice line)
{
    while (line.size) {
        slice word = slice_trim(slice_cut(&line, ' '));
        uint64_t status;
        if (word.size == 3 && slice_to_number(word, 999, &status)) {
            rebuild->out->message.status = (unsigned)status;
            break;
        }
    }
    return rebuild->out->message.status >= 200 ||
           REBUILD_FAIL(rebuild, INVALID_HEADER, "there is no final status code");
}

/* It may also be a number. */
static bool read_status_line(rebuilder *rebuild, const json_node *line)
{
    slice text = line ? json_spelling(rebuild->block, line) : SLICE("");
    rebuild->list = "statusLine";
    if (line && line->type == JSON_STRING && !json_read_string(rebuild->block, line, rebuild->arena, &text))
        return FAIL_MEMORY(rebuild->fault);
    return rebuild_status(rebuild, text);
}

static bool lower_name(rebuilder *rebuild, slice *name)
{
    if (slice_is_usual_name(*name))
        return true;
    char *copy = NULL;
    for (size_t i = 0; i < name->size; i++) {
        char lower = ascii_lower(name->data[i]);
        if (lower == name->data[i])
            continue;
        if (!copy)
            copy = arena_copy(rebuild->arena, *name);
        if (!copy)
            return FAIL_MEMORY(rebuild->fault);
        copy[i] = lower;
    }
    if (copy)
        name->data = copy;
    return true;
}

bool rebuild_add_header(rebuilder *rebuild, header field, size_t portion_count)
{
    prins_opened *out = rebuild->out;
    if (!lower_name(rebuild, &field.name))
        return false;
    if (!is_token(field.name) || !is_field_value(field.value) || is_connection_specific(&field))
        return REBUILD_FAIL(rebuild, INVALID_HEADER, "HTTP/2 does not allow this header");
    if (slice_equal(field.name, SLICE("content-length"))) {
        out->encrypted.count = portion_count;
        return true;
    }
    if (!message_add_header(&out->message, rebuild->arena, field.name, field.value, rebuild->fault))
        return false;
    out->message.headers[out->message.header_count - 1].never_index = out->encrypted.count > portion_count;
    return true;
}

static bool read_header(rebuilder *rebuild, const json_node *entry)
{
    const json_document *block = rebuild->block;
    size_t portion_count = rebuild->out->encrypted.count;
    header field = {0};
    return envelope_read_text(block, entry, SLICE("header"), rebuild->arena, &field.name, rebuild->fault) &&
           rebuild_field(rebuild, json_member(block, entry, SLICE("value")), FIELD_HEADER, &field.value) &&
           rebuild_add_header(rebuild, field, portion_count);
}

static bool find_list(rebuilder *rebuild, const char *name, const char *failure_reason, const json_node **out)
{
    rebuild->list = name;
    rebuild->position = SIZE_MAX;
    *out = json_member(rebuild->block, rebuild->block->nodes, slice_of(name));
    return !*out || (*out)->type == JSON_ARRAY || (*out)->type == JSON_NULL ||
           REBUILD_FAIL(rebuild, failure_reason, "it is not an array");
}

bool rebuild_message(rebuilder *rebuild, const json_document *block)
{
    rebuild->block = block;
    rebuild->position = SIZE_MAX;
    rebuild->out->message = (message){0};
    rebuild->out->encrypted = (portion_list){0};
    restore_begin(rebuild);

    bool has_line = rebuild->is_request
                        ? read_request_line(rebuild, json_member(block, block->nodes, SLICE("requestLine")))
                        : read_status_line(rebuild, json_member(block, block->nodes, SLICE("statusLine")));
    const json_node *list;
    if (!has_line || !find_list(rebuild, "headers", INVALID_HEADER, &list))
        return false;
    JSON_FOR_EACH(entry, list) {
        rebuild->position++;
        if (!read_header(rebuild, entry))
            return false;
    }
    return find_list(rebuild, "payload", INVALID_POINTER, &list) && rebuild_body(rebuild, list) &&
           restore_end(rebuild);
}
