/* One run of a probe. It plays a device, a base station and a visited AMF, which keep their keys apart and
 * share only what would cross the air. */
#pragma once

#include "aka/nas.h"
#include "grant/grant.h"
#include "probe/settings.h"

#define HOP_SIM "SIM"
#define HOP_DEVICE "device"
#define HOP_BASE_STATION "base station"
#define HOP_AMF "visited AMF"

typedef enum {
    FAULT_NONE,
    FAULT_FORGED_GRANT,
    FAULT_WRONG_SIM_KEY,
    FAULT_MOVED_SIM,
    FAULT_ALTERED_CAPABILITIES,
    FAULT_COUNT
} probe_fault;

/* A service of the home network. */
typedef struct {
    const char *hop, *type, *service;
    const char *api_root; /* NULL until it is discovered */
    unsigned version;
    grant grant; /* its text is empty if there is none */
} probe_producer;

/* The keys of one side of the air. */
typedef struct {
    bits256 anchor_key;
    nas_context nas;
} probe_side;

typedef struct {
    arena *arena;
    loop *loop;
    http_client *client;
    probe_settings settings;
    probe_fault injected;
    probe_producer nrf, ausf, udm, credentials;
    probe_side device, amf;
    slice supi;
    bool is_bound;

    /* Of the present step: */
    const char *hop; /* who is to blame if it fails */
    fault fault;
    buffer detail;
    bool skipped;
} probe;

/* The steps. */
MUST_USE bool probe_discover(probe *probe);
MUST_USE bool probe_present_grant(probe *probe);
MUST_USE bool probe_authenticate(probe *probe);
MUST_USE bool probe_bind_device(probe *probe);
MUST_USE bool probe_check_capabilities(probe *probe);
MUST_USE bool probe_fetch_subscription(probe *probe);

/* Says who acts next. It is true, so that it can stand in a chain of conditions. */
static inline bool probe_at(probe *probe, const char *hop)
{
    probe->hop = hop;
    return true;
}

static inline bool probe_skip(probe *probe, const char *why)
{
    probe->skipped = true;
    buffer_append(&probe->detail, slice_of(why));
    return true;
}

typedef struct {
    const char *method;
    buffer target; /* the path and query, after the apiRoot */
    buffer body;
    const char *type; /* of the body, if that is not JSON */

    message response;
    json_document json; /* the response's body; `null` if that is not JSON */
    bool from_sepp;     /* a SEPP answered in the producer's place */
} probe_call;

probe_call probe_new_call(probe *probe, const char *method);
/* Sends through the SEPP, with the grant, and waits. True if any answer came. */
MUST_USE bool probe_send(probe *probe, probe_producer *producer, probe_call *call);
/* Fails with the answer's cause unless it is a success. */
MUST_USE bool probe_expect_success(probe *probe, const probe_call *call);
/* The string at `pointer` under `node`, or an empty slice. */
slice probe_text(probe *probe, const json_document *json, const json_node *node, const char *pointer);
/* Appends `before`, and the PLMN as JSON for a query or a form: alone, or as a list of one. */
void probe_append_plmn(buffer *out, const char *before, plmn id, bool as_list);
/* Whether our SEPP can route to this host. */
bool probe_is_home(const probe *probe, slice host);

/* Looks for the device credential server. Its `api_root` stays NULL if the home network has none. */
MUST_USE bool probe_find_credential_server(probe *probe);

/* One run of 5G-AKA, in two halves, since a device's challenge may travel with the SIM's. */
typedef struct {
    slice suci;
    aka_challenge challenge;
    bits128 hxres_star;
    probe_producer context; /* the AUSF, where its link says that it is */
    slice confirmation;     /* the link's path */
    bool resynchronised, hash_is_reversed;
} probe_attach;

MUST_USE bool probe_start_attach(probe *probe, probe_attach *attach);
/* Leaves each side with K_SEAF, and a NAS context under it. */
MUST_USE bool probe_finish_attach(probe *probe, probe_attach *attach);

/* Starts each side's NAS context from its own key, and shows by a message each way that they agree. */
MUST_USE bool probe_secure_nas(probe *probe, const bits256 *device_key, const bits256 *amf_key);
MUST_USE bool probe_send_nas(probe *probe, link_direction direction, slice payload);
