/*
 * The step that every exported function takes on its way in and out: check the handle, take the
 * connection's lock, and start a new report.
 */
#ifndef TURNOUT_API_ENTRY_H
#define TURNOUT_API_ENTRY_H

#include "odbc/connections/connection.h"
#include "odbc/handles/diagnostics.h"

#include <sqlucode.h>

/* These return NULL for a bad handle. Anything else must be followed by leave(). */

static inline struct handle *enter(SQLSMALLINT type, SQLHANDLE pointer)
{
    struct handle *handle = handle_check(type, pointer);
    if (handle) {
        mutex_lock(handle->lock);
        report_clear(&handle->report);
    }
    return handle;
}

/*
 * A cancel that came before a call is not meant for it. One that comes while the call waits for
 * the lock is, so this is done first.
 */
static inline bool take_earlier_cancel(atomic_bool *cancelled)
{
    return atomic_load_explicit(cancelled, memory_order_relaxed) &&
           atomic_exchange(cancelled, false);
}

static inline struct connection *enter_connection(SQLHDBC pointer)
{
    struct connection *connection = (struct connection *)handle_check(SQL_HANDLE_DBC, pointer);
    if (!connection)
        return NULL;
    take_earlier_cancel(&connection->cancelled);
    enter(SQL_HANDLE_DBC, connection);
    return connection;
}

static inline struct statement *enter_statement(SQLHSTMT pointer)
{
    struct statement *statement = (struct statement *)handle_check(SQL_HANDLE_STMT, pointer);
    if (!statement)
        return NULL;
    bool was_cancelled = take_earlier_cancel(&statement->cancelled);
    enter(SQL_HANDLE_STMT, statement);
    atomic_store_explicit(&statement->list->running, statement, memory_order_release);
    statement->call.deadline = 0;
    if (was_cancelled)
        statement_settle_cancel(statement);
    return statement;
}

static inline struct descriptor *enter_descriptor(SQLHDESC pointer)
{
    return (struct descriptor *)enter(SQL_HANDLE_DESC, pointer);
}

static inline SQLRETURN leave(struct handle *handle, SQLRETURN code)
{
    if (__builtin_expect(!report_is_empty(&handle->report), 0)) {
        diagnostics_rank(&handle->report);
        if (code == SQL_SUCCESS)
            code = SQL_SUCCESS_WITH_INFO;
    }
    handle->last_return = code;
    if (handle->connection)
        atomic_store_explicit(&handle->connection->statements.running, NULL, memory_order_release);
    mutex_unlock(handle->lock);
    return code;
}

/* For the many results that an application may decline with a null pointer. */
static inline void give_smallint(SQLSMALLINT *out, SQLSMALLINT value)
{
    if (out)
        *out = value;
}

#endif
