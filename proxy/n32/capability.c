#include "n32/capability.h"

#include "text/encoding.h"

static const char *const MODE_NAMES[] = {[SECURITY_PRINS] = "PRINS", [SECURITY_TLS] = "TLS"};

static bool read_plmn(const n32_body *body, const json_node *node, const char *name, plmn *out, fault *fault)
{
    slice mcc = {0};
    slice mnc = {0};
    return (n32_read_text(body, node, "mcc", &mcc, fault) && n32_read_text(body, node, "mnc", &mnc, fault) &&
            plmn_from_parts(mcc, mnc, out)) ||
           FAIL(fault, REASON_INCORRECT_FIELD, "%s holds something that is not a PLMN id", name);
}

static bool read_plmns(const n32_body *body, plmn_list *out, fault *fault)
{
    const json_node *list = NULL;
    if (!n32_read_list(body, body->root, "plmnIdList", JSON_OBJECT, &list, fault))
        return false;
    if (!list)
        return true;
    plmn *items = ARENA_ARRAY(body->arena, plmn, list->span);
    if (!items)
        return FAIL_MEMORY(fault);
    out->items = items;
    JSON_FOR_EACH(item, list)
        if (!read_plmn(body, item, "plmnIdList", &items[out->count++], fault))
            return false;
    return true;
}

/* The enumeration is open, so an unknown purpose is no error: it is just never agreed. */
static bool read_purposes(const n32_body *body, const char *name, purpose_set *out, bool *present,
                          fault *fault)
{
    const json_node *list = NULL;
    if (!n32_read_list(body, body->root, name, JSON_OBJECT, &list, fault))
        return false;
    *present = list != NULL;
    JSON_FOR_EACH(item, list) {
        slice purpose = {0};
        if (!n32_require(body, item, "usagePurpose", fault) ||
            !n32_read_text(body, item, "usagePurpose", &purpose, fault))
            return false;
        *out |= purpose_from_name(purpose);
    }
    return true;
}

/* TS 29.500 6.6.2: a mask of any length, with the first features in the last digit. */
static bool read_features(const n32_body *body, n32_capability *out, fault *fault)
{
    slice digits = {0};
    if (!n32_read_text(body, body->root, "supportedFeatures", &digits, fault))
        return false;
    for (size_t i = 0; i < digits.size; i++) {
        int digit = hex_digit_value(digits.data[i]);
        if (digit < 0)
            return FAIL(fault, REASON_INCORRECT_FIELD, "supportedFeatures is not hexadecimal");
        out->features = (out->features << 4) | (unsigned)digit;
    }
    out->has_features = digits.size > 0;
    return true;
}

static bool read_common(const n32_body *body, n32_capability *out, fault *fault)
{
    *out = (n32_capability){0};
    slice n32f_fqdn = {0};
    const json_node *snpns = NULL;
    if (!n32_require(body, body->root, "sender", fault) ||
        !n32_read_text(body, body->root, "sender", &out->sender, fault) ||
        !n32_read_flag(body, "3GppSbiTargetApiRootSupported", &out->target_api_root, fault) ||
        !read_plmns(body, &out->plmns, fault) ||
        !n32_read_list(body, body->root, "snpnIdList", JSON_OBJECT, &snpns, fault) ||
        !read_features(body, out, fault) || !n32_read_id(body, "n32HandshakeId", &out->handshake_id, fault) ||
        !n32_read_text(body, body->root, "senderN32fFqdn", &n32f_fqdn, fault) ||
        !n32_read_number(body, "n32KeepaliveTimer", UINT32_MAX, &out->keepalive, fault))
        return false;
    out->snpn = snpns || n32_member(body, body->root, "targetSnpnId");
    return n32f_fqdn.size == 0 || n32_name_from(n32f_fqdn, &out->n32f_fqdn) ||
           FAIL(fault, REASON_INCORRECT_FIELD, "senderN32fFqdn is not an FQDN");
}

static void note_mode(const n32_body *body, const json_node *name, uint64_t port, n32_capability *out)
{
    for (size_t mode = 0; mode < COUNT_OF(MODE_NAMES); mode++) {
        if (json_string_is(&body->json, name, slice_of(MODE_NAMES[mode]))) {
            out->modes[mode] = true;
            out->ports[mode] = (uint16_t)port;
        }
    }
    if (!json_string_is(&body->json, name, SLICE("NONE")))
        out->teardown = false;
}

static bool read_offered_modes(const n32_body *body, n32_capability *out, fault *fault)
{
    const json_node *modes = NULL;
    const json_node *ports = NULL;
    if (!n32_require(body, body->root, "supportedSecCapabilityList", fault) ||
        !n32_read_list(body, body->root, "supportedSecCapabilityList", JSON_STRING, &modes, fault) ||
        !n32_read_list(body, body->root, "senderN32fPortList", JSON_NUMBER, &ports, fault))
        return false;
    if (!modes)
        return FAIL(fault, REASON_INCORRECT_FIELD, "supportedSecCapabilityList is empty");
    out->teardown = true;
    for (uint32_t i = 1; i < modes->span; i++) {
        uint64_t port = 0;
        if (ports && i < ports->span &&
            (!json_read_number(&body->json, ports + i, &port) || port > UINT16_MAX))
            return FAIL(fault, REASON_INCORRECT_FIELD, "senderN32fPortList holds something that is no port");
        note_mode(body, modes + i, port, out);
    }
    return true;
}

