/* Describing, fetching and editing results. */
#include "api/entry.h"
#include "api/text.h"
#include "odbc/cursors/fetch.h"
#include "odbc/cursors/get_data.h"
#include "odbc/edits/edit.h"
#include "odbc/statements/describe.h"

SQLRETURN SQL_API SQLNumResultCols(SQLHSTMT handle, SQLSMALLINT *count)
{
    struct statement *statement = enter_statement(handle);
    if (!statement)
        return SQL_INVALID_HANDLE;
    SQLSMALLINT unwanted = 0;
    bool succeeded =
        describe_count(statement, count ? count : &unwanted, &statement->handle.report);
    return leave(&statement->handle, return_code(succeeded));
}

static SQLRETURN describe(SQLHSTMT handle, SQLUSMALLINT number, struct text_out name,
                          SQLSMALLINT *sql_type, SQLULEN *column_size, SQLSMALLINT *digits,
                          SQLSMALLINT *nullable)
{
    struct statement *statement = enter_statement(handle);
    if (!statement)
        return SQL_INVALID_HANDLE;
    struct descriptor_record record;
    if (!describe_column(statement, number, &record, &statement->handle.report))
        return leave(&statement->handle, SQL_ERROR);
    give_smallint(sql_type, record.concise_type);
    /* The size goes first: Tcl's tdbc keeps four bytes for it, with the next two behind them. */
    if (column_size)
        *column_size = (SQLULEN)record.length;
    give_smallint(digits, record.scale);
    give_smallint(nullable, record.nullable);
    return leave(&statement->handle,
                 return_code(text_write(&statement->handle, record.name, ENCODING_RESULTS, name)));
}

SQLRETURN SQL_API SQLDescribeCol(SQLHSTMT handle, SQLUSMALLINT number, SQLCHAR *name,
                                 SQLSMALLINT capacity, SQLSMALLINT *length, SQLSMALLINT *sql_type,
                                 SQLULEN *column_size, SQLSMALLINT *digits, SQLSMALLINT *nullable)
{
    return describe(handle, number, narrow_out(name, capacity, length), sql_type, column_size,
                    digits, nullable);
}

SQLRETURN SQL_API SQLDescribeColW(SQLHSTMT handle, SQLUSMALLINT number, SQLWCHAR *name,
                                  SQLSMALLINT capacity, SQLSMALLINT *length, SQLSMALLINT *sql_type,
                                  SQLULEN *column_size, SQLSMALLINT *digits, SQLSMALLINT *nullable)
{
    return describe(handle, number, wide_out(name, capacity, length), sql_type, column_size, digits,
                    nullable);
}

static SQLRETURN get_column_attribute(SQLHSTMT handle, SQLUSMALLINT number, SQLUSMALLINT id,
                                      struct text_out text, SQLLEN *numeric)
{
    struct statement *statement = enter_statement(handle);
    if (!statement)
        return SQL_INVALID_HANDLE;
    struct datum value;
    bool succeeded = describe_attribute(statement, number, id, &value);
    if (succeeded && value.kind == DATUM_TEXT)
        succeeded = datum_write(&statement->handle, &value, text);
    else if (succeeded && numeric)
        *numeric = value.number;
    return leave(&statement->handle, return_code(succeeded));
}

SQLRETURN SQL_API SQLColAttribute(SQLHSTMT handle, SQLUSMALLINT number, SQLUSMALLINT id,
                                  SQLPOINTER text, SQLSMALLINT capacity, SQLSMALLINT *length,
                                  SQLLEN *numeric)
{
    return get_column_attribute(handle, number, id,
                                short_datum_out(ENCODING_NARROW, text, capacity, length), numeric);
}

SQLRETURN SQL_API SQLColAttributeW(SQLHSTMT handle, SQLUSMALLINT number, SQLUSMALLINT id,
                                   SQLPOINTER text, SQLSMALLINT capacity, SQLSMALLINT *length,
                                   SQLLEN *numeric)
{
    return get_column_attribute(handle, number, id,
                                short_datum_out(ENCODING_WIDE, text, capacity, length), numeric);
}

