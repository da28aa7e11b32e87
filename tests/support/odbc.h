/*
 * Short ways to use the built driver through the real driver manager. Those that return no
 * SQLRETURN fail the test on an error, with every diagnostic record in the message.
 * Returned text lasts until the calling thread has asked for four more.
 */
#ifndef SUPPORT_ODBC_H
#define SUPPORT_ODBC_H

#include "support/server.h"
#include "support/test.h"

#include <sql.h>
#include <sqlext.h>

/* The keys that log in as the application's user. */
#define APP_LOGIN "UID=" APP_USER ";PWD=" APP_PASSWORD ";DATABASE=" TEST_DATABASE
#define ADMIN_LOGIN "UID=" ADMIN_USER ";PWD=" ADMIN_PASSWORD ";DATABASE=" TEST_DATABASE

/*
 * Points ODBCSYSINI and ODBCINI at files in the sandbox, where the driver is registered as
 * Turnout. Every function here does so first; call it before using the driver manager directly.
 */
void odbc_use_private_files(void);

/* Appends to the private odbc.ini. unixODBC caches what it reads, so use each name only once. */
void odbc_add_ini(const char *format, ...) PRINTF_LIKE(1);

/* One ODBC 3.8 environment for the whole program. */
SQLHENV odbc_environment(void);

/* A connection handle that is not connected yet. */
SQLHDBC odbc_allocate(void);

/*
 * SQLDriverConnect. The built driver is added unless the keys name a DRIVER or a DSN, and
 * APP_LOGIN unless they name a DSN, UID or USER: odbc_connect("SERVER=%s", server->host).
 * Of a key that is given twice only the first is sent, so that a case can override a shared one.
 * On MySQL 8 and later that login may also fetch the server's key, unless the keys speak of one.
 */
SQLHDBC odbc_connect(const char *format, ...) PRINTF_LIKE(1);
SQLRETURN odbc_try_connect(SQLHDBC dbc, const char *format, ...) PRINTF_LIKE(2);

/* Rolls back, disconnects and frees, whatever state it is in. Its statements go with it. */
void odbc_close(SQLHDBC dbc);

SQLHSTMT odbc_statement(SQLHDBC dbc);
void odbc_free(SQLHSTMT stmt);

/* Makes the first parameter an array of `rows` integers. `statuses` may be NULL. */
void odbc_bind_array(SQLHSTMT stmt, SQLINTEGER *values, SQLULEN rows, SQLUSMALLINT *statuses);

/* SQLExecDirect, after closing any cursor that `stmt` has. */
SQLRETURN odbc_try(SQLHSTMT stmt, const char *format, ...) PRINTF_LIKE(2);

/* These run on a statement of their own. odbc_query returns it, with its result unread. */
void odbc_exec(SQLHDBC dbc, const char *format, ...) PRINTF_LIKE(2);
SQLHSTMT odbc_query(SQLHDBC dbc, const char *format, ...) PRINTF_LIKE(2);
const char *odbc_text(SQLHDBC dbc, const char *format, ...) PRINTF_LIKE(2);
long long odbc_integer(SQLHDBC dbc, const char *format, ...) PRINTF_LIKE(2);

/* Fetches all that is left, as odbc_text does: "1,a;2,NULL" is two rows. At most 16 KiB. */
const char *odbc_rows(SQLHSTMT stmt);

/* A value of SHOW SESSION STATUS. */
const char *odbc_session_status(SQLHDBC dbc, const char *name);

/* SQLSetConnectAttr and SQLGetConnectAttr, for integer attributes. */
void odbc_set(SQLHDBC dbc, SQLINTEGER attribute, SQLULEN value);
SQLULEN odbc_get(SQLHDBC dbc, SQLINTEGER attribute);

/* Every record of a handle, one a line: "[SQLSTATE] (native) message". */
const char *odbc_diagnostics(SQLSMALLINT type, SQLHANDLE handle);

/* In these, `kind` is ENV, DBC, STMT or DESC: assert_ok(STMT, stmt, SQLFetch(stmt)). */
#define ODBC_PLACE(kind, handle)                                                                   \
    (struct odbc_place)                                                                            \
    {                                                                                              \
        SQL_HANDLE_##kind, handle, __FILE__, __LINE__                                              \
    }

/* SQL_SUCCESS or SQL_SUCCESS_WITH_INFO. */
#define assert_ok(kind, handle, call) odbc_check_ok(ODBC_PLACE(kind, handle), call)
#define assert_returns(kind, handle, call, expected)                                               \
    odbc_check_return(ODBC_PLACE(kind, handle), call, expected, NULL)
/* SQL_ERROR, or SQL_SUCCESS_WITH_INFO, with this SQLSTATE in the first record. */
#define assert_fails(kind, handle, call, state)                                                    \
    odbc_check_return(ODBC_PLACE(kind, handle), call, SQL_ERROR, state)
#define assert_warns(kind, handle, call, state)                                                    \
    odbc_check_return(ODBC_PLACE(kind, handle), call, SQL_SUCCESS_WITH_INFO, state)
/* Records count from 1. */
#define ANY_NATIVE INT32_MIN
#define assert_record(kind, handle, record, state, native)                                         \
    odbc_check_record(ODBC_PLACE(kind, handle), record, state, native)
/* Some record's message has this in it. */
#define assert_message(kind, handle, part)                                                         \
    assert_contains(odbc_diagnostics(SQL_HANDLE_##kind, handle), part)

struct odbc_place {
    SQLSMALLINT type;
    SQLHANDLE handle;
    const char *file;
    int line;
};

void odbc_check_ok(struct odbc_place place, SQLRETURN got);
void odbc_check_return(struct odbc_place place, SQLRETURN got, SQLRETURN expected,
                       const char *state);
void odbc_check_record(struct odbc_place place, int record, const char *state, SQLINTEGER native);

#endif
