/*
 * Finds a cursor's table, and what tells its rows apart: a primary key, or a unique key that allows
 * no NULL, whose columns are all in the result; failing that, all the table's columns.
 *
 * `owner` has the cursor. `call` may be another statement's.
 */
#ifndef TURNOUT_ODBC_CURSORS_BASE_TABLE_H
#define TURNOUT_ODBC_CURSORS_BASE_TABLE_H

#include "odbc/cursors/row_request.h"

/* Fills in the cursor's `source`. Finding no table or no key is not a failure. */
bool row_source_find(struct statement *owner, struct call *call);

/* The same, but refuses a cursor whose rows cannot be added to, or cannot be changed. */
bool row_source_require(struct statement *owner, struct call *call, bool needs_key);

static inline bool row_source_in_key(const struct row_source *source, size_t index)
{
    return source->in_key.data[index] != 0;
}

#endif
