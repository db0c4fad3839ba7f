/* The keys, counters and replay window of one N32-f context (TS 33.501 13.2.4.4.1). */
#pragma once

#include "base/fault.h"
#include "base/slice.h"

enum {
    PRINS_MASTER_SIZE = 64,
    PRINS_ID_SIZE = 16
};

typedef enum {
    PRINS_A128GCM,
    PRINS_A256GCM
} prins_suite;

/* Which context id enters the key derivation. */
typedef enum {
    PRINS_KDF_RECIPIENT,
    PRINS_KDF_RESPONDER,
    PRINS_KDF_BOTH
} prins_kdf_id;

typedef struct {
    const uint8_t *master; /* PRINS_MASTER_SIZE bytes from the TLS exporter */
    slice local_id, remote_id;
    bool initiator; /* whether we initiated on N32-c */
    prins_suite suite;
    prins_kdf_id kdf_id;
} prins_agreement;

/* Counted, and shared by all threads without a lock. The last release wipes it. */
typedef struct prins_keys prins_keys;

/* Deriving twice from one master and id would repeat nonces: keep the first result instead. */
MUST_USE prins_keys *prins_keys_derive(const prins_agreement *agreement, fault *fault);
prins_keys *prins_keys_retain(prins_keys *keys);
void prins_keys_release(prins_keys *keys);

/* The most messages that we have protected under any one of the keys. */
uint64_t prins_keys_usage(const prins_keys *keys);

/* "A128GCM" or "A256GCM". */
const char *prins_suite_name(prins_suite suite);
