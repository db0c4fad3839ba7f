/* A ProtectionPolicy in memory: operations, and what is said of their IEs (TS 29.573 6.1.5.2.6 to 9). */
#pragma once

#include "document/document.h"

enum {
    MAPPING_MOST_OPERATIONS = 2048,
    MAPPING_MOST_ELEMENTS = 8192, /* over all operations */
    MAPPING_LONGEST_TEXT = 512,
    MAPPING_MOST_SEGMENTS = 24,
};

typedef enum {
    IE_URI_PATH,
    IE_URI_PARAM,
    IE_HEADER,
    IE_BODY,
    IE_MULTIPART_BINARY,
    IE_LOCATION_COUNT
} ie_location;

const char *ie_location_name(ie_location location);

/* The types that call for encryption. All but the last do so by TS 33.501 5.9.3.3. */
typedef enum {
    IE_UEID,
    IE_LOCATION,
    IE_KEY_MATERIAL,
    IE_AUTHENTICATION_MATERIAL,
    IE_AUTHORIZATION_TOKEN,
    IE_OTHER,
    IE_TYPE_COUNT
} ie_type;

const char *ie_type_name(ie_type type);
/* IE_OTHER for any name but theirs. */
ie_type ie_type_from_name(slice name);

enum {
    IE_IN_REQUEST = 1,
    IE_IN_RESPONSE = 2
};

typedef struct {
    ie_location location;
    unsigned directions;
    slice name;      /* a parameter's or header's name, or a pointer with its leading slash */
    size_t position; /* in a path: the segment, from 1; 0 stands for every variable */
    ie_type type;
    bool encrypted;
    bool modifiable;                     /* by some intermediary */
    const document_node *intermediaries; /* `isModifiableByIpx`; NULL if they are all alike */
} ie;

typedef struct {
    slice path;     /* a template such as `nudm-sdm/v2/{supi}`, or empty for a callback */
    slice callback; /* or empty */
    slice method;
    ie *elements;
    size_t count, capacity;
} api_operation;

typedef struct {
    api_operation *operations;
    size_t count, capacity;
    size_t element_count;
} api_mapping;

static inline bool template_is_variable(slice segment)
{
    return slice_find_byte(segment, '{') != SLICE_NOT_FOUND || slice_starts_with(segment, SLICE("<"));
}

/* The result points into `document`. What a later release may add, such as a new `ieLoc`, is passed over. */
MUST_USE bool api_mapping_read(const document_node *document, arena *arena, api_mapping *out, fault *fault);
MUST_USE bool api_operation_add(api_operation *operation, ie element, arena *arena, fault *fault);

/* Which of a mapping's statements become rules. */
typedef struct {
    bool encryption;
    bool modification;
    const char *intermediary; /* whose modifications; NULL for anyone's */
} api_aspects;

/* Appends a policy of ours, and returns how many rules it has. */
size_t api_mapping_append_policy(buffer *out, const api_mapping *mapping, api_aspects aspects);
