/*
 * Binding columns, and fetching rowsets into them. This is the driver's hottest path: values go
 * from the reply straight into the application's buffers.
 */
#ifndef TURNOUT_ODBC_CURSORS_FETCH_H
#define TURNOUT_ODBC_CURSORS_FETCH_H

#include "odbc/cursors/cursor.h"

/* SQLBindCol. */
bool fetch_bind_column(struct cursor *cursor, size_t number, SQLSMALLINT c_type, void *data,
                       SQLLEN capacity, SQLLEN *length);

/* SQLFetch and SQLFetchScroll. */
SQLRETURN fetch_rowset(struct cursor *cursor, SQLSMALLINT orientation, SQLLEN offset);

/* SQLExtendedFetch, which has a rowset size, a count and statuses of its own. */
SQLRETURN fetch_extended(struct cursor *cursor, SQLSMALLINT orientation, SQLLEN offset,
                         SQLULEN *count, SQLUSMALLINT *statuses);

/*
 * Puts row `number` of the cursor in row `slot` of the bound arrays, and returns its SQL_ROW_
 * status. The plans are up to date.
 */
SQLUSMALLINT fetch_kept_row(struct cursor *cursor, uint64_t number, size_t slot);

#endif
