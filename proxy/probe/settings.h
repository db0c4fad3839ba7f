/* A probe's file. */
#pragma once

#include "aka/aka.h"
#include "device/binding.h"
#include "http/client.h"
#include "identity/identifier.h"
#include "message/uri.h"

typedef enum {
    ORDER_AFTER_AKA,
    ORDER_COMBINED,
    ORDER_UPGRADE,
    ORDER_COUNT
} binding_order;

typedef enum {
    VARIANT_CORE,
    VARIANT_BASE_STATION,
    VARIANT_HASH,
    VARIANT_FETCH,
    VARIANT_COUNT
} capability_variant;

extern const char *const probe_order_names[ORDER_COUNT + 1];
extern const char *const probe_variant_names[VARIANT_COUNT + 1];

typedef struct {
    slice pei;
    const jws_key *root_key;
    temp_key kept;
} probe_device;

typedef struct {
    uri sepp;
    http_endpoint endpoint;
    uint64_t timeout; /* milliseconds, for each request */
    plmn visited;
    const char *amf_id;
    const char *nrf, *ausf, *udm; /* apiRoots, or NULL */

    identifier supi;
    concealment concealment;
    aka_subscription sim;
    bool resynchronise;

    probe_device *devices, other_device;
    size_t device_count;
    unsigned orders, variants; /* a bit for each */
} probe_settings;

/* `out` points into `arena`. */
MUST_USE bool probe_read_settings(const char *path, arena *arena, probe_settings *out, fault *fault);
