#include "prins/cipher.h"
#include "prins/envelope.h"
#include "prins/flatten.h"
#include "prins/placeholder.h"
#include "text/encoding.h"

enum {
    ENVELOPE_OVERHEAD = 200, /* the member names, the JOSE header, the IV and the tag */
    ENTRY_OVERHEAD = 48,
    LARGEST_GUESS = 1 << 20
};

static bool keep_secret_portions(const portion_list *all, arena *arena, portion_list *out)
{
    size_t count = 0;
    for (size_t i = 0; i < all->count; i++)
        count += all->items[i].protection == PROTECT_ENCRYPT;
    *out = *all;
    if (count == all->count)
        return true;
    *out = (portion_list){.items = ARENA_ARRAY(arena, portion, count + 1)};
    for (size_t i = 0; out->items && i < all->count; i++)
        if (all->items[i].protection == PROTECT_ENCRYPT)
            out->items[out->count++] = all->items[i];
    return out->items != NULL;
}

/* Two buffers that grow in turns would be copied at each step. */
static bool make_room(flattener *flat)
{
    size_t readable = 512 + flat->message->header_count * 96 + flat->content->json.count * ENTRY_OVERHEAD +
                      flat->content->bytes.size;
    size_t plaintext = 64 + flat->secret.count * 32;
    return buffer_reserve(&flat->readable, readable < LARGEST_GUESS ? readable : LARGEST_GUESS) &&
           buffer_reserve(&flat->plaintext, plaintext < LARGEST_GUESS ? plaintext : LARGEST_GUESS);
}

/* Returns where the messageId stands. */
static size_t write_metadata(flattener *flat, slice message_id)
{
    const prins_intermediary *intermediary = flat->channel->our_intermediary;
    buffer *out = &flat->readable;
    buffer_append(out, SLICE("{\"metaData\":{\"n32fContextId\":\""));
    buffer_append(out, (slice){flat->channel->keys->remote_id, PRINS_ID_SIZE});
    buffer_append(out, SLICE("\",\"messageId\":\""));
    size_t id_offset = out->size;
    json_append_escaped(out, message_id);
    buffer_append(out, SLICE("\",\"authorizedIpxId\":\""));
    json_append_escaped(out, intermediary ? intermediary->id : SLICE("NULL"));
    buffer_append(out, SLICE("\"}"));
    return id_offset;
}

/* A request's SEQ is unique among this side's, and the top bit tells the sides apart. */
static void name_request(const prins_keys *keys, uint32_t sequence, prins_message_id *id)
{
    uint64_t number = ((uint64_t)sequence + 1) | (uint64_t)!keys->initiator << 62;
    for (size_t i = PRINS_ID_SIZE; i-- > 0; number >>= 4)
        id->text[i] = "0123456789ABCDEF"[number & 15];
    id->text[PRINS_ID_SIZE] = '\0';
}

static void append_member(buffer *out, slice opening, const void *bytes, size_t size)
{
    buffer_append(out, opening);
    base64_append(out, (slice){bytes, size}, BASE64_URL);
}

static bool seal(flattener *flat, prins_flow flow, uint32_t sequence, arena *arena, slice *out, fault *fault)
{
    const prins_keys *keys = flat->channel->keys;
    cipher_job job = {.protected_header = cipher_protected_header(keys->suite),
                      .text = flat->plaintext.data,
                      .text_size = flat->plaintext.size};
    memcpy(job.iv, keys->flows[flow].salt, PRINS_SALT_SIZE);
    for (size_t i = PRINS_IV_SIZE; i-- > PRINS_SALT_SIZE; sequence >>= 8)
        job.iv[i] = (uint8_t)sequence;

    buffer body = buffer_in(arena);
    if (!buffer_reserve(&body, (flat->readable.size + job.text_size) / 3 * 4 + ENVELOPE_OVERHEAD))
        return FAIL_MEMORY(fault);
    buffer_append(&body, BEFORE_PROTECTED);
    buffer_append(&body, job.protected_header);
    buffer_append(&body, BEFORE_AAD);
    size_t aad_offset = body.size;
    base64_append(&body, buffer_slice(&flat->readable), BASE64_URL);
    job.aad = slice_from(buffer_slice(&body), aad_offset);
    if (!cipher_seal(flat->channel, flow, &job, fault))
        return false;
    append_member(&body, BEFORE_IV, job.iv, sizeof(job.iv));
    append_member(&body, BEFORE_CIPHERTEXT, job.text, job.text_size);
    append_member(&body, BEFORE_TAG, job.tag, sizeof(job.tag));
    buffer_append(&body, AFTER_TAG);
    return buffer_finish(&body, out, fault);
}

static bool flatten_and_seal(flattener flat, const portion_list *portions, prins_message_id *id, arena *arena,
                             slice *out, fault *fault)
{
    const prins_channel *channel = flat.channel;
    if (!keep_secret_portions(portions, flat.readable.arena, &flat.secret) || !make_room(&flat))
        return FAIL_MEMORY(fault);

    bool is_request = flat.message->status == 0;
    size_t id_offset = write_metadata(&flat, is_request ? SLICE("0000000000000000") : slice_of(id->text));
    flatten_head(&flat);
    flatten_body(&flat);
    buffer_append_byte(&flat.readable, '}');
    if (flat.secret_count)
        buffer_append(&flat.plaintext, SLICE("]}"));
    if (flat.readable.failed || flat.plaintext.failed)
        return FAIL_MEMORY(fault);
    if (flatten_is_full(&flat))
        return FAIL(fault, REASON_TOO_LARGE, "the message flattens to more than %zu bytes",
                    channel->flattened_limit);

    prins_flow flow = is_request ? FLOW_REQUEST_OUT : FLOW_RESPONSE_OUT;
    uint32_t sequence;
    if (!prins_keys_take_sequence(channel->keys, flow, &sequence, fault))
        return false;
    if (is_request) {
        name_request(channel->keys, sequence, id);
        memcpy(flat.readable.data + id_offset, id->text, PRINS_ID_SIZE);
    }
    return seal(&flat, flow, sequence, arena, out, fault);
}

bool prins_protect(const prins_channel *channel, const message *message, const content *content,
                   const portion_list *portions, prins_message_id *id, arena *arena, slice *out, fault *fault)
{
    /* TS 29.500 6.10.8.2: the receiver would put a secret wherever the NF planted an index. */
    if (placeholder_is_mentioned(message, content))
        return FAIL(fault, REASON_RESERVED_NAME, "the message contains " PLACEHOLDER_NAME);
    arena_space space;
    struct arena *scratch = arena_borrow(arena, &space);
    flattener flat = {channel, message, content, .readable = buffer_in(scratch),
                      .plaintext = buffer_in(scratch)};
    bool sealed = flatten_and_seal(flat, portions, id, arena, out, fault);
    arena_give_back(scratch);
    return sealed;
}
