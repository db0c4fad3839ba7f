/* The signs of a secret. They are written apart from `builtin`, and are meant to reach further. */
#include "audit/internal.h"
#include "text/encoding.h"

enum {
    SHORTEST_ENCODED = 12,
    SHORTEST_SHAPE = 7,
    SHORTEST_NAMED = 4,
    SPARE_STEPS = 1000000,
    STEPS_PER_BYTE = 256,
};

/* The secret is the group, if there is one. */
static const struct {
    const char *regex;
    const char *class;
} SHAPES[] = {
    {"(?i)(?<![a-z])(?:imsi|supi|msisdn|gpsi|imei|imeisv|pei|iccid)[-_:= .]?\\+?\\d{6,}+", CLASS_UEID},
    {"(?i)suci-\\d-[\\w.@-]{6,}+|\\btype\\d\\.rid\\d++\\.schid\\d++\\.[^\\s/?#&\"@]++", CLASS_UEID},
    {"(?i)guti-\\d{5}[0-9a-f]{8,}+", CLASS_UEID},
    {"(?i)(?<![a-z0-9])(?:nai|gci|gli|extid|extgroupid|impi|impu)-[\\w.@+=-]{4,}+", CLASS_UEID},
    {"(?i)(?<![a-z0-9])(?:mac|eui)(?:-[0-9a-f]{2}){6,8}", CLASS_UEID},
    {"(?i)\\bsips?:[\\w.+-]++@[\\w.-]++|\\btel:\\+?\\d[\\d.-]{4,}+", CLASS_UEID},
    {"(?i)(?<![\\w.+-])[\\w.+-]++@[\\w.-]*?3gppnetwork\\.org", CLASS_UEID},
    /* An IMSI or an IMEI with no prefix, and a number in E.164's form. */
    {"(?<!\\d)(?<!\\d\\.)\\d{14,16}(?!\\d)", CLASS_UEID},
    {"(?<![\\w+/])\\+[1-9]\\d{8,14}(?![\\w+=])", CLASS_UEID},
    {"eyJ[\\w-]{4,}+\\.[\\w-]*+\\.[\\w.-]*+", CLASS_TOKEN},
    {"\\b(?:Bearer|Basic) ((?=[\\w.~+/-]*?[\\d=])[\\w.~+/=-]{12,}+)", CLASS_TOKEN},
    {"-----BEGIN [A-Z ]*?PRIVATE KEY-----\\s*+([^-]++)", CLASS_KEY},
};
_Static_assert(COUNT_OF(SHAPES) <= SHAPE_LIMIT, "the audit has room for every shape");

/* A name and its value inside text: in a URI, a list of parameters, or JSON that is quoted. */
static const char ASSIGNMENT[] =
    "(?<![\\w-])(?=([A-Za-z][\\w-]{0,63}+)(?:\"? ?[=:] ?\\[?\"?|/)((?=[\\w.+@-]{0,64}?\\d)[\\w.+@-]{3,}+))";
/* 128 bits or more in hexadecimal or base64, and nothing else. */
static const char RANDOM_TEXT[] =
    "^(?:(?:0x)?((?:[0-9a-fA-F]{32}){1,4})|(?=[^\\d]*+\\d)[\\w+/-]{22,}+={0,2})$";

static bool compile(audit *audit, const char *regex, const pattern **out, fault *fault)
{
    *out = pattern_compile(slice_of(regex), true, audit->arena, fault);
    return *out != NULL;
}

bool signs_compile(audit *audit, fault *fault)
{
    for (size_t i = 0; i < COUNT_OF(SHAPES); i++)
        if (!compile(audit, SHAPES[i].regex, &audit->shapes[i], fault))
            return false;
    return compile(audit, ASSIGNMENT, &audit->assignment, fault) &&
           compile(audit, RANDOM_TEXT, &audit->random_text, fault);
}

