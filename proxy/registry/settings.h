/* The registry's configuration. */
#pragma once

#include "config/config.h"
#include "grant/change.h"

#define LONGEST_GRANT_LIFETIME ((uint64_t)24 * 60 * 60 * 1000)

typedef struct {
    slice match; /* an instance id, an NF type or `*` */
    grant_form form;
} producer_entry;

typedef struct {
    config *common; /* the sections that a SEPP has too; its arena holds all of this */
    slice id;
    uri nrf;
    slice url;
    const char **sepp_names;
    size_t sepp_name_count;
    uri sepp;          /* `host` may be empty */
    change_keys keys;  /* `registry` is the one signing key; `root_key` may be left to the caller */
    uint64_t lifetime; /* milliseconds */
    const producer_entry *producers;
    size_t producer_count;
} registry_settings;

/* Release `common` whether or not this succeeds. */
MUST_USE bool registry_settings_load(const char *path, registry_settings *out, fault *fault);
/* Reads the root key in `state_dir`, or makes it, unless the configuration names one. */
MUST_USE bool registry_settings_find_root_key(registry_settings *settings, fault *fault);

grant_form registry_settings_form(const registry_settings *settings, slice id, slice type);
