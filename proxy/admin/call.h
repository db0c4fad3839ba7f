/* One request to the admin API, and its reply. */
#pragma once

#include <event2/http.h>

#include "admin/admin.h"
#include "base/list.h"

enum {
    CALL_PARAMETERS = 2
};

/* A kind of document in the store. */
typedef struct {
    const char *name;
    /* For a kind with a single document: its id, which stands first among the call's parameters, and what
     * applies while none is stored. */
    const char *only_id;
    slice (*default_text)(void);
} stored_kind;

typedef struct admin_call {
    list_link link;
    arena *arena;
    const admin_subjects *subjects;
    struct evhttp_request *request;          /* NULL once it has its reply */
    const stored_kind *kind;                 /* NULL if the route is not about one kind of document */
    const char *parameters[CALL_PARAMETERS]; /* the path's variable segments, decoded */
    slice body;
    const char *author, *address;
    bool may_write;
    buffer out;    /* the reply's body */
    bool deferred; /* the handler will reply later, and then calls call_destroy */
} admin_call;

/* NULL when memory runs out. */
MUST_USE admin_call *call_create(const admin_subjects *subjects, struct evhttp_request *request);
void call_destroy(admin_call *call);

/* What is published at this moment. */
const snapshot *call_state(const admin_call *call);
/* NULL if absent. */
const char *call_header(const admin_call *call, const char *name);
/* Leaves `out` alone if the query lacks the parameter. */
MUST_USE bool call_query_number(admin_call *call, const char *name, uint64_t maximum, uint64_t *out,
                                fault *fault);

/* These do nothing once there has been a reply. */
void call_add_header(admin_call *call, const char *name, const char *value);
/* Sends `out`. `type` is NULL for a reply with no body. Always true, for a handler to return. */
bool call_reply(admin_call *call, int status, const char *type);
bool call_reply_json(admin_call *call, int status);
void call_refuse(admin_call *call, const fault *problem);

/* Each appends `,"name":value` to `out`, without the comma at the start of an object. NULL text is `null`. */
void call_put_name(admin_call *call, const char *name);
void call_put_text(admin_call *call, const char *name, const char *text);
void call_put_number(admin_call *call, const char *name, uint64_t number);
void call_put_time(admin_call *call, const char *name, int64_t seconds);
/* Opens an object or array, as the member `name` or, for NULL, as an element or the whole body. */
void call_open(admin_call *call, const char *name, char bracket);
void call_close(admin_call *call, char bracket);
