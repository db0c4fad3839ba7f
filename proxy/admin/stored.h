/* What the routes for stored documents share: entity tags, conditions and writes. */
#pragma once

#include "admin/call.h"

/* Stores `change` (its `text`, `deleted` and `restores`) as the document that the call's path names, under
 * the call's If-Match and If-None-Match. The call is answered once the change is durable and in force. */
MUST_USE bool stored_write(admin_call *call, store_revision change, fault *fault);

/* Replies with `out` and an ETag, or with 304 if the caller has it. `tag` is without its quotes. */
bool stored_reply(admin_call *call, uint64_t tag, const char *type);

/* Appends the members that say what a revision did, who made it and when. */
void stored_put_revision(admin_call *call, const store_revision *revision);
/* A document's text in UTF-8, or as it is if it can't be decoded. */
slice stored_readable(admin_call *call, slice text);
