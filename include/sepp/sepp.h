/* libsepp: protection policies and PRINS (TS 33.501 13.2, TS 29.573 5.3), without any I/O.
 *
 * A function that can fail returns false or NULL and fills in `error`, which may be NULL. Arguments are
 * copied. Each object serves one thread at a time, and each destroy function takes NULL. */
#ifndef SEPP_SEPP_H
#define SEPP_SEPP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define SEPP_EXPORT __attribute__((visibility("default")))
#define SEPP_MUST_USE __attribute__((warn_unused_result))

typedef struct sepp_error {
    const char *reason; /* a label that never changes, such as "replay"; static */
    unsigned status;    /* the HTTP status that goes with it */
    char detail[400];   /* for people; it quotes nothing from a message */
} sepp_error;

SEPP_EXPORT const char *sepp_version(void);

/* An HTTP/2 request or response. */
typedef struct sepp_message sepp_message;

SEPP_EXPORT SEPP_MUST_USE sepp_message *sepp_message_create(sepp_error *error);
SEPP_EXPORT void sepp_message_destroy(sepp_message *message);

/* As in HTTP/2, a request has ":method", ":scheme", ":authority" and ":path", and a response has ":status".
 */
SEPP_EXPORT SEPP_MUST_USE bool sepp_message_add_header(sepp_message *message, const char *name,
                                                       const char *value, sepp_error *error);
SEPP_EXPORT SEPP_MUST_USE bool sepp_message_set_body(sepp_message *message, const void *body, size_t size,
                                                     sepp_error *error);

/* What these return lives as long as the message. Names are in lower case; false past the last header. */
SEPP_EXPORT bool sepp_message_get_header(const sepp_message *message, size_t index, const char **name,
                                         const char **value);
SEPP_EXPORT const void *sepp_message_get_body(const sepp_message *message, size_t *size);

/* One side of an N32-f context: its keys, counters, replay window and policies. */
typedef struct sepp_context sepp_context;

enum {
    SEPP_MASTER_SIZE = 64
};

enum {
    SEPP_INITIATOR = 1,     /* this side began the N32-c handshake */
    SEPP_A256GCM = 2,       /* instead of A128GCM */
    SEPP_INNER_PORTIONS = 4 /* both sides take placeholders inside values */
};

/* `master` comes from the TLS exporter, and each id is 16 hexadecimal characters. Never make the same side of
 * a context twice: its nonces would repeat. The policy `builtin` is in force from the start. */
SEPP_EXPORT SEPP_MUST_USE sepp_context *sepp_context_create(const uint8_t master[SEPP_MASTER_SIZE],
                                                            const char *local_id, const char *remote_id,
                                                            unsigned flags, sepp_error *error);
SEPP_EXPORT void sepp_context_destroy(sepp_context *context);

/* Adds a policy in YAML or JSON, whatever its `peers` say. After a failure the context is as it was. */
SEPP_EXPORT SEPP_MUST_USE bool sepp_context_add_policy(sepp_context *context, const char *text,
                                                       sepp_error *error);

/* Returns the N32-f body: JSON with a final NUL, which lives as long as `message`. `request` is NULL if the
 * message is a request; for a response it is the request as sepp_unprotect returned it. */
SEPP_EXPORT SEPP_MUST_USE const char *sepp_protect(sepp_context *context, sepp_message *message,
                                                   const sepp_message *request, sepp_error *error);

/* Returns the message in an N32-f body, for the caller to destroy. `request` is NULL if a request is
 * expected; for a response it is the request that went through sepp_protect. */
SEPP_EXPORT SEPP_MUST_USE sepp_message *sepp_unprotect(sepp_context *context, const void *body, size_t size,
                                                       const sepp_message *request, sepp_error *error);

#ifdef __cplusplus
}
#endif

#endif
