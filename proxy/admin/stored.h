/* What the routes for stored documents share: entity tags, conditions and writes. */
#pragma once

#include "admin/call.h"

/* Stores `change` (its `text`, `deleted` and `restores`) as the document that the call's path names, under
 * the call's If-Match and If-None-Match. The call is answered once the change is durable and in force. */
MUST_USE bool stored_write(admin_call *call, store_revision change, fault *fault);

/* A document's entity tag: its revision or, where `revision` is NULL, a digest of its text. */
uint64_t stored_tag(const store_revision *revision, slice text);
/* Replies with `out` and that tag, or with 304 if the caller has it. */
bool stored_reply(admin_call *call, uint64_t tag, const char *type);

/* Appends the members that say what a revision did, who made it and when. */
void stored_put_revision(admin_call *call, const store_revision *revision);
/* A document's text in UTF-8, or as it is if it can't be decoded. */
slice stored_readable(admin_call *call, slice text);
