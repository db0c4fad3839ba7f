/* Keys in hexadecimal, from files and messages. No fault quotes one. */
#pragma once

#include "aka/aka.h"
#include "document/document.h"
#include "json/json.h"

/* The member `key` of `map`, which must be there. */
MUST_USE bool aka_read_bytes(const document_node *map, const char *key, void *out, size_t size, fault *fault);
/* The members `k`, `op` or `opc`, and optionally `sqn`. */
MUST_USE bool aka_read_subscription(const document_node *map, aka_subscription *out, fault *fault);

/* The string at `pointer`. */
MUST_USE bool aka_read_member(const json_document *json, const char *pointer, void *out, size_t size,
                              fault *fault);
/* Appends `before`, which ends in an opening quote, the bytes, and the closing quote. */
void aka_append_member(buffer *out, const char *before, slice bytes);
