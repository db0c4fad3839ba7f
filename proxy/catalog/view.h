/* The operator's policies, compiled for each peer, and the allow-list. Immutable and counted. */
#pragma once

#include "config/config.h"

typedef struct policy_view policy_view;
typedef struct operation_list operation_list;

policy_view *policy_view_retain(policy_view *view);
void policy_view_release(policy_view *view);

/* Never NULL. Peers with the same policies share a set. */
policy_set *policy_view_for_peer(const policy_view *view, const config_peer *peer);
/* The policies that name no peers. */
policy_set *policy_view_common(const policy_view *view);

typedef enum {
    SOURCE_BUILTIN,
    SOURCE_FILE,
    SOURCE_STORE
} policy_source;

typedef struct {
    policy *policy;
    policy_source source;
    const char *path; /* of a file */
    slice text;       /* as the operator wrote it */
    /* Why a stored policy can't be read, or NULL. If set, `policy` is a stand-in that encrypts everything. */
    const char *defect;
    const char *warning; /* or NULL */
} policy_entry;

/* `builtin`, then the files, then the stored policies by id. */
const policy_entry *policy_view_entries(const policy_view *view, size_t *count);
/* NULL if there is none. Where a file and a stored policy share an id, both apply and this is the file. */
const policy_entry *policy_view_find(const policy_view *view, const char *id);

/* Never NULL: the stored allow-list, or else the default. */
const operation_list *policy_view_operations(const policy_view *view);

typedef struct {
    operation_list *operations;
    slice text;
    const char *defect; /* why the stored list can't be read, or NULL. If set, `operations` is empty */
} allow_list_entry;

const allow_list_entry *policy_view_allow_list(const policy_view *view);
