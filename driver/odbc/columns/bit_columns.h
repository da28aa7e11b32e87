/*
 * The servers describe a function of a BIT(n) column as BIT, and send either the value's bytes or
 * its decimal digits. The column's definition does not always say which, but the function does.
 */
#ifndef TURNOUT_ODBC_COLUMNS_BIT_COLUMNS_H
#define TURNOUT_ODBC_COLUMNS_BIT_COLUMNS_H

#include "convert/fetch.h"

struct statement;

/* For a column of any type, in the statement's open cursor or read again for it. */
enum bits_form bit_column_form(const struct statement *statement, const struct wire_column *column);

#endif
