#include "tools/splitter.h"

enum {
    LARGEST_RECORD = 256 << 20
};

static split_result give_up(splitter *s, const char *defect)
{
    if (!s->in_record)
        s->record_line = s->lines + 1;
    s->defect = defect;
    s->depth = s->in_record ? s->record_depth : s->depth;
    s->in_record = s->in_string = s->escaped = false;
    s->skipping = true;
    return SPLIT_DEFECT;
}

static bool follows_name(const splitter *s, slice name)
{
    return s->previous == ':' && s->name_size == name.size && memcmp(s->name, name.data, name.size) == 0;
}

static void take_in_string(splitter *s, char byte)
{
    s->in_string = s->escaped || byte != '"';
    s->escaped = !s->escaped && byte == '\\';
    if (s->in_string && s->name_size < sizeof(s->name))
        s->name[s->name_size++] = byte;
}

static bool is_between_records(const splitter *s)
{
    return !s->in_record && (s->part == SPLIT_PLAIN || s->part == SPLIT_ENTRIES);
}

static void open_bracket(splitter *s, char byte)
{
    if (is_between_records(s) && byte == '{') {
        s->in_record = true;
        s->record_depth = s->depth;
        s->record_line = s->lines + 1;
        s->record.size = 0;
    } else if (s->part == SPLIT_PLAIN && s->depth == 1 && byte == '{' && follows_name(s, SLICE("log"))) {
        s->in_record = false;
        s->part = SPLIT_LOG;
    } else if (s->part == SPLIT_LOG && s->depth == 2 && byte == '[' && follows_name(s, SLICE("entries"))) {
        s->part = SPLIT_ENTRIES;
    }
    s->depth++;
}

static split_result close_bracket(splitter *s)
{
    s->depth--;
    if (s->in_record)
        return s->depth == s->record_depth ? SPLIT_RECORD : SPLIT_MORE;
    if (s->depth < 3 && s->part != SPLIT_PLAIN)
        s->part = s->depth ? SPLIT_LOG : SPLIT_PLAIN;
    return SPLIT_MORE;
}

static bool is_blank(const splitter *s, char byte)
{
    /* A byte-order mark may stand before any record, where files were joined. */
    bool is_mark = byte == '\xef' || byte == '\xbb' || byte == '\xbf';
    return byte == ' ' || byte == '\t' || byte == '\r' || byte == '\n' || (is_mark && s->depth == 0);
}

static split_result take(splitter *s, char byte)
{
    if (s->in_string) {
        if (byte == '\n')
            return give_up(s, "the line ends inside a string");
        take_in_string(s, byte);
        return SPLIT_MORE;
    }
    if (is_blank(s, byte))
        return SPLIT_MORE;
    if (is_between_records(s) && !(byte == '{' || byte == ',' || byte == (s->depth ? ']' : '[')))
        return give_up(s, "expected a JSON object: one exchange on each line, or a HAR file");
    split_result result = SPLIT_MORE;
    if (byte == '"') {
        s->in_string = true;
        s->name_size = 0;
    } else if (byte == '{' || byte == '[') {
        open_bracket(s, byte);
    } else if (byte == '}' || byte == ']') {
        result = close_bracket(s);
    }
    s->previous = byte;
    return result;
}

/* An object where no value can stand, at the start of a line, is the next record after a cut one. */
static bool interrupts_record(const splitter *s, char byte)
{
    return byte == '{' && s->in_record && !s->in_string && s->record.size &&
           s->record.data[s->record.size - 1] == '\n' && s->previous != ':' && s->previous != '[' &&
           s->previous != ',';
}

split_result splitter_feed(splitter *s, slice *input)
{
    split_result result = SPLIT_MORE;
    while (input->size && result == SPLIT_MORE) {
        char byte = input->data[0];
        if (interrupts_record(s, byte)) {
            result = give_up(s, "the record is cut short");
            s->skipping = false;
            break;
        }
        input->data++;
        input->size--;
        if (!s->skipping)
            result = take(s, byte);
        if (s->in_record)
            buffer_append_byte(&s->record, byte);
        if (s->in_record && (s->record.failed || s->record.size > LARGEST_RECORD))
            result = give_up(s, "the record is too large");
        if (byte == '\n') {
            s->lines++;
            s->skipping = false;
        }
    }
    s->in_record &= result == SPLIT_MORE;
    return result;
}

bool splitter_finish(splitter *s)
{
    if (s->depth == 0)
        return true;
    give_up(s, "the file is cut short");
    return false;
}
