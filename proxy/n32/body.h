/* What the JSON bodies of N32-c have in common: names, ids, and members of an expected type. */
#pragma once

#include "prins/keys.h"
#include "json/json.h"

enum {
    N32_BODY_LIMIT = 4 << 20, /* room for a protection policy that covers every API */
    N32_ARENA_LIMIT = 64 << 20
};

/* An FQDN in lower case with no final dot. */
typedef struct {
    char text[254];
} n32_name;

/* False, with `out` empty, unless `text` is a DNS name. */
MUST_USE bool n32_name_from(slice text, n32_name *out);
/* Orders two FQDNs, whatever their letter case and final dots. */
int n32_name_compare(slice a, slice b);

/* A context id or a handshake id. */
typedef struct {
    char text[PRINS_ID_SIZE + 1];
} n32_id;

MUST_USE bool n32_id_generate(n32_id *out, fault *fault);
bool n32_id_is_valid(slice text);

typedef struct {
    json_document json;
    const json_node *root; /* an object */
    arena *arena;
} n32_body;

MUST_USE bool n32_body_read(slice text, arena *arena, n32_body *out, fault *fault);

/* NULL if the member is absent or null. */
const json_node *n32_member(const n32_body *body, const json_node *object, const char *name);
MUST_USE bool n32_require(const n32_body *body, const json_node *object, const char *name, fault *fault);

/* Each reader succeeds on an absent member and leaves `out` alone. A fault names the member. */
MUST_USE bool n32_read_text(const n32_body *body, const json_node *object, const char *name, slice *out,
                            fault *fault);
/* An empty array counts as absent. */
MUST_USE bool n32_read_list(const n32_body *body, const json_node *object, const char *name,
                            json_type item_type, const json_node **out, fault *fault);
/* These read members of the root. */
MUST_USE bool n32_read_id(const n32_body *body, const char *name, slice *out, fault *fault);
MUST_USE bool n32_read_flag(const n32_body *body, const char *name, bool *out, fault *fault);
MUST_USE bool n32_read_number(const n32_body *body, const char *name, uint64_t maximum, uint64_t *out,
                              fault *fault);

bool n32_list_has(const n32_body *body, const json_node *list, const char *text);

/* Appends `,"name":"value"`, or nothing if the value is empty. */
void n32_append_text(buffer *out, const char *name, slice value);
/* Appends a comma unless an array has just been opened. */
void n32_append_separator(buffer *out);
