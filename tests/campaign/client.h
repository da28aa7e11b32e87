/* One client's connection. Every ODBC call is made here, timed, and its diagnostics sorted. */
#ifndef CAMPAIGN_CLIENT_H
#define CAMPAIGN_CLIENT_H

#include "checker.h"
#include "support/odbc.h"

#include <pthread.h>

enum {
    CALL_TIMEOUT_SECONDS = 5,
    /* Stopping a statement on its server may take six more, and a busy machine adds its own. */
    CALL_LIMIT_SECONDS = CALL_TIMEOUT_SECONDS + 10,
    MAX_VALUES = 4,
    ARRAY_ROWS = 12, /* enough for the driver to send them in bulk */
};

enum query {
    QUERY_BEGIN,
    QUERY_COMMIT,
    QUERY_ROLLBACK,
    QUERY_LOCK_BALANCE, /* account */
    QUERY_SET_BALANCE,  /* balance, account */
    QUERY_ADD_ENTRY,    /* operation, part, account, amount */
    QUERY_COUNT_PARTS,  /* operation */
    QUERY_BALANCES,
    QUERY_COUNT
};

struct values {
    SQLBIGINT of[MAX_VALUES];
};

/* The sum of a result's one column, and its rows. */
struct answer {
    SQLBIGINT sum;
    int rows;
};

struct profile {
    const char *name;
    const char *keys;
    bool has_roles;      /* haMode=replication */
    bool switches_mode;  /* sets SQL_ATTR_ACCESS_MODE for its reads */
    bool sees_own_write; /* whichever server answers */
};

struct client {
    /* Set before its thread starts. */
    struct profile profile;
    char *keys;
    unsigned seed;
    struct violations *violations;
    pthread_t thread;

    /* Shared with the thread that makes the faults. */
    atomic_bool must_stop;
    atomic_uint writes_done; /* acknowledged */
    atomic_uint failures;    /* errors that are not a conflict with another client */

    SQLHDBC dbc; /* NULL while it is not connected */
    SQLHSTMT direct, prepared[QUERY_COUNT];
    bool prepares; /* in this operation */
    int64_t call_began_us, longest_call_us;

    /* The last error. */
    char error[1024];
    bool is_in_doubt;
    bool was_rolled_back;
    bool must_reconnect;

    struct history history;
    size_t last_write; /* from 1: the last record that this connection was told is done */
    unsigned reads;
};

/* These return false after an error, which is then the client's last. */
bool client_connect(struct client *client);
bool client_set(struct client *client, SQLINTEGER attribute, SQLULEN value);
bool client_end_transaction(struct client *client, SQLSMALLINT how);
bool client_run(struct client *client, enum query query, struct values values);
bool client_run_array(struct client *client, enum query query, struct values rows[ARRAY_ROWS]);
bool client_ask(struct client *client, enum query query, struct values values,
                struct answer *answer);

void client_disconnect(struct client *client);

/* Time spent here is no call's. */
void client_pause(struct client *client, int milliseconds);

#endif
