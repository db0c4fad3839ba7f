/* Writes Prometheus's text format. */
#pragma once

#include "base/buffer.h"

typedef struct {
    const char *name;
    slice value;
} metric_label;

/* A list of labels for exposition_sample. */
#define LABELS(...) ((const metric_label[]){__VA_ARGS__, {0}})

/* Opens a family. Its samples follow. */
void exposition_family(buffer *out, const char *name, const char *type, const char *help);

/* `labels` end with one that has no name, and may be NULL. */
void exposition_sample(buffer *out, const char *name, const metric_label *labels, uint64_t value);
void exposition_sample_seconds(buffer *out, const char *name, const metric_label *labels,
                               uint64_t microseconds);
