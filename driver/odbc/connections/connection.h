/* An ODBC connection: a cluster, the handles made on it, and the one lock that guards them all. */
#ifndef TURNOUT_ODBC_CONNECTIONS_CONNECTION_H
#define TURNOUT_ODBC_CONNECTIONS_CONNECTION_H

#include "base/list.h"
#include "cluster/cluster.h"
#include "convert/options.h"
#include "odbc/connections/environment.h"

struct sql_facts;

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
    _Atomic(struct statement *) running; /* the one whose call holds the lock, if any */
    struct mutex cancel_lock;            /* keeps that one from being freed */
    struct environment *environment;
    struct list statements;
    struct list descriptors; /* those that the application allocated */

    /* All three are NULL until it is open. */
    struct config *config;
    struct cluster *cluster;
    struct recoder *recoder;

    struct connection_options options;
    /* What was set before connecting. */
    struct connection_options start_options;
    struct cluster_start start;
    struct buffer start_database;

    struct convert_options conversion;

    uint64_t last_revision; /* numbers every change to a descriptor */
    unsigned charset_epoch; /* counts changes to the session's character sets */
    unsigned cursors_named; /* for the names that the driver makes up */
    bool transaction_wrote; /* the open transaction may have changed rows */
    struct buffer browsed;  /* the keys that SQLBrowseConnect has been given so far */
    struct buffer answer;   /* text made for the application, until the call ends */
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

/* Reports HYC00 for manual commit under NO_TRANSACTIONS. */
bool connection_check_autocommit(struct connection *connection, bool autocommit);

/* After each execution, so that connection_close knows whether there are changes to lose. */
void connection_note_execution(struct connection *connection, const struct sql_facts *facts,
                               bool succeeded);

/* Frees the connection's statements and descriptors too. */
bool connection_close(struct connection *connection);

/* Back to how it was just after connecting, for a pool's next borrower. */
bool connection_reset(struct connection *connection);

bool connection_end_transaction(struct connection *connection, SQLSMALLINT completion);

/* Reports 08003 unless it is open. */
bool connection_require_open(struct connection *connection);

/* For a request that belongs to no statement. */
struct call connection_call(struct connection *connection);

/* The recoder, brought up to date with any SET NAMES. */
struct recoder *connection_recoder(struct connection *connection);

/* A timeout attribute, in the unit of struct call. */
int64_t timeout_of_seconds(SQLULEN seconds);

#endif
