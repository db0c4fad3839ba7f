/* A mobile network's identity (TS 23.003 2.2). */
#pragma once

#include "base/slice.h"

/* Digits with a terminating NUL. The MNC keeps its two or three digits. */
typedef struct plmn {
    char mcc[4];
    char mnc[4];
} plmn;

typedef struct {
    const plmn *items;
    size_t count;
} plmn_list;

#define PLMN_FORMAT "%s-%s"
#define PLMN_ARGS(id) (id).mcc, (id).mnc

MUST_USE bool plmn_from_parts(slice mcc, slice mnc, plmn *out);
/* Reads `001-01` or `00101`. */
MUST_USE bool plmn_parse(slice text, plmn *out);
/* Reads a name that ends in `mnc<MNC>.mcc<MCC>.3gppnetwork.org`, in any letter case, with or without a final
 * dot. The MNC comes out with three digits. */
MUST_USE bool plmn_from_host(slice host, plmn *out);
/* Whether such a name has an SNPN's `nid<NID>` label. */
bool plmn_host_is_snpn(slice host);

/* MCC * 1000 + MNC. A name pads the MNC to three digits (TS 23.003 28.2), so 70 and 070 are one network here.
 */
uint32_t plmn_number(plmn id);
bool plmn_equal(plmn a, plmn b);
bool plmn_list_contains(plmn_list list, plmn id);
