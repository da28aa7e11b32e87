/*
 * The results of a statement's last execution, one after another. An array of parameters may leave
 * a reply for each of its rows.
 */
#ifndef TURNOUT_ODBC_QUERIES_RESULTS_H
#define TURNOUT_ODBC_QUERIES_RESULTS_H

#include "cluster/reply.h"
#include "odbc/queries/query.h"

struct results {
    struct cluster_reply *reply; /* has the current result; NULL when that is gone */
    struct buffer waiting;       /* the replies to later rows of a parameter array */
    size_t next_waiting;
    SQLLEN row_count; /* for SQLRowCount; -1 while it is unknown */
    bool is_executed;
    bool are_of_array; /* of parameters, with more than one row */
};

/* Takes over `reply`, whose results come after those already there. */
bool results_add(struct results *results, struct cluster_reply *reply, struct call *call);

/* Makes the next result current, whichever reply it is in. */
enum cluster_step results_next(struct results *results, struct call *call);

/* Closes every reply. `call` may be NULL. */
bool results_discard(struct results *results, struct call *call);

void results_free(struct results *results);

/* How many of the server's warnings about `result` the application is to hear of. */
unsigned results_warning_count(const struct query *query, const struct cluster_result *result);

/* Tells the application of those warnings, if any. */
void results_warn(const struct query *query, uint64_t warning_count, struct report *report);

#endif
