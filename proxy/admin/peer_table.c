#include "admin/peer_table.h"

#include "json/json.h"

static const struct {
    const char *title, *member;
    bool of_instance;
} columns[] = {
    {"PEER", "name"},
    {"PLMNS", "plmns"},
    {"SEPP", "fqdn", true},
    {"STATE", "state", true},
    {"SECURITY", "security", true},
    {"SINCE", "established_at", true},
    {"LAST FAILURE", "last_failure", true},
};

typedef struct {
    slice cells[COUNT_OF(columns)];
} row;

/* A failure may quote a peer, who gets no say over the terminal. */
static void append_printable(buffer *out, const json_document *document, const json_node *string)
{
    size_t start = out->size;
    if (string->type == JSON_STRING)
        json_append_unescaped(out, json_raw_string(document, string));
    for (size_t i = start; i < out->size; i++)
        if (out->data[i] < ' ' || out->data[i] > '~')
            out->data[i] = '?';
}

static slice read_cell(const json_document *document, const json_node *value, arena *arena)
{
    buffer cell = buffer_in(arena);
    if (value)
        append_printable(&cell, document, value);
    JSON_FOR_EACH(item, value) {
        if (cell.size)
            buffer_append_byte(&cell, ',');
        append_printable(&cell, document, item);
    }
    return cell.size ? buffer_slice(&cell) : SLICE("-");
}

static void append_rows(buffer *out, const row *rows, size_t count)
{
    int widths[COUNT_OF(columns)] = {0};
    for (size_t i = 0; i < count; i++)
        for (size_t column = 0; column < COUNT_OF(columns); column++)
            if (widths[column] < (int)rows[i].cells[column].size)
                widths[column] = (int)rows[i].cells[column].size;
    for (size_t i = 0; i < count; i++) {
        for (size_t column = 0; column + 1 < COUNT_OF(columns); column++)
            buffer_format(out, "%-*.*s  ", widths[column], SLICE_ARGS(rows[i].cells[column]));
        buffer_format(out, SLICE_FORMAT "\n", SLICE_ARGS(rows[i].cells[COUNT_OF(columns) - 1]));
    }
}

bool peer_table_format(slice json, arena *arena, slice *out, fault *fault)
{
    json_document reply;
    const json_node *peers = json_scan(json, JSON_DEFAULT_LIMITS, arena, &reply, fault)
                                 ? json_member(&reply, reply.nodes, SLICE("peers"))
                                 : NULL;
    if (!peers)
        return FAIL(fault, REASON_BAD_RESPONSE, "the reply is not a list of peers");
    row *rows = ARENA_ARRAY(arena, row, peers->span);
    if (!rows)
        return FAIL_MEMORY(fault);
    size_t count = 1;
    for (size_t column = 0; column < COUNT_OF(columns); column++)
        rows[0].cells[column] = slice_of(columns[column].title);
    JSON_FOR_EACH(peer, peers) {
        const json_node *instances = json_member(&reply, peer, SLICE("instances"));
        JSON_FOR_EACH(instance, instances) {
            for (size_t column = 0; column < COUNT_OF(columns); column++) {
                const json_node *owner = columns[column].of_instance ? instance : peer;
                const json_node *value = json_member(&reply, owner, slice_of(columns[column].member));
                rows[count].cells[column] = read_cell(&reply, value, arena);
            }
            count++;
        }
    }
    buffer table = buffer_in(arena);
    append_rows(&table, rows, count);
    return buffer_finish(&table, out, fault);
}
