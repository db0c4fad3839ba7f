#include "prins/cipher.h"

#include <limits.h>
#include <openssl/core_names.h>
#include <openssl/evp.h>
#include <openssl/params.h>
#include <stdlib.h>

enum {
    BUCKETS = 61
};

typedef struct keyed {
    struct keyed *next;
    prins_keys *keys; /* one of its holders */
    EVP_CIPHER_CTX *contexts[FLOW_COUNT];
} keyed;

struct prins_cipher {
    keyed *buckets[BUCKETS];
};

prins_cipher *prins_cipher_create(void)
{
    return calloc(1, sizeof(prins_cipher));
}

static void forget(prins_cipher *cipher, bool all)
{
    for (size_t i = 0; i < BUCKETS; i++) {
        for (keyed **link = &cipher->buckets[i]; *link;) {
            keyed *entry = *link;
            if (!all && atomic_load(&entry->keys->users) > 0) {
                link = &entry->next;
                continue;
            }
            *link = entry->next;
            for (prins_flow flow = 0; flow < FLOW_COUNT; flow++)
                EVP_CIPHER_CTX_free(entry->contexts[flow]);
            prins_keys_let_go(entry->keys);
            free(entry);
        }
    }
}

void prins_cipher_sweep(prins_cipher *cipher)
{
    forget(cipher, false);
}

void prins_cipher_destroy(prins_cipher *cipher)
{
    if (cipher)
        forget(cipher, true);
    free(cipher);
}

static keyed *find_entry(prins_cipher *cipher, prins_keys *keys)
{
    keyed **bucket = &cipher->buckets[(uintptr_t)keys % BUCKETS];
    for (keyed *entry = *bucket; entry; entry = entry->next)
        if (entry->keys == keys)
            return entry;

    prins_cipher_sweep(cipher);
    keyed *entry = malloc(sizeof(*entry));
    if (!entry)
        return NULL;
    reference_take(&keys->holders);
    *entry = (keyed){.next = *bucket, .keys = keys};
    *bucket = entry;
    return entry;
}

static EVP_CIPHER_CTX *find_context(const prins_channel *channel, prins_flow flow)
{
    keyed *entry = find_entry(channel->cipher, channel->keys);
    if (!entry)
        return NULL;
    if (entry->contexts[flow])
        return entry->contexts[flow];

    const EVP_CIPHER *algorithm = entry->keys->suite == PRINS_A256GCM ? EVP_aes_256_gcm() : EVP_aes_128_gcm();
    EVP_CIPHER_CTX *context = EVP_CIPHER_CTX_new();
    if (!context || EVP_CipherInit_ex2(context, algorithm, entry->keys->flows[flow].key, NULL,
                                       flow < FLOW_REQUEST_IN, NULL) != 1) {
        EVP_CIPHER_CTX_free(context);
        return NULL;
    }
    entry->contexts[flow] = context;
    return context;
}

static bool feed(EVP_CIPHER_CTX *context, char *out, slice in)
{
    int written;
    return in.size == 0 ||
           (in.size <= INT_MAX &&
            EVP_CipherUpdate(context, (uint8_t *)out, &written, (const uint8_t *)in.data, (int)in.size) == 1);
}

/* Everything but the tag. */
static bool transform(EVP_CIPHER_CTX *context, cipher_job *job)
{
    return EVP_CipherInit_ex2(context, NULL, NULL, job->iv, -1, NULL) == 1 &&
           feed(context, NULL, job->protected_header) && feed(context, NULL, SLICE(".")) &&
           feed(context, NULL, job->aad) && feed(context, job->text, (slice){job->text, job->text_size});
}

static bool finish(EVP_CIPHER_CTX *context)
{
    uint8_t nothing[EVP_MAX_BLOCK_LENGTH];
    int written;
    return EVP_CipherFinal_ex(context, nothing, &written) == 1;
}

bool cipher_seal(const prins_channel *channel, prins_flow flow, cipher_job *job, fault *fault)
{
    OSSL_PARAM tag[] = {OSSL_PARAM_octet_string(OSSL_CIPHER_PARAM_AEAD_TAG, job->tag, PRINS_TAG_SIZE),
                        OSSL_PARAM_END};
    EVP_CIPHER_CTX *context = find_context(channel, flow);
    if (!context)
        return FAIL_MEMORY(fault);
    if (!transform(context, job) || !finish(context) || EVP_CIPHER_CTX_get_params(context, tag) != 1)
        return FAIL(fault, REASON_SYSTEM_FAILURE, "AES-GCM encryption failed");
    return true;
}

bool cipher_open(const prins_channel *channel, prins_flow flow, cipher_job *job, fault *fault)
{
    OSSL_PARAM tag[] = {OSSL_PARAM_octet_string(OSSL_CIPHER_PARAM_AEAD_TAG, job->tag, PRINS_TAG_SIZE),
                        OSSL_PARAM_END};
    EVP_CIPHER_CTX *context = find_context(channel, flow);
    if (!context)
        return FAIL_MEMORY(fault);
    if (!transform(context, job) || EVP_CIPHER_CTX_set_params(context, tag) != 1)
        return FAIL(fault, REASON_SYSTEM_FAILURE, "AES-GCM decryption failed");
    if (!finish(context))
        return FAIL(fault, REASON_INTEGRITY, "the integrity check of the JWE failed");
    return true;
}

slice cipher_protected_header(prins_suite suite)
{
    /* {"alg":"dir","enc":"A256GCM"} and {"alg":"dir","enc":"A128GCM"} */
    return suite == PRINS_A256GCM ? SLICE("eyJhbGciOiJkaXIiLCJlbmMiOiJBMjU2R0NNIn0")
                                  : SLICE("eyJhbGciOiJkaXIiLCJlbmMiOiJBMTI4R0NNIn0");
}
