#include "admin/tokens.h"

#include <errno.h>
#include <openssl/rand.h>
#include <unistd.h>

#include "cli/file.h"
#include "text/encoding.h"

const char *admin_token_path(const config *config, arena *arena)
{
    return config->admin.token_file ? config->admin.token_file
                                    : arena_format(arena, "%s/admin.token", config->state_dir);
}

bool admin_token_read(const char *path, arena *arena, slice *out, fault *fault)
{
    slice bytes, text;
    if (!file_read(path, arena, &bytes, fault) || !document_decode(bytes, path, arena, &text, fault))
        return false;
    *out = slice_trim(text);
    if (!out->size)
        return FAIL(fault, REASON_INVALID_DOCUMENT, "%s: the token is empty", path);
    for (size_t i = 0; i < out->size; i++)
        if ((unsigned char)out->data[i] < ' ')
            return FAIL(fault, REASON_INVALID_DOCUMENT, "%s: a token is one line of text", path);
    return true;
}

static bool digest(slice token, uint8_t *out)
{
    return SHA256((const unsigned char *)token.data, token.size, out) != NULL;
}

static bool load(const char *path, arena *arena, uint8_t *out, fault *fault)
{
    slice token;
    if (!admin_token_read(path, arena, &token, fault))
        return false;
    bool done = digest(token, out) || FAIL_MEMORY(fault);
    OPENSSL_cleanse((char *)token.data, token.size);
    return done;
}

static bool make_if_missing(const char *path, arena *arena, fault *fault)
{
    if (access(path, F_OK) == 0 || errno != ENOENT)
        return true;
    unsigned char secret[24];
    if (RAND_priv_bytes(secret, sizeof(secret)) != 1)
        return FAIL(fault, REASON_SYSTEM_FAILURE, "no random bytes for the admin token");
    buffer line = buffer_in(arena);
    hex_append(&line, (slice){(const char *)secret, sizeof(secret)});
    buffer_append_byte(&line, '\n');
    slice text;
    bool made = buffer_finish(&line, &text, fault) && file_write(path, text, 0600, fault);
    OPENSSL_cleanse(secret, sizeof(secret));
    if (line.data)
        OPENSSL_cleanse(line.data, line.size);
    if (made)
        LOG(LOG_INFO, "made an admin token", LOG_STRING("file", path));
    return made;
}

static bool load_both(const config *config, arena *arena, admin_tokens *out, fault *fault)
{
    const char *path = admin_token_path(config, arena);
    if (!path)
        return FAIL_MEMORY(fault);
    if ((!config->admin.token_file && !make_if_missing(path, arena, fault)) ||
        !load(path, arena, out->admin, fault))
        return false;
    out->has_reader = config->admin.read_token_file != NULL;
    if (!out->has_reader)
        return true;
    if (!load(config->admin.read_token_file, arena, out->reader, fault))
        return false;
    return memcmp(out->admin, out->reader, sizeof(out->admin)) != 0 ||
           FAIL(fault, REASON_INVALID_DOCUMENT, "%s: the read-only token is the same as the admin token",
                config->admin.read_token_file);
}

bool admin_tokens_load(const config *config, admin_tokens *out, fault *fault)
{
    arena *arena = arena_create(ARENA_UNLIMITED, NULL);
    bool loaded = arena ? load_both(config, arena, out, fault) : FAIL_MEMORY(fault);
    arena_destroy(arena);
    return loaded;
}

admin_role admin_tokens_judge(const admin_tokens *tokens, const char *authorization)
{
    slice rest = slice_trim(slice_of(authorization));
    uint8_t shown[SHA256_DIGEST_LENGTH];
    if (!slice_equal_caseless(slice_cut(&rest, ' '), SLICE("bearer")) || !digest(slice_trim(rest), shown))
        return ROLE_NONE;
    if (CRYPTO_memcmp(shown, tokens->admin, sizeof(shown)) == 0)
        return ROLE_ADMIN;
    if (tokens->has_reader && CRYPTO_memcmp(shown, tokens->reader, sizeof(shown)) == 0)
        return ROLE_READER;
    return ROLE_NONE;
}
