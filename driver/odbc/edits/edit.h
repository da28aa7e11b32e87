/* Changing and refreshing a cursor's rows through its bound columns. */
#ifndef TURNOUT_ODBC_EDITS_EDIT_H
#define TURNOUT_ODBC_EDITS_EDIT_H

#include "odbc/statements/statement.h"

/* SQLSetPos and SQLBulkOperations. They may return SQL_NEED_DATA. */
SQLRETURN edit_rowset(struct statement *statement, size_t row, SQLUSMALLINT operation,
                      SQLUSMALLINT lock);
SQLRETURN edit_in_bulk(struct statement *statement, SQLSMALLINT operation);

/* The application's array of the rowset's statuses; NULL if it has none. */
static inline SQLUSMALLINT *edit_row_statuses(const struct statement *statement)
{
    return statement->cursor.is_extended ? statement->cursor.extended_statuses
                                         : statement->ird.header.array_status;
}

#endif
