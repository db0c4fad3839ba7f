#include "store/postgres_session.h"

#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    SILENCE_MILLISECONDS = 3000
};

static bool fail_with(const char *message, fault *fault)
{
    slice rest = slice_of(message);
    slice line = slice_cut(&rest, '\n');
    return FAIL(fault, REASON_STORE_UNAVAILABLE, "PostgreSQL: " SLICE_FORMAT, SLICE_ARGS(line));
}

bool postgres_check_uri(const char *uri, fault *fault)
{
    /* libpq's own complaint would quote the URI. A password with a bare `@` or `/` spills into the host, the
     * port or the database's name, which its later messages quote. */
    PQconninfoOption *options = PQconninfoParse(uri, NULL);
    bool sound = options != NULL;
    for (const PQconninfoOption *option = options; sound && option->keyword; option++) {
        bool is_quoted = strcmp(option->keyword, "host") == 0 || strcmp(option->keyword, "port") == 0 ||
                         strcmp(option->keyword, "dbname") == 0;
        sound = !is_quoted || !option->val || !strchr(option->val, '@');
    }
    PQconninfoFree(options);
    return sound || FAIL(fault, REASON_STORE_UNAVAILABLE,
                         "`store` is not a PostgreSQL URI; percent-encode any @, / or %% in its password");
}

static void ignore_notice(UNUSED void *data, UNUSED const char *message)
{
}

PGconn *postgres_connect(const char *uri, fault *fault)
{
    /* What the URI says overrides what stands before it. */
    const char *const keys[] = {"connect_timeout", "fallback_application_name", "dbname", "client_encoding",
                                NULL};
    const char *const values[] = {"3", "sepp", uri, "UTF8", NULL};
    PGconn *session = PQconnectdbParams(keys, values, true);
    if (PQstatus(session) != CONNECTION_OK || PQsetnonblocking(session, true) != 0) {
        fail_with(PQerrorMessage(session), fault);
        PQfinish(session);
        return NULL;
    }
    PQsetNoticeProcessor(session, ignore_notice, NULL);
    return session;
}

void postgres_add_text(postgres_parameters *parameters, const char *text)
{
    parameters->values[parameters->count++] = text;
}

void postgres_add_bytes(postgres_parameters *parameters, slice bytes)
{
    parameters->sizes[parameters->count] = (int)bytes.size;
    parameters->binary[parameters->count] = true;
    postgres_add_text(parameters, bytes.data ? bytes.data : "");
}

void postgres_add_number(postgres_parameters *parameters, int64_t number)
{
    char *digits = parameters->digits[parameters->count];
    snprintf(digits, sizeof(parameters->digits[0]), "%lld", (long long)number);
    postgres_add_text(parameters, digits);
}

/* Sends and receives until PQgetResult won't block. */
static bool await_result(PGconn *session, fault *fault)
{
    for (;;) {
        int unsent = PQflush(session);
        if (unsent < 0)
            return fail_with(PQerrorMessage(session), fault);
        if (!unsent && !PQisBusy(session))
            return true;
        struct pollfd watched = {.fd = PQsocket(session), .events = unsent ? POLLIN | POLLOUT : POLLIN};
        int ready = poll(&watched, 1, SILENCE_MILLISECONDS);
        if (ready == 0)
            return fail_with("the server does not answer", fault);
        if (ready < 0 && errno != EINTR)
            return fail_with(strerror(errno), fault);
        if (!PQconsumeInput(session))
            return fail_with(PQerrorMessage(session), fault);
    }
}

PGresult *postgres_query(PGconn *session, const char *sql, const postgres_parameters *parameters,
                         fault *fault)
{
    int sent = parameters ? PQsendQueryParams(session, sql, parameters->count, NULL, parameters->values,
                                              parameters->sizes, parameters->binary, 0)
                          : PQsendQuery(session, sql);
    if (!sent) {
        fail_with(PQerrorMessage(session), fault);
        return NULL;
    }
    PGresult *last = NULL;
    while (await_result(session, fault)) {
        PGresult *next = PQgetResult(session);
        if (!next && last)
            return last;
        PQclear(last);
        last = next;
        if (PQresultStatus(last) != PGRES_COMMAND_OK && PQresultStatus(last) != PGRES_TUPLES_OK) {
            fail_with(PQerrorMessage(session), fault);
            break;
        }
    }
    PQclear(last);
    return NULL;
}

int64_t postgres_number(const PGresult *result, int row, int column)
{
    return strtoll(PQgetvalue(result, row, column), NULL, 10);
}

bool postgres_run(PGconn *session, const char *sql, const postgres_parameters *parameters, int64_t *out,
                  fault *fault)
{
    PGresult *result = postgres_query(session, sql, parameters, fault);
    if (!result)
        return false;
    if (out)
        *out = PQntuples(result) ? postgres_number(result, 0, 0) : 0;
    PQclear(result);
    return true;
}
