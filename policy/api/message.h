/* The inside of sepp_message. */
#pragma once

#include "api/error.h"
#include "prins/prins.h"

struct sepp_message {
    arena *arena;
    message
        fields; /* the headers as the caller sees them, pseudo-headers among them, each with a final NUL */
    message message; /* the same as the rest of the library sees it */
    /* Of a request that has been protected or unprotected: */
    prins_message_id id;
    secret_list secrets;
};

/* Fills an empty message from one that lives in its arena. */
MUST_USE bool api_message_adopt(sepp_message *self, const message *source, fault *fault);
