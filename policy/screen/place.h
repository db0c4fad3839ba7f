/* Where in a request a value stands: `path`, `query:NAME`, `form:NAME`, `header:NAME` or `body:/POINTER`. */
#pragma once

#include "document/document.h"
#include "message/content.h"
#include "screen/path.h"

typedef enum {
    PLACE_PATH,
    PLACE_QUERY,
    PLACE_FORM,
    PLACE_HEADER,
    PLACE_BODY
} place_kind;

typedef struct {
    place_kind kind;
    slice name;       /* or pointer, in which `*` is any member or element */
    const char *text; /* as written, for faults */
} place;

typedef struct {
    const place *items;
    size_t count;
} place_list;

MUST_USE bool places_read(const document_node *node, arena *arena, place_list *out, fault *fault);

/* A request as screening sees it. */
typedef struct {
    const message *message;
    const content *content;
    normal_path path;
    arena *arena;
} screened_request;

bool request_is_form(const screened_request *request);

/* Whether some NF would take a member's decoded `name` for `wanted`, which is ASCII. */
bool member_may_be(slice name, slice wanted);

/* Decoded text, or for a body's value other than a string, its node. */
typedef struct {
    const place *place;
    slice text;
    const json_node *node;
} place_value;

/* False stops the visit, with the fault set. */
typedef bool place_visitor(const screened_request *request, const place_value *value, void *data,
                           fault *fault);

/* Visits every value at `places`. NFs differ in which of two equal names they take, and some ignore letter
 * case, so this visits all that any of them might take. */
MUST_USE bool places_visit(place_list places, const screened_request *request, place_visitor *visit,
                           void *data, fault *fault);
