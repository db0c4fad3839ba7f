/* What the files of the JSON reader share. */
#pragma once

#include "text/vector.h"
#include "json/json.h"

/* How many bytes at the front of `text` are ASCII that a string holds without an escape. */
static inline size_t json_plain_size(slice text)
{
    size_t size = vector_skip_plain(text);
    while (size < text.size && (signed char)text.data[size] >= ' ' && text.data[size] != '"' &&
           text.data[size] != '\\')
        size++;
    return size;
}

/* Reads the escape that `text` starts with; a surrogate pair is one. Returns its size, or 0 if it is none. */
size_t json_read_escape(slice text, uint32_t *code_point);

/* Decodes the character or byte at the front of `raw`, which is not empty, and takes it off. */
size_t json_take_decoded(slice *raw, char out[4]);

/* Room for sorting names, which one scan uses for all its objects. */
typedef struct {
    arena *arena;
    slice *names;
    size_t capacity;
} json_name_sorter;

/* Fails if two members of `object` have the same decoded name. */
MUST_USE bool json_check_names(const json_document *document, const json_node *object,
                               json_name_sorter *sorter, fault *fault);
