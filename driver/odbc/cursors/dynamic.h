/*
 * Dynamic cursors. The servers have none, so the query is run again before each fetch, and the
 * cursor finds its place among the new rows by their keys.
 */
#ifndef TURNOUT_ODBC_CURSORS_DYNAMIC_H
#define TURNOUT_ODBC_CURSORS_DYNAMIC_H

#include "odbc/cursors/cursor.h"
#include "odbc/cursors/scroll.h"

/* Reloads the cursor, and moves the rows in `state` to where they now are. */
bool dynamic_refresh(struct cursor *cursor, struct scroll_state *state);

#endif
