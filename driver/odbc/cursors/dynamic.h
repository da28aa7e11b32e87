/*
 * Dynamic cursors. The servers have none, so the query is run again before each fetch, and the
 * cursor finds its place among the new rows by their keys.
 */
#ifndef TURNOUT_ODBC_CURSORS_DYNAMIC_H
#define TURNOUT_ODBC_CURSORS_DYNAMIC_H

#include "base/buffer.h"
#include "convert/arena.h"
#include "odbc/cursors/scroll.h"
#include "wire/param.h"

struct statement;

/* The parameters that the query was executed with. */
struct dynamic {
    struct buffer params;
    struct arena arena;
};

/* Whether the statement's query is safe to run again, and nothing relies on its row numbers. */
bool dynamic_is_possible(const struct statement *statement);

bool dynamic_remember(struct statement *statement, const struct wire_param *params);

/* Reloads the cursor, and moves the rows in `state` to where they now are. */
bool dynamic_refresh(struct statement *statement, struct scroll_state *state);

void dynamic_free(struct dynamic *dynamic);

#endif
