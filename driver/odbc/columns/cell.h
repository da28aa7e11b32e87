/* One value of a row as the server sent it, with the column that says how to read it. */
#ifndef TURNOUT_ODBC_COLUMNS_CELL_H
#define TURNOUT_ODBC_COLUMNS_CELL_H

#include "wire/column.h"

struct cell {
    struct span bytes;
    const struct wire_column *column;
    bool binary;
};

/* Whether it is a table's column, and not an expression. */
static inline bool column_is_stored(const struct wire_column *column)
{
    return column->base_table.size > 0 && column->base_name.size > 0;
}

/* Text has six digits of a FLOAT, which may be all of another row's. */
static inline bool column_is_rounded(const struct wire_column *column, bool binary)
{
    return column->type == WIRE_TYPE_FLOAT && !binary;
}

#endif
