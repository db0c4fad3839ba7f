/* A message as text, with its protected portions marked and the rule behind each. */
#pragma once

#include "message/content.h"

/* `explanation` is what policy_explain wrote for `subject`. */
MUST_USE bool marked_append(buffer *out, const message *subject, const content *content, slice explanation,
                            bool colour, fault *fault);
