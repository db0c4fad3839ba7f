#include "store/documents.h"

#include <stdlib.h>

#define ITEM_SIZE sizeof(const store_revision *)

/* Whether the document is there; `at` is where it stands, or would. */
static bool locate(const document_index *index, const char *kind, const char *id, size_t *at)
{
    size_t low = 0, high = index->count;
    while (low < high) {
        *at = low + (high - low) / 2;
        int order = strcmp(kind, index->items[*at]->kind);
        if (order == 0)
            order = strcmp(id, index->items[*at]->id);
        if (order == 0)
            return true;
        if (order < 0)
            high = *at;
        else
            low = *at + 1;
    }
    *at = low;
    return false;
}

const store_revision *document_index_find(const document_index *index, const char *kind, const char *id)
{
    size_t at;
    return locate(index, kind, id, &at) ? index->items[at] : NULL;
}

static const char *pack(char **cursor, slice text)
{
    char *start = *cursor;
    slice_store(text, start, text.size + 1);
    *cursor += text.size + 1;
    return start;
}

store_revision *document_index_prepare(document_index *index, const store_revision *revision)
{
    if (index->count == index->capacity) {
        size_t capacity = index->capacity ? index->capacity * 2 : 16;
        const store_revision **items = reallocarray(index->items, capacity, ITEM_SIZE);
        if (!items)
            return NULL;
        index->items = items;
        index->capacity = capacity;
    }
    slice kind = slice_of(revision->kind), id = slice_of(revision->id);
    slice author = slice_of(revision->author), address = slice_of(revision->address);
    size_t text_size = kind.size + id.size + author.size + address.size + revision->text.size;
    store_revision *copy = malloc(sizeof(*copy) + text_size + 5);
    if (!copy)
        return NULL;
    char *cursor = (char *)(copy + 1);
    *copy = *revision;
    copy->kind = pack(&cursor, kind);
    copy->id = pack(&cursor, id);
    copy->author = pack(&cursor, author);
    copy->address = pack(&cursor, address);
    copy->text.data = pack(&cursor, revision->text);
    return copy;
}

void document_index_commit(document_index *index, store_revision *prepared)
{
    size_t at;
    if (locate(index, prepared->kind, prepared->id, &at)) {
        free((void *)index->items[at]);
        index->count--;
        memmove(index->items + at, index->items + at + 1, (index->count - at) * ITEM_SIZE);
    }
    if (prepared->deleted) {
        free(prepared);
        return;
    }
    memmove(index->items + at + 1, index->items + at, (index->count - at) * ITEM_SIZE);
    index->items[at] = prepared;
    index->count++;
}

bool document_index_apply(document_index *index, const revision_list *revisions, fault *fault)
{
    for (size_t i = 0; i < revisions->count; i++) {
        store_revision *copy = document_index_prepare(index, &revisions->items[i]);
        if (!copy)
            return FAIL_MEMORY(fault);
        document_index_commit(index, copy);
    }
    return true;
}

void document_index_clear(document_index *index)
{
    for (size_t i = 0; i < index->count; i++)
        free((void *)index->items[i]);
    free(index->items);
    *index = (document_index){0};
}
