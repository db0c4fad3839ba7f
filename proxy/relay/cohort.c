#include "relay/cohort.h"

/* Each step reads its transaction's memory again, so that should stay in the processor's cache too. */
enum {
    MOST_MEMBERS = 64,
    MOST_BYTES = 1 << 20
};

static void run_cohort(relay *relay)
{
    transaction *members[MOST_MEMBERS];
    size_t count = 0;
    for (size_t bytes = 0; count < MOST_MEMBERS && bytes < MOST_BYTES && !list_is_empty(&relay->ready);
         count++) {
        members[count] = CONTAINER_OF(list_first(&relay->ready), transaction, ready);
        list_remove(&members[count]->ready);
        bytes += arena_size(members[count]->arena);
    }
    while (count) {
        size_t going_on = 0;
        for (size_t i = 0; i < count; i++)
            if (transaction_step(members[i]))
                members[going_on++] = members[i];
        count = going_on;
    }
}

static void run_cohorts(deferral *due)
{
    relay *self = CONTAINER_OF(due, relay, cohorts);
    relay_current_state(self);
    while (!list_is_empty(&self->ready))
        run_cohort(self);
}

void cohort_enlist(transaction *t)
{
    list_append(&t->relay->ready, &t->ready);
    loop_defer(t->relay->loop, &t->relay->cohorts, run_cohorts);
}
