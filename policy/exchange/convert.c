/* A ProtectionPolicy as a policy of ours. */
#include "exchange/mapping.h"
#include "exchange/protection_policy.h"

static bool may_modify(const ie *element, const char *intermediary)
{
    /* Our rules can't name the part or the variable that these mean, and to guess would allow too much. */
    if (!element->modifiable || element->location == IE_MULTIPART_BINARY ||
        (element->location == IE_URI_PATH && element->position == 0))
        return false;
    if (!intermediary || !element->intermediaries)
        return true;
    for (size_t i = 0; i < element->intermediaries->count; i++) {
        const document_node *entry = &element->intermediaries->children[i];
        bool allowed = false;
        fault ignored;
        if (slice_equal_caseless(slice_of(entry->key), slice_of(intermediary)))
            return document_read_flag(entry, &allowed, &ignored) && allowed;
    }
    return false;
}

static void append_literal(buffer *out, slice text)
{
    for (size_t i = 0; i < text.size; i++) {
        if (strchr("\\^$.|?*+()[]{}", text.data[i]))
            buffer_append(out, SLICE("\\\\"));
        if ((uint8_t)text.data[i] < 0x80)
            json_append_escaped(out, slice_range(text, i, i + 1));
        else
            buffer_append_byte(out, text.data[i]);
    }
}

/* A JSON string with the regex for a template. It captures the variables that `captured`, if given, means. */
static void append_path_regex(buffer *out, slice path, const ie *captured)
{
    buffer_append(out, SLICE("\"^"));
    for (size_t position = 1; path.size; position++) {
        slice segment = slice_cut(&path, '/');
        buffer_append_byte(out, '/');
        if (!template_is_variable(segment))
            append_literal(out, segment);
        else if (captured && (captured->position == 0 || captured->position == position))
            buffer_append(out, SLICE("([^/?#]+)"));
        else
            buffer_append(out, SLICE("[^/?#]+"));
    }
    buffer_append(out, SLICE("$\""));
}

static void append_match(buffer *out, const api_operation *operation)
{
    buffer_append(out, SLICE("\"match\":{\"method\":"));
    json_append_string(out, operation->method);
    if (operation->callback.size) {
        buffer_append(out, SLICE(",\"callback\":"));
        json_append_string(out, operation->callback);
    } else {
        buffer_append(out, SLICE(",\"path\":"));
        append_path_regex(out, operation->path, NULL);
    }
    buffer_append_byte(out, '}');
}

static void append_field(buffer *out, const api_operation *operation, const ie *element)
{
    static const char *const FIELDS[] = {[IE_URI_PATH] = "path",
                                         [IE_URI_PARAM] = "query:",
                                         [IE_HEADER] = "header:",
                                         [IE_BODY] = "body",
                                         [IE_MULTIPART_BINARY] = "part:*"};
    buffer_format(out, ",\"field\":\"%s", FIELDS[element->location]);
    if (element->location == IE_URI_PARAM || element->location == IE_HEADER)
        json_append_escaped(out, element->name);
    buffer_append_byte(out, '"');
    if (element->location == IE_BODY && element->name.size) {
        buffer_append(out, SLICE(",\"pointer\":"));
        json_append_string(out, element->name);
    } else if (element->location == IE_URI_PATH && operation->path.size) {
        buffer_append(out, SLICE(",\"regex\":"));
        append_path_regex(out, operation->path, element);
    }
}

static void append_rule(buffer *out, const api_operation *operation, const ie *element)
{
    buffer_append_byte(out, '{');
    append_match(out, operation);
    if (element->directions != (IE_IN_REQUEST | IE_IN_RESPONSE))
        buffer_format(out, ",\"message\":\"%s\"",
                      element->directions == IE_IN_REQUEST ? "request" : "response");
    append_field(out, operation, element);
    if (element->encrypted)
        buffer_format(out, ",\"protect\":\"encrypt\",\"type\":\"%s\"}", ie_type_name(element->type));
    else
        buffer_append(out, SLICE(",\"protect\":\"modifiable\"}"));
}

size_t api_mapping_append_policy(buffer *out, const api_mapping *mapping, api_aspects aspects)
{
    size_t count = 0;
    buffer_append(out, SLICE("{\"rules\":["));
    for (size_t i = 0; i < mapping->count; i++) {
        const api_operation *operation = &mapping->operations[i];
        for (size_t j = 0; j < operation->count; j++) {
            const ie *element = &operation->elements[j];
            if (element->encrypted ? !aspects.encryption
                                   : !aspects.modification || !may_modify(element, aspects.intermediary))
                continue;
            buffer_append(out, count++ ? SLICE(",\n") : SLICE("\n"));
            append_rule(out, operation, element);
        }
    }
    buffer_append(out, SLICE("]}"));
    return count;
}

bool protection_policy_is_standard(const document_node *document)
{
    return document_get(document, "apiIeMappingList") || document_get(document, "dataTypeEncPolicy");
}

bool protection_policy_convert(const document_node *document, buffer *out, fault *fault)
{
    api_mapping mapping;
    if (!api_mapping_read(document, out->arena, &mapping, fault))
        return false;
    api_mapping_append_policy(out, &mapping, (api_aspects){.encryption = true, .modification = true});
    return !out->failed || FAIL_MEMORY(fault);
}