void findings_add(finding_list *list, finding added)
{
    finding *items = arena_reserve(list->arena, list->items, list->count, &list->capacity, sizeof(finding));
    if (!items)
        return;
    list->items = items;
    items[list->count++] = added;
}

static void add_range(finding_list *list, slice text, const size_t range[2], const char *class,
                      const char *evidence)
{
    findings_add(list, (finding){range[0], range[1], slice_range(text, range[0], range[1]), class, evidence});
}

static bool next_match(audit *audit, pattern_search *search)
{
    pattern_result result = pattern_search_next(search);
    audit->gave_up |= result == PATTERN_FAILED;
    return result == PATTERN_MATCH;
}

static void find_in_text(audit *audit, slice text, finding_list *out)
{
    for (size_t i = 0; text.size >= SHORTEST_SHAPE && i < COUNT_OF(SHAPES); i++)
        for (pattern_search search = pattern_search_start(audit->runner, audit->shapes[i], text, true);
             next_match(audit, &search);)
            add_range(out, text, search.offsets + (audit->shapes[i]->groups ? 2 : 0), SHAPES[i].class,
                      "shape");
    for (pattern_search search = pattern_search_start(audit->runner, audit->assignment, text, true);
         next_match(audit, &search);) {
        const char *class =
            type_table_find_name(audit->types, slice_range(text, search.offsets[2], search.offsets[3]), true);
        if (class && class != CLASS_NONSENSITIVE)
            add_range(out, text, search.offsets + 4, class, "name");
    }
}

static bool has_any(slice name, const char *const *words)
{
    for (size_t at = 0; at < name.size; at++)
        for (const char *const *word = words; *word; word++)
            if (slice_starts_with_caseless(slice_from(name, at), slice_of(*word)))
                return true;
    return false;
}

static bool is_small(char c)
{
    return c >= 'a' && c <= 'z';
}

static bool is_between_words(slice name, size_t at)
{
    if (at == 0 || at == name.size)
        return true;
    char before = name.data[at - 1];
    char after = name.data[at];
    return !is_small(ascii_lower(before)) || !is_small(ascii_lower(after)) ||
           (!is_small(after) && (is_small(before) || (at + 1 < name.size && is_small(name.data[at + 1]))));
}

/* Whole words only: `consumer` is no sum, and `shared` no SHA. */
static bool has_word(slice name, const char *const *words)
{
    for (size_t at = 0; at < name.size; at++)
        for (const char *const *word = words; *word && is_between_words(name, at); word++)
            if (slice_starts_with_caseless(slice_from(name, at), slice_of(*word)) &&
                is_between_words(name, at + strlen(*word)))
                return true;
    return false;
}

static bool sounds_harmless(slice name)
{
    static const char *const OPEN[] = {"pub", "public", "pubkey", "publickey", "idempotency", NULL};
    static const char *const NO_KEY[] = {
        "trace",     "span",    "tag",         "tags",        "etag",       "etags", "hash",
        "hashes",    "hashed",  "digest",      "digests",     "sha",        "md5",   "sum",
        "checksum",  "match",   "fingerprint", "sign",        "signature",  "ref",   "refs",
        "reference", "feature", "features",    "correlation", "correlator", NULL};
    return has_word(name, OPEN) || slice_ends_with_caseless(name, SLICE("id")) ||
           slice_ends_with_caseless(name, SLICE("ids")) ||
           (has_word(name, NO_KEY) && !slice_ends_with_caseless(name, SLICE("key")));
}

/* Hexadecimal of a key's size is taken for one, unless its name says otherwise. Base64 is too common for
 * that, and needs a name that speaks of keys. */
static const char *class_of_random_text(audit *audit, const audit_value *value)
{
    static const char *const SECRET[] = {"key", "token", "secret", "credential", NULL};
    slice name = value->name;
    pattern_search search = pattern_search_start(audit->runner, audit->random_text, value->view.text, true);
    if (!name.size || !next_match(audit, &search) || sounds_harmless(name))
        return NULL;
    bool is_hexadecimal = search.pair_count > 1 && search.offsets[3] > search.offsets[2];
    if (!is_hexadecimal && !has_any(name, SECRET))
        return NULL;
    return has_any(name, (const char *const[]){"token", NULL}) ? CLASS_TOKEN : CLASS_KEY;
}

