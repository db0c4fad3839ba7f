/* Which of a peer's SEPPs takes a request: the lowest priority value that works, and among equals by weight.
 */
#pragma once

#include "relay/transaction.h"

typedef enum {
    CHOICE_MADE,    /* the transaction's `instance` and `context` are set */
    CHOICE_NONE,    /* none that is left to try has a context */
    CHOICE_REFUSED, /* see the transaction's `fault` */
} choice;

choice choice_make(transaction *t);

/* Notes that the chosen SEPP could not be reached. False if it can't be told from the others. */
MUST_USE bool choice_avoid(transaction *t);
