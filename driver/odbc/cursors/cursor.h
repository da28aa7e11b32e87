/*
 * The rows of the current result, and the application's position among them. Rows count from 1.
 *
 * A forward-only cursor reads rows straight from the reply, and as a rule stores only one rowset's.
 * A scrollable cursor stores them all when it opens. Stored rows never change: what the application
 * does to one is noted beside it, with the values that the table then had.
 */
#ifndef TURNOUT_ODBC_CURSORS_CURSOR_H
#define TURNOUT_ODBC_CURSORS_CURSOR_H

#include "base/store.h"
#include "cluster/reply.h"
#include "convert/fetch.h"

struct statement;

enum cursor_state {
    CURSOR_CLOSED,
    CURSOR_OPEN,
    CURSOR_FAILED, /* a fetch lost the rest of the rows; the application has yet to close it */
};

/* The table that the rows come from, found when first needed. */
struct row_source {
    bool is_known;
    bool has_table;
    bool has_key;
    bool has_all_columns; /* of a table that the result has no key of; they then stand for one */
    size_t table_column;  /* a column of it, for the table's name */
    struct buffer in_key; /* a bool for each column */
};

struct cursor {
    enum cursor_state state;
    SQLULEN type;
    const struct cluster_result *result;
    struct wire_columns *columns;
    bool binary;
    bool is_complete;   /* no rows are left in the reply */
    bool is_counted;    /* SQLRowCount has looked ahead */
    bool keeps_rows;    /* all those passed, though it is forward-only, in case it is scrolled */
    bool is_abandoned;  /* SQLCancel came after it opened */
    bool left_unfilled; /* some fetch put nothing of a value in its bound buffer */
    uint64_t taken;     /* rows that it has had so far */
    uint64_t limit;     /* it takes no more than this */

    /* A bit for each column, modulo 64, of which a fetch has cut a value; buffers outlast it. */
    uint64_t cut_columns;

    /* The rowset. */
    uint64_t first;
    size_t size;     /* 0 before the start and after the end */
    size_t asked;    /* the size that the last fetch asked for */
    size_t position; /* from 0 */
    bool is_after_end;
    bool is_live;     /* it is the reply's current row */
    bool is_extended; /* SQLExtendedFetch made it, with these statuses */
    SQLUSMALLINT *extended_statuses;

    /* SQLGetData's place in the current row. */
    size_t read_column; /* SIZE_MAX for none */
    struct fetch_progress progress;

    struct store *rows;
    uint64_t rows_skipped; /* before the first in `rows` */
    uint64_t split_row;    /* the one in `cells`; 0 for none */
    struct buffer cells;
    struct buffer changes; /* struct row_change, in the order of their rows */
    struct store *fresh_rows;
    struct row_source source;
};

struct row_change {
    uint64_t row;
    SQLUSMALLINT status;
    bool is_lost; /* it was updated and not found again, so its values may now be another's */
    /* The row as read again, with NULL for expressions; none if `columns` is NULL. */
    struct wire_columns *columns;
    bool binary;
    uint64_t index; /* in `fresh_rows` */
};

/* Valid until another row is read or stored, or the connection runs a command. */
struct row {
    uint64_t number;
    const struct span *cells;
    const struct row_change *change; /* NULL if there is none */
    const struct span *fresh_cells;  /* NULL unless the change has values */
};

struct cell {
    struct span bytes;
    const struct wire_column *column;
    bool binary;
};

/* On the current result of the statement's reply. */
bool cursor_open(struct statement *statement);

/* Stores all the rows of the statement's reply, in place of any that it had. */
bool cursor_load(struct statement *statement);

/* Makes static a cursor that is forward-only just by default, if it still can be. Else HY106. */
bool cursor_make_scrollable(struct statement *statement);

/* Learns how many rows a forward-only cursor has in all, if it can, for SQLRowCount. */
bool cursor_count_rows(struct statement *statement);

void cursor_close(struct cursor *cursor);
void cursor_free(struct cursor *cursor);

/* Ends the reading of rows, after a `step` that is not STEP_READY. False if that was a failure. */
bool cursor_finish(struct statement *statement, enum cluster_step step);

/* Forgets the stored rows and the changes to them. Those stored next follow the rows taken. */
void cursor_forget_rows(struct cursor *cursor);

/* Stores the row last taken. Any before it that were not stored cannot be read again. */
bool cursor_keep_row(struct cursor *cursor, struct span record, struct report *report);

bool cursor_read_row(struct cursor *cursor, uint64_t number, struct row *row,
                     struct report *report);

/* The same, but a deleted row is HY109. */
bool cursor_read_undeleted_row(struct cursor *cursor, uint64_t number, struct row *row,
                               struct report *report);

/*
 * `fresh` is the row as its table now has it. NULL keeps the values that the cursor has, and after
 * an update makes the row lost.
 */
bool cursor_note_change(struct cursor *cursor, uint64_t number, SQLUSMALLINT status,
                        const struct cluster_result *fresh, struct report *report);

struct cell row_cell(const struct cursor *cursor, const struct row *row, size_t index);

static inline SQLUSMALLINT row_status(const struct row *row)
{
    return row->change ? row->change->status : SQL_ROW_SUCCESS;
}

/* Whether it is a table's column, and not an expression. */
static inline bool column_is_stored(const struct wire_column *column)
{
    return column->base_table.size > 0 && column->base_name.size > 0;
}

/* These report 24000. */
bool cursor_require_open(const struct cursor *cursor, struct report *report);
bool cursor_require_row(const struct cursor *cursor, struct report *report);

/* Reports HY111. */
bool cursor_require_bookmark(const struct cursor *cursor, uint64_t number, struct report *report);

static inline uint64_t cursor_current_row(const struct cursor *cursor)
{
    return cursor->first + cursor->position;
}

static inline void cursor_set_position(struct cursor *cursor, size_t position)
{
    cursor->position = position;
    cursor->read_column = SIZE_MAX;
}

/* Whether the application may still mean to read from it. */
static inline bool cursor_is_busy(const struct cursor *cursor)
{
    return cursor->state == CURSOR_OPEN && !cursor->is_after_end && !cursor->is_abandoned;
}

/* -1 while it is unknown. */
static inline SQLLEN cursor_row_count(const struct cursor *cursor)
{
    return cursor->state == CURSOR_OPEN && cursor->is_complete ? (SQLLEN)cursor->taken : -1;
}

#endif
