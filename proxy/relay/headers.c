#include "relay/headers.h"

#include "relay/overload.h"

static bool via_entry_names(slice entry, slice fqdn)
{
    entry = slice_trim(entry);
    slice_cut(&entry, ' '); /* the protocol */
    entry = slice_trim(entry);
    slice host = slice_cut(&entry, ' ');
    return slice_starts_with_caseless(host, SLICE("SEPP-")) &&
           slice_equal_caseless(slice_from(host, SLICE("SEPP-").size), fqdn);
}

bool headers_name_in_via(const message *message, slice fqdn)
{
    for (size_t i = 0; i < message->header_count; i++) {
        if (!slice_equal(message->headers[i].name, SLICE("via")))
            continue;
        for (slice rest = message->headers[i].value; rest.size;)
            if (via_entry_names(slice_cut(&rest, ','), fqdn))
                return true;
    }
    return false;
}

static bool add_via(transaction *t, message *message)
{
    buffer text = buffer_in(t->arena);
    slice value;
    buffer_append(&text, SLICE("2.0 "));
    buffer_append(&text, t->config->server_name);
    return buffer_finish(&text, &value, &t->fault) &&
           message_add_header(message, t->arena, SLICE("via"), value, &t->fault);
}

static bool is_for_this_hop(const header *header)
{
    return slice_equal(header->name, HEADER_TARGET_API_ROOT) ||
           slice_equal(header->name, HEADER_HANDSHAKE_ID) || slice_equal(header->name, SLICE("host")) ||
           slice_equal(header->name, HEADER_ROAMING_CONSUMER);
}

static void drop_headers(message *message, arena *arena)
{
    size_t kept = 0;
    for (size_t i = 0; i < message->header_count; i++) {
        header *each = &message->headers[i];
        /* In a response, 3gpp-Sbi-Target-apiRoot tells the consumer which producer an SCP chose. */
        bool dropped =
            (!message->status && is_for_this_hop(each)) ||
            (slice_equal(each->name, HEADER_OVERLOAD) && !overload_drop_hop_notices(&each->value, arena));
        if (!dropped)
            message->headers[kept++] = *each;
    }
    message->header_count = kept;
}

bool headers_relay_request(transaction *t)
{
    if (headers_name_in_via(&t->request, slice_of(t->config->fqdn)))
        return FAIL(&t->fault, REASON_LOOP,
                    "loop detected: the request's Via header already names this SEPP");
    drop_headers(&t->request, t->arena);
    return add_via(t, &t->request);
}

static bool resolve_location(transaction *t, header *location)
{
    if (!slice_starts_with(location->value, SLICE("/")))
        return true;
    buffer text = buffer_in(t->arena);
    buffer_append(&text, t->target.scheme);
    buffer_append_byte(&text, ':');
    if (!slice_starts_with(location->value, SLICE("//"))) {
        buffer_append(&text, SLICE("//"));
        buffer_append(&text, t->target.authority);
    }
    buffer_append(&text, location->value);
    return buffer_finish(&text, &location->value, &t->fault);
}

bool headers_relay_response(transaction *t)
{
    message *response = &t->response;
    drop_headers(response, t->arena);
    for (size_t i = 0; i < response->header_count; i++)
        if (slice_equal(response->headers[i].name, SLICE("location")) &&
            !resolve_location(t, &response->headers[i]))
            return false;
    return response->status < 400 || add_via(t, response);
}

bool headers_origin_is_among(const message *request, plmn_list plmns)
{
    for (size_t i = 0; i < request->header_count; i++) {
        slice value = request->headers[i].value;
        plmn id;
        if (slice_equal(request->headers[i].name, HEADER_ORIGIN) &&
            !(plmn_parse(slice_trim(slice_cut(&value, ';')), &id) && plmn_list_contains(plmns, id)))
            return false;
    }
    return true;
}

bool headers_add_origin(transaction *t, plmn_list plmns)
{
    if (plmns.count == 0 || message_find_header(&t->request, HEADER_ORIGIN))
        return true;
    buffer text = buffer_in(t->arena);
    slice value;
    buffer_append(&text, slice_of(plmns.items[0].mcc));
    buffer_append_byte(&text, '-');
    buffer_append(&text, slice_of(plmns.items[0].mnc));
    if (plmns.count > 1) {
        buffer_append(&text, SLICE("; src: "));
        buffer_append(&text, t->config->server_name);
    }
    return buffer_finish(&text, &value, &t->fault) &&
           message_add_header(&t->request, t->arena, HEADER_ORIGIN, value, &t->fault);
}

bool headers_purpose_is_among(const message *request, purpose_set purposes)
{
    bool stated = false;
    for (size_t i = 0; i < request->header_count; i++) {
        slice value = request->headers[i].value;
        if (!slice_equal(request->headers[i].name, HEADER_PURPOSE))
            continue;
        if (!(purpose_from_name(slice_trim(slice_cut(&value, ':'))) & purposes))
            return false;
        stated = true;
    }
    return stated || (purpose_from_name(SLICE("ROAMING")) & purposes);
}
