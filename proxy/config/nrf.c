#include <openssl/evp.h>
#include <stdio.h>

#include "config/loader.h"
#include "nrf/key.h"
#include "text/encoding.h"

#define UUID_FORM "xxxxxxxx-xxxx-xxxx-xxxx-xxxxxxxxxxxx"

enum {
    DEFAULT_TIMEOUT_MILLISECONDS = 2000
};

/* The same after a restart and different for each replica, in the form of a version 4 UUID (TS 29.571 5.3.2).
 */
static bool derive_instance_id(loader *loader)
{
    config *config = loader->config;
    uint8_t digest[EVP_MAX_MD_SIZE];
    if (!EVP_Digest(config->fqdn, strlen(config->fqdn), digest, NULL, EVP_sha256(), NULL))
        return FAIL_MEMORY(loader->fault);
    digest[6] = (digest[6] & 0x0f) | 0x40;
    digest[8] = (digest[8] & 0x3f) | 0x80;
    buffer digits = buffer_in(loader->scratch);
    slice hex;
    hex_append(&digits, (slice){(const char *)digest, 16});
    if (!buffer_finish(&digits, &hex, loader->fault))
        return false;
    snprintf(config->nrf.instance_id, sizeof(config->nrf.instance_id), "%.8s-%.4s-%.4s-%.4s-%.12s", hex.data,
             hex.data + 8, hex.data + 12, hex.data + 16, hex.data + 20);
    return true;
}

static bool read_instance_id(loader *loader, const document_node *node)
{
    const char *text = NULL;
    if (!node)
        return derive_instance_id(loader);
    if (!document_read_text(node, &text, loader->fault))
        return false;
    bool is_uuid = strlen(text) == strlen(UUID_FORM);
    for (size_t i = 0; is_uuid && text[i]; i++) {
        is_uuid = UUID_FORM[i] == '-' ? text[i] == '-' : hex_digit_value(text[i]) >= 0;
        loader->config->nrf.instance_id[i] = ascii_lower(text[i]);
    }
    return is_uuid || DOCUMENT_FAIL(node, loader->fault, "`instance_id` must be a UUID: " UUID_FORM);
}

static bool read_advertised(loader *loader, const document_node *node)
{
    config *config = loader->config;
    uri *out = &config->nrf.advertise;
    if (node)
        return loader_read_api_root(loader, node, out) &&
               (out->path.size == 0 || DOCUMENT_FAIL(node, loader->fault, "`advertise` takes no path"));
    const char *text = arena_format(config->arena, "http%s://%s:%u", config->sbi.server_tls ? "s" : "",
                                    config->fqdn, address_port(&config->sbi.listen));
    return (text && uri_parse(slice_of(text), out)) || FAIL_MEMORY(loader->fault);
}

static bool read_nf_types(loader *loader, const document_node *node)
{
    config *config = loader->config;
    if (node && node->kind != DOCUMENT_MAP)
        return DOCUMENT_FAIL(node, loader->fault, "`nf_types` must be a map from service names to NF types");
    for (size_t i = 0; node && i < node->count; i++) {
        const document_node *each = &node->children[i];
        const char *text = NULL;
        nrf_key *service = loader_allocate(loader, 1, sizeof(nrf_key));
        nrf_key *type = loader_allocate(loader, 1, sizeof(nrf_key));
        if (each->kind == DOCUMENT_NULL)
            continue;
        if (!service || !type || !document_read_text(each, &text, loader->fault))
            return false;
        if (!nrf_key_name_service(service, slice_of(each->key)) || !nrf_key_name_type(type, slice_of(text)))
            return DOCUMENT_FAIL(each, loader->fault,
                                 "write a service and its NF type, like `nudm-sdm: UDM`");
        if (!table_put(&config->nrf.nf_types, config->arena, slice_of(service->name), type->name))
            return FAIL_MEMORY(loader->fault);
    }
    return true;
}

bool config_read_nrf(loader *loader, const document_node *node)
{
    static const char *const keys[] = {"uri",     "register",   "subscribe", "instance_id", "advertise",
                                       "timeout", "on_failure", "nf_types",  NULL};
    static const char *const remedies[] = {"encrypt", "proceed", "refuse", NULL};
    config *config = loader->config;
    if (!node)
        return true;
    int remedy = NRF_FAILURE_ENCRYPT;
    config->nrf.is_set = config->nrf.registers = config->nrf.subscribes = true;
    config->nrf.timeout = DEFAULT_TIMEOUT_MILLISECONDS;
    if (!document_check_keys(node, keys, loader->fault) || !loader_require(loader, node, KEYS("uri")) ||
        !document_read_choice(document_get(node, "on_failure"), remedies, &remedy, loader->fault))
        return false;
    config->nrf.on_failure = remedy;
    return loader_read_api_root(loader, document_get(node, "uri"), &config->nrf.uri) &&
           document_read_flag(document_get(node, "register"), &config->nrf.registers, loader->fault) &&
           document_read_flag(document_get(node, "subscribe"), &config->nrf.subscribes, loader->fault) &&
           loader_read_period(loader, document_get(node, "timeout"), &config->nrf.timeout) &&
           read_instance_id(loader, document_get(node, "instance_id")) &&
           read_advertised(loader, document_get(node, "advertise")) &&
           read_nf_types(loader, document_get(node, "nf_types"));
}
