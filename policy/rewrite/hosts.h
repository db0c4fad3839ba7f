/* Finds the hosts that a message names, and lets the caller replace them. Every other byte stays as it is. A
 * DNN is not a host, though it may look like one. */
#pragma once

#include "message/content.h"

typedef enum {
    HOST_IN_URI,            /* after `://`, in a header or a JSON string */
    HOST_IN_NAME_MEMBER,    /* the value of `fqdn`, `interPlmnFqdn` and the like */
    HOST_IN_ADDRESS_MEMBER, /* the value of `ipv4Addresses`, `ipv6Address` and the like */
} host_place;

typedef enum {
    HOST_KEPT,
    HOST_REPLACED,
    HOST_FAILED
} host_verdict;

typedef struct {
    /* Appends what is to stand for `host`; an IPv6 address in a URI has its brackets. What it appends counts
     * only with HOST_REPLACED. */
    host_verdict (*replace)(slice host, host_place place, void *data, buffer *out, fault *fault);
    void *data;
} host_rewriter;

/* Rewrites the headers and the JSON of `message`, which may be gzipped or multipart. */
MUST_USE bool hosts_rewrite(const host_rewriter *rewriter, message *message, content_limits limits,
                            arena *arena, fault *fault);
