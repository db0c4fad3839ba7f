/* Decides what we start with a partner, and when. */
#pragma once

#include "n32/partner.h"

/* Looks at the partner on the next turn of the loop. */
void n32_schedule_review(n32_partner *partner);

void n32_schedule_note_success(n32_partner *partner);
/* Backs off. */
void n32_schedule_note_failure(n32_partner *partner);
/* Starts nothing for a while, unless a request waits. */
void n32_schedule_pause(n32_partner *partner, uint64_t milliseconds);

void n32_schedule_take_hint(n32_partner *partner, uint64_t serial, n32_hint hint);
