/* A lab's life: read its folder, open the stand-ins, start the SEPPs, and take it all down again. */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "cli/file.h"
#include "document/document.h"
#include "lab/lab.h"

enum {
    PATIENCE_MILLISECONDS = 5000
};

static bool read_stand_ins(lab *lab, fault *fault)
{
    static const char *const keys[] = {"visited_nfs", "home_nfs", "carrier", "observer", "registry", NULL};
    address *const places[] = {&lab->networks[LAB_VISITED].functions.at,
                               &lab->networks[LAB_HOME].functions.at, &lab->carrier.service.at,
                               &lab->observer.service.at, &lab->grants.registry};
    const char *path = arena_format(lab->arena, "%s/lab.yaml", lab->folder);
    slice bytes;
    if (!path)
        return FAIL_MEMORY(fault);
    if (!file_read(path, lab->arena, &bytes, fault))
        return FAIL(fault, fault->reason, "%s (`sepp lab init` makes a lab)", fault->detail);
    const document_node *root = document_parse(bytes, path, lab->arena, fault);
    if (!root || !document_check_keys(root, keys, fault))
        return false;
    for (size_t i = 0; i < COUNT_OF(places); i++) {
        if (places[i] == &lab->grants.registry && !document_get(root, keys[i]))
            continue;
        const document_node *node = document_require(root, keys[i], fault);
        if (!node)
            return false;
        if (!address_parse(node->text, places[i]) || !address_port(places[i]))
            return DOCUMENT_FAIL(node, fault, "`%s` must be an IP address with a port", keys[i]);
    }
    return true;
}

static bool read_network(lab *lab, size_t index, fault *fault)
{
    lab_network *network = &lab->networks[index];
    network->lab = lab;
    network->identity = &lab_identities[index];
    const char *config_path = arena_format(lab->arena, "%s/%s.yaml", lab->folder, network->identity->name);
    const char *roots_path = arena_format(lab->arena, "%s/%s-ca.crt", lab->folder, network->identity->name);
    if (!config_path || !roots_path)
        return FAIL_MEMORY(fault);
    network->config = config_load(config_path, fault);
    network->roots = network->config ? tls_roots_load(roots_path, NULL, lab->arena, fault) : NULL;
    return network->roots != NULL;
}

static bool read_home_core(lab *lab, fault *fault)
{
    const char *path = arena_format(lab->arena, "%s/home-core.yaml", lab->folder);
    if (!path)
        return FAIL_MEMORY(fault);
    return access(path, F_OK) != 0 || lab_core_read(path, lab->arena, &lab->networks[LAB_HOME].core, fault);
}

static bool open_lab(lab *lab, fault *fault)
{
    if (!read_stand_ins(lab, fault) || !read_network(lab, LAB_VISITED, fault) ||
        !read_network(lab, LAB_HOME, fault) || !read_home_core(lab, fault))
        return false;
    lab->loop = loop_create(fault);
    if (lab->loop)
        lab->client =
            http_client_create(lab->loop, &(http_client_settings){.limits = http_default_limits}, fault);
    return lab->client && functions_open(&lab->networks[LAB_VISITED], fault) &&
           functions_open(&lab->networks[LAB_HOME], fault) && carrier_open(lab, fault) &&
           observer_open(lab, fault) && (!address_is_set(&lab->grants.registry) || grants_open(lab, fault));
}

static void close_lab(lab *lab)
{
    children_end(lab);
    readiness_stop(lab);
    grants_close(lab);
    timer_stop(&lab->patience);
    stand_in_close(&lab->observer.service);
    stand_in_close(&lab->carrier.service);
    for (size_t i = 0; i < LAB_NETWORKS; i++) {
        stand_in_close(&lab->networks[i].functions);
        config_release(lab->networks[i].config);
    }
    if (lab->client)
        http_client_destroy(lab->client);
    if (lab->loop)
        loop_destroy(lab->loop);
    observer_forget(lab);
    free(lab->carrier.order);
    arena_destroy(lab->arena);
}

static void print_layout(const lab *lab)
{
    for (size_t i = 0; i < LAB_NETWORKS; i++) {
        const lab_network *network = &lab->networks[i];
        const config *config = network->config;
        printf("%-8s PLMN " PLMN_FORMAT "  SBI %s  N32 %s", network->identity->name,
               PLMN_ARGS(network->identity->plmn), address_format(&config->sbi.listen).text,
               address_format(&config->n32.listen).text);
        if (address_is_set(&config->admin.listen))
            printf("  admin %s", address_format(&config->admin.listen).text);
        printf("  NFs %s\n", address_format(&network->functions.at).text);
    }
    printf("carrier  %s\nobserver %s\n", address_format(&lab->carrier.service.at).text,
           address_format(&lab->observer.service.at).text);
    if (address_is_set(&lab->grants.registry))
        printf("registry %s\n", address_format(&lab->grants.registry).text);
    for (size_t i = 0; i < LAB_CHILDREN; i++)
        if (lab->children[i].process)
            printf("log      %s\n", lab->children[i].log_path);
    fflush(stdout);
}

static void lose_patience(void *loop)
{
    loop_stop(loop);
}

/* The stand-ins keep serving while the SEPPs drain. A second request to stop does not wait for that. */
static void on_signal(evutil_socket_t number, UNUSED short events, void *data)
{
    lab *lab = data;
    bool asked = number != SIGCHLD;
    bool asked_again = asked && lab->stopping;
    children_reap(lab);
    if (!lab->stopping && (asked || lab->failed)) {
        lab->stopping = true;
        readiness_stop(lab);
        grants_close(lab);
        children_signal(lab, SIGTERM);
        timer_start(&lab->patience, lab->loop, PATIENCE_MILLISECONDS, lose_patience, lab->loop);
    }
    if (asked_again || (lab->stopping && !children_remain(lab)))
        loop_stop(lab->loop);
}

static bool run(lab *lab, bool with_sepps, fault *fault)
{
    static const int numbers[] = {SIGINT, SIGTERM, SIGCHLD};
    struct event signals[COUNT_OF(numbers)];
    bool good = true;
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        evsignal_assign(&signals[i], loop_base(lab->loop), numbers[i], on_signal, lab);
        if (evsignal_add(&signals[i], NULL) != 0)
            good = FAIL(fault, REASON_SYSTEM_FAILURE, "cannot watch for signals");
    }
    good = good && children_start(lab, with_sepps, fault) && readiness_start(lab, fault);
    if (good) {
        print_layout(lab);
        loop_run(lab->loop);
    }
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        evsignal_del(&signals[i]);
    return good && (!lab->failed || FAIL(fault, REASON_SYSTEM_FAILURE,
                                         "the lab has stopped, since one of its processes failed"));
}

bool lab_up(const char *folder, bool with_sepps, fault *fault)
{
    lab lab = {.folder = folder, .arena = arena_create(ARENA_UNLIMITED, NULL)};
    bool good = lab.arena ? open_lab(&lab, fault) && run(&lab, with_sepps, fault) : FAIL_MEMORY(fault);
    close_lab(&lab);
    return good;
}
