#include "exchange/import.h"

enum {
    LONGEST_DOCUMENT = 2 * 1024 * 1024,
    MOST_MODIFIABLE = 4096 /* over all intermediaries */
};

static const char SOURCE[] = "protectionPolicyInfo";

static void release_set(void *set)
{
    policy_set_release(set);
}

static const policy_set *compile(const buffer *text, size_t rule_count, bool learned, arena *arena,
                                 fault *fault)
{
    policy *parsed = NULL;
    if (rule_count) {
        policy_origin origin = {.source = SOURCE, .id = "peer", .learned = learned};
        parsed = policy_parse(buffer_slice(text), &origin, fault);
        if (!parsed)
            return NULL;
    }
    policy_set *set = policy_set_compile(&parsed, parsed ? 1 : 0, fault);
    if (parsed)
        policy_release(parsed);
    return set && (arena_defer(arena, release_set, set) || FAIL_MEMORY(fault)) ? set : NULL;
}

static size_t find_intermediary(const protection_policy *theirs, slice id)
{
    for (size_t i = 1; i < theirs->intermediary_count; i++)
        if (slice_equal_caseless(slice_of(theirs->intermediaries[i].id), id))
            return i;
    return 0;
}

static bool list_intermediaries(protection_policy *theirs, const api_operation *operation, fault *fault)
{
    for (size_t i = 0; i < operation->count; i++) {
        const document_node *named = operation->elements[i].intermediaries;
        for (size_t j = 0; named && j < named->count; j++) {
            if (find_intermediary(theirs, slice_of(named->children[j].key)))
                continue;
            if (theirs->intermediary_count == COUNT_OF(theirs->intermediaries))
                return DOCUMENT_FAIL(named, fault, "the policy names more than %d intermediaries",
                                     MOST_INTERMEDIARIES);
            theirs->intermediaries[theirs->intermediary_count++].id = named->children[j].key;
        }
    }
    return true;
}

/* These sets are not marked as learned, which would void them. They only ever narrow what ours allow. */
static bool compile_modification(protection_policy *theirs, buffer *text, fault *fault)
{
    theirs->intermediaries[theirs->intermediary_count++].id = "";
    for (size_t i = 0; i < theirs->mapping.count; i++)
        if (!list_intermediaries(theirs, &theirs->mapping.operations[i], fault))
            return false;
    size_t total = 0;
    for (size_t i = 0; i < theirs->intermediary_count; i++) {
        intermediary_permissions *each = &theirs->intermediaries[i];
        text->size = 0;
        size_t count = api_mapping_append_policy(
            text, &theirs->mapping, (api_aspects){.modification = true, .intermediary = each->id});
        total += count;
        if (text->failed)
            return FAIL_MEMORY(fault);
        if (total > MOST_MODIFIABLE)
            return FAIL(fault, REASON_INVALID_DOCUMENT, "%s has more than %d modifiable IEs", SOURCE,
                        MOST_MODIFIABLE);
        each->modifiable = compile(text, count, false, text->arena, fault);
        if (!each->modifiable)
            return false;
    }
    return true;
}

static bool read_policy(slice json, arena *arena, protection_policy *theirs, fault *fault)
{
    if (json.size > LONGEST_DOCUMENT)
        return FAIL(fault, REASON_INVALID_DOCUMENT, "%s is longer than %d bytes", SOURCE, LONGEST_DOCUMENT);
    const document_node *document = document_parse(json, SOURCE, arena, fault);
    if (!document || !api_mapping_read(document, arena, &theirs->mapping, fault))
        return false;
    buffer text = buffer_in(arena);
    size_t count = api_mapping_append_policy(&text, &theirs->mapping, (api_aspects){.encryption = true});
    if (text.failed)
        return FAIL_MEMORY(fault);
    if (count)
        theirs->encryption = compile(&text, count, true, arena, fault);
    return (!count || theirs->encryption) && compile_modification(theirs, &text, fault);
}

const protection_policy *protection_policy_read(slice json, arena *arena, fault *fault)
{
    protection_policy *theirs = ARENA_NEW(arena, protection_policy);
    return (theirs || FAIL_MEMORY(fault)) && read_policy(json, arena, theirs, fault) ? theirs : NULL;
}

const policy_set *protection_policy_encryption(const protection_policy *theirs)
{
    return theirs ? theirs->encryption : NULL;
}

static slice take_last_segment(slice *path)
{
    size_t from = path->size;
    while (from && path->data[from - 1] != '/')
        from--;
    slice segment = slice_from(*path, from);
    path->size = from ? from - 1 : 0;
    return segment;
}

/* From the end, since `{apiRoot}` may hold a prefix. */
static bool fits_template(slice path, slice template)
{
    while (template.size) {
        slice wanted = take_last_segment(&template);
        slice segment = take_last_segment(&path);
        if (template_is_variable(wanted) ? segment.size == 0 : !slice_equal(wanted, segment))
            return false;
    }
    return true;
}

/* TS 29.573 5.3.2.2: a callback is looked up by its type, and any other request by its URI. */
static bool is_request_of(const api_operation *operation, const message *request, slice callback)
{
    return slice_equal_caseless(operation->method, request->method) &&
           (callback.size ? slice_equal_caseless(operation->callback, callback)
                          : operation->path.size && fits_template(request->path, operation->path));
}

const policy_set *protection_policy_modification(const protection_policy *theirs, const message *request,
                                                 slice ipx_id)
{
    slice header = message_header(request, SLICE("3gpp-sbi-callback"));
    slice callback = slice_trim(slice_cut(&header, ';'));
    for (size_t i = 0; theirs && i < theirs->mapping.count; i++)
        if (is_request_of(&theirs->mapping.operations[i], request, callback))
            return theirs->intermediaries[find_intermediary(theirs, ipx_id)].modifiable;
    return NULL;
}
