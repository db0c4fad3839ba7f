#include "tools/audit_report.h"

#include "tools/terminal.h"

enum {
    REPORT_VERSION = 1,
    MOST_SHOWN = 4
};

/* A report ends up in CI logs, so it shows a quarter of a value at most. `out` is working space. */
static slice shown_value(const leak *leak, report_style style, buffer *out)
{
    if (style.whole_values)
        return leak->value;
    size_t size = leak->value.size / 4 < MOST_SHOWN ? leak->value.size / 4 : MOST_SHOWN;
    out->size = 0;
    buffer_append(out, slice_range(leak->value, 0, size));
    buffer_append(out, SLICE("…"));
    return buffer_slice(out);
}

static bool flush(buffer *out)
{
    bool done = terminal_print(out);
    out->size = 0;
    return done;
}

static void append_heading(buffer *out, const leak_place *place)
{
    buffer_format(out, "leak: %s in ", place->class);
    terminal_append(out, slice_of(place->operation), false);
    buffer_format(out, ", %s ", place->message);
    terminal_append(out, slice_of(place->field), false);
    buffer_append(out, place->pointer ? SLICE(" ") : SLICE(""));
    terminal_append(out, slice_of(place->pointer), false);
    buffer_format(out, "%s, known by %s\n", place->is_name ? " (in a name)" : "", place->evidence);
}

static bool print_text(const audit_report *report, size_t unreadable, report_style style, buffer *out)
{
    buffer value = buffer_in(out->arena);
    bool done = true;
    for (const leak_place *place = report->places; place; place = place->next) {
        append_heading(out, place);
        for (const leak *each = place->leaks; each; each = each->next) {
            buffer_format(out, "  %s:%zu: ", each->file, each->line);
            terminal_append(out, shown_value(each, style, &value), false);
            buffer_format(out, " (%zu byte%s, %zu time%s)\n", each->value.size, plural(each->value.size),
                          each->count, plural(each->count));
            done &= flush(out);
        }
    }
    for (const unused_rule *rule = report->unused; rule < report->unused + report->unused_count; rule++) {
        buffer_format(out, "never matched: %s rule %u (line %u)%s", rule->policy, rule->number, rule->line,
                      rule->description ? ": " : "");
        terminal_append(out, slice_trim(slice_of(rule->description)), false);
        buffer_append_byte(out, '\n');
    }
    buffer_format(out, "%zu exchange%s: %zu leak%s, %zu secret%s hidden, %zu rule%s never matched",
                  report->exchanges, plural(report->exchanges), report->leak_count,
                  plural(report->leak_count), report->hidden, plural(report->hidden), report->unused_count,
                  plural(report->unused_count));
    if (unreadable)
        buffer_format(out, ", %zu record%s unreadable", unreadable, plural(unreadable));
    buffer_append_byte(out, '\n');
    return flush(out) && done;
}

static void append_member(buffer *out, const char *name, const char *text)
{
    if (!text)
        return;
    buffer_format(out, ",\"%s\":", name);
    json_append_string(out, slice_of(text));
}

static void append_leak(buffer *out, const leak_place *place, const leak *leak, slice value)
{
    buffer_format(out, "{\"type\":\"%s\"", place->class);
    append_member(out, "operation", place->operation);
    append_member(out, "message", place->message);
    append_member(out, "field", place->field);
    append_member(out, "pointer", place->pointer);
    append_member(out, "evidence", place->evidence);
    append_member(out, "file", leak->file);
    buffer_format(out, ",\"line\":%zu,\"count\":%zu,\"in_name\":%s,\"size\":%zu,\"value\":", leak->line,
                  leak->count, place->is_name ? "true" : "false", leak->value.size);
    json_append_string(out, value);
    buffer_append_byte(out, '}');
}

static bool print_json(const audit_report *report, size_t unreadable, report_style style, buffer *out)
{
    buffer value = buffer_in(out->arena);
    bool done = true;
    buffer_format(out, "{\"version\":%d,\"exchanges\":%zu,\"unreadable\":%zu,\"hidden\":%zu,\"leaks\":[",
                  REPORT_VERSION, report->exchanges, unreadable, report->hidden);
    for (const leak_place *place = report->places; place; place = place->next)
        for (const leak *each = place->leaks; each; each = each->next) {
            buffer_append(out, each == report->places->leaks ? SLICE("\n") : SLICE(",\n"));
            append_leak(out, place, each, shown_value(each, style, &value));
            done &= flush(out);
        }
    buffer_append(out, SLICE("],\"unused_rules\":["));
    for (size_t i = 0; i < report->unused_count; i++) {
        const unused_rule *rule = &report->unused[i];
        buffer_format(out, "%s\n{\"policy\":\"%s\",\"rule\":%u,\"line\":%u", i ? "," : "", rule->policy,
                      rule->number, rule->line);
        append_member(out, "description", rule->description);
        buffer_append_byte(out, '}');
    }
    buffer_append(out, SLICE("]}\n"));
    return flush(out) && done;
}

bool audit_report_print(const audit_report *report, size_t unreadable, report_style style, arena *arena)
{
    buffer out = buffer_in(arena);
    return (style.json ? print_json : print_text)(report, unreadable, style, &out);
}
