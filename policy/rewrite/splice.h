/* What the rewriting of text and of JSON share. */
#pragma once

#include "rewrite/hosts.h"

/* Copies `text` to `out` with some of its ranges replaced. Nothing is copied until one is. */
typedef struct {
    slice text;
    size_t copied;
    bool changed;
    buffer out;
} splice;

/* Ranges lie in `text`, and come in order. */
void splice_replace(splice *splice, slice range, slice replacement);
/* Sets `result` only if something was replaced. */
MUST_USE bool splice_finish(splice *splice, slice *result, fault *fault);

typedef struct {
    const host_rewriter *rewriter;
    arena *arena;
    buffer scratch;
    fault *fault;
} rewriting;

/* Rewrites the URIs in `text`, and the hosts that `place` says to look for. Sets it anew only if it changes.
 */
MUST_USE bool rewrite_text(rewriting *self, host_place place, slice *text);

/* `body` is over the text that holds `json`. */
MUST_USE bool rewrite_json(rewriting *self, const json_document *json, splice *body);
