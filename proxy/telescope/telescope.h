/* Telescopic FQDNs (TS 23.003 28.5.2, TS 29.573 5.4): `<label>.<our FQDN>` stands for a name in a partner's
 * network. A label spells out its name, so it holds on every replica and after a restart. Only a name too
 * long for that gets a digest, which this process must remember. */
#pragma once

#include "config/config.h"
#include "http/server.h"

/* Usable from any thread. */
typedef struct telescope telescope;

MUST_USE telescope *telescope_create(void);
void telescope_destroy(telescope *telescope);

/* Appends the label for `foreign`. False if that is no name in a peer's PLMN, or no more can be remembered.
 */
MUST_USE bool telescope_append_label(telescope *telescope, const config *config, slice foreign, buffer *out);
/* Appends the name that `label` stands for. False if it stands for none. */
MUST_USE bool telescope_append_name(telescope *telescope, const config *config, slice label, buffer *out);

/* Yields the foreign authority behind a telescopic one, with its port; an empty slice for any other
 * authority. */
MUST_USE bool telescope_restore_authority(telescope *telescope, const config *config, slice authority,
                                          arena *arena, slice *out, fault *fault);

/* Replaces the partners' names in a message from one of them: in URIs, and in the members that hold an NF's
 * name. */
MUST_USE bool telescope_rewrite(telescope *telescope, const config *config, message *message, arena *arena,
                                fault *fault);

/* The mapping API, Nsepp_Telescopic_FQDN_Mapping. */
bool telescope_is_asked(const message *request);
void telescope_serve(telescope *telescope, const config *config, http_exchange *exchange);
