/* The name that MariaDB's driver gives a result column's type: `integer` for INT UNSIGNED. */
#ifndef TURNOUT_ODBC_COLUMNS_PLAIN_TYPE_NAME_H
#define TURNOUT_ODBC_COLUMNS_PLAIN_TYPE_NAME_H

#include "wire/column.h"

/* `name` is the column's name for its type. One with no plain form is given back. */
const char *plain_type_name(const struct wire_column *column, const char *name);

#endif
