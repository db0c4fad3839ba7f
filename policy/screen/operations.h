/* The allow-list: which operations a partner may ask for, and what must hold in each. Immutable and counted.
 */
#pragma once

#include "screen/place.h"

typedef enum {
    SUBSCRIBER_ANY,
    SUBSCRIBER_OURS,
    SUBSCRIBER_THEIRS,
    SUBSCRIBER_EITHER
} subscriber_rule;
typedef enum {
    RESOURCE_NONE,
    RESOURCE_CREATES,
    RESOURCE_USES,
    RESOURCE_ENDS
} resource_rule;

typedef struct {
    const char *name;
    unsigned methods; /* a bit for each that is allowed */
    normal_path template;
    const document_node *callbacks; /* 3gpp-Sbi-Callback must be one of these, if there are any */
    size_t callback_count;
    bool denied;
    bool needs_no_token;
    subscriber_rule subscriber;
    place_list subscriber_in;
    place_list sender_in; /* the members that name the sender's PLMN */
    resource_rule resource;
    size_t resource_segments; /* how many of the path's segments name the resource that is used or ended */
} operation;

typedef struct operation_list operation_list;

/* Reads YAML or JSON. A fault names the line. */
MUST_USE operation_list *operation_list_parse(slice text, const char *source, fault *fault);
/* The text of the default list: the roaming interfaces, and nothing else. */
slice operation_list_default_text(void);

operation_list *operation_list_retain(operation_list *list);
void operation_list_release(operation_list *list);

slice operation_list_json(const operation_list *list);

/* The first entry that fits the request, which may be one that denies it; or NULL. */
const operation *operation_list_find(const operation_list *list, const screened_request *request);
