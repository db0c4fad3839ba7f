/* The portions of one field, taken from the front. */
#pragma once

#include "rules/portion.h"

typedef struct {
    const portion *next, *end;
} portion_run;

static inline portion_run run_of(const portion_list *list, field_kind field, size_t index)
{
    if (list->count == 0)
        return (portion_run){0};
    const portion *first = list->items;
    const portion *end = first + list->count;
    for (const portion *high = end; first < high;) {
        const portion *middle = first + (high - first) / 2;
        if (middle->field < field || (middle->field == field && middle->index < index))
            first = middle + 1;
        else
            high = middle;
    }
    portion_run run = {first, first};
    while (run.end < end && run.end->field == field && run.end->index == index)
        run.end++;
    return run;
}

static inline bool run_is_empty(portion_run run)
{
    return run.next == run.end;
}

/* Whether the next portion is all of [from, to). */
static inline bool run_covers(portion_run run, size_t from, size_t to)
{
    return !run_is_empty(run) && run.next->from <= from && run.next->to >= to;
}

/* Drops what lies before `from`, and returns those of the rest that start before `to`. */
static inline portion_run run_within(portion_run *run, size_t from, size_t to)
{
    while (!run_is_empty(*run) && run->next->to <= from)
        run->next++;
    portion_run within = {run->next, run->next};
    while (within.end != run->end && within.end->from < to)
        within.end++;
    return within;
}
