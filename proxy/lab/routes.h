/* What the stand-in NFs serve. */
#pragma once

#include "lab/lab.h"

typedef struct {
    lab_network *network; /* that was called */
    const message *request;
    slice variable; /* the path segment that the route's first `*` took, decoded */
    arena *arena;
    message response; /* its status is the route's, unless the handler changes it */
    buffer body;      /* JSON, or empty */
    fault fault;
} lab_call;

typedef struct {
    const char *method;
    const char *path; /* `*` is any one segment, and a final `**` all that remain */
    unsigned status;
    bool (*handle)(lab_call *call); /* NULL if the status says it all */
} lab_route;

/* Ended by a route with no method. */
extern const lab_route lab_routes[];
