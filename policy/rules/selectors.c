/* What each selector picks in one value. */
#include "rules/selection.h"

/* A value may be read in several ways, and a secret must be found in any: as the field's own syntax has it,
 * with every escape undone but those of delimiters, and with those undone too. */
typedef struct {
    view views[3];
    size_t count;
    size_t strict_count; /* those in which an escaped delimiter is still data */
} readings;

static bool has_content_type(const content_part *part, slice wanted)
{
    slice rest = part->type;
    slice type = slice_trim(slice_cut(&rest, ';'));
    /* A part that does not say what it holds may hold anything. */
    if (type.size == 0)
        return true;
    if (slice_ends_with(wanted, SLICE("*")))
        return slice_starts_with_caseless(type, slice_range(wanted, 0, wanted.size - 1));
    return slice_equal_caseless(type, wanted);
}

bool selection_rule_applies(const selection *selection, const rule *rule, const value *value)
{
    if (!(rule->messages & (selection->subject->status ? RULE_RESPONSE : RULE_REQUEST)))
        return false;
    return rule->content_type.size == 0 ||
           has_content_type(&selection->content->parts[value->index], rule->content_type);
}

static bool looks_inside(const selection *selection, const rule *rule, const value *value)
{
    return selection_rule_applies(selection, rule, value) && (rule->has_pointer || !value->is_number);
}

static void add_reading(readings *out, const view *view)
{
    if (view->text.size != out->views[out->count - 1].text.size)
        out->views[out->count++] = *view;
}

static bool find_readings(selection *selection, const value *value, readings *out)
{
    view next = value->view;
    out->views[0] = next;
    out->count = out->strict_count = 1;
    if (value->is_plain || value->field == FIELD_PART || !view_has_escapes(next.text))
        return true;
    const char *delimiters = value->field == FIELD_PATH ? "/?#" : "/?#&=";
    if (value->is_encoded && value->field != FIELD_HEADER) {
        /* A parameter's value has no delimiters left in it. */
        const char *own = value->field == FIELD_QUERY ? "&=#" : delimiters;
        if (!view_decode_percent(&next, value->is_parameter ? "" : own, selection->arena))
            return false;
        out->views[0] = next;
    }
    if (!view_decode_all(&next, delimiters, selection->arena))
        return false;
    add_reading(out, &next);
    out->strict_count = out->count;
    if (!view_decode_all(&next, "", selection->arena))
        return false;
    add_reading(out, &next);
    return true;
}

static pattern_result select_regex(selection *selection, const rule *rule, const value *value,
                                   const view *view)
{
    pattern_search search = pattern_search_start(selection->query->matcher->runner, rule->regex, view->text,
                                                 value->field == FIELD_PART);
    bool matched = false;
    pattern_result result = PATTERN_END;
    while (!selection->failed && (result = pattern_search_next(&search)) == PATTERN_MATCH) {
        matched = true;
        for (size_t i = rule->regex->groups ? 1 : 0; i < search.pair_count; i++)
            selection_mark_range(selection, value, view, search.offsets[2 * i], search.offsets[2 * i + 1],
                                 mark_by_rule(rule));
    }
    return matched && result != PATTERN_FAILED ? PATTERN_MATCH : result;
}

static void select_literal(selection *selection, const rule *rule, const value *value, const view *view)
{
    for (size_t at = 0; !selection->failed; at++) {
        size_t found = slice_find(slice_from(view->text, at), rule->literal);
        if (found == SLICE_NOT_FOUND)
            return;
        at += found;
        selection_mark_range(selection, value, view, at, at + rule->literal.size, mark_by_rule(rule));
    }
}

/* False if the rule can't be evaluated. */
static bool search(selection *selection, const rule *rule, const value *value, const readings *readings)
{
    bool matched = false;
    for (size_t i = 0; i < readings->count; i++) {
        pattern_result result = PATTERN_END;
        if (rule->selector == SELECT_LITERAL)
            select_literal(selection, rule, value, &readings->views[i]);
        else if (i < readings->strict_count || (!matched && rule->protection == PROTECT_ENCRYPT))
            result = select_regex(selection, rule, value, &readings->views[i]);
        if (result == PATTERN_FAILED)
            return false;
        matched |= result == PATTERN_MATCH;
    }
    return true;
}

/* False if the text has no such segment. */
static bool select_segment(selection *selection, const rule *rule, const value *value, const view *view)
{
    slice delimiter = rule->delimiter;
    size_t from = slice_starts_with(view->text, delimiter) ? delimiter.size : 0;
    for (size_t number = 1;; number++) {
        size_t size = slice_find(slice_from(view->text, from), delimiter);
        if (number == rule->segment) {
            selection_mark_range(selection, value, view, from, size == SLICE_NOT_FOUND ? size : from + size,
                                 mark_by_rule(rule));
            return true;
        }
        if (size == SLICE_NOT_FOUND)
            return false;
        from += size + delimiter.size;
    }
}

static void cut(selection *selection, const rule *rule, const value *value)
{
    /* An escaped delimiter is data, unless the segment can't be found otherwise: many clients escape every
     * comma of a list. A slash is escaped only on purpose. */
    if (rule->selector == SELECT_SEGMENT &&
        (select_segment(selection, rule, value, &value->view) || rule->protection != PROTECT_ENCRYPT ||
         slice_equal(rule->delimiter, SLICE("/"))))
        return;
    view decoded = value->view;
    if (value->is_encoded && !view_decode_percent(&decoded, "", selection->arena))
        selection->failed = true;
    if (rule->selector == SELECT_SEGMENT)
        select_segment(selection, rule, value, &decoded);
    for (size_t i = 0; i < rule->range_count; i++)
        selection_mark_range(selection, value, &decoded, rule->ranges[i].from, rule->ranges[i].to,
                             mark_by_rule(rule));
}

void selection_apply_whole(selection *selection, const rule_group *group, const value *value)
{
    for (const rule_link *each = group->whole; each; each = each->next)
        if (selection_rule_applies(selection, each->rule, value))
            selection_mark_value(selection, value, mark_by_rule(each->rule));
}

void selection_apply_selectors(selection *selection, const rule_group *group, const value *value)
{
    for (const rule_link *each = group->cuts; each && !value->is_name; each = each->next)
        if (looks_inside(selection, each->rule, value))
            cut(selection, each->rule, value);
    if (group->searches.count == 0)
        return;

    readings readings;
    selection->failed |= !find_readings(selection, value, &readings);
    sieve_yield *yield = &selection->query->matcher->yield;
    sieve_yield_clear(yield);
    for (size_t i = 0; i < readings.count; i++)
        sieve_shake(&group->searches, readings.views[i].text, yield);
    bool hidden_whole = false;
    for (size_t i = 0; i < yield->count; i++) {
        const rule *rule = yield->owners[i];
        /* Our rules still run, since what they pick is a secret in its own right. */
        if ((hidden_whole && rule->policy->learned) || !looks_inside(selection, rule, value) ||
            search(selection, rule, value, &readings))
            continue;
        selection_mark_value(selection, value, mark_by_failure(rule));
        hidden_whole = true;
    }
}
