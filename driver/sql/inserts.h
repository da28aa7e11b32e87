/* Which INSERTs can take many rows at once, and do what they would have done one at a time. */
#ifndef TURNOUT_SQL_INSERTS_H
#define TURNOUT_SQL_INSERTS_H

#include "sql/facts.h"

/*
 * The one row after VALUES, with its parentheses. Its data is NULL unless that row holds every
 * marker, and nothing in the statement can see the rows before it or the session's last outcome.
 */
struct span sql_insert_row(struct span sql, struct sql_mode mode, const struct sql_facts *facts);

/* For such a row: whether each marker is a whole value of it, and no part of an expression. */
bool sql_row_has_bare_markers(struct span row, struct sql_mode mode);

#endif
