/* The admin API's bearer tokens. */
#pragma once

#include <openssl/sha.h>

#include "config/config.h"

/* In rising order of rights. */
typedef enum {
    ROLE_NONE,
    ROLE_READER,
    ROLE_ADMIN
} admin_role;

/* Digests alone are kept: they are all of one size, so comparing them takes the same time for any guess. */
typedef struct {
    uint8_t admin[SHA256_DIGEST_LENGTH];
    uint8_t reader[SHA256_DIGEST_LENGTH];
    bool has_reader;
} admin_tokens;

/* Makes a token in `state_dir` if none is configured and none is there. */
MUST_USE bool admin_tokens_load(const config *config, admin_tokens *out, fault *fault);
/* `authorization` is that header's value, or NULL. */
admin_role admin_tokens_judge(const admin_tokens *tokens, const char *authorization);

/* The file that holds the token with all rights. NULL when memory runs out. */
MUST_USE const char *admin_token_path(const config *config, arena *arena);
/* The token in a file, without the white space around it. The caller wipes it. */
MUST_USE bool admin_token_read(const char *path, arena *arena, slice *out, fault *fault);
