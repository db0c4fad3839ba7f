/* Our policies as a ProtectionPolicy. */
#include "exchange/claim.h"
#include "exchange/protection_policy.h"

static void append_member(buffer *out, const char *name, slice value)
{
    buffer_format(out, ",\"%s\":", name);
    json_append_string(out, value);
}

/* Encryption goes by type, so an IE that is modifiable can't have one that is encrypted elsewhere. */
static void append_element(buffer *out, const ie *element)
{
    buffer_format(out, "{\"ieLoc\":\"%s\",\"ieType\":\"%s\"", ie_location_name(element->location),
                  element->encrypted ? ie_type_name(element->type) : "NONSENSITIVE");
    if (element->directions & IE_IN_REQUEST)
        append_member(out, "reqIe", element->name);
    if (element->directions & IE_IN_RESPONSE)
        append_member(out, "rspIe", element->name);
    buffer_append(out, element->modifiable ? SLICE(",\"isModifiable\":true}") : SLICE("}"));
}

static void append_operation(buffer *out, const api_operation *operation)
{
    buffer_append(out, SLICE("{\"apiSignature\":"));
    buffer_append(out, operation->callback.size ? SLICE("{\"callbackType\":\"") : SLICE("\"{apiRoot}/"));
    json_append_escaped(out, operation->callback.size ? operation->callback : operation->path);
    buffer_append(out, operation->callback.size ? SLICE("\"}") : SLICE("\""));
    append_member(out, "apiMethod", operation->method);
    buffer_append(out, SLICE(",\"IeList\":["));
    for (size_t i = 0; i < operation->count; i++) {
        if (i)
            buffer_append_byte(out, ',');
        append_element(out, &operation->elements[i]);
    }
    buffer_append(out, SLICE("]}"));
}

static void append_types(buffer *out, const claim_list *claims)
{
    bool used[IE_TYPE_COUNT] = {0};
    for (size_t i = 0; i < claims->count; i++)
        used[claims->items[i].element.type] |= claims->items[i].protection == PROTECT_ENCRYPT;
    size_t count = 0;
    for (ie_type type = 0; type < IE_TYPE_COUNT; type++)
        if (used[type])
            buffer_format(out, "%s\"%s\"", count++ ? "," : ",\"dataTypeEncPolicy\":[", ie_type_name(type));
    if (count)
        buffer_append_byte(out, ']');
}

bool protection_policy_append(buffer *out, const policy_set *set, fault *fault)
{
    /* The working data is far larger than the result, and the caller's arena may live long. */
    arena *scratch = arena_create(ARENA_UNLIMITED, NULL);
    claim_list claims;
    api_mapping mapping;
    bool ok = (scratch || FAIL_MEMORY(fault)) && claims_read(set, scratch, &claims, fault) &&
              claims_to_mapping(&claims, scratch, &mapping, fault);
    if (ok && mapping.count) {
        for (size_t i = 0; i < mapping.count; i++) {
            buffer_append(out, i ? SLICE(",") : SLICE("{\"apiIeMappingList\":["));
            append_operation(out, &mapping.operations[i]);
        }
        buffer_append_byte(out, ']');
        append_types(out, &claims);
        buffer_append_byte(out, '}');
    }
    arena_destroy(scratch);
    return ok && (!out->failed || FAIL_MEMORY(fault));
}
