/* Whole files. Each fault names the path and the system's reason. */
#pragma once

#include <sys/types.h>

#include "base/buffer.h"

/* Reads a file, or standard input for "-". The bytes are followed by a NUL. */
MUST_USE bool file_read(const char *path, arena *arena, slice *out, fault *fault);

/* Replaces a file in one step, durably. */
MUST_USE bool file_write(const char *path, slice bytes, mode_t mode, fault *fault);

/* Makes a folder and any missing ones above it. */
MUST_USE bool file_make_folder(const char *path, mode_t mode, fault *fault);

/* `path` as seen from the folder that holds the file `origin`. NULL when memory runs out. */
MUST_USE const char *file_resolve(const char *origin, const char *path, arena *arena);
