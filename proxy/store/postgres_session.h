/* One connection to PostgreSQL. Calls block, but never for long: a server that falls silent is a failure.
 * Every fault is REASON_STORE_UNAVAILABLE, and none holds the password. */
#pragma once

#include <libpq-fe.h>

#include "base/fault.h"
#include "base/slice.h"

MUST_USE bool postgres_check_uri(const char *uri, fault *fault);
MUST_USE PGconn *postgres_connect(const char *uri, fault *fault);

enum {
    POSTGRES_PARAMETERS = 8
};

/* All zeroes is no parameters. It points into itself, so it is not copied. */
typedef struct {
    int count;
    const char *values[POSTGRES_PARAMETERS];
    int sizes[POSTGRES_PARAMETERS];
    int binary[POSTGRES_PARAMETERS];
    char digits[POSTGRES_PARAMETERS][24];
} postgres_parameters;

void postgres_add_text(postgres_parameters *parameters, const char *text);
void postgres_add_bytes(postgres_parameters *parameters, slice bytes);
void postgres_add_number(postgres_parameters *parameters, int64_t number);

/* Without `parameters`, `sql` may be several statements. The last one's result is the caller's to clear. */
MUST_USE PGresult *postgres_query(PGconn *session, const char *sql, const postgres_parameters *parameters,
                                  fault *fault);
/* The same, for the first column of the first row, or 0 if there is none. `out` may be NULL. */
MUST_USE bool postgres_run(PGconn *session, const char *sql, const postgres_parameters *parameters,
                           int64_t *out, fault *fault);
int64_t postgres_number(const PGresult *result, int row, int column);
