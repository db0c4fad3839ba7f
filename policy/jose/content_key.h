/* How a JWE's content key gets to its recipient (RFC 7518 section 4). */
#pragma once

#include "jose/key.h"
#include "json/json.h"

enum {
    CONTENT_KEY_SIZE = 32
};

/* The JWE's `alg` for this key. */
const char *content_key_algorithm(const jws_key *recipient);

/* Makes a key. Appends its encrypted form to `wrapped`, and any further members, each after a comma, to
 * `header`. */
MUST_USE bool content_key_send(const jws_key *recipient, uint8_t key[CONTENT_KEY_SIZE], buffer *header,
                               buffer *wrapped);
MUST_USE bool content_key_receive(const jws_key *own, const json_document *header, slice wrapped,
                                  arena *arena, uint8_t key[CONTENT_KEY_SIZE]);
