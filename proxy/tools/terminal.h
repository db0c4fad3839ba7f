/* Output for people. */
#pragma once

#include <stdio.h>

#include "base/buffer.h"

/* Appends text from a message, with whatever could steer a terminal, or is no UTF-8, written as \xNN. */
void terminal_append(buffer *out, slice text, bool keep_line_ends);

/* Writes to standard output. False if memory ran out while `text` was made, or the write failed. */
MUST_USE bool terminal_print(const buffer *text);

static inline const char *plural(size_t count)
{
    return count == 1 ? "" : "s";
}
