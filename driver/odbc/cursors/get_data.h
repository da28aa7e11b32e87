/* SQLGetData: a value of the cursor's current row, in as many pieces as the application likes. */
#ifndef TURNOUT_ODBC_CURSORS_GET_DATA_H
#define TURNOUT_ODBC_CURSORS_GET_DATA_H

#include "odbc/cursors/cursor.h"

/* Column 0 is the bookmark. `target` has a buffer. */
SQLRETURN get_data(struct cursor *cursor, size_t number, SQLSMALLINT c_type,
                   const struct fetch_target *target);

#endif
