/* A sliding window over the SEQ of received requests, shared by all threads without a lock. */
#pragma once

#include "base/fault.h"
#include "base/slice.h"

enum {
    REPLAY_PAGES = 16,
    REPLAY_PAGE_WORDS = 512,
    REPLAY_WORD_BITS = 32,
    REPLAY_WIDTH = REPLAY_PAGES * REPLAY_PAGE_WORDS * REPLAY_WORD_BITS
};

/* All zeroes is an empty window. Pages come into being as the numbers reach them. */
typedef struct {
    _Atomic(struct replay_page *) pages[REPLAY_PAGES];
    _Atomic(uint32_t) newest_group;
} replay_window;

/* True at most once for each number. REASON_REPLAY if it was seen before or has left the window. */
MUST_USE bool replay_admit(replay_window *window, uint32_t sequence, fault *fault);
void replay_free(replay_window *window);
