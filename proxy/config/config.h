/* The configuration, read and checked, with its certificates loaded. Immutable and counted. Text is never
 * NULL unless it says "optional"; paths are resolved; times are in milliseconds. */
#pragma once

#include "base/table.h"
#include "http/client.h"
#include "message/uri.h"
#include "observe/log.h"
#include "prins/prins.h"
#include "screening/settings.h"

typedef enum {
    SECURITY_PRINS,
    SECURITY_TLS
} security_mode;

/* "prins" or "tls". */
const char *security_mode_name(security_mode mode);

/* Bit n stands for purpose_names[n], TS 29.573's N32Purpose. The list ends with NULL. */
typedef uint32_t purpose_set;
extern const char *const purpose_names[];
#define PURPOSES_DEFAULT ((purpose_set)3) /* ROAMING and INTER_PLMN_MOBILITY */
/* 0 for an unknown name. */
purpose_set purpose_from_name(slice name);

/* One SEPP of a partner. */
typedef struct config_instance {
    const struct config_peer *peer;
    size_t index; /* in config.instances */
    const char *fqdn;
    uri n32c;
    uri n32f;          /* `host` is empty if it is left to negotiation */
    unsigned priority; /* the lowest is tried first */
    unsigned weight;
} config_instance;

typedef struct config_peer {
    size_t index; /* in config.peers */
    const char *name;
    plmn_list plmns;
    X509_STORE *roots; /* `ca` and `crl` */
    const config_instance *instances;
    size_t instance_count;
    security_mode security[2]; /* best first */
    size_t security_count;
    bool initiate;
    bool target_api_root; /* offer 3gpp-Sbi-Target-apiRoot in TLS mode */
    purpose_set purposes;
    peer_screening screening;
    const prins_intermediary *intermediary; /* optional */
    X509_STORE *intermediary_roots;         /* optional */
    struct {
        prins_suite ciphers[2]; /* best first */
        size_t cipher_count;
        prins_kdf_id kdf_id;
        unsigned index_base;
        bool inner_portions;  /* offer our extension */
        bool exchange_policy; /* send our policies in exchange-params */
        bool refuse_mismatch; /* `policy_mismatch: refuse`, not `log` */
        bool report_plmn_mismatch;
        uint64_t rekey_after;
        uint64_t rekey_after_messages;
    } prins;
    /* A digest of all that a handshake depends on. While it stays the same, so do the peer's contexts. */
    uint8_t fingerprint[32];
} config_peer;

/* A certificate that we show or trust, for its expiry to be watched. */
typedef struct {
    const char *use;  /* "n32", "sbi", "sbi_client", "admin", "peer_ca", "intermediary_ca" */
    const char *peer; /* optional */
    int64_t expiry;
} config_certificate;

/* What becomes of a message when the NRF can't be asked, and never could. */
typedef enum {
    NRF_FAILURE_ENCRYPT,
    NRF_FAILURE_PROCEED,
    NRF_FAILURE_REFUSE
} nrf_remedy;

typedef struct config {
    reference_count references;
    arena *arena;
    const char *path;
    const char *fqdn;
    slice server_name; /* "SEPP-<fqdn>" */
    plmn_list plmns;
    const char *state_dir;
    const char *store;       /* optional: a PostgreSQL URI, which may hold a password */
    const char *tls_key_log; /* optional */
    size_t workers;
    const char *const *policy_paths; /* files and folders */
    size_t policy_path_count;
    struct {
        address listen;
        SSL_CTX *server_tls;       /* optional */
        SSL_CTX *client_tls;       /* towards NFs with https URIs */
        X509_STORE *roots;         /* for those NFs */
        const slice *target_names; /* patterns for host_matches */
        size_t target_name_count;
        const address_range *target_ranges;
        size_t target_range_count;
        uri scp;         /* `host` is empty for direct delivery */
        bool telescopic; /* rewrite foreign names in what partners send */
        const subscriber_route *routes;
        size_t route_count;
    } sbi;
    struct {
        bool is_set; /* else all of this is zero */
        uri uri;
        uri advertise; /* where our NFs reach `sbi.listen` */
        char instance_id[37];
        bool registers, subscribes;
        uint64_t timeout;
        nrf_remedy on_failure;
        table nf_types; /* from a service's name to its NF type, as text */
    } nrf;
    struct {
        address listen;
        address n32f_listen;   /* optional: then `listen` serves only N32-c */
        const char *n32f_fqdn; /* optional: announced to peers */
        uint16_t n32f_port;    /* announced unless 0 */
        SSL_CTX *server_tls;   /* judged_by_service */
        SSL_CTX *client_tls;
    } n32;
    struct {
        address listen;              /* optional */
        const char *token_file;      /* optional */
        const char *read_token_file; /* optional */
        SSL_CTX *tls;                /* optional */
    } admin;
    token_settings tokens;
    const opaque_key *topology_key; /* optional */
    resolver_settings resolver;
    struct {
        http_limits http;
        content_limits content;
        size_t flattened;
        size_t buffered; /* the budget for all arenas together */
        size_t requests; /* in flight at once */
        uint32_t regex_work;
        uint64_t request_timeout; /* 3gpp-Sbi-Max-Rsp-Time can shorten it */
        uint64_t drain_timeout;
    } limits;
    struct {
        log_level level;
        log_format format;
        bool transactions;
    } log;
    const config_peer *peers;
    size_t peer_count;
    const config_instance *instances; /* of all peers */
    size_t instance_count;
    const config_certificate *certificates;
    size_t certificate_count;
    table peers_by_name, peers_by_plmn, instances_by_name;
} config;

/* Changes nothing on disk, save that it opens `tls_key_log`. A fault gives the file, the line and the cause.
 */
MUST_USE config *config_load(const char *path, fault *fault);
config *config_retain(config *config);
void config_release(config *config);

/* Each takes constant time, and returns NULL if there is none. */
const config_peer *config_find_peer(const config *config, slice name);
const config_peer *config_find_peer_by_plmn(const config *config, plmn id);
/* By FQDN, in any letter case, with or without a final dot. */
const config_instance *config_find_instance(const config *config, slice fqdn);

bool config_peer_accepts(const config_peer *peer, security_mode mode);
