#pragma once

#include "lab/layout.h"

/* Writes a lab's certificates, token and configurations. Unless `replace` is set, it writes nothing if any of
 * those files is there already. */
MUST_USE bool lab_init(const char *folder, const lab_layout *layout, bool replace, fault *fault);
