#include "rewrite/opaque_name.h"

#include <openssl/evp.h>

/* The plaintext is a form byte, the host, and NULs up to a multiple of PADDING, which blurs the host's
 * length. A host in the name's own 5gc domain goes without that domain. */
enum {
    FORM_WHOLE = 1,
    FORM_IN_DOMAIN = 2
};
enum {
    KEY_SIZE = 32,
    TAG_SIZE = 16,
    PADDING = 16,
    LONGEST_PLAINTEXT = 112,
    LABEL_SIZE = 63
};

#define MARK ".hidden"
#define DOMAIN_SIZE (sizeof(".5gc.mnc000.mcc000.3gppnetwork.org") - 1)

static const char alphabet[] = "abcdefghijklmnopqrstuvwxyz234567";

struct opaque_key {
    EVP_CIPHER *cipher;
    unsigned char bytes[KEY_SIZE];
};

static void wipe_key(void *object)
{
    opaque_key *key = object;
    EVP_CIPHER_free(key->cipher);
    OPENSSL_cleanse(key, sizeof(*key));
}

const opaque_key *opaque_key_create(slice secret, arena *arena, fault *fault)
{
    static const unsigned char label[] = "sepp opaque names 1";
    opaque_key *key = ARENA_NEW(arena, opaque_key);
    if (!key || !arena_defer(arena, wipe_key, key)) {
        fault_set(fault, REASON_OUT_OF_MEMORY, "out of memory");
        return NULL;
    }
    key->cipher = EVP_CIPHER_fetch(NULL, "AES-128-SIV", NULL);
    if (key->cipher && EVP_Q_mac(NULL, "HMAC", NULL, "SHA256", NULL, secret.data, secret.size, label,
                                 sizeof(label) - 1, key->bytes, sizeof(key->bytes), NULL))
        return key;
    fault_set(fault, REASON_SYSTEM_FAILURE, "OpenSSL offers no AES-SIV or HMAC");
    return NULL;
}

/* `sealed` is the tag, then `size` bytes of ciphertext. */
static bool transform(const opaque_key *key, bool encrypt, unsigned char *plain, int size,
                      unsigned char *sealed)
{
    EVP_CIPHER_CTX *context = EVP_CIPHER_CTX_new();
    unsigned char *from = encrypt ? plain : sealed + TAG_SIZE;
    unsigned char *to = encrypt ? sealed + TAG_SIZE : plain;
    int written;
    bool done = context && EVP_CipherInit_ex2(context, key->cipher, key->bytes, NULL, encrypt, NULL) == 1 &&
                (encrypt || EVP_CIPHER_CTX_ctrl(context, EVP_CTRL_AEAD_SET_TAG, TAG_SIZE, sealed) == 1) &&
                EVP_CipherUpdate(context, to, &written, from, size) == 1 &&
                EVP_CipherFinal_ex(context, to + size, &written) == 1 &&
                (!encrypt || EVP_CIPHER_CTX_ctrl(context, EVP_CTRL_AEAD_GET_TAG, TAG_SIZE, sealed) == 1);
    EVP_CIPHER_CTX_free(context);
    return done;
}

static void append_labels(buffer *out, const unsigned char *bytes, size_t size)
{
    for (size_t digit = 0; digit * 5 < size * 8; digit++) {
        size_t at = digit * 5 / 8;
        unsigned pair = (unsigned)bytes[at] << 8 | (at + 1 < size ? bytes[at + 1] : 0);
        if (digit && digit % LABEL_SIZE == 0)
            buffer_append_byte(out, '.');
        buffer_append_byte(out, alphabet[pair >> (11 - digit * 5 % 8) & 31]);
    }
}

/* Returns how many bytes, or 0. */
static size_t read_labels(slice labels, unsigned char *out, size_t capacity)
{
    size_t size = 0;
    unsigned bits = 0;
    unsigned held = 0;
    for (size_t i = 0; i < labels.size; i++) {
        const char *digit = memchr(alphabet, ascii_lower(labels.data[i]), sizeof(alphabet) - 1);
        if (labels.data[i] == '.')
            continue;
        if (!digit || size == capacity)
            return 0;
        bits = bits << 5 | (unsigned)(digit - alphabet);
        held += 5;
        if (held >= 8) {
            held -= 8;
            out[size++] = (unsigned char)(bits >> held);
        }
    }
    return size;
}

bool opaque_name_append(const opaque_key *key, slice host, plmn network, buffer *out, fault *fault)
{
    char domain[] = ".5gc.mnc000.mcc000.3gppnetwork.org";
    size_t mnc_size = strlen(network.mnc);
    memcpy(strstr(domain, ".mcc") - mnc_size, network.mnc, mnc_size);
    memcpy(strstr(domain, ".3gpp") - 3, network.mcc, 3);

    bool in_domain = slice_ends_with_caseless(host, slice_of(domain));
    host.size -= in_domain ? DOMAIN_SIZE : 0;
    if (host.size >= LONGEST_PLAINTEXT)
        return FAIL(fault, REASON_TOO_LARGE, "a host's name is too long to be hidden");
    unsigned char plain[LONGEST_PLAINTEXT] = {in_domain ? FORM_IN_DOMAIN : FORM_WHOLE};
    unsigned char sealed[TAG_SIZE + LONGEST_PLAINTEXT];
    for (size_t i = 0; i < host.size; i++)
        plain[i + 1] = (unsigned char)ascii_lower(host.data[i]);
    size_t size = (host.size / PADDING + 1) * PADDING;
    if (!transform(key, true, plain, (int)size, sealed))
        return FAIL(fault, REASON_SYSTEM_FAILURE, "a host's name could not be encrypted");
    append_labels(out, sealed, TAG_SIZE + size);
    buffer_append(out, SLICE(MARK));
    buffer_append(out, slice_of(domain));
    return true;
}

bool opaque_name_is_one(slice name)
{
    plmn id;
    return name.size > DOMAIN_SIZE &&
           slice_ends_with_caseless(slice_range(name, 0, name.size - DOMAIN_SIZE), SLICE(MARK)) &&
           plmn_from_host(name, &id);
}

bool opaque_name_restore(const opaque_key *key, slice name, buffer *out)
{
    if (!opaque_name_is_one(name))
        return false;
    unsigned char sealed[TAG_SIZE + LONGEST_PLAINTEXT + 1];
    unsigned char plain[LONGEST_PLAINTEXT + 2] = {0};
    size_t size =
        read_labels(slice_range(name, 0, name.size - DOMAIN_SIZE - SLICE(MARK).size), sealed, sizeof(sealed));
    if (size <= TAG_SIZE || !transform(key, false, plain, (int)(size - TAG_SIZE), sealed))
        return false;
    buffer_append(out, slice_of((const char *)plain + 1));
    for (size_t i = name.size - DOMAIN_SIZE; plain[0] == FORM_IN_DOMAIN && i < name.size; i++)
        buffer_append_byte(out, ascii_lower(name.data[i]));
    return true;
}
