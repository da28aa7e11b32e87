/*
 * An ODBC statement: its SQL, its descriptors, and whatever its last execution left. It owns these
 * parts and lends them to each other; none of them knows the statement.
 */
#ifndef TURNOUT_ODBC_STATEMENTS_STATEMENT_H
#define TURNOUT_ODBC_STATEMENTS_STATEMENT_H

#include "odbc/cursors/cursor.h"
#include "odbc/handles/datum.h"
#include "odbc/parameters/array_run.h"
#include "odbc/parameters/parameters.h"

#include <stdatomic.h>

/* The statements of one connection. */
struct statement_list {
    struct list members;
    _Atomic(struct statement *)
        running;              /* the one whose call holds the connection's lock, if any */
    struct mutex cancel_lock; /* keeps that one from being freed */
    unsigned cursors_named;   /* for the names that the driver makes up */
};

struct statement {
    struct handle handle;
    atomic_bool cancelled;
    struct call call;
    struct cursor cursor;
    struct results results;
    struct query query;
    struct parameters parameters;
    struct array_run run;
    struct descriptor own_ard;
    struct descriptor own_apd;
    struct descriptor ird;
    struct descriptor ipd;

    /* The attributes that none of those holds. */
    SQLULEN query_timeout; /* seconds */
    SQLULEN no_scan;
    SQLULEN metadata_id;

    struct buffer column_name; /* one made for the application, until the call ends */
    struct statement_list *list;
    struct list_item siblings;
};

/* `parent` is the connection's handle. NULL when memory runs out. */
struct statement *statement_create(const struct handle *parent, struct statement_list *list);
void statement_free(struct statement *statement);

/* Goes back to its own ARD or APD, if it uses `descriptor` as either. */
void statement_drop_descriptor(struct statement *statement, const struct descriptor *descriptor);

/* Before anything that makes new results: closes the last, and fails on an error among them. */
bool statement_make_ready(struct statement *statement);

/* Takes up the current result, opening the cursor if it has columns. */
bool statement_begin_result(struct statement *statement);

/* Makes `reply`, which is NULL if a catalog function failed, the statement's only result. */
bool statement_begin_catalog(struct statement *statement, struct cluster_reply *reply);

/* SQLMoreResults. */
SQLRETURN statement_next_result(struct statement *statement);

/* Discards the cursor and all results. Their errors go to `call`, which may be NULL. */
bool statement_close(struct statement *statement, struct call *call);

/* SQLCloseCursor: the same, but 24000 if there is no cursor. */
bool statement_close_cursor(struct statement *statement);

/* Cancels the statement that is in a call, if any. Needs no lock, and may come from any thread. */
void statement_cancel_running(struct statement_list *list);

/* Acts on an SQLCancel that came while the statement was not in a call. */
void statement_settle_cancel(struct statement *statement);

/* False unless `id` is one of the fields of SQLGetDiagField that only a statement has. */
bool statement_get_diagnostic(const struct statement *statement, SQLSMALLINT id,
                              struct datum *value);

#endif
