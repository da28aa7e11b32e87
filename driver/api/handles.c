/* Making, freeing and cancelling handles, and the attributes of an environment. */
#include "api/caller.h"
#include "api/entry.h"
#include "api/text.h"

static SQLRETURN allocate_connection(SQLHENV parent, SQLHANDLE *made)
{
    struct handle *environment = enter(SQL_HANDLE_ENV, parent);
    if (!environment)
        return SQL_INVALID_HANDLE;
    *made = connection_create((struct environment *)environment);
    return leave(environment, return_code(*made || report_add_no_memory(&environment->report)));
}

static SQLRETURN allocate_on_connection(SQLSMALLINT type, SQLHDBC parent, SQLHANDLE *made)
{
    struct connection *connection = enter_connection(parent);
    if (!connection)
        return SQL_INVALID_HANDLE;
    if (!connection_require_open(connection))
        return leave(&connection->handle, SQL_ERROR);
    if (type == SQL_HANDLE_STMT)
        *made = connection_create_statement(connection);
    else
        *made = connection_create_descriptor(connection);
    return leave(&connection->handle,
                 return_code(*made || report_add_no_memory(&connection->handle.report)));
}

SQLRETURN SQL_API SQLAllocHandle(SQLSMALLINT type, SQLHANDLE parent, SQLHANDLE *made)
{
    if (!made)
        return SQL_ERROR;
    *made = SQL_NULL_HANDLE;
    switch (type) {
    case SQL_HANDLE_ENV:
        *made = environment_create(manager_at(__builtin_return_address(0)));
        return return_code(*made != NULL);
    case SQL_HANDLE_DBC:
        return allocate_connection(parent, made);
    case SQL_HANDLE_STMT:
    case SQL_HANDLE_DESC:
        return allocate_on_connection(type, parent, made);
    default:
        return SQL_ERROR;
    }
}

static bool check_unused(SQLSMALLINT type, struct handle *handle)
{
    if (type == SQL_HANDLE_ENV && ((struct environment *)handle)->connection_count > 0)
        return report_add(&handle->report, "HY010", "The environment still has connections");
    if (type == SQL_HANDLE_DBC && handle->source->cluster)
        return report_add(&handle->report, "HY010", "The connection is still open");
    if (type == SQL_HANDLE_DESC && ((struct descriptor *)handle)->statement)
        return report_add(&handle->report, "HY017", "That descriptor belongs to a statement");
    return true;
}

static SQLRETURN free_handle(SQLSMALLINT type, SQLHANDLE pointer)
{
    struct handle *handle = enter(type, pointer);
    if (!handle)
        return SQL_INVALID_HANDLE;
    if (!check_unused(type, handle))
        return leave(handle, SQL_ERROR);

    /* Statements and descriptors go under the connection's lock; the others take theirs along. */
    struct mutex *lock = handle->lock;
    if (type == SQL_HANDLE_STMT)
        statement_free(pointer);
    else if (type == SQL_HANDLE_DESC)
        connection_free_descriptor(handle->connection, pointer);
    mutex_unlock(lock);
    if (type == SQL_HANDLE_DBC)
        connection_free(pointer);
    else if (type == SQL_HANDLE_ENV)
        environment_free(pointer);
    return SQL_SUCCESS;
}

SQLRETURN SQL_API SQLFreeHandle(SQLSMALLINT type, SQLHANDLE handle)
{
    return free_handle(type, handle);
}

SQLRETURN SQL_API SQLFreeStmt(SQLHSTMT handle, SQLUSMALLINT option)
{
    if (option == SQL_DROP)
        return free_handle(SQL_HANDLE_STMT, handle);
    struct statement *statement = enter_statement(handle);
    if (!statement)
        return SQL_INVALID_HANDLE;
    bool succeeded = true;
    if (option == SQL_CLOSE) {
        succeeded = statement_close(statement, &statement->call);
    } else if (option == SQL_UNBIND) {
        descriptor_lower_count(statement->cursor.ard, 0);
    } else if (option == SQL_RESET_PARAMS) {
        descriptor_clear(statement->parameters.apd);
        descriptor_clear(&statement->ipd);
    } else {
        succeeded = report_add(&statement->handle.report, "HY092", "Unknown option %u", option);
    }
    return leave(&statement->handle, return_code(succeeded));
}

/* Takes no lock: the call that is to be stopped holds it, and watches the flag. */
static SQLRETURN cancel(SQLSMALLINT type, SQLHANDLE handle)
{
    if (!handle_check(type, handle))
        return SQL_INVALID_HANDLE;
    if (type == SQL_HANDLE_STMT) {
        atomic_store(&((struct statement *)handle)->cancelled, true);
    } else if (type == SQL_HANDLE_DBC) {
        struct connection *connection = handle;
        atomic_store(&connection->cancelled, true);
        statement_cancel_running(&connection->statements);
    } else {
        return SQL_ERROR;
    }
    return SQL_SUCCESS;
}

SQLRETURN SQL_API SQLCancel(SQLHSTMT handle)
{
    return cancel(SQL_HANDLE_STMT, handle);
}

SQLRETURN SQL_API SQLCancelHandle(SQLSMALLINT type, SQLHANDLE handle)
{
    return cancel(type, handle);
}

SQLRETURN SQL_API SQLGetEnvAttr(SQLHENV pointer, SQLINTEGER id, SQLPOINTER data,
                                SQLINTEGER capacity, SQLINTEGER *length)
{
    struct handle *handle = enter(SQL_HANDLE_ENV, pointer);
    if (!handle)
        return SQL_INVALID_HANDLE;
    struct datum value;
    bool succeeded =
        environment_get_attribute(pointer, id, &value) &&
        datum_write(handle, &value, datum_out(ENCODING_NARROW, data, capacity, length));
    return leave(handle, return_code(succeeded));
}

SQLRETURN SQL_API SQLSetEnvAttr(SQLHENV pointer, SQLINTEGER id, SQLPOINTER data, SQLINTEGER length)
{
    (void)length;
    struct handle *handle = enter(SQL_HANDLE_ENV, pointer);
    if (!handle)
        return SQL_INVALID_HANDLE;
    return leave(handle, return_code(environment_set_attribute(pointer, id, (SQLLEN)data)));
}
