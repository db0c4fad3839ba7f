/* The lab is up when each network can discover the other's AUSF, and the registry answers. */
#include <stdio.h>

#include "lab/lab.h"

enum {
    RETRY_MILLISECONDS = 100,
    SLOW_RETRY_MILLISECONDS = 1000,
    QUIET_MILLISECONDS = 8000,
};

static void print_suggestions(const lab *lab)
{
    const config *visited = lab->networks[LAB_VISITED].config;
    printf("\nBoth peers are established. The lab is ready.\n\n"
           "Ask the home UDM for a subscriber's data, as a visited NF would:\n"
           "  curl --http2-prior-knowledge -H '3gpp-Sbi-Target-apiRoot: http://udm.5gc.%s' "
           "http://%s/nudm-sdm/v2/imsi-001010000000001/am-data\n\n"
           "See what the carrier could read, and what arrived:\n"
           "  curl --http2-prior-knowledge http://%s/seen\n\n",
           lab_identities[LAB_HOME].domain, address_format(&visited->sbi.listen).text,
           address_format(&lab->observer.service.at).text);
    if (visited->admin.token_file && !visited->admin.tls)
        printf("Look at the visited SEPP's peers:\n"
               "  curl -H \"Authorization: Bearer $(cat '%s')\" http://%s/v1/peers\n"
               "or sign in with that token to its console, at http://%s/\n\n",
               visited->admin.token_file, address_format(&visited->admin.listen).text,
               address_format(&visited->admin.listen).text);
    if (lab->networks[LAB_HOME].core.subscriber_count)
        printf("Send a synthetic roamer across:\n  sepp probe -c '%s/probe.yaml'\n\n", lab->folder);
    printf("Ctrl-C stops the lab.\n");
    fflush(stdout);
}

void readiness_check(lab *lab)
{
    if (lab->networks[LAB_VISITED].trial.passed && lab->networks[LAB_HOME].trial.passed &&
        (lab->grants.are_current || !address_is_set(&lab->grants.registry))) {
        observer_forget(lab);
        print_suggestions(lab);
    }
}

bool readiness_is_overdue(const lab *lab, bool *complained)
{
    if (*complained || clock_now() - lab->started_at <= QUIET_MILLISECONDS * MICROSECONDS_PER_MILLISECOND)
        return false;
    *complained = true;
    return true;
}

static void try_path(void *data);

static void try_later(lab_network *network, slice cause)
{
    lab *lab = network->lab;
    if (readiness_is_overdue(lab, &network->trial.complained)) {
        fprintf(stderr, "Still waiting for the %s SEPP to reach its peer: " SLICE_FORMAT "\n",
                network->identity->name, SLICE_ARGS(cause));
    }
    uint64_t pause = network->trial.complained ? SLOW_RETRY_MILLISECONDS : RETRY_MILLISECONDS;
    timer_start(&network->trial.timer, lab->loop, pause, try_path, network);
}

static void judge(http_call *call, const fault *failure)
{
    lab_network *network = CONTAINER_OF(call, lab_network, trial.call);
    network->trial.passed = !failure && call->response.status == 200;
    if (network->trial.passed)
        readiness_check(network->lab);
    else
        try_later(network, failure ? slice_of(failure->detail) : call->response.body);
}

static void try_path(void *data)
{
    lab_network *network = data;
    http_call *call = &network->trial.call;
    arena_destroy(call->arena);
    *call = (http_call){
        .request = &network->trial.request, .arena = arena_create(ARENA_UNLIMITED, NULL), .done = judge};
    char host[INET6_ADDRSTRLEN];
    http_endpoint endpoint = stand_in_endpoint(&network->config->sbi.listen, host);
    fault fault;
    if (!(call->arena ? http_call_start(network->lab->client, &endpoint, call, &fault) : FAIL_MEMORY(&fault)))
        try_later(network, slice_of(fault.detail));
}

static void append_plmn_parameter(buffer *query, const char *name, plmn id)
{
    char json[40];
    snprintf(json, sizeof(json), "[{\"mcc\":\"%s\",\"mnc\":\"%s\"}]", PLMN_ARGS(id));
    buffer_format(query, "&%s=", name);
    uri_append_encoded(query, slice_of(json));
}

static bool make_request(lab_network *network, const lab_identity *partner, fault *fault)
{
    arena *arena = network->lab->arena;
    message *request = &network->trial.request;
    *request = (message){.method = SLICE("GET"),
                         .scheme = SLICE("http"),
                         .authority = slice_of(network->config->fqdn),
                         .path = SLICE("/nnrf-disc/v1/nf-instances"),
                         .has_query = true};
    buffer query = buffer_in(arena);
    buffer_append(&query, SLICE("target-nf-type=AUSF&requester-nf-type=AMF"));
    append_plmn_parameter(&query, "target-plmn-list", partner->plmn);
    append_plmn_parameter(&query, "requester-plmn-list", network->identity->plmn);
    buffer target = buffer_in(arena);
    buffer_format(&target, "http://nrf.5gc.%s", partner->domain);
    slice api_root;
    return buffer_finish(&query, &request->query, fault) && buffer_finish(&target, &api_root, fault) &&
           message_add_header(request, arena, SLICE("3gpp-sbi-target-apiroot"), api_root, fault);
}

bool readiness_start(lab *lab, fault *fault)
{
    lab->started_at = clock_now();
    for (size_t i = 0; i < LAB_NETWORKS; i++) {
        if (!make_request(&lab->networks[i], &lab_identities[lab_partner(i)], fault))
            return false;
        try_later(&lab->networks[i], SLICE(""));
    }
    return true;
}

void readiness_stop(lab *lab)
{
    for (size_t i = 0; i < LAB_NETWORKS; i++) {
        http_call *call = &lab->networks[i].trial.call;
        timer_stop(&lab->networks[i].trial.timer);
        http_call_cancel(call);
        arena_destroy(call->arena);
        call->arena = NULL;
    }
}
