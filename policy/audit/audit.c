#include "audit/internal.h"
#include "rules/selection.h"
#include "screen/path.h"

typedef struct {
    audit *audit;
    const audit_exchange *exchange;
    arena *scratch;
    const message *subject;
    portion_list portions[2]; /* without and with an apiRoot prefix */
    secret_list secrets;
} hearing;

static void destroy_runner(void *runner)
{
    pattern_runner_destroy(runner);
}

audit *audit_create(const policy_query *policies, content_limits limits, const type_table *types,
                    arena *arena, fault *fault)
{
    audit *made = ARENA_NEW(arena, audit);
    pattern_runner *runner = made ? pattern_runner_create() : NULL;
    if (!runner || !arena_defer(arena, destroy_runner, runner)) {
        (void)FAIL_MEMORY(fault);
        return NULL;
    }
    *made = (audit){arena, *policies, limits, types, runner};
    return signs_compile(made, fault) ? made : NULL;
}

static bool conclude(const hearing *hearing, fault *fault)
{
    bool gave_up = hearing->audit->gave_up;
    hearing->audit->gave_up = false;
    if (arena_has_failed(hearing->scratch) || arena_has_failed(hearing->audit->arena))
        return FAIL_MEMORY(fault);
    return !gave_up || FAIL(fault, REASON_TOO_COMPLEX, "a value is too complex to be searched in full");
}

static void learn_value(void *context, const audit_value *value)
{
    hearing *hearing = context;
    finding_list found = signs_find(hearing->audit, value, false, hearing->scratch);
    for (size_t i = 0; i < found.count; i++)
        known_add(hearing->audit, found.items[i].secret, found.items[i].class, hearing->scratch);
}

static bool learn_message(hearing *hearing, const message *subject, fault *fault)
{
    content content;
    if (!content_read(subject, hearing->audit->limits, hearing->scratch, &content, fault))
        return false;
    values_visit(hearing->audit, subject, &content, hearing->scratch, learn_value, hearing);
    return conclude(hearing, fault);
}

bool audit_learn(audit *audit, const audit_exchange *exchange, arena *scratch, fault *fault)
{
    hearing hearing = {audit, exchange, scratch};
    return learn_message(&hearing, exchange->request, fault) &&
           (!exchange->response || learn_message(&hearing, exchange->response, fault));
}

static bool is_encrypted(const hearing *hearing, const audit_value *value, size_t at)
{
    uint32_t offset = view_offset(&value->view, at);
    portion byte = {value->field, PROTECT_ENCRYPT, value->index, offset, offset + 1};
    for (size_t i = 0; i < COUNT_OF(hearing->portions) && !value->is_unprotectable; i++) {
        const portion *hit = portions_find_overlap(&hearing->portions[i], &byte);
        if (hit && hit->protection == PROTECT_ENCRYPT)
            return true;
    }
    return value->is_opaque;
}

/* A rule may leave a label or a network's code readable, as in `Bearer …`, but not enough to tell a secret.
 */
static bool is_readable(const hearing *hearing, const audit_value *value, const finding *found)
{
    size_t readable = 0;
    for (size_t at = found->from; at < found->to && readable < SECRET_MINIMUM_SIZE; at++)
        readable += !is_encrypted(hearing, value, at);
    return readable == found->to - found->from || readable == SECRET_MINIMUM_SIZE;
}

/* Several signs may point at one secret. `seen` has a flag for each byte of the value. */
static bool is_news(bool *seen, const finding *found)
{
    bool is_new = !memchr(seen + found->from, true, found->to - found->from);
    if (is_new)
        memset(seen + found->from, true, found->to - found->from);
    return is_new;
}

static void judge_value(void *context, const audit_value *value)
{
    hearing *hearing = context;
    finding_list found = signs_find(hearing->audit, value, true, hearing->scratch);
    size_t size = value->view.text.size;
    bool *leaked = found.count ? ARENA_ARRAY(hearing->scratch, bool, 2 * size) : NULL;
    for (const finding *each = found.items; leaked && each < found.items + found.count; each++) {
        if (!is_readable(hearing, value, each))
            hearing->audit->report.hidden += is_news(leaked + size, each);
        else if (is_news(leaked, each))
            leaks_add(hearing->audit, hearing->exchange, hearing->subject, value, each, hearing->scratch);
    }
}

static bool apply_policies(hearing *hearing, const content *content, size_t prefix_size, fault *fault)
{
    policy_query query = hearing->audit->query;
    query.request = hearing->exchange->request;
    query.prefix_size = prefix_size;
    return policy_select(&query, hearing->subject, content, &hearing->secrets, hearing->scratch,
                         &hearing->portions[prefix_size != 0], fault) &&
           policy_visit_matches(&query, hearing->subject, content, hearing->scratch, usage_note,
                                hearing->audit, fault);
}

static bool judge_message(hearing *hearing, const message *subject, fault *fault)
{
    hearing->subject = subject;
    hearing->portions[0] = hearing->portions[1] = (portion_list){0};
    /* As in the relay: where an apiRoot prefix can only be guessed, the policies apply with it and without.
     */
    size_t prefix_size = path_guess_prefix(hearing->exchange->request->path);
    content content;
    if (!content_read(subject, hearing->audit->limits, hearing->scratch, &content, fault) ||
        !apply_policies(hearing, &content, 0, fault) ||
        (prefix_size && !apply_policies(hearing, &content, prefix_size, fault)))
        return false;
    values_visit(hearing->audit, subject, &content, hearing->scratch, judge_value, hearing);
    return conclude(hearing, fault);
}

bool audit_judge(audit *audit, const audit_exchange *exchange, arena *scratch, fault *fault)
{
    hearing hearing = {audit, exchange, scratch};
    bool done = judge_message(&hearing, exchange->request, fault) &&
                (!exchange->response || judge_message(&hearing, exchange->response, fault));
    audit->report.exchanges += done;
    return done;
}

bool audit_finish(audit *audit, audit_report *out, fault *fault)
{
    if (!usage_list_unused(audit, fault))
        return false;
    *out = audit->report;
    return !arena_has_failed(audit->arena) || FAIL_MEMORY(fault);
}
