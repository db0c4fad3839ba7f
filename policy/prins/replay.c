#include "prins/replay.h"

#include <stdlib.h>

/* A word stands for a group of 32 numbers: the group in its upper half, a bit for each number in its lower
 * half. One compare-and-swap therefore both slides the window and marks a number. */
typedef struct replay_page {
    _Atomic(uint64_t) words[REPLAY_PAGE_WORDS];
} replay_page;

static const uint32_t GROUPS = REPLAY_PAGES * REPLAY_PAGE_WORDS;

static _Atomic(uint64_t) *find_word(replay_window *window, uint32_t group)
{
    _Atomic(replay_page *) *slot = &window->pages[group % GROUPS / REPLAY_PAGE_WORDS];
    replay_page *page = atomic_load(slot);
    if (!page) {
        replay_page *fresh = calloc(1, sizeof(*fresh));
        if (!fresh)
            return NULL;
        if (atomic_compare_exchange_strong(slot, &page, fresh))
            page = fresh;
        else
            free(fresh);
    }
    return &page->words[group % REPLAY_PAGE_WORDS];
}

bool replay_admit(replay_window *window, uint32_t sequence, fault *fault)
{
    uint32_t group = sequence / REPLAY_WORD_BITS;
    uint64_t bit = (uint64_t)1 << (sequence % REPLAY_WORD_BITS);
    _Atomic(uint64_t) *word = find_word(window, group);
    if (!word)
        return FAIL_MEMORY(fault);

    uint32_t newest = atomic_load(&window->newest_group);
    uint64_t seen = atomic_load(word);
    uint64_t marked;
    do {
        uint32_t held = (uint32_t)(seen >> REPLAY_WORD_BITS);
        if (held > group || group + GROUPS <= newest)
            return FAIL(fault, REASON_REPLAY, "the message is too old to be told from a replay");
        if (held == group && (seen & bit))
            return FAIL(fault, REASON_REPLAY, "the message is a replay: it was received before");
        marked = (held == group ? seen : (uint64_t)group << REPLAY_WORD_BITS) | bit;
    } while (!atomic_compare_exchange_weak(word, &seen, marked));

    while (newest < group && !atomic_compare_exchange_weak(&window->newest_group, &newest, group))
        continue;
    return true;
}

void replay_free(replay_window *window)
{
    for (size_t i = 0; i < REPLAY_PAGES; i++)
        free(atomic_exchange(&window->pages[i], NULL));
}
