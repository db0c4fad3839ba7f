/* The bodies of exchange-capability: SecNegotiateReqData and SecNegotiateRspData (TS 29.573 6.1.5.2.2-3). */
#pragma once

#include "n32/body.h"
#include "n32/context.h"

/* TS 29.573 6.1.7. Named security profiles (0x02) are not supported. */
enum {
    N32_FEATURE_TEARDOWN = 0x01,
    N32_FEATURE_URI_PROTECTION = 0x04,
    N32_FEATURE_N32F_ADDRESS = 0x08,
    N32_FEATURE_TLS_CORRELATION = 0x10,
    N32_FEATURES = N32_FEATURE_TEARDOWN | N32_FEATURE_URI_PROTECTION | N32_FEATURE_N32F_ADDRESS |
                   N32_FEATURE_TLS_CORRELATION
};

/* What the peer says of itself, in a request or in a response. */
typedef struct {
    slice sender;
    bool modes[2];     /* offered or selected, by security_mode */
    uint16_t ports[2]; /* of N32-f, by security_mode; or 0 */
    bool teardown;     /* NONE and nothing else */
    bool target_api_root;
    bool snpn;
    plmn_list plmns;
    bool has_target;
    plmn target;
    bool has_purposes;
    purpose_set purposes; /* intended or allowed */
    purpose_set rejected_purposes;
    bool has_features;
    unsigned features;
    slice handshake_id;
    n32_name n32f_fqdn;
    uint64_t keepalive; /* seconds, or 0 */
} n32_capability;

MUST_USE bool n32_capability_read_request(const n32_body *body, n32_capability *out, fault *fault);
MUST_USE bool n32_capability_read_response(const n32_body *body, n32_capability *out, fault *fault);

void n32_capability_append_request(buffer *out, const config *config, const config_peer *peer,
                                   slice handshake_id);
void n32_capability_append_response(buffer *out, const config *config, const n32_capability *request,
                                    const n32_context *agreed);
void n32_capability_append_teardown_request(buffer *out, const config *config, slice handshake_id);
void n32_capability_append_teardown_response(buffer *out, const config *config);
