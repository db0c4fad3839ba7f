/* Cuts a stream of JSON into records, holding one at a time. A record is an object at the top level (JSON
 * Lines, or a sample over many lines), in a top-level array, or in `log.entries` (HAR). */
#pragma once

#include "base/buffer.h"

typedef enum {
    SPLIT_MORE,   /* the input is used up */
    SPLIT_RECORD, /* `record` holds one, until the next call. Only its brackets have been checked */
    SPLIT_DEFECT, /* `defect` says what is wrong at `record_line`. Splitting goes on at the next line */
} split_result;

typedef struct {
    buffer record;
    size_t record_line; /* from 1 */
    const char *defect;

    size_t lines;        /* that have ended */
    size_t depth;        /* of open brackets */
    size_t record_depth; /* the depth outside the open record */
    enum {
        SPLIT_PLAIN,
        SPLIT_LOG,     /* in a HAR, outside its entries */
        SPLIT_ENTRIES, /* in them */
    } part;
    char name[8]; /* the start of the latest string */
    size_t name_size;
    char previous; /* the latest byte that is neither white space nor in a string */
    bool in_record, in_string, escaped, skipping;
} splitter;

static inline splitter splitter_in(arena *arena)
{
    return (splitter){.record = buffer_in(arena)};
}

/* Takes bytes off the front of `input`, up to the end of the next record. */
split_result splitter_feed(splitter *splitter, slice *input);
/* At the end of the stream: false, with `defect` set, if it was cut short. */
bool splitter_finish(splitter *splitter);
