/* GET /nsepp-telescopic/v1/mapping (TS 29.573 6.3). */
#include "telescope/telescope.h"

bool telescope_is_asked(const message *request)
{
    return slice_starts_with(request->path, SLICE("/nsepp-telescopic/"));
}

static bool append_mapping(telescope *telescope, const config *config, slice query, buffer *out, fault *fault)
{
    slice foreign;
    slice label;
    bool by_name = uri_find_parameter(query, SLICE("foreign-fqdn"), out->arena, &foreign);
    bool by_label = uri_find_parameter(query, SLICE("telescopic-label"), out->arena, &label);
    if (by_name == by_label)
        return FAIL(fault, by_name ? REASON_INCORRECT_FIELD : REASON_MISSING_FIELD,
                    "give either foreign-fqdn or telescopic-label");
    if (by_label) {
        buffer_append(out, SLICE("{\"foreignFqdn\":\""));
        if (!telescope_append_name(telescope, config, label, out))
            return FAIL(fault, REASON_NOT_FOUND, "the label stands for no name in a peer's network");
        buffer_append(out, SLICE("\"}"));
        return true;
    }
    buffer_append(out, SLICE("{\"telescopicLabel\":\""));
    if (!telescope_append_label(telescope, config, foreign, out))
        return FAIL(fault, REASON_NOT_FOUND, "foreign-fqdn is not a name in a peer's network");
    buffer_append(out, SLICE("\",\"seppDomain\":"));
    json_append_string(out, slice_of(config->fqdn));
    buffer_append_byte(out, '}');
    return true;
}

static bool answer(telescope *telescope, const config *config, http_exchange *exchange, message *out,
                   fault *fault)
{
    const message *request = &exchange->request;
    if (!slice_equal(request->path, SLICE("/nsepp-telescopic/v1/mapping")))
        return FAIL(fault, REASON_NOT_FOUND, "the only resource here is /nsepp-telescopic/v1/mapping");
    if (!slice_equal(request->method, SLICE("GET")))
        return FAIL(fault, REASON_METHOD_NOT_ALLOWED, "the mapping takes GET");
    buffer body = buffer_in(exchange->arena);
    return append_mapping(telescope, config, request->query, &body, fault) &&
           buffer_finish(&body, &out->body, fault) &&
           message_add_header(out, exchange->arena, SLICE("content-type"), SLICE("application/json"), fault);
}

void telescope_serve(telescope *telescope, const config *config, http_exchange *exchange)
{
    message response = {.status = 200};
    fault problem;
    if (answer(telescope, config, exchange, &response, &problem))
        http_respond(exchange, &response);
    else
        http_refuse(exchange, &problem);
}
