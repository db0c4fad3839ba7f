/* Binds a device to a subscription: a SIM yields working keys only in a device that holds the root key.
 * The formats are ours, and docs/probe.md gives them. */
#pragma once

#include "aka/kdf.h"
#include "jose/jws.h"

/* The credential server makes one, and the AMF and the device may keep it between attaches. */
typedef struct {
    bool is_set;
    uint32_t key_set_id;
    bits256 key;
} temp_key;

/* The credential server: a new temp key, and the same encrypted to the device. */
MUST_USE bool binding_issue(const jws_key *root_key, arena *arena, temp_key *key, slice *sealed,
                            fault *fault);

/* What the AMF keeps until the response comes. */
typedef struct {
    temp_key temp;
    bits128 nonce;
} binding_check;

/* The AMF. `sealed` is empty for a temp key that the device has kept. */
MUST_USE bool binding_challenge(const temp_key *key, slice sealed, arena *arena, binding_check *check,
                                slice *challenge, fault *fault);

/* The device. A challenge with a temp key replaces `kept`. REASON_UNAUTHENTICATED if it is for another
 * device, and REASON_NOT_FOUND if it needs a temp key that this one has not kept. */
MUST_USE bool binding_respond(const jws_key *root_key, temp_key *kept, const bits256 *anchor_key,
                              slice challenge, arena *arena, slice *response, bits256 *bound_key,
                              fault *fault);

/* The AMF. Whatever the outcome, `check` is used up, and another response gets REASON_REPLAY. */
MUST_USE bool binding_conclude(binding_check *check, const bits256 *anchor_key, slice response,
                               bits256 *bound_key, fault *fault);

/* For a device that names itself only under the keys of AKA. */
MUST_USE bool binding_hide_name(const bits256 *anchor_key, slice pei, arena *arena, slice *out, fault *fault);
MUST_USE bool binding_reveal_name(const bits256 *anchor_key, slice hidden, arena *arena, slice *pei,
                                  fault *fault);

/* The credential server's API. */
#define BINDING_SERVICE "ndevice-binding"
