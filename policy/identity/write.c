/* Writing the text forms. */
#include "identity/internal.h"
#include "text/encoding.h"

static void append_user(buffer *out, const identifier *id)
{
    if (id->type == IDENTIFIER_IMSI)
        buffer_format(out, "%s%s", id->home.mcc, id->home.mnc);
    buffer_append(out, identifier_value(id));
}

static void append_realm(buffer *out, const identifier *id)
{
    if (id->type == IDENTIFIER_IMSI)
        buffer_format(out, "@5gc.mnc%s%s.mcc%s.3gppnetwork.org", id->home.mnc[2] ? "" : "0", id->home.mnc,
                      id->home.mcc);
    else
        buffer_format(out, "@%s", id->realm);
}

static void append_sbi(buffer *out, const identifier *id)
{
    static const char *const PREFIXES[] = {"imsi-", "nai-", "gli-", "gci-"};
    if (!identifier_is_suci(id)) {
        buffer_append(out, slice_of(PREFIXES[id->type]));
        append_user(out, id);
        if (id->type != IDENTIFIER_IMSI)
            append_realm(out, id);
        return;
    }
    if (id->type == IDENTIFIER_IMSI)
        buffer_format(out, "suci-0-" PLMN_FORMAT, PLMN_ARGS(id->home));
    else
        buffer_format(out, "suci-%u-%s", id->type, id->realm);
    buffer_format(out, "-%s-%x-%u-", id->routing_indicator, id->scheme, id->key_id);
    (identifier_is_concealed(id) ? hex_append : buffer_append)(out, identifier_value(id));
}

static void append_hex_field(buffer *out, const char *label, slice bytes)
{
    buffer_format(out, ".%s", label);
    hex_append(out, bytes);
}

static void append_suci_user(buffer *out, const identifier *id)
{
    buffer_format(out, "type%u.rid%s.schid%u", id->type, id->routing_indicator, id->scheme);
    if (!identifier_is_concealed(id)) {
        buffer_format(out, ".userid" SLICE_FORMAT, SLICE_ARGS(identifier_value(id)));
        return;
    }
    buffer_format(out, ".hnkey%u", id->key_id);
    scheme_output output;
    if (identifier_split_output(id, &output)) {
        append_hex_field(out, "ecckey", output.ephemeral_key);
        append_hex_field(out, "cip", output.ciphertext);
        append_hex_field(out, "mac", output.mac);
    } else {
        append_hex_field(out, "out", identifier_value(id));
    }
}

/* Hyphens part the fields of a SUCI, and a realm may have some too. */
static bool keeps_its_realm(slice text, const identifier *id)
{
    identifier again;
    fault ignored;
    return identifier_parse(text, &again, &ignored) && strcmp(again.realm, id->realm) == 0;
}

bool identifier_append(buffer *out, const identifier *id, identifier_form form, fault *fault)
{
    size_t start = out->size;
    switch (form) {
    case IDENTIFIER_FORM_SBI:
        append_sbi(out, id);
        if (!out->failed && identifier_is_suci(id) && id->type != IDENTIFIER_IMSI &&
            !keeps_its_realm(slice_from(buffer_slice(out), start), id)) {
            out->size = start;
            return REFUSE_IDENTIFIER(fault, "has a realm that would read as other fields in the SBI form");
        }
        break;
    case IDENTIFIER_FORM_NAI:
        (identifier_is_suci(id) ? append_suci_user : append_user)(out, id);
        append_realm(out, id);
        break;
    case IDENTIFIER_FORM_DIGITS:
        if (id->type != IDENTIFIER_IMSI || identifier_is_concealed(id))
            return REFUSE_IDENTIFIER(fault, "shows no IMSI: it is concealed, or of another type");
        append_user(out, id);
        break;
    default:
        if (!identifier_append_binary(out, id, form == IDENTIFIER_FORM_FULL, fault))
            return false;
    }
    return !out->failed || FAIL_MEMORY(fault);
}
