#pragma once

#include "lab/layout.h"

/* Writes a lab's certificates, token and configurations. Unless `replace` is set, it writes nothing if any of
 * those files is there already. */
MUST_USE bool lab_init(const char *folder, const lab_layout *layout, bool replace, fault *fault);

#define LAB_CERTIFIED_DEVICE "imei-001001000000023"

/* Makes a roamer's keys, and appends `home-core.yaml` and `probe.yaml`. */
MUST_USE bool lab_append_roamer(buffer *core, buffer *probe, const lab_layout *layout, fault *fault);
