/* Rowsets into bound buffers, and single values through SQLGetData. */
#ifndef TURNOUT_ODBC_CURSORS_FETCH_H
#define TURNOUT_ODBC_CURSORS_FETCH_H

#include "odbc/statements/statement.h"

/* SQLBindCol. */
bool fetch_bind_column(struct statement *statement, size_t number, SQLSMALLINT c_type, void *data,
                       SQLLEN capacity, SQLLEN *length);

/* SQLFetch and SQLFetchScroll. */
SQLRETURN fetch_rowset(struct statement *statement, SQLSMALLINT orientation, SQLLEN offset);

/* SQLExtendedFetch, which has a rowset size, a count and statuses of its own. */
SQLRETURN fetch_extended(struct statement *statement, SQLSMALLINT orientation, SQLLEN offset,
                         SQLULEN *count, SQLUSMALLINT *statuses);

/*
 * Puts row `number` of the cursor in row `slot` of the bound arrays, and returns its SQL_ROW_
 * status. The plans are up to date.
 */
SQLUSMALLINT fetch_stored_row(struct statement *statement, uint64_t number, size_t slot);

/* SQLGetData. */
SQLRETURN fetch_value(struct statement *statement, size_t number, SQLSMALLINT c_type,
                      const struct fetch_target *target);

#endif
