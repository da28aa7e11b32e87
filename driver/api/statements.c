/* Preparing and executing, parameters, and a statement's attributes. */
#include "api/entry.h"
#include "api/text.h"
#include "odbc/statements/attributes.h"
#include "odbc/statements/cursor_name.h"
#include "odbc/statements/execute.h"

static SQLRETURN submit(SQLHSTMT handle, struct text_in in,
                        SQLRETURN (*action)(struct statement *statement, struct span sql))
{
    struct statement *statement = enter_statement(handle);
    if (!statement)
        return SQL_INVALID_HANDLE;
    struct span sql;
    if (!text_read(&statement->handle, &in, 1, ENCODING_CLIENT, &sql))
        return leave(&statement->handle, SQL_ERROR);
    return leave(&statement->handle, action(statement, sql));
}

SQLRETURN SQL_API SQLPrepare(SQLHSTMT handle, SQLCHAR *sql, SQLINTEGER length)
{
    return submit(handle, narrow_in(sql, length), execute_prepare);
}

SQLRETURN SQL_API SQLPrepareW(SQLHSTMT handle, SQLWCHAR *sql, SQLINTEGER length)
{
    return submit(handle, wide_in(sql, length), execute_prepare);
}

SQLRETURN SQL_API SQLExecDirect(SQLHSTMT handle, SQLCHAR *sql, SQLINTEGER length)
{
    return submit(handle, narrow_in(sql, length), execute_direct);
}

SQLRETURN SQL_API SQLExecDirectW(SQLHSTMT handle, SQLWCHAR *sql, SQLINTEGER length)
{
    return submit(handle, wide_in(sql, length), execute_direct);
}

SQLRETURN SQL_API SQLExecute(SQLHSTMT handle)
{
    struct statement *statement = enter_statement(handle);
    if (!statement)
        return SQL_INVALID_HANDLE;
    return leave(&statement->handle, execute_prepared(statement));
}

SQLRETURN SQL_API SQLBindParameter(SQLHSTMT handle, SQLUSMALLINT number, SQLSMALLINT direction,
                                   SQLSMALLINT c_type, SQLSMALLINT sql_type, SQLULEN column_size,
                                   SQLSMALLINT digits, SQLPOINTER data, SQLLEN capacity,
                                   SQLLEN *length)
{
    struct statement *statement = enter_statement(handle);
    if (!statement)
        return SQL_INVALID_HANDLE;
    struct parameter_binding binding = {direction, c_type, sql_type, column_size,
                                        digits,    data,   capacity, length};
    return leave(&statement->handle,
                 return_code(parameter_bind(&statement->parameters, number, &binding)));
}

SQLRETURN SQL_API SQLNumParams(SQLHSTMT handle, SQLSMALLINT *count)
{
    struct statement *statement = enter_statement(handle);
    if (!statement)
        return SQL_INVALID_HANDLE;
    SQLSMALLINT unwanted = 0;
    return leave(&statement->handle,
                 return_code(parameter_count(&statement->parameters, count ? count : &unwanted)));
}

SQLRETURN SQL_API SQLDescribeParam(SQLHSTMT handle, SQLUSMALLINT number, SQLSMALLINT *sql_type,
                                   SQLULEN *column_size, SQLSMALLINT *digits, SQLSMALLINT *nullable)
{
    struct statement *statement = enter_statement(handle);
    if (!statement)
        return SQL_INVALID_HANDLE;
    struct parameter_description description;
    if (!parameter_describe(&statement->parameters, number, &description))
        return leave(&statement->handle, SQL_ERROR);
    give_smallint(sql_type, description.sql_type);
    if (column_size) /* first, as in SQLDescribeCol */
        *column_size = description.column_size;
    give_smallint(digits, description.digits);
    give_smallint(nullable, SQL_NULLABLE_UNKNOWN);
    return leave(&statement->handle, SQL_SUCCESS);
}

SQLRETURN SQL_API SQLParamData(SQLHSTMT handle, SQLPOINTER *token)
{
    struct statement *statement = enter_statement(handle);
    if (!statement)
        return SQL_INVALID_HANDLE;
    return leave(&statement->handle, array_run_resume(&statement->run, token));
}

