/* The process's log: one line an event on standard error, as text or JSON, from any thread. Values are
 * escaped, so text from a peer can't forge a line. Callers keep identities and keys out. */
#pragma once

#include "base/slice.h"

typedef enum {
    LOG_DEBUG,
    LOG_INFO,
    LOG_WARNING,
    LOG_ERROR
} log_level;
typedef enum {
    LOG_TEXT,
    LOG_JSON
} log_format;

typedef struct {
    const char *name;
    slice text;
    uint64_t number;
    bool is_number;
    bool is_masked;
} log_field;

#define LOG_STRING(name, value) ((log_field){name, slice_of(value)})
#define LOG_SLICE(name, value) ((log_field){name, value})
/* For prose that may quote an outsider: a star takes the place of each number as long as an IMSI or MSISDN.
 */
#define LOG_MASKED(name, value) ((log_field){name, value, .is_masked = true})
#define LOG_NUMBER(name, value) ((log_field){name, .number = (value), .is_number = true})

/* LOG(LOG_WARNING, "handshake failed", LOG_STRING("peer", name), LOG_STRING("cause", fault.detail));
 * Empty text fields are left out. */
#define LOG(level, ...) LOG_WITH_END(level, __VA_ARGS__, (log_field){0})
#define LOG_WITH_END(level, event, ...) \
    (log_is_enabled(level) ? log_write(level, event, (const log_field[]){__VA_ARGS__}) : (void)0)

void log_configure(log_level threshold, log_format format);
bool log_is_enabled(log_level level);
bool log_is_json(void);
/* Writes whatever the threshold. `fields` end with one that has no name. */
void log_write(log_level level, const char *event, const log_field *fields);

/* For events that outsiders can cause at will: true at most 20 times a second. Keep one, static, per event.
 */
typedef struct {
    atomic_uint_fast64_t second;
    atomic_uint count;
} log_throttle;

bool log_throttle_allows(log_throttle *throttle);
