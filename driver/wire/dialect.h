/* Where Oracle MySQL and MariaDB, and their versions, differ in SQL and in error numbers. */
#ifndef TURNOUT_WIRE_DIALECT_H
#define TURNOUT_WIRE_DIALECT_H

#include "base/error.h"
#include "wire/server.h"

enum server_error {
    SERVER_ERROR_UNKNOWN_COMMAND = 1047,
    SERVER_ERROR_UNKNOWN_DATABASE = 1049,
    SERVER_ERROR_UNKNOWN_VARIABLE = 1193,
    SERVER_ERROR_LOCK_WAIT_TIMEOUT = 1205,
    SERVER_ERROR_DEADLOCK = 1213,
    SERVER_ERROR_NOT_PREPARABLE = 1295,
    SERVER_ERROR_TOO_MANY_MARKERS = 1390,
    SERVER_ERROR_TOO_MANY_STATEMENTS = 1461,
    SERVER_ERROR_READ_ONLY_TRANSACTION = 1792,
    SERVER_ERROR_PASSWORD_EXPIRED = 1820,
};

struct dialect {
    const char *isolation_variable; /* both with their @@ */
    const char *read_only_variable;
    /* What to SET so that commits report their GTID; NULL where nothing is needed. */
    const char *track_gtids;
    /* Takes a position and seconds; gives 0 once the replica has the position. */
    const char *gtid_wait_function;
    const char *replica_status;
    const char *lag_column;
    /*
     * These fetch the status, and the tracked changes, that an error left unreported, and keep the
     * error for SHOW WARNINGS. NULL where a ping does that.
     */
    const char *status_query;
    const char *changes_query; /* MariaDB holds changes back until there is another */
    /*
     * Gives other than 0 if a reset would spoil the link: from then on MariaDB takes
     * wsrep_sync_wait, and ignores it. NULL where a reset does no harm.
     */
    const char *reset_harm_query;
    /*
     * Aurora and ProxySQL can drop a command that is sent before the last reply. A proxy may give
     * any version, so these three go by capabilities that only MariaDB itself has.
     */
    bool takes_pipelines;   /* and so an execute behind its prepare, as LINK_LAST_PREPARED */
    bool keeps_first_types; /* see wire/sort.h */
    bool runs_blocks;       /* BEGIN NOT ATOMIC */
    /* A NOT IN (subquery) that was empty at one execution can pass a NULL at the next. */
    bool keeps_subquery_state;
    /* TiDB can be told to accept a read-only session, and then shows it, but never enforces it. */
    bool feigns_read_only;
};

struct dialect dialect_of(const struct wire_server *server);

/* Swaps the old names of the isolation and read-only variables for the new, or back. */
void dialect_use_other_names(struct dialect *dialect);

enum error_meaning {
    MEANS_STATEMENT_FAILED,
    MEANS_INTERRUPTED,    /* killed: perhaps the statement alone, perhaps the session */
    MEANS_MAYBE_DEMOTED,  /* a write was refused, for one of several reasons */
    MEANS_NODE_NOT_READY, /* refused unrun, and so will everything be */
    MEANS_IDLE_TOO_LONG,  /* the session had ended before the command came */
    MEANS_SESSION_ENDED,
    MEANS_COMMIT_IN_DOUBT,  /* it failed here, but the other nodes may have applied it */
    MEANS_PACKET_TOO_LARGE, /* which also ends the session, and would end the next */
};

enum error_meaning dialect_error_meaning(const struct wire_server *server,
                                         const struct error *error);

/* Whether it is about the server's or the account's present state, whatever the statement. */
bool dialect_is_passing(const struct error *error);

/* Whether the transaction lost to another, and has been rolled back: ODBC's 40001. */
bool dialect_is_conflict(const struct wire_server *server, const struct error *error);

#endif
