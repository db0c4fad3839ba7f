#include "prins/schedule.h"

#include <openssl/core_names.h>
#include <openssl/crypto.h>
#include <openssl/kdf.h>
#include <openssl/params.h>
#include <stdio.h>
#include <stdlib.h>

/* TS 33.501 13.2.4.4.1. "Parallel" is the HTTP session whose client initiated on N32-c. */
static const char *const INITIATOR_LABELS[FLOW_COUNT] = {
    [FLOW_REQUEST_OUT] = "parallel_request",
    [FLOW_RESPONSE_OUT] = "reverse_response",
    [FLOW_REQUEST_IN] = "reverse_request",
    [FLOW_RESPONSE_IN] = "parallel_response",
};

static const char *flow_label(const prins_keys *keys, prins_flow flow)
{
    /* What one side sends, the other receives. */
    return INITIATOR_LABELS[keys->initiator ? flow : (flow + FLOW_REQUEST_IN) % FLOW_COUNT];
}

static bool expand(const uint8_t *master, const char *id, const char *label, const char *suffix, uint8_t *out,
                   size_t size)
{
    char info[96];
    int info_size = snprintf(info, sizeof(info), "N32%s%s%s", id, label, suffix);
    int mode = EVP_KDF_HKDF_MODE_EXPAND_ONLY;
    OSSL_PARAM parameters[] = {
        OSSL_PARAM_construct_utf8_string(OSSL_KDF_PARAM_DIGEST, "SHA256", 0),
        OSSL_PARAM_construct_int(OSSL_KDF_PARAM_MODE, &mode),
        OSSL_PARAM_construct_octet_string(OSSL_KDF_PARAM_KEY, (void *)master, PRINS_MASTER_SIZE),
        OSSL_PARAM_construct_octet_string(OSSL_KDF_PARAM_INFO, info, (size_t)info_size),
        OSSL_PARAM_construct_end(),
    };
    EVP_KDF *algorithm = EVP_KDF_fetch(NULL, "HKDF", NULL);
    EVP_KDF_CTX *context = algorithm ? EVP_KDF_CTX_new(algorithm) : NULL;
    bool derived = context && EVP_KDF_derive(context, out, size, parameters) == 1;
    EVP_KDF_CTX_free(context);
    EVP_KDF_free(algorithm);
    return derived;
}

static bool derive_flow(prins_keys *keys, const prins_agreement *agreement, prins_flow flow)
{
    const char *initiator = keys->initiator ? keys->local_id : keys->remote_id;
    const char *responder = keys->initiator ? keys->remote_id : keys->local_id;
    char both[2 * PRINS_ID_SIZE + 2];
    snprintf(both, sizeof(both), "%s-%s", initiator, responder);

    const char *id = flow < FLOW_REQUEST_IN ? keys->remote_id : keys->local_id;
    if (agreement->kdf_id != PRINS_KDF_RECIPIENT)
        id = agreement->kdf_id == PRINS_KDF_RESPONDER ? responder : both;
    const char *label = flow_label(keys, flow);
    size_t key_size = keys->suite == PRINS_A256GCM ? 32 : 16;
    return expand(agreement->master, id, label, "_key", keys->flows[flow].key, key_size) &&
           expand(agreement->master, id, label, "_iv_salt", keys->flows[flow].salt, PRINS_SALT_SIZE);
}

static bool store_id(slice id, char out[PRINS_ID_SIZE + 1])
{
    return slice_store(id, out, PRINS_ID_SIZE + 1) && strspn(out, "0123456789abcdefABCDEF") == PRINS_ID_SIZE;
}

static bool derive_all(prins_keys *keys, const prins_agreement *agreement, fault *fault)
{
    if (!store_id(agreement->local_id, keys->local_id) || !store_id(agreement->remote_id, keys->remote_id))
        return FAIL(fault, REASON_INCORRECT_FIELD, "an n32fContextId is not 16 hexadecimal characters");
    for (prins_flow flow = 0; flow < FLOW_COUNT; flow++)
        if (!derive_flow(keys, agreement, flow))
            return FAIL(fault, REASON_SYSTEM_FAILURE, "the N32-f keys can't be derived");
    return true;
}

prins_keys *prins_keys_derive(const prins_agreement *agreement, fault *fault)
{
    prins_keys *keys = calloc(1, sizeof(*keys));
    if (!keys) {
        (void)FAIL_MEMORY(fault);
        return NULL;
    }
    atomic_init(&keys->users, 1);
    atomic_init(&keys->holders, 1);
    keys->suite = agreement->suite;
    keys->initiator = agreement->initiator;
    if (derive_all(keys, agreement, fault))
        return keys;
    OPENSSL_cleanse(keys, sizeof(*keys));
    free(keys);
    return NULL;
}

prins_keys *prins_keys_retain(prins_keys *keys)
{
    if (keys)
        reference_take(&keys->users);
    return keys;
}

void prins_keys_let_go(prins_keys *keys)
{
    if (reference_drop(&keys->holders))
        free(keys);
}

void prins_keys_release(prins_keys *keys)
{
    if (!keys || !reference_drop(&keys->users))
        return;
    OPENSSL_cleanse(keys->flows, sizeof(keys->flows));
    replay_free(&keys->window);
    prins_keys_let_go(keys);
}

bool prins_keys_take_sequence(prins_keys *keys, prins_flow flow, uint32_t *sequence, fault *fault)
{
    /* The counter is wider than SEQ, so that it runs past the end instead of wrapping. */
    uint64_t taken = atomic_fetch_add_explicit(&keys->sent[flow], 1, memory_order_relaxed);
    if (taken > UINT32_MAX)
        return FAIL(fault, REASON_KEYS_EXHAUSTED, "the N32-f key has protected 2^32 messages");
    *sequence = (uint32_t)taken;
    return true;
}

uint64_t prins_keys_usage(const prins_keys *keys)
{
    uint64_t requests = atomic_load_explicit(&keys->sent[FLOW_REQUEST_OUT], memory_order_relaxed);
    uint64_t responses = atomic_load_explicit(&keys->sent[FLOW_RESPONSE_OUT], memory_order_relaxed);
    return requests > responses ? requests : responses;
}

const char *prins_suite_name(prins_suite suite)
{
    return suite == PRINS_A256GCM ? "A256GCM" : "A128GCM";
}
