#include "probe/settings.h"

#include "aka/read.h"
#include "cli/file.h"
#include "device/credential.h"

#define KEYS(...) ((const char *const[]){__VA_ARGS__, NULL})

enum {
    DEFAULT_TIMEOUT_MILLISECONDS = 15000
};

const char *const probe_order_names[ORDER_COUNT + 1] = {"after-aka", "combined", "upgrade"};
const char *const probe_variant_names[VARIANT_COUNT + 1] = {"core", "base-station", "hash", "fetch"};

static bool read_path(const document_node *map, const char *key, arena *arena, const char **out, fault *fault)
{
    *out = NULL;
    if (!document_read_text(document_get(map, key), out, fault))
        return false;
    if (!*out)
        return true;
    *out = file_resolve(map->source, *out, arena);
    return *out || FAIL_MEMORY(fault);
}

static bool read_url(const document_node *map, const char *key, const char **text, uri *out, fault *fault)
{
    const document_node *node = document_get(map, key);
    return document_read_text(node, text, fault) &&
           (!node || (uri_parse(node->text, out) && !out->query.size) ||
            DOCUMENT_FAIL(node, fault, "`%s` must be of the form http[s]://host[:port]", key));
}

static bool read_sepp(const document_node *root, arena *arena, probe_settings *out, fault *fault)
{
    const char *url = NULL;
    const char *roots = NULL;
    tls_settings tls = {0};
    if (!document_require(root, "sepp", fault) || !read_url(root, "sepp", &url, &out->sepp, fault) ||
        !read_path(root, "ca", arena, &roots, fault) ||
        !read_path(root, "cert", arena, &tls.certificate, fault) ||
        !read_path(root, "key", arena, &tls.key, fault))
        return false;
    out->endpoint = (http_endpoint){.host = out->sepp.host, .port = out->sepp.port};
    if (!tls.certificate != !tls.key)
        return DOCUMENT_FAIL(root, fault, "`cert` and `key` go together");
    if (!uri_is_https(&out->sepp))
        return (!roots && !tls.key) ||
               DOCUMENT_FAIL(root, fault, "`ca` and `cert` need an https URL in `sepp`");
    out->endpoint.accepted[0] =
        (tls_identity){tls_roots_load(roots, NULL, arena, fault), out->sepp.host, true};
    out->endpoint.tls = out->endpoint.accepted[0].roots ? tls_context_create(&tls, arena, fault) : NULL;
    return out->endpoint.tls != NULL;
}

static bool read_identity(const document_node *sim, plmn home, probe_settings *out, fault *fault)
{
    const document_node *supi = document_require(sim, "supi", fault);
    if (!supi)
        return false;
    if (!identifier_parse(supi->text, &out->supi, fault) || out->supi.type != IDENTIFIER_IMSI ||
        identifier_is_suci(&out->supi) || !identifier_belongs_to(&out->supi, home) ||
        !identifier_set_mnc_digits(&out->supi, strlen(home.mnc), fault))
        return DOCUMENT_FAIL(supi, fault, "`supi` must be an IMSI of `home_plmn`");
    const char *key = NULL;
    const char *routing_indicator = NULL;
    uint64_t key_id = 1;
    if (!document_read_text(document_get(sim, "home_key"), &key, fault) ||
        !document_read_text(document_get(sim, "routing_indicator"), &routing_indicator, fault) ||
        !document_read_number(document_get(sim, "home_key_id"), 0, UINT8_MAX, &key_id, fault))
        return false;
    out->concealment = (concealment){slice_of(routing_indicator), slice_of(key), (uint8_t)key_id};
    identifier suci;
    return identifier_conceal(&out->supi, &out->concealment, &suci, fault) ||
           (fault_prefix(fault, "%s:%u:%u: ", sim->source, sim->line, sim->column), false);
}

