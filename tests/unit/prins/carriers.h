/* Intermediaries with fresh keys around a pair, and a receiver that lets them modify a few things. */
#pragma once

#include <openssl/pem.h>

#include "pair.h"

typedef struct {
    arena *arena;
    prins_intermediary theirs, ours, stranger; /* as the receiver sees them */
    policy_set *policies;
    policy_matcher *matcher;
} carriers;

static inline prins_intermediary carrier_create(arena *arena, const char *id)
{
    EVP_PKEY *key = EVP_PKEY_Q_keygen(NULL, NULL, "EC", "P-256");
    BIO *pem = BIO_new(BIO_s_mem());
    pair_require(key && pem && PEM_write_bio_PrivateKey(pem, key, NULL, NULL, 0, NULL, NULL));
    char *text;
    size_t size = (size_t)BIO_get_mem_data(pem, &text);
    prins_intermediary made = {slice_of(id)};
    fault fault;
    pair_require(jws_keys_read((slice){text, size}, arena, &made.keys, &fault));
    BIO_free(pem);
    EVP_PKEY_free(key);
    return made;
}

static inline void carriers_create(carriers *all)
{
    const slice rules = SLICE("rules:\n"
                              "- {field: body, pointer: /ambr, protect: modifiable}\n"
                              "- {field: body, pointer: /note, regex: 'n=(\\d+)', protect: modifiable}\n"
                              "- {field: 'header:x-open', protect: modifiable}\n"
                              "- {field: 'query:open', protect: modifiable}\n"
                              "- {field: path, segment: 3, protect: modifiable}\n");
    fault fault;
    all->arena = arena_create(ARENA_UNLIMITED, NULL);
    all->theirs = carrier_create(all->arena, "theirs.example");
    all->ours = carrier_create(all->arena, "ours.example");
    all->stranger = carrier_create(all->arena, "stranger.example");
    policy *open = policy_parse(rules, &(policy_origin){"test", "open"}, &fault);
    pair_require(open);
    all->policies = policy_set_compile(&open, 1, &fault);
    all->matcher = policy_matcher_create();
    pair_require(all->policies && all->matcher);
    policy_release(open);
}

static inline void carriers_destroy(carriers *all)
{
    policy_matcher_destroy(all->matcher);
    policy_set_release(all->policies);
    arena_destroy(all->arena);
}

static inline void carriers_attach(const carriers *all, pair *p)
{
    p->sender.our_intermediary = p->receiver.their_intermediaries = &all->theirs;
    p->receiver.their_intermediary_count = 1;
    p->receiver.our_intermediary = &all->ours;
    p->policies = (policy_query){all->matcher, {all->policies}};
}