/* The value of an enumeration, such as NOT_ALLOWED, is no secret under any name. */
static bool is_word(slice text)
{
    bool has_late_letter = false;
    for (size_t i = 0; i < text.size; i++) {
        if (text.data[i] != '_' && (text.data[i] < 'A' || text.data[i] > 'Z'))
            return false;
        has_late_letter |= text.data[i] > 'F';
    }
    return has_late_letter || text.size == 0;
}

static bool is_base64_byte(char c)
{
    return ascii_is_letter(c) || ascii_is_digit(c) || (c && strchr("+/-_", c));
}

static void find_in_decoded(audit *audit, slice bytes, const size_t range[2], bool with_known,
                            finding_list *out)
{
    size_t first = out->count;
    find_in_text(audit, bytes, out);
    if (with_known)
        known_find(audit, bytes, out);
    for (size_t i = first; i < out->count; i++) {
        out->items[i].from = range[0];
        out->items[i].to = range[1];
    }
}

static void find_in_token(audit *audit, slice text, const size_t range[2], bool with_known, finding_list *out)
{
    slice token = slice_range(text, range[0], range[1]);
    if (token.size < SHORTEST_ENCODED)
        return;
    buffer bytes = buffer_in(out->arena);
    char *room = buffer_reserve(&bytes, token.size);
    if (room && hex_decode(token, (uint8_t *)room, token.size / 2))
        find_in_decoded(audit, (slice){room, token.size / 2}, range, with_known, out);
    for (base64_alphabet alphabet = BASE64_STANDARD; alphabet <= BASE64_URL; alphabet++) {
        bytes = buffer_in(out->arena);
        if (base64_decode(&bytes, token, alphabet)) {
            find_in_decoded(audit, buffer_slice(&bytes), range, with_known, out);
            return;
        }
    }
}

/* A slash may be part of base64, or part it from the rest of a path. */
static void find_encoded(audit *audit, slice text, bool across_slashes, bool with_known, finding_list *out)
{
    for (size_t at = 0; at < text.size; at++) {
        size_t range[2] = {at, at};
        while (at < text.size && is_base64_byte(text.data[at]) && (across_slashes || text.data[at] != '/'))
            range[1] = ++at;
        if (!across_slashes || slice_find_byte(slice_range(text, range[0], at), '/') != SLICE_NOT_FOUND)
            find_in_token(audit, text, range, with_known, out);
    }
}

finding_list signs_find(audit *audit, const audit_value *value, bool with_known, arena *scratch)
{
    finding_list found = {.arena = scratch};
    slice text = value->view.text;
    const size_t whole[2] = {0, text.size};
    if (is_word(text))
        return found;
    /* A name that is declared harmless is believed, unless its value is a secret elsewhere. */
    if (value->class == CLASS_NONSENSITIVE) {
        if (with_known)
            known_find(audit, text, &found);
        return found;
    }
    pattern_runner_allow(audit->runner, text.size, SPARE_STEPS + STEPS_PER_BYTE * text.size);
    /* Beside a key stand its settings: {"opc": {"algorithm": 0, ...}}. */
    size_t shortest = value->class == CLASS_LOCATION ? 1
                      : value->is_inherited          ? SECRET_MINIMUM_SIZE
                                                     : SHORTEST_NAMED;
    if (value->class && text.size >= shortest)
        add_range(&found, text, whole, value->class, "name");
    find_in_text(audit, text, &found);
    const char *class = found.count ? NULL : class_of_random_text(audit, value);
    if (class)
        add_range(&found, text, whole, class, "shape");
    if (with_known)
        known_find(audit, text, &found);
    find_encoded(audit, text, false, with_known, &found);
    find_encoded(audit, text, true, with_known, &found);
    return found;
}
