/* The headers that a SEPP reads, adds or strips (TS 29.500 5.2.3, 6.10). All others pass as they came. */
#pragma once

#include "relay/transaction.h"

#define HEADER_TARGET_API_ROOT SLICE("3gpp-sbi-target-apiroot")
#define HEADER_HANDSHAKE_ID SLICE("3gpp-sbi-n32-handshake-id")
#define HEADER_ORIGIN SLICE("3gpp-sbi-originating-network-id")
#define HEADER_PURPOSE SLICE("3gpp-sbi-interplmn-purpose")
#define HEADER_MAX_RESPONSE_TIME SLICE("3gpp-sbi-max-rsp-time")
#define HEADER_PRIORITY SLICE("3gpp-sbi-message-priority")
/* Only our SEPP may say this to our registry. */
#define HEADER_ROAMING_CONSUMER SLICE("sepp-roaming-consumer")
#define HEADER_OVERLOAD SLICE("3gpp-sbi-oci")

/* Whether a Via header of `message` names the SEPP `fqdn`. */
bool headers_name_in_via(const message *message, slice fqdn);

/* Refuses a request that has been here before, drops the headers meant for this hop, and adds our Via. */
MUST_USE bool headers_relay_request(transaction *t);

/* Drops what was meant for this hop, resolves a Location against the target, and adds our Via to an error. */
MUST_USE bool headers_relay_response(transaction *t);

/* Whether every 3gpp-Sbi-Originating-Network-Id of `request` names one of `plmns`. */
bool headers_origin_is_among(const message *request, plmn_list plmns);
/* Adds that header if it is missing: the first of `plmns`, marked as our guess if there are several. */
MUST_USE bool headers_add_origin(transaction *t, plmn_list plmns);

/* Whether the purpose of `request`, ROAMING if it states none, is one of `purposes`. */
bool headers_purpose_is_among(const message *request, purpose_set purposes);
