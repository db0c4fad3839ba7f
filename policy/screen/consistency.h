/* Whether what a request says fits who sent it. Each check is false, with a fault, on a finding. */
#pragma once

#include "identity/identifier.h"
#include "screen/operations.h"

/* Refuses a body that is not what it claims to be, and one that the other checks need and can't read.
 * `operation` may be NULL. */
MUST_USE bool consistency_check_syntax(const operation *operation, const screened_request *request,
                                       fault *fault);

/* Every value that names the sender names one of `sender`. */
MUST_USE bool consistency_check_sender(const operation *operation, const screened_request *request,
                                       plmn_list sender, fault *fault);

/* Every subscriber whose identifier tells its network is of the one that the operation requires. */
MUST_USE bool consistency_check_subscriber(const operation *operation, const screened_request *request,
                                           plmn_list ours, plmn_list theirs, fault *fault);

/* The first subscriber that the request names at `places`. */
MUST_USE bool consistency_find_subscriber(place_list places, const screened_request *request,
                                          identifier *out);
