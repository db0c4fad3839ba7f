/* The parts of a message that policies single out. */
#pragma once

#include "base/arena.h"
#include "base/fault.h"

/* In rising strength: among rules, the strongest wins. */
typedef enum {
    PROTECT_MODIFIABLE,
    PROTECT_INTEGRITY,
    PROTECT_ENCRYPT
} protection;

/* The text that a portion's offsets count in, as it is spelled on the wire. */
typedef enum {
    FIELD_AUTHORITY, /* message.authority */
    FIELD_PATH,      /* message.path */
    FIELD_QUERY,     /* message.query */
    FIELD_HEADER,    /* message.headers[index].value */
    FIELD_BODY,      /* content.json.text */
    FIELD_PART,      /* content.parts[index].data */
    FIELD_PART_ID,   /* content.parts[index].id */
} field_kind;

/* A portion never splits an escape or a character. In FIELD_BODY it is either one whole JSON value, or lies
 * between the quotes of one string. A selected object or array comes as its leaves (an array of simple values
 * is one leaf), so a portion that is a whole object means that a name in it is secret. A portion is empty
 * only where its whole field is. */
typedef struct portion {
    uint8_t field;      /* field_kind */
    uint8_t protection; /* PROTECT_ENCRYPT or PROTECT_MODIFIABLE: all the rest has integrity */
    uint32_t index;
    uint32_t from, to;
} portion;

/* Sorted by field, index and offset, with no overlaps. All zeroes is an empty list. */
typedef struct {
    portion *items;
    size_t count, capacity;
} portion_list;

/* The decoded values that have been encrypted in an exchange so far. All zeroes is an empty list. */
typedef struct {
    slice *items;
    size_t count, capacity;
} secret_list;

enum {
    SECRET_MINIMUM_SIZE = 8
};
