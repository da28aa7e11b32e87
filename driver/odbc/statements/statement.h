/* An ODBC statement: its SQL, its descriptors, and whatever its last execution left. */
#ifndef TURNOUT_ODBC_STATEMENTS_STATEMENT_H
#define TURNOUT_ODBC_STATEMENTS_STATEMENT_H

#include "base/list.h"
#include "odbc/columns/plans.h"
#include "odbc/cursors/cursor.h"
#include "odbc/cursors/dynamic.h"
#include "odbc/descriptors/descriptor.h"
#include "odbc/parameters/array_run.h"
#include "odbc/queries/query.h"
#include "odbc/queries/results.h"

enum {
    CURSOR_NAME_MAX_LENGTH = 64,
};

/* The attributes that no descriptor holds. */
struct statement_options {
    SQLULEN query_timeout; /* seconds */
    SQLULEN max_rows;
    SQLULEN max_length;
    SQLULEN no_scan;
    SQLULEN retrieve_data;
    SQLULEN metadata_id;
    SQLULEN rowset_size; /* SQLExtendedFetch's; 0 until it is set */
    SQLULEN keyset_size;
    SQLULEN cursor_type;
    SQLULEN concurrency;
    SQLULEN scrollable;
    SQLULEN sensitivity;
    SQLULEN simulate_cursor;
    SQLULEN use_bookmarks;
    void *bookmark;
    /*
     * The application asked for SQL_CONCUR_READ_ONLY. Programs written for MySQL edit rows without
     * setting any concurrency, so the default alone does not refuse them.
     */
    bool refuses_edits;
    /* Likewise they scroll without setting any type, so only a chosen one stays forward-only. */
    bool chose_cursor_type;
};

struct statement {
    struct handle handle;
    atomic_bool cancelled;
    struct call call;
    struct descriptor *ard;
    struct descriptor *apd;
    struct cursor cursor;
    struct plans plans;
    struct results results;
    struct statement_options options;
    struct query query;
    struct batch batch;
    struct dynamic dynamic;
    struct descriptor own_ard;
    struct descriptor own_apd;
    struct descriptor ird;
    struct descriptor ipd;
    char *cursor_name; /* NULL until it is set or asked for */
    struct list_item siblings;
};

/* NULL when memory runs out. */
struct statement *statement_create(struct connection *connection);
void statement_free(struct statement *statement);

/* Takes on a statement option that was set on the connection, as far as it can. */
void statement_inherit(struct statement *statement, SQLINTEGER id);

/* Discards the cursor and all results. Their errors go to `call`, which may be NULL. */
bool statement_close(struct statement *statement, struct call *call);

/* SQLCloseCursor: the same, but 24000 if there is no cursor. */
bool statement_close_cursor(struct statement *statement);

/* Before anything that makes new results: closes the last, and fails on an error among them. */
bool statement_make_ready(struct statement *statement);

/* From any thread, without the connection's lock: cancels the statement that is in a call, if any.
 */
void statement_cancel_running(struct connection *connection);

/* Acts on an SQLCancel that came while the statement was not in a call. */
void statement_settle_cancel(struct statement *statement);

static inline uint64_t statement_row_limit(const struct statement *statement)
{
    return statement->options.max_rows ? statement->options.max_rows : UINT64_MAX;
}

bool statement_get_cursor_name(struct statement *statement, struct span *name);
bool statement_set_cursor_name(struct statement *statement, struct span name);

/* NULL when no statement of the connection has that cursor name. */
struct statement *statement_named(struct connection *connection, struct span name);

/* SQL_ROWSET_SIZE, for which the array's size serves until it is set. */
static inline size_t statement_rowset_size(const struct statement *statement)
{
    size_t size = statement->options.rowset_size;
    return size > 0 ? size : statement->ard->header.array_size;
}

#endif
