/* Nearly every payload is spelled as we spell it: JSON leaves only, in document order, with no white space.
 * Its body can then be written in one pass, with no scan of the entries and no outline. */
#pragma once

#include "prins/rebuild.h"

/* Appends the body that `entries`, the text between the payload's brackets, stands for. False, with no fault,
 * for anything unusual or wrong: the general way then decides. The caller must still scan what is written,
 * which is what finds a bad number or entries out of order. */
MUST_USE bool shortcut_write_body(rebuilder *rebuild, slice entries, buffer *out);
