/*
 * The values that an edit writes from the bound columns. Those buffers also take fetches, so what a
 * fetch left in them must not replace a stored value that it does not equal.
 */
#ifndef TURNOUT_ODBC_EDITS_ASSIGNMENTS_H
#define TURNOUT_ODBC_EDITS_ASSIGNMENTS_H

#include "odbc/cursors/cursor.h"
#include "odbc/parameters/inputs.h"

/*
 * Makes the bound columns the `inputs`, which have been started. `were_fetched` says that the
 * buffers may hold what a fetch left in them.
 */
bool assignments_prepare(const struct cursor *cursor, struct inputs *inputs, bool were_fetched);

/*
 * Starts "`verb` table SET column = ?, ..." with the values at `slot` of the bound arrays. `row` is
 * the one that they were fetched from, or NULL.
 */
bool assignments_start(struct row_request *request, const struct cursor *cursor,
                       struct inputs *inputs, const char *verb, size_t slot, const struct row *row);

#endif
