/* An HTTP request or response, whole, as slices of memory that its arena or its maker owns. */
#pragma once

#include "base/arena.h"
#include "base/fault.h"

typedef struct header {
    slice name; /* lower case */
    slice value;
    bool never_index; /* keep it out of HPACK's tables */
} header;

/* All zeroes is an empty message. */
typedef struct message {
    slice method, scheme, authority;
    slice path;      /* without the query */
    slice query;     /* without the question mark */
    bool has_query;  /* tells `/a?` from `/a` */
    unsigned status; /* 0 in a request */
    header
        *headers; /* in wire order; no pseudo-headers, and no content-length, which follows from the body */
    size_t header_count, header_capacity;
    slice body;
} message;

/* Splits a `:path` into path and query. */
void message_set_target(message *message, slice path_and_query);

/* The first header called `name` (lower case), or NULL. */
const header *message_find_header(const message *message, slice name);
/* Its value, or an empty slice. */
slice message_header(const message *message, slice name);

/* Appends a header, and keeps the slices as they are. */
MUST_USE bool message_add_header(message *message, arena *arena, slice name, slice value, fault *fault);
/* Removes every header called `name`. */
void message_remove_header(message *message, slice name);

/* Copies the message and all its bytes into `arena`. */
MUST_USE bool message_copy(const message *from, arena *arena, message *out, fault *fault);

/* Makes `out` the problem+json response (TS 29.571 5.2.4.1) for `problem`, from the server called `server`.
 */
MUST_USE bool message_make_problem(const fault *problem, slice server, arena *arena, message *out);
