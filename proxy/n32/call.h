/* One N32-c request of ours, with its deadline and any redirects. */
#pragma once

#include "base/list.h"
#include "n32/body.h"
#include "n32/n32c.h"

#define N32_API_PATH "/n32c-handshake/v1/"

typedef struct n32_call n32_call;

/* All of it is valid only while `answered` runs. */
typedef struct {
    const fault *failure; /* NULL after a 2xx */
    unsigned status;      /* 0 if no answer came */
    slice cause, detail;  /* of the peer's problem+json */
    n32_body body;        /* after a 2xx with no JSON object, `root` is NULL */
    SSL *session;
    uri root;                       /* the apiRoot that answered */
    const config_instance *sibling; /* another instance of the peer, to which a redirect pointed; or NULL */
} n32_answer;

typedef struct {
    const config_instance *instance; /* in the configuration that is in force */
    const uri *root;
    const char *operation;
    slice handshake_id; /* for 3gpp-Sbi-N32-Handshake-Id, or empty */
    uint64_t lane;
    uint64_t timeout;
    uint64_t delay; /* before it is sent */
    /* Optional. Runs once unless the call is cancelled, never from within n32_call_send. */
    void (*answered)(const n32_answer *answer, void *data);
    void *data;
} n32_request;

/* Makes a call, and opens `body` for the caller to write before sending. */
MUST_USE n32_call *n32_call_create(n32c *n32c, const n32_request *request, buffer **body);
/* Every failure, a body that ran out of memory too, goes to `answered`. */
void n32_call_send(n32_call *call);
/* Whether the request has left, as opposed to waiting for a connection. */
bool n32_call_is_out(const n32_call *call);
/* Does nothing to NULL. */
void n32_call_cancel(n32_call *call);
void n32_call_cancel_all(n32c *n32c);

/* Whether asking again soon is pointless. */
static inline bool n32_answer_is_final(const n32_answer *answer)
{
    return answer->status == 501 || (answer->status != 0 && answer->status < 500 && answer->status != 429);
}

bool n32_answer_is_collision(const n32_answer *answer);
