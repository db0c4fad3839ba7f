#include "document/yaml_error.h"

document_node document_at_mark(const char *source, yaml_mark_t mark)
{
    return (document_node){
        .source = source, .line = (unsigned)mark.line + 1, .column = (unsigned)mark.column + 1};
}

static bool is_slash_comment(slice line)
{
    return slice_starts_with(slice_trim(line), SLICE("//"));
}

static bool has_hard_space(slice line)
{
    return slice_starts_with(slice_trim(line), SLICE("\xc2\xa0")) ||
           slice_find(line, SLICE(":\xc2\xa0")) != SLICE_NOT_FOUND;
}

/* Some mistakes read as the start of a long value, so the parser stops only on a later line. */
static bool has_line(slice text, unsigned last, bool (*is_suspect)(slice line))
{
    for (unsigned i = 0; i < last; i++)
        if (is_suspect(slice_cut(&text, '\n')))
            return true;
    return false;
}

static const char *hint_for(const yaml_parser_t *parser, slice text, unsigned line_number)
{
    const char *context = parser->context ? parser->context : "";
    slice line = {0};
    slice rest = text;
    for (unsigned i = 0; i < line_number; i++)
        line = slice_cut(&rest, '\n');
    while (slice_skip(&line, SLICE(" ")))
        continue;
    if (slice_starts_with(line, SLICE("\t")))
        return "; YAML is indented with spaces, not tabs";
    if (slice_starts_with(line, SLICE("```")))
        return "; remove the ``` lines that came with the pasted text";
    if (has_line(text, line_number, is_slash_comment))
        return "; a comment starts with #, not //";
    if (has_line(text, line_number, has_hard_space))
        return "; a no-break space (U+00A0) on or before this line must be a plain one";
    if (strstr(context, "alias") || strstr(context, "anchor"))
        return "; put text that starts with * or & in quotes";
    if (strstr(parser->problem, "escape"))
        return "; in double quotes write \\\\ for a backslash, or use single quotes";
    if (slice_find(line, SLICE("]:")) != SLICE_NOT_FOUND)
        return "; put an IPv6 address in quotes";
    if (strstr(context, "flow") && slice_find(line, SLICE("${")) != SLICE_NOT_FOUND)
        return "; inside brackets or braces, put ${NAME} in quotes";
    return "";
}

void document_explain_yaml_error(const yaml_parser_t *parser, slice text, const char *source, fault *fault)
{
    if (parser->error == YAML_MEMORY_ERROR || !parser->problem) {
        (void)FAIL_MEMORY(fault);
        return;
    }
    document_node place = document_at_mark(source, parser->problem_mark);
    if (parser->error == YAML_READER_ERROR) {
        document_cursor cursor = document_cursor_start(text, source);
        place = document_cursor_advance(&cursor, parser->problem_offset);
    }
    const char *hint = hint_for(parser, text, place.line);
    if (parser->context)
        document_fault(&place, fault, "%s (%s from line %zu)%s", parser->problem, parser->context,
                       parser->context_mark.line + 1, hint);
    else
        document_fault(&place, fault, "%s%s", parser->problem, hint);
}
