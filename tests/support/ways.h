/*
 * Reads one value in every way that the driver has: executed directly or prepared, bound or by
 * SQLGetData, and with or without NO_SSPS, which forces the text protocol.
 */
#ifndef SUPPORT_WAYS_H
#define SUPPORT_WAYS_H

#include "support/c_text.h"
#include "support/odbc.h"

struct ways {
    SQLHDBC connections[2]; /* the second has NO_SSPS */
};

/* `keys` are added to the connection string. */
struct ways ways_open(const struct server *server, const char *keys);
void ways_close(struct ways *ways);

/* A group's set-up and teardown: support/fixture.h's server, with `plain_ways` open on it. */
extern struct ways plain_ways;
int ways_start(void **state);
int ways_stop(void **state);

/* Runs it on both connections. */
void ways_exec(const struct ways *ways, const char *sql);

/* What to fetch into. A zero leaves a field of the descriptor, or the room, at its default. */
struct wanted {
    SQLSMALLINT c_type;
    SQLLEN capacity;
    SQLSMALLINT precision;
    SQLSMALLINT scale;
    SQLINTEGER leading_precision;
    SQLSMALLINT shown_as; /* the C type that SQL_C_DEFAULT should mean */
};

/*
 * Checks the first value of the result. `expected` is as support/c_text.h writes it, or "NULL", or
 * "[SQLSTATE]" for an error. A warning is "[SQLSTATE] value", and truncation "[01004]
 * value/length".
 */
void ways_expect(const struct ways *ways, const char *sql, struct wanted wanted,
                 const char *expected);

/* The outcome of SQLFetch or SQLGetData, in that form. */
void ways_show(char text[C_TEXT_SIZE], SQLHSTMT stmt, SQLRETURN result, struct wanted wanted,
               const union c_buffer *value, SQLLEN length);

#endif
