#include "lab/init.h"

#include <limits.h>
#include <openssl/rand.h>
#include <unistd.h>

#include "cli/file.h"
#include "lab/pki.h"
#include "text/encoding.h"

enum {
    ROOT = -1
};

/* Each party has a root of its own. */
static const struct {
    const char *stem, *name;
    int issuer; /* the index of an earlier row */
    bool has_revocation_list;
} certificates[] = {
    {"visited-ca", "sepp lab: visited network", ROOT},
    {"home-ca", "sepp lab: home network", ROOT},
    {"carrier-ca", "sepp lab: carrier", ROOT},
    {"device-ca", "sepp lab: device maker", ROOT, true},
    {"issuer", "sepp lab: issuer of grants", ROOT},
    {"visited-sepp", LAB_VISITED_SEPP, 0},
    {"home-sepp", LAB_HOME_SEPP, 1},
    {"registry", LAB_REGISTRY, 1},
    {"home-nfs", "nfs.5gc.mnc001.mcc001.3gppnetwork.org", 1},
    {"carrier", LAB_CARRIER, 2},
    {"device", LAB_CERTIFIED_DEVICE, 3},
};

static const char *const config_names[] = {[LAB_VISITED] = "visited.yaml", [LAB_HOME] = "home.yaml"};

static bool is_absent(const char *folder, const char *name, const char *suffix, fault *fault)
{
    char path[PATH_MAX];
    snprintf(path, sizeof(path), "%s/%s%s", folder, name, suffix);
    return access(path, F_OK) != 0 ||
           FAIL(fault, REASON_SYSTEM_FAILURE,
                "%s exists; choose another folder, or replace the lab with --force", path);
}

static bool check_room(const char *folder, fault *fault)
{
    static const char *const others[] = {"lab.yaml",   "admin.token",    "registry.yaml",
                                         "probe.yaml", "home-core.yaml", "device-ca.crl"};
    bool good = true;
    for (size_t i = 0; good && i < COUNT_OF(others); i++)
        good = is_absent(folder, others[i], "", fault);
    for (size_t i = 0; good && i < LAB_NETWORKS; i++)
        good = is_absent(folder, config_names[i], "", fault);
    for (size_t i = 0; good && i < COUNT_OF(certificates); i++)
        good = is_absent(folder, certificates[i].stem, ".crt", fault) &&
               is_absent(folder, certificates[i].stem, ".key", fault);
    return good;
}

static bool write_revocation_list(const lab_credential *root, const char *folder, const char *stem,
                                  arena *arena, fault *fault)
{
    char path[PATH_MAX];
    snprintf(path, sizeof(path), "%s/%s.crl", folder, stem);
    X509_CRL *list = lab_issue_revocation_list(root, arena, fault);
    return list && lab_save_revocation_list(list, path, fault);
}

static bool write_certificates(const char *folder, arena *arena, fault *fault)
{
    lab_credential issued[COUNT_OF(certificates)];
    for (size_t i = 0; i < COUNT_OF(certificates); i++) {
        const lab_credential *issuer =
            certificates[i].issuer == ROOT ? NULL : &issued[certificates[i].issuer];
        if (!lab_issue(issuer, certificates[i].name, arena, &issued[i], fault) ||
            !lab_save(&issued[i], folder, certificates[i].stem, fault) ||
            (certificates[i].has_revocation_list &&
             !write_revocation_list(&issued[i], folder, certificates[i].stem, arena, fault)))
            return false;
    }
    return true;
}

static bool write_text(const char *folder, const char *name, buffer *text, mode_t mode, fault *fault)
{
    char path[PATH_MAX];
    snprintf(path, sizeof(path), "%s/%s", folder, name);
    slice bytes;
    return buffer_finish(text, &bytes, fault) && file_write(path, bytes, mode, fault);
}

static bool write_token(const char *folder, arena *arena, fault *fault)
{
    uint8_t random[24];
    if (RAND_bytes(random, sizeof(random)) != 1)
        return FAIL(fault, REASON_SYSTEM_FAILURE, "no random numbers are available");
    buffer text = buffer_in(arena);
    hex_append(&text, (slice){(const char *)random, sizeof(random)});
    buffer_append_byte(&text, '\n');
    return write_text(folder, "admin.token", &text, 0600, fault);
}

static bool write_configs(const char *folder, const lab_layout *layout, arena *arena, fault *fault)
{
    for (size_t i = 0; i < LAB_NETWORKS; i++) {
        buffer text = buffer_in(arena);
        lab_append_sepp_config(&text, layout, i);
        if (!write_text(folder, config_names[i], &text, 0644, fault))
            return false;
    }
    buffer stand_ins = buffer_in(arena);
    buffer registry = buffer_in(arena);
    buffer core = buffer_in(arena);
    buffer probe = buffer_in(arena);
    lab_append_stand_in_config(&stand_ins, layout);
    lab_append_registry_config(&registry, layout);
    return lab_append_roamer(&core, &probe, layout, fault) &&
           write_text(folder, "home-core.yaml", &core, 0600, fault) &&
           write_text(folder, "probe.yaml", &probe, 0600, fault) &&
           write_text(folder, "registry.yaml", &registry, 0644, fault) &&
           write_text(folder, "lab.yaml", &stand_ins, 0644, fault);
}

bool lab_init(const char *folder, const lab_layout *layout, bool replace, fault *fault)
{
    arena *arena = arena_create(ARENA_UNLIMITED, NULL);
    if (!arena)
        return FAIL_MEMORY(fault);
    bool good = file_make_folder(folder, 0755, fault) && (replace || check_room(folder, fault)) &&
                write_certificates(folder, arena, fault) && write_token(folder, arena, fault) &&
                write_configs(folder, layout, arena, fault);
    arena_destroy(arena);
    return good;
}
