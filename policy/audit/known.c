/* Remembers secrets, in each form in which they may come again, and finds them in any letter case. */
#include "audit/internal.h"
#include "identity/identifier.h"
#include "text/encoding.h"

enum {
    HEAD_SIZE = SECRET_MINIMUM_SIZE,
    /* A shorter secret could turn up by chance: it counts only if it is varied, and only as a whole word. */
    UNMISTAKABLE_SIZE = 14,
    /* A longer one is known by its end, since tokens and names tend to start alike. */
    LONGEST_KEPT = 63,
};

static size_t count_distinct(slice text)
{
    bool seen[UINT8_MAX + 1] = {0};
    size_t count = 0;
    for (size_t i = 0; i < text.size; i++) {
        count += !seen[(uint8_t)text.data[i]];
        seen[(uint8_t)text.data[i]] = true;
    }
    return count;
}

static slice fold(slice text, char *out)
{
    for (size_t i = 0; i < text.size; i++)
        out[i] = ascii_lower(text.data[i]);
    return (slice){out, text.size};
}

static void keep(audit *audit, slice secret, const char *class, size_t fewest_distinct)
{
    char folded[LONGEST_KEPT];
    secret = fold(slice_from(secret, secret.size > LONGEST_KEPT ? secret.size - LONGEST_KEPT : 0), folded);
    if (secret.size < HEAD_SIZE || count_distinct(secret) < fewest_distinct ||
        table_get(&audit->known, secret))
        return;
    secret.data = arena_copy(audit->arena, secret);
    if (!secret.data || !table_put(&audit->known, audit->arena, secret, (void *)class))
        return;
    slice head = slice_range(secret, 0, HEAD_SIZE);
    uint64_t *sizes = table_get(&audit->known_sizes, head);
    if (!sizes)
        sizes = ARENA_NEW(audit->arena, uint64_t);
    if (sizes && table_put(&audit->known_sizes, audit->arena, head, sizes))
        *sizes |= UINT64_C(1) << secret.size;
}

static void keep_text(audit *audit, slice secret, const char *class)
{
    keep(audit, secret, class, secret.size < UNMISTAKABLE_SIZE ? 4 : 2);
}

/* An IMSI is as good as known from its MSIN, and a SUCI with the null scheme shows both. */
static void keep_subscriber(audit *audit, slice secret)
{
    identifier id;
    char imsi[IMSI_MOST_DIGITS + 1];
    fault ignored;
    if (identifier_parse(secret, &id, &ignored) && identifier_imsi(&id, imsi)) {
        keep_text(audit, slice_of(imsi), CLASS_UEID);
        keep_text(audit, identifier_value(&id), CLASS_UEID);
    }
}

/* What follows `imsi-`, `tel:+` or `Bearer `. */
static slice without_label(slice secret)
{
    size_t size = 0;
    while (size < secret.size && ascii_is_letter(secret.data[size]))
        size++;
    size_t letters = size;
    while (size < secret.size && secret.data[size] && strchr("-_:=+ ", secret.data[size]))
        size++;
    return size > letters ? slice_from(secret, size) : (slice){0};
}

void known_add(audit *audit, slice secret, const char *class, arena *scratch)
{
    keep_text(audit, secret, class);
    if (class == CLASS_UEID || class == CLASS_TOKEN)
        keep_text(audit, without_label(secret), class);
    if (class == CLASS_UEID) {
        keep_subscriber(audit, secret);
        return;
    }
    /* A key or a challenge may also travel as bytes: in a binary part, or inside base64. */
    size_t size = secret.size / 2;
    uint8_t *bytes = size >= UNMISTAKABLE_SIZE ? arena_allocate(scratch, size) : NULL;
    if (bytes && hex_decode(secret, bytes, size))
        keep(audit, (slice){(const char *)bytes, size}, class, 4);
}

static bool is_word_byte(slice text, size_t at)
{
    return at < text.size && (ascii_is_digit(text.data[at]) || ascii_is_letter(text.data[at]));
}

void known_find(const audit *audit, slice text, finding_list *out)
{
    char *room = text.size >= HEAD_SIZE ? arena_allocate(out->arena, text.size) : NULL;
    slice folded = room ? fold(text, room) : (slice){0};
    for (size_t at = 0; at + HEAD_SIZE <= folded.size; at++) {
        const uint64_t *sizes = table_get(&audit->known_sizes, slice_range(folded, at, at + HEAD_SIZE));
        for (size_t size = LONGEST_KEPT; sizes && size >= HEAD_SIZE; size--) {
            size_t end = at + size;
            if (!(*sizes >> size & 1) || end > folded.size ||
                (size < UNMISTAKABLE_SIZE && ((at && is_word_byte(text, at - 1)) || is_word_byte(text, end))))
                continue;
            const char *class = table_get(&audit->known, slice_range(folded, at, end));
            if (class) {
                findings_add(out, (finding){at, end, slice_range(text, at, end), class, "repetition"});
                at = end - 1;
                break;
            }
        }
    }
}
