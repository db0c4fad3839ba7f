/* The labels. `g999070-ausf-set1` is `ausf.set1.5gc.mnc070.mcc999.3gppnetwork.org`: a dot becomes a hyphen
 * and a hyphen two. `n` stands in for `g` where the name is outside `5gc`, and `h` opens a digest. */
#include "telescope/telescope.h"

#include <openssl/sha.h>
#include <pthread.h>

#include "text/encoding.h"

enum {
    LONGEST_LABEL = 63,
    LONGEST_NAME = 253,
    DIGEST_BYTES = 16,
    MOST_REMEMBERED = 16384
};

#define PLMN_DOMAIN_SIZE (sizeof(".mnc000.mcc000.3gppnetwork.org") - 1)

struct telescope {
    pthread_mutex_t lock;
    arena *arena;
    table names; /* by digest label */
};

telescope *telescope_create(void)
{
    arena *memory = arena_create(ARENA_UNLIMITED, NULL);
    telescope *made = memory ? ARENA_NEW(memory, telescope) : NULL;
    if (!made) {
        arena_destroy(memory);
        return NULL;
    }
    pthread_mutex_init(&made->lock, NULL);
    made->arena = memory;
    return made;
}

void telescope_destroy(telescope *telescope)
{
    if (!telescope)
        return;
    pthread_mutex_destroy(&telescope->lock);
    arena_destroy(telescope->arena);
}

static slice lower_case(slice text, char *out)
{
    for (size_t i = 0; i < text.size; i++)
        out[i] = ascii_lower(text.data[i]);
    return (slice){out, text.size};
}

static bool is_letter_or_digit(char c)
{
    return ascii_is_digit(c) || (c >= 'a' && c <= 'z');
}

/* False if `name` would not come back the same, or the label would be too long. */
static bool spell_out(slice name, plmn id, buffer *out)
{
    size_t start = out->size;
    slice host = slice_range(name, 0, name.size > PLMN_DOMAIN_SIZE ? name.size - PLMN_DOMAIN_SIZE : 0);
    bool in_core = slice_ends_with(host, SLICE(".5gc"));
    host.size -= in_core ? SLICE(".5gc").size : 0;
    buffer_format(out, "%c%s%s-", in_core ? 'g' : 'n', id.mcc, id.mnc);
    bool spelled =
        host.size && is_letter_or_digit(host.data[0]) && is_letter_or_digit(host.data[host.size - 1]);
    for (size_t i = 0; spelled && i < host.size; i++) {
        char c = host.data[i];
        spelled = c == '.' ? is_letter_or_digit(host.data[i - 1]) && is_letter_or_digit(host.data[i + 1])
                           : c == '-' || is_letter_or_digit(c);
        buffer_append(out, c == '.' ? SLICE("-") : c == '-' ? SLICE("--") : (slice){&c, 1});
    }
    if (spelled && out->size - start <= LONGEST_LABEL)
        return true;
    out->size = start;
    return false;
}

static bool remember(telescope *telescope, slice name, buffer *out)
{
    unsigned char digest[SHA256_DIGEST_LENGTH];
    size_t start = out->size;
    if (!SHA256((const unsigned char *)name.data, name.size, digest))
        return false;
    buffer_append_byte(out, 'h');
    hex_append(out, (slice){(const char *)digest, DIGEST_BYTES});
    slice label = slice_from(buffer_slice(out), start);
    pthread_mutex_lock(&telescope->lock);
    bool known = table_get(&telescope->names, label) != NULL;
    if (!known && !out->failed && telescope->names.count < MOST_REMEMBERED) {
        const char *key = arena_copy(telescope->arena, label);
        char *value = arena_copy(telescope->arena, name);
        known = key && value && table_put(&telescope->names, telescope->arena, slice_of(key), value);
    }
    pthread_mutex_unlock(&telescope->lock);
    return known;
}

bool telescope_append_label(telescope *telescope, const config *config, slice foreign, buffer *out)
{
    char lowered[LONGEST_NAME];
    plmn id;
    uri checked;
    foreign.size -= slice_ends_with(foreign, SLICE("."));
    if (foreign.size > LONGEST_NAME || !uri_from_authority(SLICE("http"), foreign, &checked) ||
        !plmn_from_host(foreign, &id) || !config_find_peer_by_plmn(config, id))
        return false;
    slice name = lower_case(foreign, lowered);
    return spell_out(name, id, out) || remember(telescope, name, out);
}

static bool recall(telescope *telescope, slice label, buffer *out)
{
    pthread_mutex_lock(&telescope->lock);
    const char *name = table_get(&telescope->names, label);
    pthread_mutex_unlock(&telescope->lock);
    buffer_append(out, slice_of(name));
    return name != NULL;
}

bool telescope_append_name(telescope *telescope, const config *config, slice label, buffer *out)
{
    char lowered[LONGEST_LABEL];
    if (label.size > LONGEST_LABEL)
        return false;
    slice rest = lower_case(label, lowered);
    if (slice_starts_with(rest, SLICE("h")))
        return recall(telescope, rest, out);
    bool in_core = slice_skip(&rest, SLICE("g"));
    if (!in_core && !slice_skip(&rest, SLICE("n")))
        return false;
    slice digits = slice_cut(&rest, '-');
    plmn id;
    if (digits.size != 6 || !plmn_parse(digits, &id) || !config_find_peer_by_plmn(config, id) || !rest.size ||
        !is_letter_or_digit(rest.data[0]) || !is_letter_or_digit(rest.data[rest.size - 1]))
        return false;
    while (rest.size) {
        if (slice_skip(&rest, SLICE("--"))) {
            buffer_append_byte(out, '-');
        } else if (slice_skip(&rest, SLICE("-"))) {
            buffer_append_byte(out, '.');
        } else if (is_letter_or_digit(rest.data[0])) {
            buffer_append_byte(out, rest.data[0]);
            rest = slice_from(rest, 1);
        } else {
            return false;
        }
    }
    buffer_format(out, "%s.mnc%s.mcc%s.3gppnetwork.org", in_core ? ".5gc" : "", id.mnc, id.mcc);
    return true;
}

bool telescope_restore_authority(telescope *telescope, const config *config, slice authority, arena *arena,
                                 slice *out, fault *fault)
{
    *out = (slice){0};
    slice port = authority;
    slice domain = slice_cut(&port, ':');
    slice label = slice_cut(&domain, '.');
    if (!host_matches(slice_of(config->fqdn), domain))
        return true;
    buffer foreign = buffer_in(arena);
    if (!telescope_append_name(telescope, config, label, &foreign))
        return FAIL(fault, REASON_NO_TARGET, "the telescopic FQDN stands for no name in a peer's network");
    if (port.size) {
        buffer_append_byte(&foreign, ':');
        buffer_append(&foreign, port);
    }
    return buffer_finish(&foreign, out, fault);
}
