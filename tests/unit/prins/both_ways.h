/* Holds the shortcut against the general way, for a unit test and a fuzzer. */
#pragma once

#include "pair.h"
#include "prins/envelope.h"

typedef enum {
    REFUSED,
    OPENED_THE_GENERAL_WAY,
    OPENED_BY_SHORTCUT
} way_taken;

static inline way_taken open_wire(pair *p, slice wire, bool is_response)
{
    prins_envelope envelope;
    if (!prins_envelope_read(wire, p->receiver.limits, p->arena, &envelope, &p->fault) ||
        !prins_unprotect(&p->receiver, &envelope, is_response ? &(prins_message_id){"1"} : NULL, &p->policies,
                         p->arena, &p->opened, &p->fault))
        return REFUSED;
    return envelope.parts->block.count ? OPENED_THE_GENERAL_WAY : OPENED_BY_SHORTCUT;
}

static inline bool same_nodes(const json_document *a, const json_document *b)
{
    bool same = a->count == b->count && slice_equal(a->text, b->text);
    for (size_t i = 0; same && i < a->count; i++) {
        json_node x = a->nodes[i];
        json_node y = b->nodes[i];
        same = x.from == y.from && x.to == y.to && x.name_from == y.name_from && x.name_to == y.name_to &&
               x.span == y.span && x.type == y.type && x.flags == y.flags && x.name_mark == y.name_mark;
    }
    return same;
}

static inline bool same_opened(const prins_opened *a, const prins_opened *b)
{
    bool same = pair_same_head(&a->message, &b->message) && slice_equal(a->message.body, b->message.body) &&
                a->content.kind == b->content.kind && same_nodes(&a->content.json, &b->content.json) &&
                a->encrypted.count == b->encrypted.count;
    for (size_t i = 0; same && i < a->message.header_count; i++)
        same = a->message.headers[i].never_index == b->message.headers[i].never_index;
    for (size_t i = 0; same && i < a->encrypted.count; i++) {
        portion x = a->encrypted.items[i];
        portion y = b->encrypted.items[i];
        same = x.field == y.field && x.index == y.index && x.from == y.from && x.to == y.to;
    }
    return same;
}

/* Opens a block as it is, and with white space before it, which the shortcut does not take. Both must give
 * the same message, or be refused for the same reason. */
static inline way_taken open_both_ways(pair *p, bool is_response, slice block, slice plaintext)
{
    prins_flow flow = is_response ? FLOW_RESPONSE_OUT : FLOW_REQUEST_OUT;
    buffer spaced = buffer_in(p->arena);
    buffer_append_byte(&spaced, ' ');
    buffer_append(&spaced, block);
    way_taken general =
        open_wire(p, pair_seal(p, flow, PAIR_JOSE, buffer_slice(&spaced), plaintext), is_response);
    pair_require(general != OPENED_BY_SHORTCUT);
    const prins_opened expected = p->opened;
    const fault refusal = p->fault;
    way_taken way = open_wire(p, pair_seal(p, flow, PAIR_JOSE, block, plaintext), is_response);
    pair_require((way == REFUSED) == (general == REFUSED));
    /* A block that is no JSON is scanned later if its metaData is good, so another flaw may be met first. */
    pair_require(way == REFUSED
                     ? p->fault.reason == refusal.reason || strncmp(refusal.detail, "aad: ", 5) == 0
                     : same_opened(&p->opened, &expected));
    return way;
}
