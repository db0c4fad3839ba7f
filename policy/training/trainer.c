/* Takes the sample exchanges through the steps that the two SEPPs would. It runs during the build. */
#include <stdio.h>

#include "exchanges.inc"
#include "prins/prins.h"
#include "screen/consistency.h"

enum {
    ROUNDS = 500
};

static const plmn VISITED = {"999", "70"};
static const plmn HOME = {"001", "01"};

typedef struct {
    prins_channel visited, home;
    policy_set *policies;
    policy_query query;
    operation_list *operations;
    arena *arena; /* of the exchange at hand */
    fault fault;
} trainer;

static bool add_header(trainer *self, message *to, const char *name, const char *value)
{
    return message_add_header(to, self->arena, slice_of(name), slice_of(value), &self->fault);
}

static bool add_body(trainer *self, message *to, const document_node *body)
{
    to->body = body ? body->text : (slice){0};
    return !body || (add_header(self, to, "content-type", "application/json") &&
                     add_header(self, to, "content-length", arena_format(self->arena, "%zu", to->body.size)));
}

static bool make_request(trainer *self, const document_node *sample, message *out)
{
    const char *nf = document_get(sample, "nf")->text.data;
    *out = (message){.method = document_get(sample, "method")->text, .scheme = SLICE("https")};
    out->authority = slice_of(arena_format(self->arena, "%s.5gc.mnc001.mcc001.3gppnetwork.org", nf));
    message_set_target(out, document_get(sample, "path")->text);
    return add_header(self, out, "user-agent", "AMF-c2e94b70-81a5-4d3f-b6e2-0a7d5c19f348") &&
           add_header(self, out, "3gpp-sbi-originating-network-id", "999-70") &&
           (!document_get(sample, "token") ||
            add_header(self, out, "authorization",
                       "Bearer eyJhbGciOiJFUzI1NiJ9.eyJhdWQiOiJVRE0ifQ.c2FtcGxl")) &&
           add_body(self, out, document_get(sample, "request"));
}

/* Protects, restores, and looks for what the sender left readable. */
static bool carry(trainer *self, const message *sent, secret_list *secrets, prins_message_id *id,
                  prins_opened *out)
{
    const prins_channel *from = sent->status ? &self->home : &self->visited;
    const prins_channel *to = sent->status ? &self->visited : &self->home;
    policy_query check = self->query;
    check.hidden = &out->encrypted;
    content content;
    portion_list portions;
    slice wire;
    prins_envelope envelope;
    return content_read(sent, from->limits, self->arena, &content, &self->fault) &&
           policy_select(&self->query, sent, &content, secrets, self->arena, &portions, &self->fault) &&
           prins_protect(from, sent, &content, &portions, id, self->arena, &wire, &self->fault) &&
           prins_envelope_read(wire, to->limits, self->arena, &envelope, &self->fault) &&
           prins_unprotect(to, &envelope, sent->status ? id : NULL, &self->query, self->arena, out,
                           &self->fault) &&
           policy_select(&check, &out->message, &out->content, NULL, self->arena, &portions, &self->fault) &&
           (!portions_find_exposed(&portions, &out->encrypted) ||
            FAIL(&self->fault, REASON_POLICY_MISMATCH, "a secret crossed readable"));
}

static bool screen(trainer *self, const prins_opened *opened)
{
    screened_request request = {&opened->message, &opened->content, .arena = self->arena};
    plmn_list ours = {&HOME, 1};
    plmn_list theirs = {&VISITED, 1};
    if (!path_normalise(opened->message.path, self->arena, &request.path, &self->fault))
        return false;
    const operation *found = operation_list_find(self->operations, &request);
    if (!found)
        return FAIL(&self->fault, REASON_OPERATION_FORBIDDEN, "the operation is not on the allow-list");
    return consistency_check_syntax(found, &request, &self->fault) &&
           consistency_check_sender(found, &request, theirs, &self->fault) &&
           consistency_check_subscriber(found, &request, ours, theirs, &self->fault);
}

static bool exchange(trainer *self, const document_node *sample)
{
    message request;
    message response = {.status = 200};
    secret_list visited_secrets = {0};
    secret_list home_secrets = {0};
    prins_message_id id;
    prins_opened opened;
    self->query.request = &request;
    self->arena = arena_create(ARENA_UNLIMITED, NULL);
    bool done = (self->arena || FAIL_MEMORY(&self->fault)) && make_request(self, sample, &request) &&
                carry(self, &request, &visited_secrets, &id, &opened) &&
                policy_collect_secrets(&opened.message, &opened.content, &opened.encrypted, self->arena,
                                       &home_secrets, &self->fault) &&
                screen(self, &opened) &&
                add_header(self, &response, "date", "Sat, 02 May 2026 17:40:12 GMT") &&
                add_body(self, &response, document_get(sample, "response")) &&
                carry(self, &response, &home_secrets, &id, &opened);
    self->query.request = NULL;
    arena_destroy(self->arena);
    return done;
}

static bool open_channel(trainer *self, bool initiator, prins_channel *out)
{
    static const uint8_t master[PRINS_MASTER_SIZE] = {0};
    const slice ids[] = {SLICE("00000000000000A1"), SLICE("00000000000000B2")};
    prins_agreement agreement = {master, ids[initiator], ids[!initiator], initiator};
    *out =
        (prins_channel){prins_cipher_create(), prins_keys_derive(&agreement, &self->fault),
                        .inner_portions = true, .limits = CONTENT_DEFAULT_LIMITS, .flattened_limit = 1 << 20};
    return out->keys && (out->cipher || FAIL_MEMORY(&self->fault));
}

static bool set_up(trainer *self)
{
    policy *builtin = policy_builtin(&self->fault);
    if (!builtin)
        return false;
    self->query.sets[0] = self->policies = policy_set_compile(&builtin, 1, &self->fault);
    policy_release(builtin);
    self->operations = operation_list_parse(operation_list_default_text(), "operations.yaml", &self->fault);
    self->query.matcher = policy_matcher_create();
    return self->policies && self->operations && (self->query.matcher || FAIL_MEMORY(&self->fault)) &&
           open_channel(self, true, &self->visited) && open_channel(self, false, &self->home);
}

static void tear_down(trainer *self)
{
    prins_cipher_destroy(self->visited.cipher);
    prins_cipher_destroy(self->home.cipher);
    prins_keys_release(self->visited.keys);
    prins_keys_release(self->home.keys);
    policy_matcher_destroy(self->query.matcher);
    if (self->operations)
        operation_list_release(self->operations);
    if (self->policies)
        policy_set_release(self->policies);
}

static bool train(trainer *self, arena *arena)
{
    const document_node *samples =
        document_parse(slice_of((const char *)exchanges_text), "exchanges.yaml", arena, &self->fault);
    for (size_t i = 0; samples && i < ROUNDS * samples->count; i++)
        if (!exchange(self, &samples->children[i % samples->count]))
            return false;
    return samples != NULL;
}

int main(void)
{
    trainer self = {0};
    arena *arena = arena_create(ARENA_UNLIMITED, NULL);
    bool done = (arena || FAIL_MEMORY(&self.fault)) && set_up(&self) && train(&self, arena);
    if (!done)
        fprintf(stderr, "trainer: %s\n", self.fault.detail);
    tear_down(&self);
    arena_destroy(arena);
    return done ? 0 : 1;
}
