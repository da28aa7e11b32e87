/*
 * SQLSetPos and SQLBulkOperations: changing and refreshing a cursor's rows through its bound
 * columns, with one statement for each row. Both may return SQL_NEED_DATA, and `run` then carries
 * on with the work.
 */
#ifndef TURNOUT_ODBC_EDITS_EDIT_H
#define TURNOUT_ODBC_EDITS_EDIT_H

#include "odbc/cursors/cursor.h"
#include "odbc/parameters/array_run.h"

SQLRETURN edit_rowset(struct cursor *cursor, struct array_run *run, size_t row,
                      SQLUSMALLINT operation, SQLUSMALLINT lock);
SQLRETURN edit_in_bulk(struct cursor *cursor, struct array_run *run, SQLSMALLINT operation);

#endif
