/*
 * SQL that can be run on whichever host is in use. The cluster picks the protocol, prepares on
 * each link as needed, and keeps the server's statements in a bounded cache.
 */
#ifndef TURNOUT_CLUSTER_STATEMENT_H
#define TURNOUT_CLUSTER_STATEMENT_H

#include "base/call.h"
#include "session/request.h"

struct cluster;
struct cluster_reply;
struct cluster_statement;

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

struct bulk_room cluster_statement_bulk_room(struct cluster_statement *statement);

/* Runs it, and returns the reply at its first result; NULL on failure. */
struct cluster_reply *cluster_statement_execute(struct cluster_statement *statement,
                                                struct call *call,
                                                struct request_arguments arguments);

#endif
