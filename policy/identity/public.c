/* The published interface to identifiers. */
#include <sepp/identifier.h>

#include "api/error.h"
#include "identity/identifier.h"

struct sepp_identifier {
    arena *arena;
    identifier id;
    slice views[SEPP_IDENTIFIER_ROUTING_INDICATOR + 1]; /* empty where there is none */
};

static bool fill_views(sepp_identifier *self, fault *fault)
{
    static const identifier_form FORMS[] = {
        [SEPP_IDENTIFIER_SBI] = IDENTIFIER_FORM_SBI,         [SEPP_IDENTIFIER_NAI] = IDENTIFIER_FORM_NAI,
        [SEPP_IDENTIFIER_IMSI] = IDENTIFIER_FORM_DIGITS,     [SEPP_IDENTIFIER_FULL] = IDENTIFIER_FORM_FULL,
        [SEPP_IDENTIFIER_REDUCED] = IDENTIFIER_FORM_REDUCED,
    };
    for (size_t view = 0; view < COUNT_OF(FORMS); view++) {
        buffer bytes = buffer_in(self->arena);
        bool exists = identifier_append(&bytes, &self->id, FORMS[view], fault);
        if ((exists || bytes.failed) && !buffer_finish(&bytes, &self->views[view], fault))
            return false;
    }
    self->views[SEPP_IDENTIFIER_MCC] = slice_of(self->id.home.mcc);
    self->views[SEPP_IDENTIFIER_MNC] = slice_of(self->id.home.mnc);
    self->views[SEPP_IDENTIFIER_ROUTING_INDICATOR] = slice_of(self->id.routing_indicator);
    return true;
}

/* `id` is NULL after a failure, which `fault` describes. */
static sepp_identifier *publish(const identifier *id, fault *fault, sepp_error *error)
{
    if (!api_result(id, fault, error))
        return NULL;
    arena *arena = arena_create(ARENA_UNLIMITED, NULL);
    sepp_identifier *self = arena ? ARENA_NEW(arena, sepp_identifier) : NULL;
    if (self) {
        self->arena = arena;
        self->id = *id;
    }
    if (api_result(self ? fill_views(self, fault) : FAIL_MEMORY(fault), fault, error))
        return self;
    arena_destroy(arena);
    return NULL;
}

sepp_identifier *sepp_identifier_parse(const char *text, unsigned mnc_digits, sepp_error *error)
{
    identifier id;
    fault fault;
    bool ok = identifier_parse(slice_of(text), &id, &fault) &&
              (mnc_digits == 0 || identifier_set_mnc_digits(&id, mnc_digits, &fault));
    return publish(ok ? &id : NULL, &fault, error);
}

sepp_identifier *sepp_identifier_decode(const void *bytes, size_t size, sepp_error *error)
{
    identifier id;
    fault fault;
    return publish(identifier_decode((slice){bytes, size}, &id, &fault) ? &id : NULL, &fault, error);
}

void sepp_identifier_destroy(sepp_identifier *id)
{
    if (id)
        arena_destroy(id->arena);
}

const char *sepp_identifier_get(const sepp_identifier *id, sepp_identifier_view view, size_t *size)
{
    slice bytes = (size_t)view < COUNT_OF(id->views) ? id->views[view] : (slice){0};
    if (size)
        *size = bytes.size;
    return bytes.size ? bytes.data : NULL;
}

bool sepp_identifier_belongs_to(const sepp_identifier *id, const char *network)
{
    plmn parsed;
    return plmn_parse(slice_of(network), &parsed) && identifier_belongs_to(&id->id, parsed);
}

sepp_identifier *sepp_identifier_conceal(const sepp_identifier *id, const char *routing_indicator,
                                         const char *public_key, uint8_t key_id, sepp_error *error)
{
    concealment how = {slice_of(routing_indicator), slice_of(public_key), key_id};
    identifier suci;
    fault fault;
    /* An empty key is a mistake, which must not yield a SUCI that hides nothing. */
    bool ok = (!public_key || public_key[0] || FAIL(&fault, REASON_INVALID_DOCUMENT, "the key is empty")) &&
              identifier_conceal(&id->id, &how, &suci, &fault);
    return publish(ok ? &suci : NULL, &fault, error);
}

sepp_identifier *sepp_identifier_reveal(const sepp_identifier *id, const char *private_key, sepp_error *error)
{
    identifier supi;
    fault fault;
    return publish(identifier_reveal(&id->id, slice_of(private_key), &supi, &fault) ? &supi : NULL, &fault,
                   error);
}
