/*
 * Finds one of a cursor's rows again in its table, by the key that odbc/cursors/base_table.h chose.
 * Without a key, rows that are alike in every byte stand for each other. A row is never guessed at.
 * `call` need not be that of the cursor's statement.
 */
#ifndef TURNOUT_ODBC_EDITS_ROW_MATCH_H
#define TURNOUT_ODBC_EDITS_ROW_MATCH_H

#include "odbc/cursors/cursor.h"
#include "odbc/parameters/inputs.h"

/* Which row of the table. */
struct row_match {
    struct cursor *cursor;
    uint64_t number; /* in the cursor; 0 for one that only `inputs` describe */
    /* Optional, one for each column: values that replace the cursor's. */
    const struct input *inputs;
    bool compares_values; /* it must also hold what the cursor last saw */
    uint64_t others;      /* how many rows are known to match that are not it */
};

/* The row as an edit must find it, by the cursor's concurrency. */
struct row_match row_match_for_edit(struct cursor *cursor, uint64_t number);

/* Ends the request with a WHERE clause's condition for one row. Frees the request if it fails. */
bool row_match_add(struct row_request *request, struct row_match match);

/* Before an update: sets `others` for the row that it is to become. */
bool row_match_count_others(struct call *call, struct row_match *updated);

/*
 * Reads the row again, and notes its values and `status` for row `number` of the cursor. STEP_END
 * when the table has no such row, or it cannot be told from another.
 */
enum cluster_step row_match_reread(struct call *call, struct row_match match, uint64_t number,
                                   SQLUSMALLINT status);

/*
 * After an UPDATE or DELETE of one row: brings the cursor up to date, or reports the conflict if
 * the row was not there. Returns the row's status.
 */
SQLUSMALLINT row_match_settle(struct call *call, struct row_match changed, SQLUSMALLINT status,
                              uint64_t affected);

#endif
