/* Which rules have selected something. */
#include "audit/internal.h"
#include "rules/rule.h"

static slice key_of(const policy *const *policy)
{
    return (slice){(const char *)policy, sizeof(const struct policy *)};
}

void usage_note(void *context, const policy *policy, size_t rule_number)
{
    audit *audit = context;
    bool *used = table_get(&audit->used, key_of(&policy));
    if (!used) {
        slice key = key_of(&policy);
        key.data = arena_copy(audit->arena, key);
        used = ARENA_ARRAY(audit->arena, bool, policy_rule_count(policy) + 1);
        if (!key.data || !used || !table_put(&audit->used, audit->arena, key, used))
            return;
    }
    used[rule_number] = true;
}

static bool list_policy(audit *audit, const policy *policy, unused_rule *list, fault *fault)
{
    const bool *used = table_get(&audit->used, key_of(&policy));
    const document_node *root = document_parse(policy_json(policy), policy_id(policy), audit->arena, fault);
    const document_node *written = document_get(root, "rules");
    for (size_t i = 0; written && i < policy->rule_count; i++) {
        const rule *each = &policy->rules[i];
        if ((used && used[each->number]) || (i && each[-1].number == each->number))
            continue;
        const document_node *description = document_get(&written->children[each->number - 1], "description");
        list[audit->report.unused_count++] = (unused_rule){policy_id(policy), each->number, each->line,
                                                           description ? description->text.data : NULL};
    }
    return root != NULL;
}

bool usage_list_unused(audit *audit, fault *fault)
{
    unused_rule *list = NULL;
    size_t capacity = 0;
    for (size_t i = 0; i < POLICY_QUERY_SETS; i++) {
        size_t count = 0;
        policy *const *members =
            audit->query.sets[i] ? policy_set_members(audit->query.sets[i], &count) : NULL;
        for (size_t j = 0; j < count; j++) {
            size_t needed = capacity + policy_rule_count(members[j]) + 1;
            list = arena_resize(audit->arena, list, capacity * sizeof(*list), needed * sizeof(*list));
            capacity = needed;
            if (!list)
                return FAIL_MEMORY(fault);
            if (!list_policy(audit, members[j], list, fault))
                return false;
        }
    }
    audit->report.unused = list;
    return true;
}
