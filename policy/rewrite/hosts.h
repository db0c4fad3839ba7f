/* Finds the hosts that a message names, and lets the caller replace them. Every other byte stays as it is. A
 * DNN is not a host, though it may look like one. */
#pragma once

#include "message/content.h"

typedef enum {
    HOST_IN_URI,     /* after `://`, in a header, a query value or a JSON string */
    HOST_OF_PROFILE, /* an NF profile's or service's `fqdn` or `interPlmnFqdn`, or the address that stands in
                        for one */
    HOST_IN_MEMBER,  /* any other member or query parameter that holds a bare host */
    HOST_IN_TEXT,    /* a word with dots in a header such as Via, or in a problem's `detail` */
} host_place;

typedef enum {
    HOST_KEPT,
    HOST_REPLACED,
    HOST_FAILED
} host_verdict;

typedef struct {
    /* Appends what is to stand for `host`; an IPv6 address has its brackets. What it appends counts only with
     * HOST_REPLACED. */
    host_verdict (*replace)(slice host, host_place place, void *data, buffer *out, fault *fault);
    void *data;
    /* Takes the addresses out of NF profiles, which have no room for a name there. A profile or service that
     * has no `fqdn` gets what stands for its first address as one. */
    bool drops_profile_addresses;
} host_rewriter;

/* Rewrites the query, the headers and the JSON of `message`, which may be gzipped or multipart. */
MUST_USE bool hosts_rewrite(const host_rewriter *rewriter, message *message, content_limits limits,
                            arena *arena, fault *fault);
