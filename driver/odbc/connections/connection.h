/*
 * An ODBC connection: a data source, the statements and descriptors made on it, and the one lock
 * that guards them all. Failures go to its own report.
 */
#ifndef TURNOUT_ODBC_CONNECTIONS_CONNECTION_H
#define TURNOUT_ODBC_CONNECTIONS_CONNECTION_H

#include "odbc/connections/environment.h"
#include "odbc/statements/statement.h"

enum {
    CONNECTION_MAX_ARGUMENTS = 6, /* the strings of SQLForeignKeys */
    /* ODBC 2 lets a connection hold the statement options up to this one. */
    LAST_INHERITED_OPTION = SQL_USE_BOOKMARKS,
};

/* What the application set, apart from what the cluster keeps. */
struct connection_options {
    SQLULEN login_timeout; /* seconds */
    SQLULEN request_timeout;
    SQLULEN metadata_id;
    void *window;
    struct {
        bool is_set;
        SQLLEN number;
    } inherited[LAST_INHERITED_OPTION + 1];
};

struct connection {
    struct handle handle;
    struct mutex lock;
    atomic_bool cancelled;
    struct environment *environment;
    struct data_source source;
    struct statement_list statements;
    struct list descriptors; /* those that the application allocated */

    struct connection_options options;
    /* What was set before connecting. */
    struct connection_options start_options;
    struct cluster_start start;
    struct buffer start_database;

    struct buffer browsed; /* the keys that SQLBrowseConnect has been given so far */
    struct buffer answer;  /* text made for the application, until the call ends */
    struct buffer arguments[CONNECTION_MAX_ARGUMENTS]; /* the call's strings, if recoded */
};

/* NULL when memory runs out. */
struct connection *connection_create(struct environment *environment);
void connection_free(struct connection *connection);

/*
 * Takes over `config`, and fails with no record of its own if that is NULL. `wide` says that the
 * application connected with a wide function, and so wants text described as wide.
 */
bool connection_open(struct connection *connection, struct config *config, bool wide);

/* One step of SQLBrowseConnect: what is still needed, or the whole connection string. */
SQLRETURN connection_browse(struct connection *connection, struct span keys, bool wide,
                            struct span *answer);

/* These two return NULL when memory runs out. */
struct statement *connection_create_statement(struct connection *connection);
struct descriptor *connection_create_descriptor(struct connection *connection);

/* Statements that use it go back to their own. */
void connection_free_descriptor(struct connection *connection, struct descriptor *descriptor);

/* Gives a statement an option that was set on the connection, as far as it can take it. */
void connection_pass_option(const struct connection *connection, struct statement *statement,
                            SQLINTEGER id);

/* Frees the connection's statements and descriptors too. */
bool connection_close(struct connection *connection);

/* Back to how it was just after connecting, for a pool's next borrower. */
bool connection_reset(struct connection *connection);

bool connection_end_transaction(struct connection *connection, SQLSMALLINT completion);

/* Reports 08003 unless it is open. */
bool connection_require_open(struct connection *connection);

/* For a request that belongs to no statement. */
struct call connection_call(struct connection *connection);

/* SQLNativeSql. `native` is valid until the call ends. */
bool connection_native_sql(struct connection *connection, struct span sql, struct span *native);

#endif
