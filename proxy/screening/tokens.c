/* The check of access tokens (TS 33.501 13.4.1.2.2), and of grants on their producers' behalf. */
#include <openssl/crypto.h>
#include <time.h>

#include "relay/headers.h"
#include "screening/screening.h"

static const token_producer *find_producer(const transaction *t)
{
    const token_settings *settings = &t->config->tokens;
    for (size_t i = 0; i < settings->producer_count; i++)
        if (host_matches(settings->producers[i].host, t->target.host))
            return &settings->producers[i];
    return NULL;
}

/* An encrypted token is read again from what it decrypts to. */
static bool open_token(transaction *t, const token_producer *producer, slice text, access_token *token)
{
    slice opened = signature_cache_find(&t->relay->signatures, producer, text);
    if (!opened.size) {
        grant_keys keys = producer ? producer->keys : (grant_keys){.issuers = t->config->tokens.keys};
        if (!grant_open(&keys, text, t->arena, &opened, &t->fault))
            return false;
        signature_cache_add(&t->relay->signatures, producer, text, opened);
    }
    if (opened.data != text.data && (!token_read(opened, t->arena, token, &t->fault) ||
                                     !token_check_consumer(token, t->context->plmns, t->arena, &t->fault)))
        return false;
    return token->claims.count ||
           FAIL(&t->fault, REASON_TOKEN_INVALID, "the access token is not a signed JWT");
}

static void wipe_grant(void *kept)
{
    OPENSSL_cleanse(kept, sizeof(grant));
}

static bool check_claims(transaction *t, const token_producer *producer, const access_token *token)
{
    const withdrawals *withdrawn = t->state->snapshot.withdrawals;
    const normal_path *path = &t->screened->path;
    if (!withdrawn && tokens_follow_withdrawals(&t->config->tokens) &&
        json_member(&token->claims, token->claims.nodes, SLICE("seppGrant")))
        return FAIL(&t->fault, REASON_NOT_READY, "the registry has not yet said which grants are withdrawn");
    token_use use = {time(NULL), t->config->plmns, .producer_id = producer ? producer->id : (slice){0}};
    if (!t->operation || !t->operation->needs_no_token)
        use.service = path->count ? path->segments[0] : SLICE("/");
    message as_sent = t->request;
    if (t->request_as_sent.size)
        as_sent.body = t->request_as_sent;
    grant verified = {0};
    bool ok = grant_check(token, &use, withdrawn, &as_sent, t->arena, &verified, &t->fault);
    if (!verified.has_session_key)
        return ok;
    if (ok) {
        t->grant = ARENA_NEW(t->arena, grant);
        ok = (t->grant && arena_defer(t->arena, wipe_grant, t->grant)) || FAIL_MEMORY(&t->fault);
    }
    if (ok)
        *t->grant = verified;
    wipe_grant(&verified);
    return ok;
}

static bool check_one(transaction *t, slice text)
{
    access_token token;
    if (!token_read(text, t->arena, &token, &t->fault) ||
        !token_check_consumer(&token, t->context->plmns, t->arena, &t->fault))
        return false;
    if (t->config->tokens.keys.count == 0)
        return true;
    const token_producer *producer = find_producer(t);
    return open_token(t, producer, text, &token) && check_claims(t, producer, &token);
}

bool screening_vouch_for_roamer(transaction *t)
{
    slice registry = t->config->tokens.registry.host;
    if (!registry.size || !host_matches(registry, t->target.host))
        return true;
    buffer text = buffer_in(t->arena);
    slice value;
    for (size_t i = 0; i < t->context->plmns.count; i++)
        buffer_format(&text, "%s" PLMN_FORMAT, i ? ", " : "1; ", PLMN_ARGS(t->context->plmns.items[i]));
    return buffer_finish(&text, &value, &t->fault) &&
           message_add_header(&t->request, t->arena, HEADER_ROAMING_CONSUMER, value, &t->fault);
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
