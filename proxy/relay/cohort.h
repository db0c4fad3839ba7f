/* Transactions that are ready together take each step together. The code of one step fits in the processor's
 * instruction cache, and that of a whole message does not. No transaction waits for company. */
#pragma once

#include "relay/transaction.h"

/* The transaction goes on at the end of the loop's present turn, in the order of these calls. */
void cohort_enlist(transaction *t);
