/* PRINS: an HTTP message becomes the body of an n32f-process request or response, and back (TS 29.573 5.3.2).
 */
#pragma once

#include "exchange/protection_policy.h"
#include "jose/jws.h"
#include "prins/keys.h"

/* One thread's cipher contexts. */
typedef struct prins_cipher prins_cipher;
MUST_USE prins_cipher *prins_cipher_create(void);
void prins_cipher_destroy(prins_cipher *cipher);
/* Wipes the contexts of keys that have been released. The first use of new keys does so too. */
void prins_cipher_sweep(prins_cipher *cipher);

/* A carrier that may modify messages. */
typedef struct {
    slice id;
    jws_key_list keys;
} prins_intermediary;

/* How messages are exchanged with one peer. */
typedef struct {
    prins_cipher *cipher;
    prins_keys *keys;
    bool inner_portions; /* both sides offered placeholders inside values */
    unsigned index_base; /* of the encBlockIndex that we send: 0 or 1 */
    content_limits limits;
    size_t flattened_limit;                     /* caps the readable block and the plaintext together */
    const prins_intermediary *our_intermediary; /* or NULL */
    const prins_intermediary *their_intermediaries;
    size_t their_intermediary_count;
    const protection_policy *their_policy; /* or NULL */
} prins_channel;

typedef struct {
    char text[PRINS_ID_SIZE + 1];
} prins_message_id;

/* Protects a request, for which it fills in `id`, or the response to the request `id`. The message's path
 * includes any apiRoot prefix. REASON_RESERVED_NAME if the message holds `encBlockIndex`, however encoded. */
MUST_USE bool prins_protect(const prins_channel *channel, const message *message, const content *content,
                            const portion_list *portions, prins_message_id *id, arena *arena, slice *out,
                            fault *fault);

/* A received body, parsed but not yet authenticated. */
typedef struct {
    slice context_id;
    prins_message_id message_id;
    struct prins_envelope_parts *parts;
} prins_envelope;

MUST_USE bool prins_envelope_read(slice body, content_limits limits, arena *arena, prins_envelope *out,
                                  fault *fault);

typedef struct {
    message message;
    content content;
    portion_list encrypted; /* the portions of `message` that travelled encrypted */
    size_t patch_count;     /* modifications that changed something */
    /* After a failure, for the n32f-error report: */
    bool authentic;                    /* the JWE itself was good */
    slice failed_intermediary;         /* with REASON_PATCH_SIGNATURE and REASON_PATCH_FORBIDDEN */
    const char *reconstruction_reason; /* with REASON_RECONSTRUCTION: a FailureReason of TS 29.573 */
    const char *failed_attribute;      /* and where, such as "payload/3": never text from the message */
} prins_opened;

/* Authenticates, checks for replay, decrypts, applies the intermediaries' patches and rebuilds the message.
 * `request_id` is NULL for a request; for a response it is what prins_protect gave. `policies` decide what a
 * patch may change; for a request their `request` is not looked at. */
MUST_USE bool prins_unprotect(const prins_channel *channel, const prins_envelope *envelope,
                              const prins_message_id *request_id, const policy_query *policies, arena *arena,
                              prins_opened *out, fault *fault);

/* What an intermediary does: adds its signed RFC 6902 `operations` (JSON; empty for none) to an N32-f body.
 */
MUST_USE bool prins_add_modification(slice body, slice identity, const jws_key *key, slice operations,
                                     arena *arena, slice *out, fault *fault);
