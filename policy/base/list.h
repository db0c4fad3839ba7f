/* A doubly linked list whose links are embedded in its items. */
#pragma once

#include "base/compiler.h"

/* A link that is all zeroes is in no list. */
typedef struct list_link {
    struct list_link *next;
    struct list_link *previous;
} list_link;

typedef struct list {
    list_link ends;
} list;

static inline void list_init(list *list)
{
    list->ends.next = list->ends.previous = &list->ends;
}

static inline bool list_is_empty(const list *list)
{
    return list->ends.next == &list->ends;
}

static inline list_link *list_first(const list *list)
{
    return list_is_empty(list) ? NULL : list->ends.next;
}

static inline bool list_is_linked(const list_link *link)
{
    return link->next != NULL;
}

static inline void list_append(list *list, list_link *link)
{
    *link = (list_link){.next = &list->ends, .previous = list->ends.previous};
    link->previous->next = link;
    list->ends.previous = link;
}

/* Does nothing to a link that is in no list. */
static inline void list_remove(list_link *link)
{
    if (!list_is_linked(link))
        return;
    link->previous->next = link->next;
    link->next->previous = link->previous;
    *link = (list_link){0};
}

/* Visits each link. The body may remove that link, and no other. */
#define LIST_FOR_EACH(link, list)                                                                      \
    for (list_link * (link) = (list)->ends.next, *link##_next = (link)->next; (link) != &(list)->ends; \
         (link) = link##_next, link##_next = (link)->next)