SQLRETURN SQL_API SQLPutData(SQLHSTMT handle, SQLPOINTER data, SQLLEN length)
{
    struct statement *statement = enter_statement(handle);
    if (!statement)
        return SQL_INVALID_HANDLE;
    return leave(&statement->handle, return_code(array_run_put(&statement->run, data, length)));
}

/* No statement attribute is text. */
static SQLRETURN get_attribute(SQLHSTMT handle, SQLINTEGER id, struct text_out out)
{
    struct statement *statement = enter_statement(handle);
    if (!statement)
        return SQL_INVALID_HANDLE;
    struct datum value;
    bool succeeded = statement_get_attribute(statement, id, &value) &&
                     datum_write(&statement->handle, &value, out);
    return leave(&statement->handle, return_code(succeeded));
}

SQLRETURN SQL_API SQLGetStmtAttr(SQLHSTMT handle, SQLINTEGER id, SQLPOINTER data,
                                 SQLINTEGER capacity, SQLINTEGER *length)
{
    return get_attribute(handle, id, datum_out(ENCODING_NARROW, data, capacity, length));
}

SQLRETURN SQL_API SQLGetStmtAttrW(SQLHSTMT handle, SQLINTEGER id, SQLPOINTER data,
                                  SQLINTEGER capacity, SQLINTEGER *length)
{
    return get_attribute(handle, id, datum_out(ENCODING_WIDE, data, capacity, length));
}

static SQLRETURN set_attribute(SQLHSTMT handle, SQLINTEGER id, struct text_in in)
{
    struct statement *statement = enter_statement(handle);
    if (!statement)
        return SQL_INVALID_HANDLE;
    struct datum value;
    bool succeeded = datum_read(&statement->handle, in, false, &value) &&
                     statement_set_attribute(statement, id, &value);
    return leave(&statement->handle, return_code(succeeded));
}

SQLRETURN SQL_API SQLSetStmtAttr(SQLHSTMT handle, SQLINTEGER id, SQLPOINTER data, SQLINTEGER length)
{
    return set_attribute(handle, id, datum_in(ENCODING_NARROW, data, length));
}

SQLRETURN SQL_API SQLSetStmtAttrW(SQLHSTMT handle, SQLINTEGER id, SQLPOINTER data,
                                  SQLINTEGER length)
{
    return set_attribute(handle, id, datum_in(ENCODING_WIDE, data, length));
}

static SQLRETURN get_cursor_name(SQLHSTMT handle, struct text_out out)
{
    struct statement *statement = enter_statement(handle);
    if (!statement)
        return SQL_INVALID_HANDLE;
    struct span name;
    bool succeeded = cursor_name_get(statement, &name) &&
                     text_write(&statement->handle, name, ENCODING_UTF8, out);
    return leave(&statement->handle, return_code(succeeded));
}

SQLRETURN SQL_API SQLGetCursorName(SQLHSTMT handle, SQLCHAR *name, SQLSMALLINT capacity,
                                   SQLSMALLINT *length)
{
    return get_cursor_name(handle, narrow_out(name, capacity, length));
}

SQLRETURN SQL_API SQLGetCursorNameW(SQLHSTMT handle, SQLWCHAR *name, SQLSMALLINT capacity,
                                    SQLSMALLINT *length)
{
    return get_cursor_name(handle, wide_out(name, capacity, length));
}

static SQLRETURN set_cursor_name(SQLHSTMT handle, struct text_in in)
{
    struct statement *statement = enter_statement(handle);
    if (!statement)
        return SQL_INVALID_HANDLE;
    struct span name;
    bool succeeded = text_read(&statement->handle, &in, 1, ENCODING_UTF8, &name) &&
                     cursor_name_set(statement, name);
    return leave(&statement->handle, return_code(succeeded));
}

SQLRETURN SQL_API SQLSetCursorName(SQLHSTMT handle, SQLCHAR *name, SQLSMALLINT length)
{
    return set_cursor_name(handle, narrow_in(name, length));
}

SQLRETURN SQL_API SQLSetCursorNameW(SQLHSTMT handle, SQLWCHAR *name, SQLSMALLINT length)
{
    return set_cursor_name(handle, wide_in(name, length));
}
