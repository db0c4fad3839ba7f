/* Both sides of an N32-f context, for unit tests and fuzzers. */
#pragma once

#include <stdlib.h>

#include "prins/cipher.h"
#include "text/encoding.h"

#define SENDER_ID "00000000000000a1"
#define RECEIVER_ID "0600AD1855BD6007"

typedef struct {
    arena *arena;
    prins_channel sender, receiver; /* the sender initiated on N32-c */
    policy_query policies;          /* the receiver's */
    prins_message_id id;
    prins_opened opened;
    fault fault;
} pair;

static inline void pair_require(bool condition)
{
    if (!condition)
        abort();
}

static inline prins_keys *pair_derive(bool initiator, prins_suite suite, prins_kdf_id kdf_id)
{
    uint8_t master[PRINS_MASTER_SIZE];
    for (size_t i = 0; i < sizeof(master); i++)
        master[i] = (uint8_t)i;
    const slice ids[] = {SLICE(RECEIVER_ID), SLICE(SENDER_ID)};
    prins_agreement agreement = {master, ids[initiator], ids[!initiator], initiator, suite, kdf_id};
    fault fault;
    prins_keys *keys = prins_keys_derive(&agreement, &fault);
    pair_require(keys);
    return keys;
}

static inline void pair_set_keys(pair *p, prins_suite suite, prins_kdf_id kdf_id)
{
    prins_keys_release(p->sender.keys);
    prins_keys_release(p->receiver.keys);
    p->sender.keys = pair_derive(true, suite, kdf_id);
    p->receiver.keys = pair_derive(false, suite, kdf_id);
}

static inline void pair_renew_arena(pair *p)
{
    arena_destroy(p->arena);
    p->arena = arena_create(ARENA_UNLIMITED, NULL);
    pair_require(p->arena);
}

static inline pair *pair_create(void)
{
    pair *p = calloc(1, sizeof(*p));
    pair_require(p);
    p->sender = p->receiver =
        (prins_channel){prins_cipher_create(), .limits = CONTENT_DEFAULT_LIMITS, .flattened_limit = 1 << 24};
    pair_require(p->sender.cipher);
    pair_renew_arena(p);
    pair_set_keys(p, PRINS_A128GCM, PRINS_KDF_RECIPIENT);
    return p;
}

static inline void pair_destroy(pair *p)
{
    prins_keys_release(p->sender.keys);
    prins_keys_release(p->receiver.keys);
    prins_cipher_destroy(p->sender.cipher);
    arena_destroy(p->arena);
    free(p);
}

static inline void pair_use_extension(pair *p, bool used)
{
    p->sender.inner_portions = p->receiver.inner_portions = used;
}

static inline slice pair_encode(pair *p, slice bytes)
{
    buffer text = buffer_in(p->arena);
    slice encoded;
    base64_append(&text, bytes, BASE64_URL);
    pair_require(buffer_finish(&text, &encoded, &p->fault));
    return encoded;
}

/* What another implementation might send: any JOSE header, block and plaintext, under the right key. */
static inline slice pair_seal(pair *p, prins_flow flow, slice jose, slice block, slice plaintext)
{
    cipher_job job = {pair_encode(p, jose), pair_encode(p, block), .text = arena_copy(p->arena, plaintext),
                      .text_size = plaintext.size};
    uint32_t sequence;
    pair_require(prins_keys_take_sequence(p->sender.keys, flow, &sequence, &p->fault));
    memcpy(job.iv, p->sender.keys->flows[flow].salt, PRINS_SALT_SIZE);
    for (size_t i = 0; i < 4; i++)
        job.iv[PRINS_SALT_SIZE + i] = (uint8_t)(sequence >> (24 - 8 * i));
    pair_require(cipher_seal(&p->sender, flow, &job, &p->fault));
    return slice_of(arena_format(p->arena,
                                 "{\"reformattedData\":{\"protected\":\"%s\",\"aad\":\"%s\",\"iv\":\"%s\","
                                 "\"ciphertext\":\"%s\",\"tag\":\"%s\"}}",
                                 job.protected_header.data, job.aad.data,
                                 pair_encode(p, (slice){(char *)job.iv, PRINS_IV_SIZE}).data,
                                 pair_encode(p, (slice){job.text, job.text_size}).data,
                                 pair_encode(p, (slice){(char *)job.tag, PRINS_TAG_SIZE}).data));
}

#define PAIR_JOSE SLICE("{\"enc\": \"A128GCM\", \"alg\": \"dir\"}")

static inline bool pair_send(pair *p, const message *sent, const portion_list *portions, slice *wire)
{
    content content;
    return content_read(sent, p->sender.limits, p->arena, &content, &p->fault) &&
           prins_protect(&p->sender, sent, &content, portions, &p->id, p->arena, wire, &p->fault);
}

static inline bool pair_receive(pair *p, slice wire, const prins_message_id *request_id)
{
    prins_envelope envelope;
    p->opened = (prins_opened){0};
    return prins_envelope_read(wire, p->receiver.limits, p->arena, &envelope, &p->fault) &&
           prins_unprotect(&p->receiver, &envelope, request_id, &p->policies, p->arena, &p->opened,
                           &p->fault);
}

static inline bool pair_same_head(const message *a, const message *b)
{
    bool same = slice_equal(a->method, b->method) && slice_equal(a->scheme, b->scheme) &&
                slice_equal(a->authority, b->authority) && slice_equal(a->path, b->path) &&
                slice_equal(a->query, b->query) && a->has_query == b->has_query && a->status == b->status &&
                a->header_count == b->header_count;
    for (size_t i = 0; same && i < a->header_count; i++)
        same = slice_equal(a->headers[i].name, b->headers[i].name) &&
               slice_equal(a->headers[i].value, b->headers[i].value);
    return same;
}
