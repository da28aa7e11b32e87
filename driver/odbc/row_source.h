/*
 * Finds a cursor's rows again in their table. A row is known by a primary key, or a unique key that
 * allows no NULL, whose columns are all in the result; without one it is never guessed at.
 *
 * `owner` has the cursor. `call` may be another statement's.
 */
#ifndef TURNOUT_ODBC_ROW_SOURCE_H
#define TURNOUT_ODBC_ROW_SOURCE_H

#include "odbc/row_request.h"

/* Fills in the cursor's `source`. Finding no table or no key is not a failure. */
bool row_source_find(struct statement *owner, struct cluster_call *call);

/* The same, but refuses a cursor whose rows cannot be added to, or cannot be changed. */
bool row_source_require(struct statement *owner, struct cluster_call *call, bool needs_key);

static inline bool row_source_in_key(const struct row_source *source, size_t index)
{
    return source->in_key.data[index] != 0;
}

/* Which row of the table. */
struct row_match {
    uint64_t number; /* in the cursor; 0 for one that only `inputs` describe */
    /* Optional, one for each column: key values that replace the cursor's. */
    const struct input *inputs;
    bool compares_values; /* it must also hold what the cursor last saw */
};

/* The row as an edit must find it, by the cursor's concurrency. */
struct row_match row_match_for_edit(const struct statement *owner, uint64_t number);

/* Adds the condition of a WHERE clause. Frees the request if it fails. */
bool row_source_add_match(struct row_request *request, struct row_match match);

/*
 * Reads the row again, and notes its values and `status` for row `number` of the cursor. STEP_END
 * when the table has no such row.
 */
enum cluster_step row_source_reread(struct statement *owner, struct cluster_call *call,
                                    struct row_match match, uint64_t number, SQLUSMALLINT status);

/*
 * After an UPDATE or DELETE of one row: brings the cursor up to date, or reports the conflict if
 * the row was not there. Returns the row's status.
 */
SQLUSMALLINT row_source_settle(struct statement *owner, struct cluster_call *call,
                               struct row_match changed, SQLUSMALLINT status, uint64_t affected);

#endif
