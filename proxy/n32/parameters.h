/* The bodies of exchange-params: SecParamExchReqData and SecParamExchRspData (TS 29.573 6.1.5.2.4-5). Its
 * three exchanges (cipher suites, intermediaries' keys, protection policy) may come apart or together. */
#pragma once

#include "n32/body.h"
#include "n32/draft.h"

/* The label of the TLS exporter (TS 33.501 13.2.4.4.1). */
#define N32_MASTER_LABEL "EXPORTER_3GPP_N32_MASTER"

/* What the peer says, in a request or in a response. */
typedef struct {
    slice context_id; /* its own */
    slice sender;
    bool has_suites, has_signatures;
    bool suites[2]; /* offered or selected, by prins_suite */
    bool es256;
    bool inner_portions;
    bool has_profiles;
    slice policy;                    /* JSON, or empty */
    const json_node *intermediaries; /* or NULL */
} n32_parameters;

MUST_USE bool n32_parameters_read(const n32_body *body, bool is_request, n32_parameters *out, fault *fault);
/* The best of our cipher suites that the peer has named. */
MUST_USE bool n32_parameters_select_suite(const n32_parameters *theirs, const config_peer *peer,
                                          prins_suite *out, fault *fault);
/* Puts the peer's intermediaries, if it names any, into `draft`. They live as long as the body's arena. */
MUST_USE bool n32_parameters_take_intermediaries(const n32_body *body, const n32_parameters *theirs,
                                                 n32_context *draft, fault *fault);

/* A body is opened, gets any of the parts, and is closed with a brace. */
void n32_parameters_open(buffer *out, const config *config, slice context_id);
void n32_parameters_append_offer(buffer *out, const config_peer *peer);
void n32_parameters_append_selection(buffer *out, const n32_context *agreed);
/* These two append nothing for NULL, or for an empty policy. */
void n32_parameters_append_intermediary(buffer *out, const prins_intermediary *intermediary);
void n32_parameters_append_policy(buffer *out, bool is_request, slice policy);
