/* A table's indexes, as several catalog functions need them. */
#ifndef TURNOUT_ODBC_CATALOG_INDEXES_H
#define TURNOUT_ODBC_CATALOG_INDEXES_H

#include "odbc/catalog/context.h"
#include "odbc/catalog/grid.h"

enum index_cell {
    INDEX_DATABASE,
    INDEX_TABLE,
    INDEX_NAME,
    INDEX_POSITION,
    INDEX_COLUMN, /* NULL for an expression */
    INDEX_NON_UNIQUE,
    INDEX_NULLABLE,
    INDEX_DIRECTION,
    INDEX_CARDINALITY,
    INDEX_METHOD,
    INDEX_CELL_COUNT,
};

static inline bool index_is_primary(const struct span *part)
{
    return span_is(part[INDEX_NAME], "PRIMARY");
}

/* Fills `parts`, for the caller to free, with the columns of each index together and in order. */
bool indexes_read(const struct catalog_context *context, struct catalog_object table,
                  struct grid *parts);

/*
 * The same, and gives the rows of the one that best identifies a row: the primary key, or else the
 * shortest unique index with no nullable column. `*count` is 0 when there is none.
 */
bool indexes_find_row_key(const struct catalog_context *context, struct catalog_object table,
                          struct grid *parts, size_t *first, size_t *count);

#endif
