#include "exchange/mapping.h"

enum {
    MOST_TYPES = 64
};

typedef struct {
    api_mapping *mapping;
    const document_node *encrypted_types;
    arena *arena;
    fault *fault;
} reader;

const char *ie_location_name(ie_location location)
{
    static const char *const NAMES[] = {"URI_PATH", "URI_PARAM", "HEADER", "BODY", "MULTIPART_BINARY"};
    return NAMES[location];
}

const char *ie_type_name(ie_type type)
{
    static const char *const NAMES[] = {
        "UEID", "LOCATION", "KEY_MATERIAL", "AUTHENTICATION_MATERIAL", "AUTHORIZATION_TOKEN", "OTHER"};
    return NAMES[type];
}

ie_type ie_type_from_name(slice name)
{
    ie_type type = 0;
    while (type < IE_OTHER && !slice_equal_caseless(name, slice_of(ie_type_name(type))))
        type++;
    return type;
}

bool api_operation_add(api_operation *operation, ie element, arena *arena, fault *fault)
{
    ie *elements =
        arena_reserve(arena, operation->elements, operation->count, &operation->capacity, sizeof(ie));
    if (!elements)
        return FAIL_MEMORY(fault);
    operation->elements = elements;
    elements[operation->count++] = element;
    return true;
}

static bool read_text(const document_node *node, slice *out, fault *fault)
{
    const char *text = NULL;
    if (!document_read_text(node, &text, fault))
        return false;
    *out = slice_of(text);
    return out->size <= MAPPING_LONGEST_TEXT ||
           DOCUMENT_FAIL(node, fault, "the text is longer than %d bytes", MAPPING_LONGEST_TEXT);
}

static bool require_text(const document_node *map, const char *key, slice *out, fault *fault)
{
    const document_node *node = document_require(map, key, fault);
    return node && read_text(node, out, fault);
}

static bool check_list(const document_node *node, size_t most, fault *fault)
{
    return (node->kind == DOCUMENT_LIST && node->count <= most) ||
           DOCUMENT_FAIL(node, fault, "`%s` must be a list of at most %zu", node->key, most);
}

static bool is_encrypted(const reader *r, slice type)
{
    if (!r->encrypted_types)
        return ie_type_from_name(type) != IE_OTHER;
    for (size_t i = 0; i < r->encrypted_types->count; i++)
        if (slice_equal_caseless(type, r->encrypted_types->children[i].text))
            return true;
    return false;
}

static bool add(reader *r, api_operation *operation, ie element, const document_node *place)
{
    if (++r->mapping->element_count > MAPPING_MOST_ELEMENTS)
        return DOCUMENT_FAIL(place, r->fault, "the policy has more than %d IEs", MAPPING_MOST_ELEMENTS);
    return api_operation_add(operation, element, r->arena, r->fault);
}

static bool join(const reader *r, slice first, const char *middle, slice last, slice *out)
{
    *out = slice_of(
        arena_format(r->arena, SLICE_FORMAT "%s" SLICE_FORMAT, SLICE_ARGS(first), middle, SLICE_ARGS(last)));
    return out->data || FAIL_MEMORY(r->fault);
}

static bool complete_pointer(const reader *r, slice *pointer)
{
    return pointer->size == 0 || pointer->data[0] == '/' || join(r, SLICE(""), "/", *pointer, pointer);
}

static slice without_braces(slice name)
{
    return slice_skip(&name, SLICE("{")) ? slice_cut(&name, '}') : name;
}

static size_t find_variable(slice path, slice name)
{
    for (size_t position = 1; path.size; position++) {
        slice segment = slice_cut(&path, '/');
        if (template_is_variable(segment) && slice_equal(without_braces(segment), without_braces(name)))
            return position;
    }
    return 0;
}

static bool add_named(reader *r, api_operation *operation, ie element, const document_node *place)
{
    bool in_uri = element.location == IE_URI_PATH || element.location == IE_URI_PARAM;
    if (in_uri)
        element.directions &= IE_IN_REQUEST;
    if (element.location == IE_URI_PATH)
        element.position = find_variable(operation->path, element.name);
    if (element.location == IE_BODY && !complete_pointer(r, &element.name))
        return false;
    bool names_nothing = (element.location != IE_BODY && element.name.size == 0) ||
                         (element.location == IE_MULTIPART_BINARY &&
                          slice_ends_with_caseless(element.name, SLICE("contenttype")));
    return !element.directions || names_nothing || add(r, operation, element, place);
}

static bool read_modifiable(const document_node *node, ie *element, fault *fault)
{
    const document_node *each = document_get(node, "isModifiableByIpx");
    if (!each)
        return document_read_flag(document_get(node, "isModifiable"), &element->modifiable, fault);
    if (each->kind != DOCUMENT_MAP)
        return DOCUMENT_FAIL(each, fault, "`isModifiableByIpx` must map intermediaries to true or false");
    element->intermediaries = each;
    for (size_t i = 0; i < each->count; i++) {
        bool allowed = false;
        if (!document_read_flag(&each->children[i], &allowed, fault))
            return false;
        element->modifiable |= allowed;
    }
    return true;
}

