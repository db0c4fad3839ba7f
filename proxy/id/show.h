/* An identifier's fields, for people. */
#pragma once

#include "identity/identifier.h"

/* One `name: value` a line. */
void id_append_fields(buffer *out, const identifier *id);
