#include <stdlib.h>

#include "api/message.h"

enum {
    KNOWN_FLAGS = SEPP_INITIATOR | SEPP_A256GCM | SEPP_INNER_PORTIONS,
    FLATTENED_LIMIT = 64 << 20
};

struct sepp_context {
    prins_channel channel;
    policy_matcher *matcher;
    policy_set *policies;
};

/* Takes over `added`, which is NULL after a fault. */
static bool add_policy(sepp_context *context, policy *added, fault *fault)
{
    if (!added)
        return false;
    size_t count = 0;
    policy *const *present = context->policies ? policy_set_members(context->policies, &count) : NULL;
    policy **all = calloc(count + 1, sizeof(void *));
    policy_set *compiled = NULL;
    if (all) {
        for (size_t i = 0; i < count; i++)
            all[i] = present[i];
        all[count] = added;
        compiled = policy_set_compile(all, count + 1, fault);
    } else {
        (void)FAIL_MEMORY(fault);
    }
    free(all);
    policy_release(added);
    if (!compiled)
        return false;
    if (context->policies)
        policy_set_release(context->policies);
    context->policies = compiled;
    return true;
}

static bool set_up(sepp_context *context, const prins_agreement *agreement, unsigned flags, fault *fault)
{
    if (flags & ~(unsigned)KNOWN_FLAGS)
        return FAIL(fault, REASON_INCORRECT_FIELD, "a flag is unknown to this version of the library");
    context->channel = (prins_channel){.cipher = prins_cipher_create(),
                                       .inner_portions = flags & SEPP_INNER_PORTIONS,
                                       .limits = CONTENT_DEFAULT_LIMITS,
                                       .flattened_limit = FLATTENED_LIMIT};
    context->matcher = policy_matcher_create();
    if (!context->channel.cipher || !context->matcher)
        return FAIL_MEMORY(fault);
    context->channel.keys = prins_keys_derive(agreement, fault);
    return context->channel.keys && add_policy(context, policy_builtin(fault), fault);
}

sepp_context *sepp_context_create(const uint8_t master[SEPP_MASTER_SIZE], const char *local_id,
                                  const char *remote_id, unsigned flags, sepp_error *error)
{
    prins_agreement agreement = {master, slice_of(local_id), slice_of(remote_id), flags & SEPP_INITIATOR,
                                 flags & SEPP_A256GCM ? PRINS_A256GCM : PRINS_A128GCM};
    fault fault;
    sepp_context *context = calloc(1, sizeof(*context));
    if (api_result(context ? set_up(context, &agreement, flags, &fault) : FAIL_MEMORY(&fault), &fault, error))
        return context;
    sepp_context_destroy(context);
    return NULL;
}

void sepp_context_destroy(sepp_context *context)
{
    if (!context)
        return;
    prins_cipher_destroy(context->channel.cipher);
    prins_keys_release(context->channel.keys);
    if (context->matcher)
        policy_matcher_destroy(context->matcher);
    if (context->policies)
        policy_set_release(context->policies);
    free(context);
}

bool sepp_context_add_policy(sepp_context *context, const char *text, sepp_error *error)
{
    fault fault;
    const policy_origin origin = {.source = "policy", .default_id = "added"};
    return api_result(add_policy(context, policy_parse(slice_of(text), &origin, &fault), &fault), &fault,
                      error);
}

static bool check_request(const sepp_message *request, fault *fault)
{
    return !request || request->id.text[0] ||
           FAIL(fault, REASON_INCORRECT_FIELD, "the request has been neither protected nor unprotected");
}

static bool check_kind(const message *message, bool is_response, fault *fault)
{
    if (is_response != (message->status != 0))
        return FAIL(fault, REASON_INCORRECT_FIELD, "a response, and nothing else, has :status and a request");
    return is_response ||
           (message->method.size && message->scheme.size && message->authority.size && message->path.size) ||
           FAIL(fault, REASON_MISSING_FIELD, "the request lacks :method, :scheme, :authority or :path");
}

/* The selection adds to the list, and the request's own must stay as it is. */
static bool inherit_secrets(sepp_message *response, const sepp_message *request, secret_list *out,
                            fault *fault)
{
    size_t count = request->secrets.count;
    *out = (secret_list){ARENA_ARRAY(response->arena, slice, count + 1), count, count + 1};
    for (size_t i = 0; out->items && i < count; i++)
        out->items[i] = request->secrets.items[i];
    return out->items || FAIL_MEMORY(fault);
}

static bool protect(sepp_context *context, sepp_message *self, const sepp_message *request, slice *out,
                    fault *fault)
{
    policy_query query = {
        context->matcher, {context->policies}, request ? &request->message : &self->message};
    prins_message_id id = request ? request->id : self->id;
    secret_list secrets = {0};
    content content;
    portion_list portions = {0};
    if (!check_request(request, fault) || !check_kind(&self->message, request != NULL, fault) ||
        (request && !inherit_secrets(self, request, &secrets, fault)) ||
        !content_read(&self->message, context->channel.limits, self->arena, &content, fault) ||
        !policy_select(&query, &self->message, &content, &secrets, self->arena, &portions, fault) ||
        !prins_protect(&context->channel, &self->message, &content, &portions, &id, self->arena, out, fault))
        return false;
    if (!request) {
        self->id = id;
        self->secrets = secrets;
    }
    return true;
}

const char *sepp_protect(sepp_context *context, sepp_message *message, const sepp_message *request,
                         sepp_error *error)
{
    fault fault;
    slice body = {0};
    return api_result(protect(context, message, request, &body, &fault), &fault, error) ? body.data : NULL;
}

/* The message is rebuilt from decoded copies, so nothing in it points into `body`. */
static bool unprotect(sepp_context *context, slice body, const sepp_message *request, sepp_message *out,
                      fault *fault)
{
    policy_query query = {context->matcher, {context->policies}, request ? &request->message : NULL};
    prins_envelope envelope;
    prins_opened opened;
    if (!check_request(request, fault) ||
        !prins_envelope_read(body, context->channel.limits, out->arena, &envelope, fault) ||
        !prins_unprotect(&context->channel, &envelope, request ? &request->id : NULL, &query, out->arena,
                         &opened, fault) ||
        !api_message_adopt(out, &opened.message, fault))
        return false;
    if (request)
        return true;
    out->id = envelope.message_id;
    /* A peer that widens portions hides the secrets in longer values, so our own policies look for them too.
     */
    portion_list selected = {0};
    query.request = &opened.message;
    return policy_select(&query, &opened.message, &opened.content, &out->secrets, out->arena, &selected,
                         fault) &&
           policy_collect_secrets(&opened.message, &opened.content, &opened.encrypted, out->arena,
                                  &out->secrets, fault);
}

sepp_message *sepp_unprotect(sepp_context *context, const void *body, size_t size,
                             const sepp_message *request, sepp_error *error)
{
    fault fault;
    sepp_message *opened = sepp_message_create(error);
    if (opened && api_result(unprotect(context, (slice){body, size}, request, opened, &fault), &fault, error))
        return opened;
    sepp_message_destroy(opened);
    return NULL;
}
