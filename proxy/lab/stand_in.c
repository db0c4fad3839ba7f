#include <arpa/inet.h>

#include "lab/lab.h"

static void adopt(int descriptor, void *server)
{
    http_server_adopt(server, descriptor);
}

bool stand_in_open(lab *lab, stand_in *service, const char *name, const http_service *handlers, SSL_CTX *tls,
                   fault *fault)
{
    http_server_settings settings = {.name = slice_of(name), .tls = tls, .limits = http_default_limits};
    service->server = http_server_create(lab->loop, handlers, &settings, fault);
    if (service->server)
        service->listener = listener_open(lab->loop, &service->at, adopt, service->server, fault);
    if (!service->listener)
        fault_set(fault, fault->reason, "%s: %s (`sepp lab init --port-base` moves a lab)", name,
                  fault->detail);
    return service->listener != NULL;
}

void stand_in_close(stand_in *service)
{
    if (service->listener)
        listener_close(service->listener);
    if (service->server)
        http_server_destroy(service->server);
}

http_endpoint stand_in_endpoint(const address *at, char host[INET6_ADDRSTRLEN])
{
    int family = at->any.sa_family;
    const void *number = family == AF_INET ? (const void *)&at->v4.sin_addr : &at->v6.sin6_addr;
    return (http_endpoint){.host = slice_of(inet_ntop(family, number, host, INET6_ADDRSTRLEN)),
                           .port = address_port(at)};
}

bool stand_in_set_json(message *response, buffer *body, fault *fault)
{
    return buffer_finish(body, &response->body, fault) &&
           message_add_header(response, body->arena, SLICE("content-type"), SLICE("application/json"), fault);
}
