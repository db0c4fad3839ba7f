/* What the stand-in NFs serve. */
#pragma once

#include "lab/lab.h"

typedef struct {
    lab_network *network; /* that was called */
    const message *request;
    slice variable; /* the path segment that the route's first `*` took, decoded */
    arena *arena;
    json_document json; /* the request's body, once a member has been asked for */
    const sepp_grant *grant;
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

typedef struct {
    const char *type, *host, *instance, *service;
    unsigned version;
} lab_producer;

extern const lab_producer lab_producers[LAB_PRODUCERS];

MUST_USE bool lab_require_member(lab_call *call, const char *name);
MUST_USE bool lab_read_member(lab_call *call, const char *name, slice *out);
/* Every IMSI of the network is a subscriber. */
MUST_USE bool lab_require_subscriber(lab_call *call, slice supi);
/* The URI of what the request named, followed by `child` if that is not NULL. */
MUST_USE bool lab_add_location(lab_call *call, const char *host, const char *child, slice *location);

MUST_USE bool lab_authenticate(lab_call *call);
MUST_USE bool lab_confirm(lab_call *call);
MUST_USE bool lab_authorise_device(lab_call *call);

/* A request with no grant passes, so that curl is enough to try the lab. */
MUST_USE bool lab_verify_grant(lab_call *call);
/* Adds the producer's proof to the finished response. */
MUST_USE bool lab_prove_grant(lab_call *call);
