#include "rules/needles.h"

static const uint64_t MULTIPLIER = 0x9e3779b97f4a7c15U;

/* The filter has 2^FILTER_BITS entries per bucket, up to a size that stays in the processor's cache. */
enum {
    FILTER_BITS = 6,
    FILTER_MAXIMUM_BITS = 16,
    MINIMUM_BUCKET_BITS = 4,
};

static inline size_t head_size(needle_kind kind)
{
    return kind == NEEDLES_EXACT ? sizeof(uint64_t) : sizeof(uint32_t);
}

static inline uint64_t head_at(needle_kind kind, const char *text)
{
    if (kind == NEEDLES_EXACT) {
        uint64_t word;
        memcpy(&word, text, sizeof(word));
        return word;
    }
    uint32_t word;
    memcpy(&word, text, sizeof(word));
    return word | 0x20202020U;
}

static uint64_t hash_whole(needle_kind kind, slice text)
{
    size_t step = head_size(kind);
    uint64_t hash = text.size;
    for (size_t at = 0; at + step < text.size; at += step) {
        hash = (hash ^ head_at(kind, text.data + at)) * MULTIPLIER;
        hash ^= hash >> 32;
    }
    return (hash ^ head_at(kind, text.data + text.size - step)) * MULTIPLIER;
}

static bool spend(size_t *work, size_t cost)
{
    *work = cost < *work ? *work - cost : 0;
    return *work > 0;
}

static bool is_same(needle_kind kind, slice a, slice b)
{
    if (kind == NEEDLES_EXACT || a.size != b.size)
        return slice_equal(a, b);
    size_t last = a.size - head_size(kind);
    for (size_t at = 0; at < last; at += head_size(kind))
        if (head_at(kind, a.data + at) != head_at(kind, b.data + at))
            return false;
    return head_at(kind, a.data + last) == head_at(kind, b.data + last);
}

bool needles_init(needle_set *set, needle_kind kind, size_t capacity, arena *arena)
{
    unsigned bits = MINIMUM_BUCKET_BITS;
    while (((size_t)1 << bits) < capacity)
        bits++;
    unsigned filter_bits = bits + FILTER_BITS;
    if (filter_bits > FILTER_MAXIMUM_BITS)
        filter_bits = bits > FILTER_MAXIMUM_BITS ? bits : FILTER_MAXIMUM_BITS;
    *set = (needle_set){.kind = kind, .bucket_shift = 64 - bits, .filter_shift = 64 - filter_bits};
    set->items = arena_allocate(arena, capacity * sizeof(needle));
    set->leaders = ARENA_ARRAY(arena, needle *, (size_t)2 << bits);
    set->filter = ARENA_ARRAY(arena, uint8_t, (size_t)1 << filter_bits);
    if (!set->items || !set->leaders || !set->filter)
        return false;
    set->siblings = set->leaders + ((size_t)1 << bits);
    return true;
}

static needle **siblings_of(const needle_set *set, slice text)
{
    return &set->siblings[hash_whole(set->kind, text) >> set->bucket_shift];
}

/* Looks for `text` among a leader of its head and size, and that leader's siblings. */
static const needle *find_in_family(const needle_set *set, const needle *leader, slice text, size_t *work)
{
    if (!spend(work, text.size))
        return NULL;
    if (is_same(set->kind, leader->text, text))
        return leader;
    if (!leader->has_siblings)
        return NULL;
    for (const needle *each = *siblings_of(set, text); each; each = each->next) {
        if (!spend(work, each->text.size == text.size ? text.size : 1))
            return NULL;
        if (is_same(set->kind, each->text, text))
            return each;
    }
    return NULL;
}

needle *needles_add(needle_set *set, slice text, size_t *work)
{
    uint64_t head = head_at(set->kind, text.data);
    needle **bucket = &set->leaders[head * MULTIPLIER >> set->bucket_shift];
    needle *leader = *bucket;
    while (leader && spend(work, 1) && (leader->head != head || leader->text.size != text.size))
        leader = leader->next;
    const needle *known = leader ? find_in_family(set, leader, text, work) : NULL;
    if (*work == 0)
        return NULL;
    if (known)
        return &set->items[known - set->items];
    if (leader) {
        leader->has_siblings = true;
        bucket = siblings_of(set, text);
    }
    set->filter[head * MULTIPLIER >> set->filter_shift] = 1;
    vector_add_head(&set->heads, text.data, set->kind == NEEDLES_LOOSE, set->count);
    set->items[set->count] = (needle){.text = text, .head = head, .next = *bucket};
    *bucket = &set->items[set->count++];
    return *bucket;
}

/* The first offset in [at, end) at which a needle may start, or one past them. */
static inline size_t skip(const needle_set *set, needle_kind kind, slice all, size_t at, size_t end)
{
    const char *text = all.data;
    const uint8_t *filter = set->filter;
    unsigned shift = set->filter_shift;
    for (uint32_t starts; at < end; at += VECTOR_BLOCK_SIZE) {
        at = vector_skip_to_heads(&set->heads, all, at, &starts);
        if (!starts)
            break;
        for (; starts; starts &= starts - 1) {
            size_t start = at + (size_t)__builtin_ctz(starts);
            if (start >= end || filter[head_at(kind, text + start) * MULTIPLIER >> shift])
                return start;
        }
    }
    for (; at + 4 <= end; at += 4)
        if (filter[head_at(kind, text + at) * MULTIPLIER >> shift] |
            filter[head_at(kind, text + at + 1) * MULTIPLIER >> shift] |
            filter[head_at(kind, text + at + 2) * MULTIPLIER >> shift] |
            filter[head_at(kind, text + at + 3) * MULTIPLIER >> shift])
            break;
    while (at < end && !filter[head_at(kind, text + at) * MULTIPLIER >> shift])
        at++;
    return at;
}

bool needles_may_occur(const needle_set *set, slice text)
{
    if (text.size < head_size(set->kind))
        return false;
    size_t end = text.size - head_size(set->kind) + 1;
    return (set->kind == NEEDLES_EXACT ? skip(set, NEEDLES_EXACT, text, 0, end)
                                       : skip(set, NEEDLES_LOOSE, text, 0, end)) < end;
}

const needle *needles_find(const needle_set *set, slice text, needle_cursor *cursor, size_t *work)
{
    needle_kind kind = set->kind;
    if (text.size < head_size(kind))
        return NULL;
    size_t end = text.size - head_size(kind) + 1;
    for (size_t at = cursor->at;; at++) {
        if (!cursor->leader)
            at = kind == NEEDLES_EXACT ? skip(set, NEEDLES_EXACT, text, at, end)
                                       : skip(set, NEEDLES_LOOSE, text, at, end);
        if (at >= end)
            return NULL;
        uint64_t head = head_at(kind, text.data + at);
        const needle *leader =
            cursor->leader ? cursor->leader->next : set->leaders[head * MULTIPLIER >> set->bucket_shift];
        for (; leader && spend(work, 1); leader = leader->next) {
            if (leader->head != head || leader->text.size > text.size - at)
                continue;
            const needle *found =
                find_in_family(set, leader, (slice){text.data + at, leader->text.size}, work);
            if (found) {
                *cursor = (needle_cursor){at, leader};
                return found;
            }
        }
        if (*work == 0)
            return NULL;
        cursor->leader = NULL;
    }
}
