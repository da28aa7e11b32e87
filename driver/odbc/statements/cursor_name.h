/* The names by which WHERE CURRENT OF finds a connection's cursors. They are UTF-8, in any case. */
#ifndef TURNOUT_ODBC_STATEMENTS_CURSOR_NAME_H
#define TURNOUT_ODBC_STATEMENTS_CURSOR_NAME_H

#include "odbc/statements/statement.h"

/* Makes a name up for a cursor that has none. */
bool cursor_name_get(struct statement *statement, struct span *name);
bool cursor_name_set(struct statement *statement, struct span name);

/* NULL when no cursor has that name. */
struct cursor *cursor_named(const struct statement_list *list, struct span name);

#endif
