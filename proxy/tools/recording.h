/* Files of recorded exchanges, read as streams, and more than once if need be. */
#pragma once

#include <stdio.h>

#include "admin/sample.h"

typedef struct {
    const char *name;
    FILE *copy; /* of what can't be read twice, or was not UTF-8; else NULL */
} recording_file;

/* All zeroes is an empty recording. */
typedef struct {
    recording_file *files;
    size_t count, capacity;
    size_t defects; /* the records that the latest pass could not use */
} recording;

/* Adds a file, standard input for "-", or the *.jsonl, *.ndjson, *.har and *.json files in and below a
 * folder.
 */
MUST_USE bool recording_add(recording *recording, const char *path, arena *arena, fault *fault);

typedef struct {
    sample sample;
    const char *file; /* lives as long as the recording */
    size_t line;
    arena *arena; /* holds the sample, and is destroyed after the visit */
} recorded_exchange;

typedef bool recording_visitor(void *context, const recorded_exchange *exchange, fault *fault);

/* Visits every exchange. One that can't be read, or that `visit` fails on, is counted and, unless `quiet`,
 * reported on standard error. False if a file can't be read at all. */
MUST_USE bool recording_play(recording *recording, bool quiet, recording_visitor *visit, void *context,
                             fault *fault);
