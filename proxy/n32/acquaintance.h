/* A SEPP that waits for its peer's handshake would wait for ever after a crash, since the peer believes that
 * the context still stands. So an empty file in state_dir records that the peer has shaken hands and has not
 * ended the context; with that, we may shake hands ourselves. */
#pragma once

#include "n32/partner.h"

void n32_acquaintance_remember(const n32_partner *partner);
void n32_acquaintance_forget(const n32_partner *partner);
bool n32_acquaintance_exists(const n32_partner *partner);