static bool read_sim(const document_node *root, probe_settings *out, fault *fault)
{
    plmn home = {0};
    const document_node *sim = document_require(root, "sim", fault);
    return sim &&
           document_check_keys(sim,
                               KEYS("supi", "k", "op", "opc", "sqn", "resynchronise", "home_key",
                                    "home_key_id", "routing_indicator"),
                               fault) &&
           document_require(root, "home_plmn", fault) &&
           document_read_plmn(document_get(root, "home_plmn"), &home, fault) &&
           read_identity(sim, home, out, fault) && aka_read_subscription(sim, &out->sim, fault) &&
           document_read_flag(document_get(sim, "resynchronise"), &out->resynchronise, fault);
}

static bool read_device(const document_node *node, arena *arena, probe_device *out, fault *fault)
{
    const char *pei = NULL;
    const char *path = NULL;
    if (!document_check_keys(node, KEYS("pei", "secret", "key"), fault) ||
        !document_require(node, "pei", fault) ||
        !document_read_text(document_get(node, "pei"), &pei, fault) ||
        !read_path(node, "key", arena, &path, fault))
        return false;
    out->pei = slice_of(pei);
    if (!path == !document_get(node, "secret"))
        return DOCUMENT_FAIL(node, fault, "give one of `secret` and `key`");
    if (!path)
        return (out->root_key = credential_read_secret(node, arena, fault)) != NULL;
    slice text;
    jws_key_list keys = {0};
    if (!file_read(path, arena, &text, fault))
        return false;
    if (!jws_keys_read(text, arena, &keys, fault))
        return FAIL(fault, fault->reason, "%s: %s", path, fault->detail);
    out->root_key = keys.items[0];
    return true;
}

static bool read_devices(const document_node *root, arena *arena, probe_settings *out, fault *fault)
{
    const document_node *items = NULL;
    document_items(document_get(root, "devices"), &items, &out->device_count);
    out->devices = ARENA_ARRAY(arena, probe_device, out->device_count + 1);
    if (!out->devices)
        return FAIL_MEMORY(fault);
    for (size_t i = 0; i < out->device_count; i++)
        if (!read_device(&items[i], arena, &out->devices[i], fault))
            return false;
    const document_node *other = document_get(root, "other_device");
    return !other || read_device(other, arena, &out->other_device, fault);
}

/* All of them by default. */
static bool read_choices(const document_node *node, const char *const *names, unsigned *out, fault *fault)
{
    const document_node *items = NULL;
    size_t count = 0;
    document_items(node, &items, &count);
    *out = node ? 0 : ~0U;
    for (size_t i = 0; i < count; i++) {
        int choice = 0;
        if (!document_read_choice(&items[i], names, &choice, fault))
            return false;
        *out |= 1U << choice;
    }
    return *out || DOCUMENT_FAIL(node, fault, "the list is empty");
}

bool probe_read_settings(const char *path, arena *arena, probe_settings *out, fault *fault)
{
    *out = (probe_settings){.timeout = DEFAULT_TIMEOUT_MILLISECONDS,
                            .amf_id = "5a9d1c3e-0000-4000-8000-0000000000af"};
    slice bytes;
    uri ignored;
    const document_node *root =
        file_read(path, arena, &bytes, fault) ? document_parse(bytes, path, arena, fault) : NULL;
    return root &&
           document_check_keys(root,
                               KEYS("sepp", "ca", "cert", "key", "timeout", "visited_plmn", "home_plmn",
                                    "amf_id", "nrf", "ausf", "udm", "sim", "devices", "other_device",
                                    "orders", "variants"),
                               fault) &&
           read_sepp(root, arena, out, fault) && document_require(root, "visited_plmn", fault) &&
           document_read_plmn(document_get(root, "visited_plmn"), &out->visited, fault) &&
           document_read_duration(document_get(root, "timeout"), &out->timeout, fault) &&
           document_read_text(document_get(root, "amf_id"), &out->amf_id, fault) &&
           read_url(root, "nrf", &out->nrf, &ignored, fault) &&
           read_url(root, "ausf", &out->ausf, &ignored, fault) &&
           read_url(root, "udm", &out->udm, &ignored, fault) && read_sim(root, out, fault) &&
           read_devices(root, arena, out, fault) &&
           read_choices(document_get(root, "orders"), probe_order_names, &out->orders, fault) &&
           read_choices(document_get(root, "variants"), probe_variant_names, &out->variants, fault);
}