bool n32_capability_read_request(const n32_body *body, n32_capability *out, fault *fault)
{
    if (!read_common(body, out, fault) || !read_offered_modes(body, out, fault) ||
        !read_purposes(body, "intendedUsagePurpose", &out->purposes, &out->has_purposes, fault))
        return false;
    const json_node *target = n32_member(body, body->root, "targetPlmnId");
    out->has_target = target != NULL;
    return !target || read_plmn(body, target, "targetPlmnId", &out->target, fault);
}

bool n32_capability_read_response(const n32_body *body, n32_capability *out, fault *fault)
{
    uint64_t port = 0;
    bool has_rejected;
    if (!read_common(body, out, fault) || !n32_require(body, body->root, "selectedSecCapability", fault) ||
        !n32_read_number(body, "senderN32fPort", UINT16_MAX, &port, fault) ||
        !read_purposes(body, "allowedUsagePurpose", &out->purposes, &out->has_purposes, fault) ||
        !read_purposes(body, "rejectedUsagePurpose", &out->rejected_purposes, &has_rejected, fault))
        return false;
    note_mode(body, n32_member(body, body->root, "selectedSecCapability"), port, out);
    return true;
}

static void append_plmn(buffer *out, plmn id)
{
    buffer_format(out, "{\"mcc\":\"%s\",\"mnc\":\"%s\"}", PLMN_ARGS(id));
}

static void append_purposes(buffer *out, const char *name, purpose_set purposes)
{
    if (!purposes)
        return;
    buffer_format(out, ",\"%s\":[", name);
    for (size_t i = 0; purpose_names[i]; i++) {
        if (purposes & ((purpose_set)1 << i)) {
            n32_append_separator(out);
            buffer_format(out, "{\"usagePurpose\":\"%s\"}", purpose_names[i]);
        }
    }
    buffer_append_byte(out, ']');
}

static void open_body(buffer *out, const config *config, slice handshake_id)
{
    buffer_append(out, SLICE("{\"sender\":"));
    json_append_string(out, slice_of(config->fqdn));
    buffer_append(out, SLICE(",\"plmnIdList\":["));
    for (size_t i = 0; i < config->plmns.count; i++) {
        n32_append_separator(out);
        append_plmn(out, config->plmns.items[i]);
    }
    buffer_append_byte(out, ']');
    n32_append_text(out, "n32HandshakeId", handshake_id);
}

static void close_body(buffer *out, const config *config, bool target_api_root)
{
    if (target_api_root)
        buffer_append(out, SLICE(",\"3GppSbiTargetApiRootSupported\":true"));
    if (config->limits.http.idle_timeout >= 1000) {
        buffer_append(out, SLICE(",\"n32KeepaliveTimer\":"));
        buffer_append_number(out, config->limits.http.idle_timeout / 1000);
    }
    buffer_append_byte(out, '}');
}

void n32_capability_append_request(buffer *out, const config *config, const config_peer *peer,
                                   slice handshake_id)
{
    bool tls = config_peer_accepts(peer, SECURITY_TLS);
    open_body(out, config, tls ? handshake_id : (slice){0});
    buffer_format(out, ",\"supportedFeatures\":\"%X\",\"supportedSecCapabilityList\":[", N32_FEATURES);
    for (size_t i = 0; i < peer->security_count; i++)
        buffer_format(out, "%s\"%s\"", i ? "," : "", MODE_NAMES[peer->security[i]]);
    buffer_append_byte(out, ']');
    if (peer->plmns.count == 1) {
        buffer_append(out, SLICE(",\"targetPlmnId\":"));
        append_plmn(out, peer->plmns.items[0]);
    }
    if (peer->purposes != PURPOSES_DEFAULT)
        append_purposes(out, "intendedUsagePurpose", peer->purposes);
    n32_append_text(out, "senderN32fFqdn", slice_of(config->n32.n32f_fqdn));
    if (config->n32.n32f_port) {
        buffer_append(out, SLICE(",\"senderN32fPortList\":["));
        for (size_t i = 0; i < peer->security_count; i++)
            buffer_format(out, "%s%u", i ? "," : "", config->n32.n32f_port);
        buffer_append_byte(out, ']');
    }
    close_body(out, config, tls && peer->target_api_root);
}

void n32_capability_append_response(buffer *out, const config *config, const n32_capability *request,
                                    const n32_context *agreed)
{
    open_body(out, config, agreed->local_handshake_id);
    n32_append_text(out, "selectedSecCapability", slice_of(MODE_NAMES[agreed->security]));
    if (request->has_features)
        buffer_format(out, ",\"supportedFeatures\":\"%X\"", request->features & N32_FEATURES);
    if (request->has_purposes || agreed->purposes != PURPOSES_DEFAULT)
        append_purposes(out, "allowedUsagePurpose", agreed->purposes);
    append_purposes(out, "rejectedUsagePurpose", request->purposes & ~agreed->purposes);
    if (request->features & N32_FEATURE_N32F_ADDRESS) {
        n32_append_text(out, "senderN32fFqdn", slice_of(config->n32.n32f_fqdn));
        if (config->n32.n32f_port)
            buffer_format(out, ",\"senderN32fPort\":%u", config->n32.n32f_port);
    }
    close_body(out, config, agreed->target_api_root);
}

void n32_capability_append_teardown_request(buffer *out, const config *config, slice handshake_id)
{
    open_body(out, config, handshake_id);
    buffer_format(out, ",\"supportedSecCapabilityList\":[\"NONE\"],\"supportedFeatures\":\"%X\"}",
                  N32_FEATURES);
}

void n32_capability_append_teardown_response(buffer *out, const config *config)
{
    open_body(out, config, (slice){0});
    buffer_format(out, ",\"selectedSecCapability\":\"NONE\",\"supportedFeatures\":\"%X\"}",
                  N32_FEATURE_TEARDOWN);
}
