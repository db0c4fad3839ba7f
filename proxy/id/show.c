#include "id/show.h"

#include "text/encoding.h"

static void start_line(buffer *out, const char *label)
{
    buffer_format(out, "%s%-19s", out->size ? "\n" : "", label);
}

static void append_text(buffer *out, const char *label, slice value)
{
    if (value.size == 0)
        return;
    start_line(out, label);
    buffer_append(out, value);
}

static void append_bytes(buffer *out, const char *label, slice bytes)
{
    start_line(out, label);
    hex_append(out, bytes);
}

static void append_protection(buffer *out, const identifier *id)
{
    static const char *const SCHEMES[] = {"null", "ECIES profile A", "ECIES profile B"};
    append_text(out, "routing indicator:", slice_of(id->routing_indicator));
    start_line(out, "scheme:");
    buffer_format(out, "%u (%s)", id->scheme,
                  id->scheme < COUNT_OF(SCHEMES) ? SCHEMES[id->scheme] : "unknown");
    if (!identifier_is_concealed(id))
        return;
    start_line(out, "key id:");
    buffer_append_number(out, id->key_id);
    scheme_output output;
    if (identifier_split_output(id, &output)) {
        append_bytes(out, "ephemeral key:", output.ephemeral_key);
        append_bytes(out, "ciphertext:", output.ciphertext);
        append_bytes(out, "mac:", output.mac);
    } else {
        append_bytes(out, "scheme output:", identifier_value(id));
    }
}

void id_append_fields(buffer *out, const identifier *id)
{
    static const char *const TYPES[] = {"IMSI", "network specific", "GLI", "GCI"};
    append_text(out, "kind:", identifier_is_suci(id) ? SLICE("SUCI") : SLICE("SUPI"));
    append_text(out, "type:", slice_of(TYPES[id->type]));
    append_text(out, "mcc:", slice_of(id->home.mcc));
    append_text(out, "mnc:", slice_of(id->home.mnc));
    if (id->mnc_is_guessed)
        buffer_append(out, SLICE(" (length guessed from the MCC)"));
    append_text(out, "realm:", slice_of(id->realm));
    if (identifier_is_suci(id))
        append_protection(out, id);
    if (!identifier_is_concealed(id))
        append_text(out, id->type == IDENTIFIER_IMSI ? "msin:" : "user name:", identifier_value(id));
}
