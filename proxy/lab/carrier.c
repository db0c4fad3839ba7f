/* An IPX between the two SEPPs. It ends their TLS, reads what PRINS leaves readable, signs each message as
 * TS 33.501 13.2.4.5 has it, and passes it on. */
#include <openssl/x509v3.h>
#include <stdlib.h>

#include "cli/file.h"
#include "lab/lab.h"
#include "text/encoding.h"

/* The readable block wraps values that may be nested to any SEPP's limit. */
#define BLOCK_LIMITS ((json_limits){.depth = 512, .leaves = SIZE_MAX})

typedef struct passage {
    lab *lab;
    http_exchange *exchange;
    message request;
    http_call call;
} passage;

bool carrier_take_order(lab *lab, slice order, arena *arena, fault *fault)
{
    json_document json;
    if (!json_scan(order, JSON_DEFAULT_LIMITS, arena, &json, fault))
        return false;
    const json_node *pointer = json_member(&json, json.nodes, SLICE("pointer"));
    if (!pointer || pointer->type != JSON_STRING || !json_member(&json, json.nodes, SLICE("value")))
        return FAIL(fault, REASON_MISSING_FIELD, "an order is {\"pointer\": \"/a/b\", \"value\": ...}");
    free(lab->carrier.order);
    lab->carrier.order = strndup(order.data, order.size);
    return lab->carrier.order || FAIL_MEMORY(fault);
}

/* Appends the RFC 6902 patch that carries out the order, if this block has the value that it is about. */
static void follow_order(lab *lab, const json_document *block, buffer *patch)
{
    json_document order;
    slice pointer;
    fault ignored;
    if (!lab->carrier.order ||
        !json_scan(slice_of(lab->carrier.order), JSON_DEFAULT_LIMITS, patch->arena, &order, &ignored) ||
        !json_read_string(&order, json_member(&order, order.nodes, SLICE("pointer")), patch->arena, &pointer))
        return;
    const json_node *payload = json_member(block, block->nodes, SLICE("payload"));
    size_t index = 0;
    JSON_FOR_EACH(entry, payload) {
        if (json_string_is(block, json_member(block, entry, SLICE("iePath")), pointer)) {
            slice value = json_spelling(&order, json_member(&order, order.nodes, SLICE("value")));
            buffer_format(patch,
                          "[{\"op\":\"replace\",\"path\":\"/payload/%zu/value\",\"value\":" SLICE_FORMAT "}]",
                          index, SLICE_ARGS(value));
            free(lab->carrier.order);
            lab->carrier.order = NULL;
            return;
        }
        index++;
    }
}

static bool read_block(slice body, arena *arena, json_document *block)
{
    json_document outer;
    slice encoded;
    buffer text = buffer_in(arena);
    fault ignored;
    return json_scan(body, BLOCK_LIMITS, arena, &outer, &ignored) &&
           json_read_string(&outer, json_find(&outer, outer.nodes, SLICE("/reformattedData/aad")), arena,
                            &encoded) &&
           base64_decode(&text, encoded, BASE64_URL) && !text.failed &&
           json_scan(buffer_slice(&text), BLOCK_LIMITS, arena, block, &ignored);
}

/* Records and signs a PRINS message. Anything else, such as a SEPP's refusal, is recorded and left alone. */
static bool inspect(lab *lab, message *message, arena *arena, fault *fault)
{
    json_document block;
    buffer seen = buffer_in(arena);
    if (!read_block(message->body, arena, &block)) {
        buffer_append(&seen, SLICE("\"body\":"));
        json_append_string(&seen, message->body);
        observer_record(lab, "carrier", !message->status, &seen);
        return true;
    }
    buffer patch = buffer_in(arena);
    follow_order(lab, &block, &patch);
    buffer_format(&seen, "\"readable\":" SLICE_FORMAT, SLICE_ARGS(block.text));
    if (patch.size)
        buffer_format(&seen, ",\"patch\":" SLICE_FORMAT, SLICE_ARGS(patch));
    observer_record(lab, "carrier", !message->status, &seen);
    if (!json_string_is(&block, json_find(&block, block.nodes, SLICE("/metaData/authorizedIpxId")),
                        SLICE(LAB_CARRIER)) &&
        !patch.size)
        return true;
    return prins_add_modification(message->body, SLICE(LAB_CARRIER), lab->carrier.key, buffer_slice(&patch),
                                  arena, &message->body, fault);
}

