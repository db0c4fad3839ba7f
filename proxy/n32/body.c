#include "n32/body.h"

#include <inttypes.h>
#include <openssl/rand.h>
#include <stdio.h>

#include "text/encoding.h"

static slice without_final_dot(slice name)
{
    return slice_ends_with(name, SLICE(".")) ? slice_range(name, 0, name.size - 1) : name;
}

bool n32_name_from(slice text, n32_name *out)
{
    text = without_final_dot(text);
    bool valid = slice_store(text, out->text, sizeof(out->text));
    size_t label_size = 0;
    for (size_t i = 0; valid && i < text.size; i++) {
        char c = ascii_lower(text.data[i]);
        out->text[i] = c;
        if (c == '.')
            valid = label_size > 0;
        else
            valid = label_size < 63 && ((c >= 'a' && c <= 'z') || ascii_is_digit(c) || c == '-');
        label_size = c == '.' ? 0 : label_size + 1;
    }
    if (valid && label_size > 0)
        return true;
    out->text[0] = '\0';
    return false;
}

int n32_name_compare(slice a, slice b)
{
    a = without_final_dot(a);
    b = without_final_dot(b);
    for (size_t i = 0; i < a.size && i < b.size; i++)
        if (ascii_lower(a.data[i]) != ascii_lower(b.data[i]))
            return ascii_lower(a.data[i]) - ascii_lower(b.data[i]);
    return (a.size > b.size) - (a.size < b.size);
}

bool n32_id_generate(n32_id *out, fault *fault)
{
    uint64_t number;
    if (RAND_bytes((unsigned char *)&number, sizeof(number)) != 1)
        return FAIL(fault, REASON_SYSTEM_FAILURE, "the random number generator failed");
    snprintf(out->text, sizeof(out->text), "%016" PRIX64, number);
    return true;
}

bool n32_id_is_valid(slice text)
{
    uint8_t bytes[PRINS_ID_SIZE / 2];
    return hex_decode(text, bytes, sizeof(bytes));
}

bool n32_body_read(slice text, arena *arena, n32_body *out, fault *fault)
{
    *out = (n32_body){.arena = arena};
    if (!json_scan(text, JSON_DEFAULT_LIMITS, arena, &out->json, fault))
        return false;
    if (out->json.nodes[0].type != JSON_OBJECT)
        return FAIL(fault, REASON_MALFORMED, "the body is not a JSON object");
    out->root = out->json.nodes;
    return true;
}

const json_node *n32_member(const n32_body *body, const json_node *object, const char *name)
{
    const json_node *member = json_member(&body->json, object, slice_of(name));
    return member && member->type != JSON_NULL ? member : NULL;
}

bool n32_require(const n32_body *body, const json_node *object, const char *name, fault *fault)
{
    return n32_member(body, object, name) || FAIL(fault, REASON_MISSING_FIELD, "%s is missing", name);
}

bool n32_read_text(const n32_body *body, const json_node *object, const char *name, slice *out, fault *fault)
{
    const json_node *member = n32_member(body, object, name);
    return !member || json_read_string(&body->json, member, body->arena, out) ||
           FAIL(fault, REASON_INCORRECT_FIELD, "%s is not a string", name);
}

bool n32_read_list(const n32_body *body, const json_node *object, const char *name, json_type item_type,
                   const json_node **out, fault *fault)
{
    const json_node *member = n32_member(body, object, name);
    if (member && member->type != JSON_ARRAY)
        return FAIL(fault, REASON_INCORRECT_FIELD, "%s is not an array", name);
    JSON_FOR_EACH(item, member)
        if (item->type != item_type)
            return FAIL(fault, REASON_INCORRECT_FIELD, "%s has an element of the wrong type", name);
    if (member && member->span > 1)
        *out = member;
    return true;
}

bool n32_read_id(const n32_body *body, const char *name, slice *out, fault *fault)
{
    if (!n32_member(body, body->root, name))
        return true;
    return n32_read_text(body, body->root, name, out, fault) &&
           (n32_id_is_valid(*out) ||
            FAIL(fault, REASON_INCORRECT_FIELD, "%s is not 16 hexadecimal digits", name));
}

bool n32_read_flag(const n32_body *body, const char *name, bool *out, fault *fault)
{
    const json_node *member = n32_member(body, body->root, name);
    if (!member)
        return true;
    *out = member->type == JSON_TRUE;
    return *out || member->type == JSON_FALSE ||
           FAIL(fault, REASON_INCORRECT_FIELD, "%s is not true or false", name);
}

bool n32_read_number(const n32_body *body, const char *name, uint64_t maximum, uint64_t *out, fault *fault)
{
    const json_node *member = n32_member(body, body->root, name);
    return !member || (json_read_number(&body->json, member, out) && *out <= maximum) ||
           FAIL(fault, REASON_INCORRECT_FIELD, "%s is not a number from 0 to %" PRIu64, name, maximum);
}

bool n32_list_has(const n32_body *body, const json_node *list, const char *text)
{
    JSON_FOR_EACH(item, list)
        if (json_string_is(&body->json, item, slice_of(text)))
            return true;
    return false;
}

void n32_append_text(buffer *out, const char *name, slice value)
{
    if (value.size == 0)
        return;
    buffer_format(out, ",\"%s\":", name);
    json_append_string(out, value);
}

void n32_append_separator(buffer *out)
{
    if (out->size > 0 && out->data[out->size - 1] != '[')
        buffer_append_byte(out, ',');
}
