/* What the readers of the configuration's sections share. To add a section, give it a row in sections.def,
 * a member in config.h and a file that defines its reader. */
#pragma once

#include <openssl/sha.h>

#include "config/config.h"
#include "document/document.h"

/* A `ca` with its `crl`, loaded once however many peers name it. */
typedef struct {
    X509_STORE *store;
    int64_t expiry; /* of the root that expires first */
    uint8_t digest[SHA256_DIGEST_LENGTH];
} loader_roots;

typedef struct loader {
    config *config;
    arena *scratch; /* holds the document, and goes when loading ends */
    fault *fault;
    const document_node *root;
    table roots_by_path, keys_by_path, listeners_by_name;
    config_certificate *certificates;
    size_t certificate_capacity;
    config_instance *instances;
} loader;

/* `node` is NULL if the key is absent. */
#define SECTION(key) MUST_USE bool config_read_##key(loader *loader, const document_node *node);
#include "config/sections.def"
#undef SECTION

/* Reads a file whose sections are not a SEPP's: `read` judges `root`, with the readers above or its own. */
MUST_USE config *config_load_with(const char *path, bool (*read)(loader *loader, void *data), void *data,
                                  fault *fault);

/* Replaces `${NAME}` and `${NAME:-default}` throughout. A value that comes out empty counts as absent. */
MUST_USE bool loader_expand_environment(loader *loader, document_node *node);

/* Puts the place of `node` in front of the fault that a callee has set, and is false. */
bool loader_blame(loader *loader, const document_node *node);
/* Zeroed, and as long-lived as the configuration. It is not NULL for a count of 0. */
MUST_USE void *loader_allocate(loader *loader, size_t count, size_t size);
/* Checks that all of `keys` (ended by NULL) have a value in `map`. */
MUST_USE bool loader_require(loader *loader, const document_node *map, const char *const *keys);
#define KEYS(...) ((const char *const[]){__VA_ARGS__, NULL})

/* Like the document's readers, these leave `out` alone on a NULL node. What they yield lives as long as the
 * configuration. */
MUST_USE bool loader_read_text(loader *loader, const document_node *node, const char **out);
MUST_USE bool loader_read_path(loader *loader, const document_node *node, const char **out);
/* A file or folder that is there and can be read. */
MUST_USE bool loader_read_existing_path(loader *loader, const document_node *node, const char **out);
/* Without a final dot. */
MUST_USE bool loader_read_fqdn(loader *loader, const document_node *node, const char **out);
MUST_USE bool loader_read_address(loader *loader, const document_node *node, address *out);
/* An address with a port, which no listener read before has taken. `name` is its key, such as "sbi.listen".
 */
MUST_USE bool loader_read_listener(loader *loader, const document_node *node, const char *name, address *out);
/* With no query and no final slash. */
MUST_USE bool loader_read_api_root(loader *loader, const document_node *node, uri *out);
MUST_USE bool loader_read_plmns(loader *loader, const document_node *node, plmn_list *out);
MUST_USE bool loader_read_count(loader *loader, const document_node *node, size_t minimum, size_t maximum,
                                size_t *out);
/* A duration that is not zero. */
MUST_USE bool loader_read_period(loader *loader, const document_node *node, uint64_t *out);
/* One or more distinct `choices`, as their indexes. `out` has room for all of them. */
MUST_USE bool loader_read_choices(loader *loader, const document_node *node, const char *const *choices,
                                  int *out, size_t *count);

/* Adds the keys in a file, or in each of a list. */
MUST_USE bool loader_read_keys(loader *loader, const document_node *node, jws_key_list *out);
/* Both read a file with a secret of 32 bytes or more. */
MUST_USE bool loader_read_secret(loader *loader, const document_node *node, slice *out);
MUST_USE bool loader_read_shared_secret(loader *loader, const document_node *node, grant_keys *out);

/* A DNS name, `*.` and a DNS name, or `*`. */
bool loader_is_host_pattern(slice text);

/* `ca` is not NULL; `crl` may be. */
MUST_USE const loader_roots *loader_load_roots(loader *loader, const document_node *ca,
                                               const document_node *crl);
/* Completes `settings` with the files that `section` names under the two keys, if it names them. */
MUST_USE bool loader_load_tls(loader *loader, const document_node *section, const char *certificate_key,
                              const char *private_key, tls_settings settings, SSL_CTX **out);
/* A server's `cert`, `key` and `client_ca`. With none of them `out` is left alone. */
MUST_USE bool loader_load_server_tls(loader *loader, const document_node *section, bool http1, SSL_CTX **out);
MUST_USE bool loader_watch(loader *loader, config_certificate certificate);
/* Watches the certificate that `tls` shows. Either may be absent. */
MUST_USE bool loader_watch_own(loader *loader, const char *use, SSL_CTX *tls);

MUST_USE bool sbi_read_routes(loader *loader, const document_node *node);

/* The parts of a peer. */
size_t peer_count_instances(const document_node *node);
MUST_USE bool peer_read_instances(loader *loader, const document_node *node, config_peer *peer);
MUST_USE bool peer_read_screening(loader *loader, const document_node *node, config_peer *peer);
MUST_USE bool peer_read_prins(loader *loader, const document_node *node, config_peer *peer);
MUST_USE bool peer_read_intermediary(loader *loader, const document_node *node, config_peer *peer,
                                     const loader_roots **roots);
/* `intermediary_roots` may be NULL. */
MUST_USE bool peer_take_fingerprint(loader *loader, const loader_roots *roots,
                                    const loader_roots *intermediary_roots, config_peer *peer);

enum {
    LONGEST_FQDN = 253
};

/* The key of `fqdn` in `instances_by_name`, written to `storage`. Empty if it is too long. */
slice config_name_key(slice fqdn, char storage[LONGEST_FQDN]);
