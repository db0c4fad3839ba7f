/* The inside of prins_keys. */
#pragma once

#include "prins/keys.h"
#include "prins/replay.h"

enum {
    PRINS_KEY_CAPACITY = 32,
    PRINS_SALT_SIZE = 8,
    PRINS_IV_SIZE = 12,
    PRINS_TAG_SIZE = 16
};

/* Each has its own key and salt. */
typedef enum {
    FLOW_REQUEST_OUT,
    FLOW_RESPONSE_OUT,
    FLOW_REQUEST_IN,
    FLOW_RESPONSE_IN,
    FLOW_COUNT
} prins_flow;

struct prins_keys {
    reference_count users;
    /* The users together, and each thread's cache. A cache keeps the memory but not the keys, so the address
     * identifies them for as long as any cache knows it. */
    reference_count holders;
    prins_suite suite;
    bool initiator;
    char local_id[PRINS_ID_SIZE + 1], remote_id[PRINS_ID_SIZE + 1];
    struct {
        uint8_t key[PRINS_KEY_CAPACITY];
        uint8_t salt[PRINS_SALT_SIZE];
    } flows[FLOW_COUNT];
    _Atomic(uint64_t) sent[FLOW_REQUEST_IN];
    replay_window window;
};

/* The next SEQ of an outgoing flow. */
MUST_USE bool prins_keys_take_sequence(prins_keys *keys, prins_flow flow, uint32_t *sequence, fault *fault);
/* Gives up one of `holders`. */
void prins_keys_let_go(prins_keys *keys);