static void pass_back(http_call *call, const fault *failure)
{
    passage *passage = CONTAINER_OF(call, struct passage, call);
    fault fault;
    if (!failure && inspect(passage->lab, &call->response, call->arena, &fault))
        http_respond(passage->exchange, &call->response);
    else
        http_refuse(passage->exchange, failure ? failure : &fault);
}

static void abandon(void *call)
{
    http_call_cancel(call);
}

static tls_identity sepp_of(const lab_network *network)
{
    return (tls_identity){network->roots, slice_of(network->config->fqdn)};
}

static const lab_network *destination_of(const lab *lab, http_exchange *exchange)
{
    X509 *sender = SSL_get0_peer_certificate(http_connection_tls(exchange->connection));
    bool from_home = X509_check_host(sender, lab->networks[LAB_HOME].config->fqdn, 0, 0, NULL) == 1;
    return &lab->networks[from_home ? LAB_VISITED : LAB_HOME];
}

static bool pass_on(lab *lab, http_exchange *exchange, fault *fault)
{
    const lab_network *destination = destination_of(lab, exchange);
    const config *config = destination->config;
    char host[INET6_ADDRSTRLEN];
    bool has_own_listener = address_is_set(&config->n32.n32f_listen);
    http_endpoint endpoint =
        stand_in_endpoint(has_own_listener ? &config->n32.n32f_listen : &config->n32.listen, host);
    endpoint.tls = lab->carrier.client_tls;
    endpoint.accepted[0] = sepp_of(destination);

    passage *next = ARENA_NEW(exchange->arena, passage);
    const char *authority = arena_format(exchange->arena, "%s:%u", config->fqdn, endpoint.port);
    if (!next || !authority)
        return FAIL_MEMORY(fault);
    *next = (passage){lab,
                      exchange,
                      exchange->request,
                      {.request = &next->request, .arena = exchange->arena, .done = pass_back}};
    next->request.authority = slice_of(authority);
    exchange->aborted = abandon;
    exchange->owner = &next->call;
    return inspect(lab, &next->request, exchange->arena, fault) &&
           http_call_start(lab->client, &endpoint, &next->call, fault);
}

static void handle(http_exchange *exchange, void *lab)
{
    fault fault;
    if (!pass_on(lab, exchange, &fault))
        http_refuse(exchange, &fault);
}

static int verify_client(X509 *leaf, STACK_OF(X509) * chain, void *data)
{
    const lab *lab = data;
    int verdict = X509_V_ERR_UNSPECIFIED;
    for (size_t i = 0; i < LAB_NETWORKS && verdict != X509_V_OK; i++) {
        tls_identity sepp = sepp_of(&lab->networks[i]);
        verdict = tls_verify(&sepp, leaf, chain, false);
    }
    return verdict;
}

bool carrier_open(lab *lab, fault *fault)
{
    tls_settings settings = {.certificate = arena_format(lab->arena, "%s/carrier.crt", lab->folder),
                             .key = arena_format(lab->arena, "%s/carrier.key", lab->folder)};
    if (!settings.certificate || !settings.key)
        return FAIL_MEMORY(fault);
    slice pem;
    jws_key_list keys = {0};
    lab->carrier.client_tls = tls_context_create(&settings, lab->arena, fault);
    if (!lab->carrier.client_tls || !file_read(settings.key, lab->arena, &pem, fault) ||
        !jws_keys_read(pem, lab->arena, &keys, fault))
        return false;
    lab->carrier.key = keys.items[0];
    settings.server = settings.judged_by_service = true;
    SSL_CTX *tls = tls_context_create(&settings, lab->arena, fault);
    http_service handlers = {.handle = handle, .verify_client = verify_client, .data = lab};
    return tls && stand_in_open(lab, &lab->carrier.service, "lab-carrier", &handlers, tls, fault);
}
