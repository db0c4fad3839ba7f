#include "jose/jwe.h"

#include <limits.h>
#include <openssl/err.h>
#include <openssl/rand.h>

#include "jose/content_key.h"
#include "text/encoding.h"

enum {
    IV_SIZE = 12,
    TAG_SIZE = 16
};

enum {
    PART_HEADER,
    PART_KEY,
    PART_IV,
    PART_TEXT,
    PART_TAG,
    PART_COUNT
};

/* When encrypting, it writes the bytes of the tag. */
static bool run_cipher(bool encrypting, const uint8_t *key, slice encoded_header, const slice *parts,
                       char *out)
{
    int size;
    void *tag = (char *)parts[PART_TAG].data;
    EVP_CIPHER_CTX *context = EVP_CIPHER_CTX_new();
    bool ok = context && parts[PART_TEXT].size <= INT_MAX && encoded_header.size <= INT_MAX &&
              EVP_CipherInit_ex(context, EVP_aes_256_gcm(), NULL, key, (const uint8_t *)parts[PART_IV].data,
                                encrypting) == 1 &&
              EVP_CipherUpdate(context, NULL, &size, (const uint8_t *)encoded_header.data,
                               (int)encoded_header.size) == 1 &&
              EVP_CipherUpdate(context, (uint8_t *)out, &size, (const uint8_t *)parts[PART_TEXT].data,
                               (int)parts[PART_TEXT].size) == 1 &&
              (encrypting || EVP_CIPHER_CTX_ctrl(context, EVP_CTRL_GCM_SET_TAG, TAG_SIZE, tag) == 1) &&
              EVP_CipherFinal_ex(context, (uint8_t *)out, &size) == 1 &&
              (!encrypting || EVP_CIPHER_CTX_ctrl(context, EVP_CTRL_GCM_GET_TAG, TAG_SIZE, tag) == 1);
    EVP_CIPHER_CTX_free(context);
    return ok;
}

static bool encrypt_as(const char *type_member, const jws_key *recipient, slice plaintext, arena *arena,
                       slice *out, fault *fault)
{
    uint8_t key[CONTENT_KEY_SIZE];
    char iv[IV_SIZE];
    char tag[TAG_SIZE];
    buffer header = buffer_in(arena);
    buffer wrapped = buffer_in(arena);
    buffer text = buffer_in(arena);
    buffer_format(&header, "{\"alg\":\"%s\",\"enc\":\"A256GCM\"%s", content_key_algorithm(recipient),
                  type_member);
    bool ok = content_key_send(recipient, key, &header, &wrapped) && RAND_bytes((uint8_t *)iv, IV_SIZE) == 1;
    buffer_append_byte(&header, '}');
    base64_append(&text, buffer_slice(&header), BASE64_URL);
    char *ciphertext = arena_allocate(arena, plaintext.size + 1);
    bool has_memory = ciphertext && !header.failed && !wrapped.failed && !text.failed;
    slice parts[PART_COUNT] = {{0}, buffer_slice(&wrapped), {iv, IV_SIZE}, plaintext, {tag, TAG_SIZE}};
    ok = ok && has_memory && run_cipher(true, key, buffer_slice(&text), parts, ciphertext);
    OPENSSL_cleanse(key, sizeof(key));
    ERR_clear_error();
    if (!ok)
        return has_memory ? FAIL(fault, REASON_SYSTEM_FAILURE, "cannot encrypt to the key")
                          : FAIL_MEMORY(fault);
    parts[PART_TEXT].data = ciphertext;
    for (size_t i = PART_KEY; i < PART_COUNT; i++) {
        buffer_append_byte(&text, '.');
        base64_append(&text, parts[i], BASE64_URL);
    }
    return buffer_finish(&text, out, fault);
}

bool jwe_encrypt(const jws_key *recipient, slice plaintext, arena *arena, slice *out, fault *fault)
{
    return encrypt_as(",\"cty\":\"JWT\"", recipient, plaintext, arena, out, fault);
}

bool jwe_encrypt_bytes(const jws_key *recipient, slice plaintext, arena *arena, slice *out, fault *fault)
{
    return encrypt_as("", recipient, plaintext, arena, out, fault);
}

static bool read_parts(slice compact, arena *arena, slice parts[PART_COUNT], json_document *header,
                       fault *fault)
{
    bool ok = slice_find_byte(compact, '=') == SLICE_NOT_FOUND;
    for (size_t i = 0; ok && i < PART_COUNT; i++) {
        buffer bytes = buffer_in(arena);
        ok = base64_decode(&bytes, i == PART_TAG ? compact : slice_cut(&compact, '.'), BASE64_URL);
        if (!buffer_finish(&bytes, &parts[i], fault))
            return false;
    }
    return (ok && parts[PART_IV].size == IV_SIZE && parts[PART_TAG].size == TAG_SIZE &&
            json_scan(parts[PART_HEADER], JSON_DEFAULT_LIMITS, arena, header, fault) &&
            json_string_is(header, json_member(header, header->nodes, SLICE("enc")), SLICE("A256GCM")) &&
            !json_member(header, header->nodes, SLICE("zip")) &&
            !json_member(header, header->nodes, SLICE("crit"))) ||
           FAIL(fault, REASON_UNAUTHENTICATED, "it is not a compact JWE with A256GCM");
}

static void wipe(void *object)
{
    const slice *text = object;
    OPENSSL_cleanse((char *)text->data, text->size);
}

bool jwe_decrypt(slice compact, const jws_key_list *keys, arena *arena, slice *out, fault *fault)
{
    slice parts[PART_COUNT];
    json_document header;
    if (!read_parts(compact, arena, parts, &header, fault))
        return arena_has_failed(arena) && FAIL_MEMORY(fault);
    slice *kept = ARENA_NEW(arena, slice);
    char *plaintext = arena_allocate(arena, parts[PART_TEXT].size + 1);
    if (!kept || !plaintext || !arena_defer(arena, wipe, kept))
        return FAIL_MEMORY(fault);
    *out = *kept = (slice){plaintext, parts[PART_TEXT].size};
    slice encoded_header = slice_cut(&compact, '.');
    const json_node *algorithm = json_member(&header, header.nodes, SLICE("alg"));
    uint8_t key[CONTENT_KEY_SIZE];
    bool opened = false;
    for (size_t i = 0; i < keys->count && !opened; i++)
        opened = json_string_is(&header, algorithm, slice_of(content_key_algorithm(keys->items[i]))) &&
                 content_key_receive(keys->items[i], &header, parts[PART_KEY], arena, key) &&
                 run_cipher(false, key, encoded_header, parts, plaintext);
    OPENSSL_cleanse(key, sizeof(key));
    ERR_clear_error();
    return opened ||
           (arena_has_failed(arena) ? FAIL_MEMORY(fault)
                                    : FAIL(fault, REASON_UNAUTHENTICATED, "no key of ours decrypts it"));
}
