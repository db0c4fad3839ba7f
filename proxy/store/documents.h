/* The newest revision of each document, in memory. All zeroes is an empty index. */
#pragma once

#include "store/revision.h"

typedef struct {
    const store_revision **items; /* sorted by kind and id */
    size_t count, capacity;
} document_index;

const store_revision *document_index_find(const document_index *index, const char *kind, const char *id);

/* A copy in one allocation, with room in the index, so that document_index_commit can't fail. It is either
 * committed before the next is prepared, or freed. NULL when memory runs out. */
MUST_USE store_revision *document_index_prepare(document_index *index, const store_revision *revision);
/* Adds, replaces or removes a document. */
void document_index_commit(document_index *index, store_revision *prepared);

/* Both steps for each revision in turn. */
MUST_USE bool document_index_apply(document_index *index, const revision_list *revisions, fault *fault);
void document_index_clear(document_index *index);
