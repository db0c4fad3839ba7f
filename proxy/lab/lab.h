/* A running lab. All its stand-ins share one loop; the two SEPPs and the registry are processes of their own.
 */
#pragma once

#include <sepp/grant.h>
#include <sys/types.h>

#include "config/config.h"
#include "http/server.h"
#include "lab/core.h"
#include "lab/layout.h"
#include "net/listener.h"

typedef struct lab lab;

/* A server with its socket. */
typedef struct {
    address at;
    http_server *server;
    listener *listener;
} stand_in;

typedef struct lab_network {
    lab *lab;
    const lab_identity *identity;
    config *config;    /* its SEPP's */
    X509_STORE *roots; /* that vouch for its SEPP */
    stand_in functions;
    lab_core core;
    /* Until a request from this network has reached the other: */
    struct {
        message request;
        http_call call;
        timer timer;
        bool passed, complained;
    } trial;
} lab_network;

/* A `sepp` process that the lab has started. */
typedef struct {
    const char *title, *log_path;
    pid_t process; /* or 0 */
} lab_child;

enum {
    LAB_RECORDS = 256,
    LAB_PRODUCERS = 3,
    LAB_CHILDREN = LAB_NETWORKS + 1,
};

struct lab {
    const char *folder;
    arena *arena;
    loop *loop;
    http_client *client;
    lab_network networks[LAB_NETWORKS];
    struct {
        stand_in service;
        SSL_CTX *client_tls;
        const jws_key *key;
        char *order; /* JSON on the heap: the patch that it is to make next, or NULL */
    } carrier;
    struct {
        stand_in service;
        char *records[LAB_RECORDS]; /* a ring of JSON objects on the heap */
        size_t count;               /* of all that were ever put in it */
    } observer;
    struct {
        address registry; /* not set in a lab without one */
        sepp_verifier *verifiers[LAB_PRODUCERS];
        SSL_CTX *tls;
        http_call call; /* for the withdrawals */
        timer timer;
        bool are_current, complained;
    } grants;
    lab_child children[LAB_CHILDREN];
    uint64_t started_at;
    bool stopping, failed;
    timer patience;
};

/* Runs the lab in `folder` until SIGINT or SIGTERM, or until one of its processes ends. */
MUST_USE bool lab_up(const char *folder, bool with_sepps, fault *fault);

/* Listens at `service->at`. `tls` may be NULL. */
MUST_USE bool stand_in_open(lab *lab, stand_in *service, const char *name, const http_service *handlers,
                            SSL_CTX *tls, fault *fault);
void stand_in_close(stand_in *service);
/* The endpoint that reaches `at`, whose text it keeps in `host`. */
http_endpoint stand_in_endpoint(const address *at, char host[INET6_ADDRSTRLEN]);
/* Makes what `body` holds the JSON body of `response`. */
MUST_USE bool stand_in_set_json(message *response, buffer *body, fault *fault);

MUST_USE bool functions_open(lab_network *network, fault *fault);

MUST_USE bool carrier_open(lab *lab, fault *fault);
/* Takes `{"pointer", "value"}`, to be patched into the next message in which that value is readable. */
MUST_USE bool carrier_take_order(lab *lab, slice order, arena *arena, fault *fault);

MUST_USE bool observer_open(lab *lab, fault *fault);
/* Records that `by` saw a request or a response. `members` are further JSON members. */
void observer_record(lab *lab, const char *by, bool is_request, const buffer *members);
void observer_forget(lab *lab);

MUST_USE bool grants_open(lab *lab, fault *fault);
void grants_close(lab *lab);

MUST_USE bool children_start(lab *lab, bool with_sepps, fault *fault);
/* Collects those that have ended. One that ended unasked, or badly, is reported and fails the lab. */
void children_reap(lab *lab);
bool children_remain(const lab *lab);
void children_signal(const lab *lab, int number);
/* Kills and collects those that remain. */
void children_end(lab *lab);

/* Sends a request each way until both arrive, and then prints what to try. */
MUST_USE bool readiness_start(lab *lab, fault *fault);
/* Called when one of the things that the lab waits for has happened. */
void readiness_check(lab *lab);
/* True once for each `complained`, when the wait has become long. */
bool readiness_is_overdue(const lab *lab, bool *complained);
void readiness_stop(lab *lab);
