/*
 * The rows that a cursor can come back to, numbered from 1 as in its result. A kept row never
 * changes: what the application does to one is noted beside it, with the values that the table then
 * had. Zeroed, it has none.
 */
#ifndef TURNOUT_ODBC_CURSORS_KEPT_ROWS_H
#define TURNOUT_ODBC_CURSORS_KEPT_ROWS_H

#include "base/buffer.h"
#include "base/store.h"
#include "cluster/reply.h"
#include "odbc/columns/cell.h"

#include <sqlext.h>

struct kept_rows {
    struct store *records;
    uint64_t skipped;   /* rows before the first in `records` */
    uint64_t split_row; /* the one in `cells`; 0 for none */
    struct buffer cells;
    struct buffer changes; /* struct row_change, in the order of their rows */
    struct store *fresh_records;
};

struct row_change {
    uint64_t row;
    SQLUSMALLINT status;
    bool is_lost; /* it was updated and not found again, so its values may now be another's */
    /* The row as read again, with NULL for expressions; none if `columns` is NULL. */
    struct wire_columns *columns;
    bool binary;
    uint64_t index; /* in `fresh_records` */
};

/* Valid until another row is read or kept, or the connection runs a command. */
struct row {
    uint64_t number;
    const struct wire_columns *columns;
    bool binary;
    const struct span *cells;
    const struct row_change *change; /* NULL if there is none */
    const struct span *fresh_cells;  /* NULL unless the change has values */
};

void kept_rows_forget(struct kept_rows *rows);

static inline bool kept_rows_have_changes(const struct kept_rows *rows)
{
    return rows->changes.size > 0;
}

/* Forgets the rows and their changes. The next to be kept comes after `skipped` rows. */
static inline void kept_rows_restart(struct kept_rows *rows, uint64_t skipped)
{
    if (rows->records || kept_rows_have_changes(rows))
        kept_rows_forget(rows);
    rows->skipped = skipped;
}

/* Gives up all but a little memory, for the next result to use. It comes before the free. */
void kept_rows_close(struct kept_rows *rows);
void kept_rows_free(struct kept_rows *rows);

/* Any rows before it that were not kept cannot be read again. */
bool kept_rows_add(struct kept_rows *rows, uint64_t number, struct span record,
                   struct report *report);

/* Completes `row` from its number, columns and protocol. Set its cells if they are at hand. */
bool kept_rows_read(struct kept_rows *rows, struct row *row, struct report *report);

/*
 * `fresh` is the row as its table now has it. NULL keeps the values that the row has, and after an
 * update makes it lost.
 */
bool kept_rows_note_change(struct kept_rows *rows, uint64_t number, SQLUSMALLINT status,
                           const struct cluster_result *fresh, struct report *report);

struct cell row_cell(const struct row *row, size_t index);

static inline SQLUSMALLINT row_status(const struct row *row)
{
    return row->change ? row->change->status : SQL_ROW_SUCCESS;
}

#endif
