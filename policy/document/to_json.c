#include "document/document.h"
#include "json/json.h"

static const char *skip_digits(const char *at)
{
    return at + strspn(at, "0123456789");
}

/* RFC 8259 section 6 */
static bool is_json_number(const char *at)
{
    at += *at == '-';
    if (!ascii_is_digit(*at))
        return false;
    at = *at == '0' ? at + 1 : skip_digits(at);
    if (*at == '.' && ascii_is_digit(at[1]))
        at = skip_digits(at + 1);
    if (ascii_lower(*at) == 'e') {
        at += at[1] == '+' || at[1] == '-' ? 2 : 1;
        if (!ascii_is_digit(*at))
            return false;
        at = skip_digits(at);
    }
    return !*at;
}

static void append_scalar(buffer *out, const document_node *node)
{
    const char *text = node->text.data;
    if (!node->quoted && (is_json_number(text) || !strcmp(text, "true") || !strcmp(text, "false")))
        buffer_append(out, node->text);
    else
        json_append_string(out, node->text);
}

static void append_collection(buffer *out, const document_node *node)
{
    bool is_map = node->kind == DOCUMENT_MAP;
    buffer_append_byte(out, is_map ? '{' : '[');
    for (size_t i = 0; i < node->count; i++) {
        if (i)
            buffer_append_byte(out, ',');
        if (is_map) {
            json_append_string(out, slice_of(node->children[i].key));
            buffer_append_byte(out, ':');
        }
        document_append_json(out, &node->children[i]);
    }
    buffer_append_byte(out, is_map ? '}' : ']');
}

void document_append_json(buffer *out, const document_node *node)
{
    if (!node || node->kind == DOCUMENT_NULL)
        buffer_append(out, SLICE("null"));
    else if (node->kind == DOCUMENT_SCALAR)
        append_scalar(out, node);
    else
        append_collection(out, node);
}
