/* The claims of an OAuth 2.0 access token (TS 29.510 6.3.5.2.4, TS 33.501 13.4.1). */
#pragma once

#include "jose/jws.h"
#include "message/plmn.h"
#include "json/json.h"

typedef struct {
    jws signed_object;
    json_document claims; /* `count` is 0 in a token that is no JWS over a JSON object */
} access_token;

/* The token in an Authorization header; empty if the scheme is not Bearer. */
slice token_from_authorization(slice header_value);

/* Succeeds on a token that is opaque to us, but not on claims that are broken JSON or hold a name twice. */
MUST_USE bool token_read(slice text, arena *arena, access_token *out, fault *fault);

/* REASON_PLMN_MISMATCH if the token names a consumer's network that is not among `plmns`. */
MUST_USE bool token_check_consumer(const access_token *token, plmn_list plmns, arena *arena, fault *fault);

/* What the token is being used for. */
typedef struct {
    int64_t now; /* seconds since the epoch */
    plmn_list producer_plmns;
    slice service;     /* the API's name; empty where audience and scope do not apply */
    slice producer_id; /* the target's NF instance id, or empty if it is not known */
} token_use;

/* Checks expiry, producer PLMN, audience and scope. The signature is the caller's to verify first. */
MUST_USE bool token_check_claims(const access_token *token, const token_use *use, arena *arena, fault *fault);

/* Reads a PlmnId of TS 29.571. False for anything else, an SNPN's id too. */
MUST_USE bool plmn_from_json(const json_document *json, const json_node *node, arena *arena, plmn *out);
