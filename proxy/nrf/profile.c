/* This SEPP's NFProfile (TS 29.510 6.1.6.2.2, 6.1.6.2.72). */
#include "nrf/internal.h"

void nrf_append_plmn(buffer *out, plmn id)
{
    buffer_format(out, "{\"mcc\":\"%s\",\"mnc\":\"%s\"}", PLMN_ARGS(id));
}

static void append_items(buffer *out, plmn_list plmns, size_t *written)
{
    for (size_t i = 0; i < plmns.count; i++) {
        buffer_append_byte(out, (*written)++ ? ',' : '[');
        nrf_append_plmn(out, plmns.items[i]);
    }
}

void nrf_append_plmns(buffer *out, plmn_list plmns)
{
    append_items(out, plmns, &(size_t){0});
    buffer_append_byte(out, ']');
}

static void append_sepp_info(buffer *out, const config *config)
{
    const uri *own = &config->nrf.advertise;
    buffer_format(out,
                  "{\"seppPorts\":{\"" SLICE_FORMAT "\":%u},\"remotePlmnList\":", SLICE_ARGS(own->scheme),
                  own->port);
    size_t written = 0;
    purpose_set purposes = 0;
    for (size_t i = 0; i < config->peer_count; i++) {
        append_items(out, config->peers[i].plmns, &written);
        purposes |= config->peers[i].purposes;
    }
    /* To leave the list out would claim every PLMN. */
    if (written == 0)
        append_items(out, (plmn_list){&(plmn){"000", "00"}, 1}, &written);
    buffer_append_byte(out, ']');
    written = 0;
    for (size_t i = 0; purpose_names[i]; i++)
        if (purposes >> i & 1)
            buffer_format(out, "%s\"%s\"", written++ ? "," : ",\"n32Purposes\":[", purpose_names[i]);
    buffer_append(out, written ? SLICE("]}") : SLICE("}"));
}

void nrf_append_profile(buffer *out, const config *config)
{
    slice host = config->nrf.advertise.host;
    address literal;
    bool is_address = address_parse(host, &literal);
    buffer_format(out, "{\"nfInstanceId\":\"%s\",\"nfType\":\"SEPP\",\"nfStatus\":\"REGISTERED\",\"fqdn\":",
                  config->nrf.instance_id);
    json_append_string(out, is_address ? slice_of(config->fqdn) : host);
    if (is_address)
        buffer_format(out, ",\"ipv%cAddresses\":[\"" SLICE_FORMAT "\"]",
                      slice_find_byte(host, ':') == SLICE_NOT_FOUND ? '4' : '6', SLICE_ARGS(host));
    buffer_append(out, SLICE(",\"plmnList\":"));
    nrf_append_plmns(out, config->plmns);
    buffer_append(out, SLICE(",\"seppInfo\":"));
    append_sepp_info(out, config);
    buffer_append_byte(out, '}');
}
