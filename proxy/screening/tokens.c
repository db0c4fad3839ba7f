/* The check of access tokens (TS 33.501 13.4.1.2.2). */
#include <time.h>

#include "screen/token.h"
#include "screening/screening.h"

static bool verify_signature(transaction *t, slice text, const access_token *token)
{
    if (signature_cache_has(&t->relay->signatures, text))
        return true;
    if (token->claims.count == 0)
        return FAIL(&t->fault, REASON_TOKEN_INVALID, "the access token is not a signed JWT");
    if (jws_verify(&token->signed_object, &t->config->tokens.keys, t->arena, &t->fault)) {
        signature_cache_add(&t->relay->signatures, text);
        return true;
    }
    return t->fault.reason != REASON_OUT_OF_MEMORY &&
           FAIL(&t->fault, REASON_TOKEN_INVALID, "the access token's signature is not accepted: %s",
                t->fault.detail);
}

static token_use use_of(const transaction *t)
{
    const token_settings *settings = &t->config->tokens;
    const normal_path *path = &t->screened->path;
    token_use use = {.now = time(NULL), .producer_plmns = t->config->plmns};
    if (!t->operation || !t->operation->needs_no_token)
        use.service = path->count ? path->segments[0] : SLICE("/");
    for (size_t i = 0; i < settings->producer_count && !use.producer_id.size; i++)
        if (host_matches(settings->producers[i].host, t->target.host))
            use.producer_id = settings->producers[i].id;
    return use;
}

static bool check_one(transaction *t, slice text)
{
    access_token token;
    if (!token_read(text, t->arena, &token, &t->fault) ||
        !token_check_consumer(&token, t->context->plmns, t->arena, &t->fault))
        return false;
    if (t->config->tokens.keys.count == 0)
        return true;
    token_use use = use_of(t);
    return verify_signature(t, text, &token) && token_check_claims(&token, &use, t->arena, &t->fault);
}

bool screening_check_token(transaction *t)
{
    slice token = {0};
    size_t count = 0;
    for (size_t i = 0; i < t->request.header_count; i++) {
        if (slice_equal(t->request.headers[i].name, SLICE("authorization"))) {
            token = token_from_authorization(t->request.headers[i].value);
            count++;
        }
    }
    if (count > 1)
        return FAIL(&t->fault, REASON_TOKEN_INVALID, "the request has more than one Authorization header");
    if (token.size)
        return check_one(t, token);
    return !t->peer->screening.require_token || (t->operation && t->operation->needs_no_token) ||
           FAIL(&t->fault, REASON_TOKEN_INVALID, "the request has no access token");
}
