#include "rewrite/splice.h"

void splice_replace(splice *splice, slice range, slice replacement)
{
    size_t from = (size_t)(range.data - splice->text.data);
    buffer_append(&splice->out, slice_range(splice->text, splice->copied, from));
    buffer_append(&splice->out, replacement);
    splice->copied = from + range.size;
    splice->changed = true;
}

bool splice_finish(splice *splice, slice *result, fault *fault)
{
    if (!splice->changed)
        return true;
    buffer_append(&splice->out, slice_from(splice->text, splice->copied));
    return buffer_finish(&splice->out, result, fault);
}

static bool offer(rewriting *self, splice *splice, slice host, host_place place)
{
    if (host.size == 0)
        return true;
    self->scratch.size = 0;
    host_verdict verdict =
        self->rewriter->replace(host, place, self->rewriter->data, &self->scratch, self->fault);
    if (self->scratch.failed)
        return FAIL_MEMORY(self->fault);
    if (verdict == HOST_REPLACED)
        splice_replace(splice, host, buffer_slice(&self->scratch));
    return verdict != HOST_FAILED;
}

static slice host_at_start(slice text)
{
    size_t size = 0;
    if (slice_starts_with(text, SLICE("["))) {
        size = slice_find_byte(slice_range(text, 0, 48), ']');
        bool is_address = size != SLICE_NOT_FOUND && slice_find_byte(slice_range(text, 0, size), ':') < 6;
        return slice_range(text, 0, is_address ? size + 1 : 0);
    }
    for (; size < text.size; size++) {
        char c = ascii_lower(text.data[size]);
        if (!ascii_is_digit(c) && (c < 'a' || c > 'z') && c != '.' && c != '-' && c != '_')
            break;
    }
    return slice_range(text, 0, size);
}

/* Via, Server and User-Agent put the NF's type in front of its name: `SCP-scp1.example.org`. */
static slice without_nf_type(slice word)
{
    size_t size = 0;
    while (size < word.size && word.data[size] >= 'A' && word.data[size] <= 'Z')
        size++;
    word.size -= slice_ends_with(word, SLICE("."));
    return size && size < word.size && word.data[size] == '-' ? slice_from(word, size + 1) : word;
}

bool rewrite_text(rewriting *self, host_place place, slice *text)
{
    splice result = {.text = *text, .out = buffer_in(self->arena)};
    bool has_uri = slice_find(*text, SLICE("://")) != SLICE_NOT_FOUND;
    if (!has_uri && place != HOST_IN_TEXT)
        return place == HOST_IN_URI ||
               (offer(self, &result, *text, place) && splice_finish(&result, text, self->fault));
    for (size_t at = 0; at < text->size;) {
        slice before = slice_range(*text, 0, at);
        slice word = host_at_start(slice_from(*text, at));
        at += word.size ? word.size : 1;
        bool done = true;
        if (slice_ends_with(before, SLICE("://")))
            done = offer(self, &result, word, HOST_IN_URI);
        else if (place == HOST_IN_TEXT &&
                 !slice_ends_with(before, SLICE("/")) && /* not a product's version */
                 (slice_find_byte(word, '.') != SLICE_NOT_FOUND || slice_starts_with(word, SLICE("["))))
            done = offer(self, &result, without_nf_type(word), HOST_IN_TEXT);
        if (!done)
            return false;
    }
    return splice_finish(&result, text, self->fault);
}