/* The IE at `element.name` is built like its ancestor, and so is whatever lies at that place within it. */
static bool inherit(reader *r, api_operation *operation, size_t own_count, ie element,
                    const document_node *node)
{
    slice ancestor;
    if (!read_text(document_get(node, "ancestorIe"), &ancestor, r->fault) ||
        !complete_pointer(r, &ancestor) || !complete_pointer(r, &element.name))
        return false;
    for (size_t i = 0; i < own_count; i++) {
        ie heir = operation->elements[i];
        slice below = heir.name;
        heir.directions &= element.directions;
        if (heir.location != IE_BODY || !heir.directions || !slice_skip(&below, ancestor) ||
            !slice_starts_with(below, SLICE("/")))
            continue;
        /* Encryption may reach too far, but leave to modify may not. */
        if (!join(r, element.name, heir.encrypted ? "/**" : "", below, &heir.name) ||
            !add(r, operation, heir, node))
            return false;
    }
    return true;
}

/* Reads the plain IEs if `own_count` is NULL, and else the recursive ones, which inherit from those. */
static bool read_element(reader *r, api_operation *operation, const document_node *node,
                         const size_t *own_count)
{
    slice location;
    slice type;
    slice names[2];
    ie element = {0};
    if (!require_text(node, "ieLoc", &location, r->fault) || !require_text(node, "ieType", &type, r->fault) ||
        !read_text(document_get(node, "reqIe"), &names[0], r->fault) ||
        !read_text(document_get(node, "rspIe"), &names[1], r->fault) ||
        !read_modifiable(node, &element, r->fault))
        return false;
    while (element.location < IE_LOCATION_COUNT &&
           !slice_equal_caseless(location, slice_of(ie_location_name(element.location))))
        element.location++;
    element.type = ie_type_from_name(type);
    element.encrypted = is_encrypted(r, type);
    element.modifiable &= !element.encrypted;
    bool recursive = slice_equal_caseless(type, SLICE("RECURSIVE_NON_LEAF"));
    if (element.location == IE_LOCATION_COUNT || recursive != (own_count != NULL) ||
        !(recursive || element.encrypted || element.modifiable))
        return true;
    bool same = names[0].data && names[1].data && slice_equal(names[0], names[1]);
    for (size_t i = 0; i < (same ? 1U : 2U); i++) {
        element.name = names[i];
        element.directions = same ? IE_IN_REQUEST | IE_IN_RESPONSE : i ? IE_IN_RESPONSE : IE_IN_REQUEST;
        if (names[i].data && !(recursive ? inherit(r, operation, *own_count, element, node)
                                         : add_named(r, operation, element, node)))
            return false;
    }
    return true;
}

/* Empty for a signature that is only a callback's URI, such as `{notificationUri}`. */
static slice find_template(slice signature)
{
    signature = slice_cut(&signature, '?');
    if (slice_skip(&signature, SLICE("https://")) || slice_skip(&signature, SLICE("http://")) ||
        slice_starts_with(signature, SLICE("/")) || slice_starts_with(signature, SLICE("{")))
        slice_cut(&signature, '/');
    while (slice_ends_with(signature, SLICE("/")))
        signature.size--;
    return signature;
}

static bool read_operation(reader *r, const document_node *node, api_operation *out)
{
    const document_node *signature = document_require(node, "apiSignature", r->fault);
    if (!signature || !require_text(node, "apiMethod", &out->method, r->fault) ||
        !(signature->kind == DOCUMENT_MAP ? require_text(signature, "callbackType", &out->callback, r->fault)
                                          : read_text(signature, &out->path, r->fault)))
        return false;
    out->path = find_template(out->path);
    const document_node *list = document_get(node, "ieList");
    if (!list)
        list = document_require(node, "IeList", r->fault);
    if (!list || !check_list(list, MAPPING_MOST_ELEMENTS, r->fault))
        return false;
    for (size_t i = 0; i < list->count; i++)
        if (!read_element(r, out, &list->children[i], NULL))
            return false;
    size_t own_count = out->count;
    for (size_t i = 0; i < list->count; i++)
        if (!read_element(r, out, &list->children[i], &own_count))
            return false;
    return true;
}

static bool is_known_method(slice method)
{
    for (slice known = SLICE("GET PUT POST PATCH DELETE HEAD OPTIONS CONNECT TRACE"); known.size;)
        if (slice_equal_caseless(slice_cut(&known, ' '), method))
            return true;
    return false;
}

bool api_mapping_read(const document_node *document, arena *arena, api_mapping *out, fault *fault)
{
    reader r = {out, document_get(document, "dataTypeEncPolicy"), arena, fault};
    const document_node *list = document_require(document, "apiIeMappingList", fault);
    if (!list || !check_list(list, MAPPING_MOST_OPERATIONS, fault) ||
        (r.encrypted_types && !check_list(r.encrypted_types, MOST_TYPES, fault)))
        return false;
    *out = (api_mapping){.operations = ARENA_ARRAY(arena, api_operation, list->count + 1)};
    if (!out->operations)
        return FAIL_MEMORY(fault);
    for (size_t i = 0; i < list->count; i++) {
        api_operation operation = {0};
        if (!read_operation(&r, &list->children[i], &operation))
            return false;
        if ((operation.path.size || operation.callback.size) && is_known_method(operation.method))
            out->operations[out->count++] = operation;
    }
    return true;
}
