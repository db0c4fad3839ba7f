/* The home stand-ins verify grants as any producer would, with libsepp, and follow the registry's
 * withdrawals. */
#include <stdio.h>
#include <time.h>

#include "api/message.h"
#include "cli/file.h"
#include "lab/routes.h"

enum {
    RETRY_MILLISECONDS = 100,
    POLL_MILLISECONDS = 500,
};

static void release_verifier(void *verifier)
{
    sepp_verifier_destroy(verifier);
}

static void release_grant(void *grant)
{
    sepp_grant_destroy(grant);
}

static bool open_verifiers(lab *lab, const char *issuer_path, const char *key_path, fault *fault)
{
    slice issuer;
    slice key;
    if (!file_read(issuer_path, lab->arena, &issuer, fault) || !file_read(key_path, lab->arena, &key, fault))
        return false;
    char network[sizeof(plmn)];
    snprintf(network, sizeof(network), PLMN_FORMAT, PLMN_ARGS(lab_identities[LAB_HOME].plmn));
    for (size_t i = 0; i < LAB_PRODUCERS; i++) {
        sepp_error error;
        sepp_verifier *verifier = sepp_verifier_create(lab_producers[i].instance, network, &error);
        if (verifier && !arena_defer(lab->arena, release_verifier, verifier))
            return FAIL_MEMORY(fault);
        if (!verifier || !sepp_verifier_add_key(verifier, SEPP_KEY_ISSUER, issuer.data, &error) ||
            !sepp_verifier_add_key(verifier, SEPP_KEY_OWN, key.data, &error))
            return FAIL(fault, REASON_INVALID_DOCUMENT, "%s or %s: %s", issuer_path, key_path, error.detail);
        lab->grants.verifiers[i] = verifier;
    }
    return true;
}

static void ask_registry(void *data);

static void hear_registry(http_call *call, const fault *failure)
{
    lab *lab = CONTAINER_OF(call, struct lab, grants.call);
    const char *list =
        !failure && call->response.status == 200 ? arena_copy(call->arena, call->response.body) : NULL;
    sepp_error error = {.detail = "it did not answer with the withdrawals"};
    bool good = list != NULL;
    for (size_t i = 0; good && i < LAB_PRODUCERS; i++)
        good = sepp_verifier_set_withdrawals(lab->grants.verifiers[i], list, &error);
    if (good && !lab->grants.are_current) {
        lab->grants.are_current = true;
        readiness_check(lab);
    } else if (!lab->grants.are_current && readiness_is_overdue(lab, &lab->grants.complained)) {
        fprintf(stderr, "Still waiting for the registry: %s\n", failure ? failure->detail : error.detail);
    }
    timer_start(&lab->grants.timer, lab->loop, good ? POLL_MILLISECONDS : RETRY_MILLISECONDS, ask_registry,
                lab);
}

static void ask_registry(void *data)
{
    lab *lab = data;
    static const message request = {SLICE_INIT("GET"), SLICE_INIT("https"), SLICE_INIT(LAB_REGISTRY),
                                    SLICE_INIT("/nregistry-grants/v1/withdrawals")};
    http_call *call = &lab->grants.call;
    arena_destroy(call->arena);
    *call =
        (http_call){.request = &request, .arena = arena_create(ARENA_UNLIMITED, NULL), .done = hear_registry};
    char host[INET6_ADDRSTRLEN];
    http_endpoint endpoint = stand_in_endpoint(&lab->grants.registry, host);
    endpoint.tls = lab->grants.tls;
    endpoint.accepted[0] = (tls_identity){lab->networks[LAB_HOME].roots, SLICE(LAB_REGISTRY)};
    fault fault;
    if (!call->arena || !http_call_start(lab->client, &endpoint, call, &fault))
        timer_start(&lab->grants.timer, lab->loop, POLL_MILLISECONDS, ask_registry, lab);
}

bool grants_open(lab *lab, fault *fault)
{
    const char *issuer = arena_format(lab->arena, "%s/issuer.crt", lab->folder);
    tls_settings tls = {.certificate = arena_format(lab->arena, "%s/home-nfs.crt", lab->folder),
                        .key = arena_format(lab->arena, "%s/home-nfs.key", lab->folder)};
    if (!issuer || !tls.certificate || !tls.key)
        return FAIL_MEMORY(fault);
    lab->grants.tls = tls_context_create(&tls, lab->arena, fault);
    if (!lab->grants.tls || !open_verifiers(lab, issuer, tls.key, fault))
        return false;
    timer_start(&lab->grants.timer, lab->loop, RETRY_MILLISECONDS, ask_registry, lab);
    return true;
}

void grants_close(lab *lab)
{
    timer_stop(&lab->grants.timer);
    http_call_cancel(&lab->grants.call);
    arena_destroy(lab->grants.call.arena);
    lab->grants.call.arena = NULL;
}

bool lab_verify_grant(lab_call *call)
{
    lab *lab = call->network->lab;
    if (call->network != &lab->networks[LAB_HOME] ||
        !message_find_header(call->request, SLICE("authorization")))
        return true;
    sepp_verifier *verifier = NULL;
    slice path = slice_from(call->request->path, 1);
    slice owner = slice_cut(&path, '-'); /* `nudm` in /nudm-uecm/ */
    for (size_t i = 0; i < LAB_PRODUCERS; i++) {
        slice service = slice_of(lab_producers[i].service);
        if (slice_equal(slice_cut(&service, '-'), owner))
            verifier = lab->grants.verifiers[i];
    }
    if (!verifier)
        return true;
    sepp_error error;
    sepp_grant *grant =
        sepp_grant_verify(verifier, &(sepp_message){.message = *call->request}, time(NULL), &error);
    if (!grant)
        return FAIL(&call->fault, error.status == 401 ? REASON_TOKEN_INVALID : REASON_TOKEN_INSUFFICIENT,
                    "%s", error.detail);
    if (!arena_defer(call->arena, release_grant, grant))
        return FAIL_MEMORY(&call->fault);
    call->grant = grant;
    return true;
}

bool lab_prove_grant(lab_call *call)
{
    sepp_message response = {.arena = call->arena, .message = call->response};
    sepp_error error;
    if (call->grant &&
        !sepp_grant_answer(call->grant, &(sepp_message){.message = *call->request}, &response, &error))
        return FAIL(&call->fault, REASON_SYSTEM_FAILURE, "%s", error.detail);
    call->response = response.message;
    return true;
}