SQLRETURN SQL_API SQLRowCount(SQLHSTMT handle, SQLLEN *count)
{
    struct statement *statement = enter_statement(handle);
    if (!statement)
        return SQL_INVALID_HANDLE;
    bool succeeded = statement->results.row_count >= 0 || cursor_count_rows(&statement->cursor);
    if (count)
        *count = statement->results.row_count;
    return leave(&statement->handle, return_code(succeeded));
}

SQLRETURN SQL_API SQLBindCol(SQLHSTMT handle, SQLUSMALLINT number, SQLSMALLINT c_type,
                             SQLPOINTER data, SQLLEN capacity, SQLLEN *length)
{
    struct statement *statement = enter_statement(handle);
    if (!statement)
        return SQL_INVALID_HANDLE;
    bool succeeded = fetch_bind_column(&statement->cursor, number, c_type, data, capacity, length);
    return leave(&statement->handle, return_code(succeeded));
}

SQLRETURN SQL_API SQLFetch(SQLHSTMT handle)
{
    struct statement *statement = enter_statement(handle);
    if (!statement)
        return SQL_INVALID_HANDLE;
    return leave(&statement->handle, fetch_rowset(&statement->cursor, SQL_FETCH_NEXT, 0));
}

SQLRETURN SQL_API SQLFetchScroll(SQLHSTMT handle, SQLSMALLINT orientation, SQLLEN offset)
{
    struct statement *statement = enter_statement(handle);
    if (!statement)
        return SQL_INVALID_HANDLE;
    return leave(&statement->handle, fetch_rowset(&statement->cursor, orientation, offset));
}

SQLRETURN SQL_API SQLExtendedFetch(SQLHSTMT handle, SQLUSMALLINT orientation, SQLLEN offset,
                                   SQLULEN *count, SQLUSMALLINT *statuses)
{
    struct statement *statement = enter_statement(handle);
    if (!statement)
        return SQL_INVALID_HANDLE;
    return leave(&statement->handle, fetch_extended(&statement->cursor, (SQLSMALLINT)orientation,
                                                    offset, count, statuses));
}

SQLRETURN SQL_API SQLGetData(SQLHSTMT handle, SQLUSMALLINT number, SQLSMALLINT c_type,
                             SQLPOINTER data, SQLLEN capacity, SQLLEN *length)
{
    struct statement *statement = enter_statement(handle);
    if (!statement)
        return SQL_INVALID_HANDLE;
    if (!data || capacity < 0) {
        report_conversion(&statement->handle.report,
                          data ? CONVERT_BAD_LENGTH : CONVERT_NULL_POINTER);
        return leave(&statement->handle, SQL_ERROR);
    }
    struct fetch_target target = {data, (size_t)capacity, length, length};
    return leave(&statement->handle, get_data(&statement->cursor, number, c_type, &target));
}

SQLRETURN SQL_API SQLMoreResults(SQLHSTMT handle)
{
    struct statement *statement = enter_statement(handle);
    if (!statement)
        return SQL_INVALID_HANDLE;
    return leave(&statement->handle, statement_next_result(statement));
}

SQLRETURN SQL_API SQLCloseCursor(SQLHSTMT handle)
{
    struct statement *statement = enter_statement(handle);
    if (!statement)
        return SQL_INVALID_HANDLE;
    return leave(&statement->handle, return_code(statement_close_cursor(statement)));
}

SQLRETURN SQL_API SQLSetPos(SQLHSTMT handle, SQLSETPOSIROW row, SQLUSMALLINT operation,
                            SQLUSMALLINT lock)
{
    struct statement *statement = enter_statement(handle);
    if (!statement)
        return SQL_INVALID_HANDLE;
    return leave(&statement->handle,
                 edit_rowset(&statement->cursor, &statement->run, row, operation, lock));
}

SQLRETURN SQL_API SQLBulkOperations(SQLHSTMT handle, SQLSMALLINT operation)
{
    struct statement *statement = enter_statement(handle);
    if (!statement)
        return SQL_INVALID_HANDLE;
    return leave(&statement->handle, edit_in_bulk(&statement->cursor, &statement->run, operation));
}
