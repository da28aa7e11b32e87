/*
 * SQL that can be run on whichever host is in use. The cluster picks the protocol, prepares on
 * each link as needed, and keeps the server's statements in a bounded cache.
 */
#ifndef TURNOUT_CLUSTER_STATEMENT_H
#define TURNOUT_CLUSTER_STATEMENT_H

#include "base/call.h"
#include "sql/facts.h"
#include "wire/column.h"
#include "wire/param.h"

struct cluster;
struct cluster_reply;
struct cluster_statement;

enum statement_origin {
    ORIGIN_DIRECT,   /* the application's, to run once */
    ORIGIN_PREPARED, /* the application's, to run many times */
    ORIGIN_DRIVER,   /* the driver's own read, such as a catalog query: always safe to run again */
};

/* Copies `sql`, whose escapes are already translated. Sends nothing. NULL on failure. */
struct cluster_statement *cluster_statement_create(struct cluster *cluster, struct span sql,
                                                   enum statement_origin origin,
                                                   struct report *report);

/* Sends nothing, and may come before its replies are closed. Takes NULL. */
void cluster_statement_free(struct cluster_statement *statement);

const struct sql_facts *cluster_statement_facts(const struct cluster_statement *statement);

/* Has the server check the statement, unless it already has or preparing is left to the client. */
bool cluster_statement_prepare(struct cluster_statement *statement, struct call *call);

/*
 * The columns that running it would give, without running it: NULL when there are none or the
 * server cannot tell. They are the statement's, so retain them to keep them.
 */
bool cluster_statement_describe(struct cluster_statement *statement, struct call *call,
                                struct wire_columns **columns);

struct request_arguments {
    const struct wire_param *params; /* one for each marker; needed only during the call */
    bool wants_out_params;           /* see cluster_reply_out_params */
    /*
     * 0, unless cluster_statement_bulk_room allows bulk: `params` then holds this many rows. Unless
     * the call fails, all were applied, or none was and the result says `is_undone`.
     */
    size_t row_count;
    bool wants_warnings_by_row; /* so rows that raise one are undone, if they can be */
};

/* What one execution in bulk may hold just now. */
struct bulk_room {
    size_t bytes; /* of values, and `row_overhead` for each row; 0 rules bulk out */
    size_t row_overhead;
    bool needs_trial; /* only one row, until one has shown that its writes can be undone */
};

struct bulk_room cluster_statement_bulk_room(struct cluster_statement *statement);

/* Runs it, and returns the reply at its first result; NULL on failure. */
struct cluster_reply *cluster_statement_execute(struct cluster_statement *statement,
                                                struct call *call,
                                                struct request_arguments arguments);

#endif
