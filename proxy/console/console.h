/* The files of the console, which are compiled in from page/. */
#pragma once

#include "base/slice.h"

typedef struct {
    slice text;
    const char *media_type;
} console_file;

MUST_USE bool console_find(const char *name, console_file *out);
