/* The API that a request belongs to, as one of a fixed set of labels. */
#pragma once

#include "base/slice.h"

typedef unsigned api_label;
enum {
    API_OTHER = 0,
    API_LABEL_LIMIT = 64
};

/* `path` has no apiRoot prefix. */
api_label api_label_of(slice path);
slice api_label_name(api_label label);
