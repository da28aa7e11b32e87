/*
 * The servers describe a function of a BIT(n) column as BIT, and send either the value's bytes or
 * its decimal digits. The column's definition does not always say which, but the function does.
 */
#ifndef TURNOUT_ODBC_COLUMNS_BIT_COLUMNS_H
#define TURNOUT_ODBC_COLUMNS_BIT_COLUMNS_H

#include "convert/fetch.h"
#include "odbc/queries/query.h"

/* For a column of any type: one of the query's `columns`, or one that was read again for them. */
enum bits_form bit_column_form(const struct query *query, const struct wire_columns *columns,
                               const struct wire_column *column);

#endif
