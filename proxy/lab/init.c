#include "lab/init.h"

#include <limits.h>
#include <openssl/rand.h>
#include <unistd.h>

#include "cli/file.h"
#include "lab/pki.h"
#include "text/encoding.h"

/* Each party has a root of its own. */
static const struct {
    const char *root_name, *root_stem, *leaf_stem;
} parties[] = {
    [LAB_VISITED] = {"sepp lab: visited network", "visited-ca", "visited-sepp"},
    [LAB_HOME] = {"sepp lab: home network", "home-ca", "home-sepp"},
    [LAB_NETWORKS] = {"sepp lab: carrier", "carrier-ca", "carrier"},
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
    bool good = is_absent(folder, "lab.yaml", "", fault) && is_absent(folder, "admin.token", "", fault);
    for (size_t i = 0; good && i < LAB_NETWORKS; i++)
        good = is_absent(folder, config_names[i], "", fault);
    for (size_t i = 0; good && i < COUNT_OF(parties); i++)
        good = is_absent(folder, parties[i].root_stem, ".crt", fault) &&
               is_absent(folder, parties[i].root_stem, ".key", fault) &&
               is_absent(folder, parties[i].leaf_stem, ".crt", fault) &&
               is_absent(folder, parties[i].leaf_stem, ".key", fault);
    return good;
}

static bool write_certificates(const char *folder, arena *arena, fault *fault)
{
    for (size_t i = 0; i < COUNT_OF(parties); i++) {
        lab_credential root;
        lab_credential leaf;
        if (!lab_issue(NULL, parties[i].root_name, arena, &root, fault) ||
            !lab_issue(&root, i < LAB_NETWORKS ? lab_identities[i].sepp : LAB_CARRIER, arena, &leaf, fault) ||
            !lab_save(&root, folder, parties[i].root_stem, fault) ||
            !lab_save(&leaf, folder, parties[i].leaf_stem, fault))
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
    buffer text = buffer_in(arena);
    lab_append_stand_in_config(&text, layout);
    return write_text(folder, "lab.yaml", &text, 0644, fault);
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
