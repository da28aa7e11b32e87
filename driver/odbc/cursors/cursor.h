/*
 * The rows of a statement's current result, and the application's position among them. Rows count
 * from 1.
 *
 * A forward-only cursor reads rows straight from the reply, and as a rule keeps only one rowset's.
 * A scrollable cursor keeps them all when it opens. Functions that take no report or call use those
 * of the cursor's own statement.
 */
#ifndef TURNOUT_ODBC_CURSORS_CURSOR_H
#define TURNOUT_ODBC_CURSORS_CURSOR_H

#include "odbc/columns/plans.h"
#include "odbc/cursors/base_table.h"
#include "odbc/cursors/kept_rows.h"
#include "odbc/cursors/options.h"
#include "odbc/queries/results.h"

enum cursor_state {
    CURSOR_CLOSED,
    CURSOR_OPEN,
    CURSOR_FAILED, /* a fetch lost the rest of the rows; the application has yet to close it */
};

/* What the last fetch gave. */
struct rowset {
    uint64_t first;
    size_t size;     /* 0 before the start and after the end */
    size_t asked;    /* the size that the fetch asked for */
    size_t position; /* from 0 */
    bool is_after_end;
    bool is_live;     /* it is the reply's current row */
    bool is_extended; /* SQLExtendedFetch made it, with these statuses */
    SQLUSMALLINT *extended_statuses;

    /* SQLGetData's place in the current row. */
    size_t read_column; /* SIZE_MAX for none */
    struct fetch_progress progress;
};

struct cursor {
    /* Borrowed from the statement. */
    const struct query *query;
    struct results *results;
    struct call *call;
    struct descriptor *ard; /* the one in use */
    const struct descriptor *ird;

    /* These last from one result to the next. */
    struct cursor_options options;
    struct plans plans;
    char *name; /* NULL until it is set or asked for */
    /* A bit for each column, modulo 64, of which a fetch has cut a value. */
    uint64_t cut_columns;

    enum cursor_state state;
    SQLULEN type; /* which may not be the one in `options` */
    const struct cluster_result *result;
    struct wire_columns *columns; /* NULL while it is closed */
    bool binary;
    bool is_complete;   /* no rows are left in the reply */
    bool is_counted;    /* SQLRowCount has looked ahead */
    bool keeps_rows;    /* all those passed, though it is forward-only, in case it is scrolled */
    bool is_abandoned;  /* SQLCancel came after it opened */
    bool left_unfilled; /* some fetch put nothing of a value in its bound buffer */
    uint64_t taken;     /* rows that it has had so far */
    uint64_t limit;     /* it takes no more than this */
    struct rowset rowset;
    struct kept_rows rows;
    struct base_table table;
};

/* Readies a zeroed cursor, which is closed. */
void cursor_init(struct cursor *cursor, const struct query *query, struct results *results,
                 struct call *call, struct descriptor *ard, const struct descriptor *ird);

/* Close it first. */
void cursor_free(struct cursor *cursor);

void cursor_use_ard(struct cursor *cursor, struct descriptor *ard);

/* Brings the plans up to date with the ARD. */
bool cursor_bind(struct cursor *cursor);

/* Whether the query is safe to run again, and nothing relies on its row numbers. */
bool cursor_can_be_dynamic(const struct cursor *cursor);

/* On the current result, which has columns. */
bool cursor_open(struct cursor *cursor);

/* Leaves the results as they are. */
void cursor_close(struct cursor *cursor);

/* Keeps all the rows of the current result, in place of any that it had. */
bool cursor_load(struct cursor *cursor);

/* Makes static a cursor that is forward-only just by default, if it still can be. Else HY106. */
bool cursor_make_scrollable(struct cursor *cursor);

/* Learns how many rows a forward-only cursor has in all, if it can, for SQLRowCount. */
bool cursor_count_rows(struct cursor *cursor);

/* Ends the reading of rows, after a `step` that is not STEP_READY. False if that was a failure. */
bool cursor_finish(struct cursor *cursor, enum cluster_step step);

bool cursor_read_row(struct cursor *cursor, uint64_t number, struct row *row,
                     struct report *report);

/* The same, but a deleted row is HY109. */
bool cursor_read_undeleted_row(struct cursor *cursor, uint64_t number, struct row *row,
                               struct report *report);

/* As kept_rows_note_change, and SQLGetData starts afresh. */
bool cursor_note_change(struct cursor *cursor, uint64_t number, SQLUSMALLINT status,
                        const struct cluster_result *fresh, struct report *report);

/* These report 24000. */
bool cursor_require_open(const struct cursor *cursor, struct report *report);
bool cursor_require_row(const struct cursor *cursor, struct report *report);

/* Reports HY111. */
bool cursor_require_bookmark(const struct cursor *cursor, uint64_t number, struct report *report);

/* Refuses a read-only cursor, and then does as base_table_require. */
bool cursor_require_editable(struct cursor *cursor, struct call *call, bool needs_key);

static inline uint64_t cursor_current_row(const struct cursor *cursor)
{
    return cursor->rowset.first + cursor->rowset.position;
}

static inline void cursor_set_position(struct cursor *cursor, size_t position)
{
    cursor->rowset.position = position;
    cursor->rowset.read_column = SIZE_MAX;
}

/* Whether the application may still mean to read from it. */
static inline bool cursor_is_busy(const struct cursor *cursor)
{
    return cursor->state == CURSOR_OPEN && !cursor->rowset.is_after_end && !cursor->is_abandoned;
}

/* -1 while it is unknown. */
static inline SQLLEN cursor_row_count(const struct cursor *cursor)
{
    return cursor->state == CURSOR_OPEN && cursor->is_complete ? (SQLLEN)cursor->taken : -1;
}

static inline uint64_t cursor_row_limit(const struct cursor *cursor)
{
    return cursor->options.max_rows ? cursor->options.max_rows : UINT64_MAX;
}

/* SQL_ROWSET_SIZE, for which the array's size serves until it is set. */
static inline size_t cursor_rowset_size(const struct cursor *cursor)
{
    size_t size = cursor->options.rowset_size;
    return size > 0 ? size : cursor->ard->header.array_size;
}

/* The application's array of the rowset's statuses; NULL if it has none. */
static inline SQLUSMALLINT *cursor_row_statuses(const struct cursor *cursor)
{
    return cursor->rowset.is_extended ? cursor->rowset.extended_statuses
                                      : cursor->ird->header.array_status;
}

#endif
