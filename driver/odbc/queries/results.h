/* The results of a statement's last execution, one after another. */
#ifndef TURNOUT_ODBC_QUERIES_RESULTS_H
#define TURNOUT_ODBC_QUERIES_RESULTS_H

#include "base/buffer.h"
#include "cluster/reply.h"

#include <sqlext.h>

struct statement;

struct results {
    struct cluster_reply *reply; /* has the current result; NULL when that is gone */
    struct buffer waiting;       /* the replies to later rows of a parameter array */
    size_t next_waiting;
    SQLLEN row_count; /* -1 while it is unknown */
    bool is_executed;
};

/* Takes over `reply`, whose results come after those already there. */
bool results_add(struct results *results, struct cluster_reply *reply, struct call *call);

/* Makes the first result current, opening a cursor if it has columns. */
bool results_begin(struct statement *statement);

/* Makes `reply`, which is NULL if a catalog function failed, the statement's only result. */
bool results_begin_catalog(struct statement *statement, struct cluster_reply *reply);

/* SQLMoreResults. */
SQLRETURN results_next(struct statement *statement);

/* How many of the server's warnings about `result` the application is to hear of. */
unsigned results_warning_count(const struct statement *statement,
                               const struct cluster_result *result);

/* Tells the application of those warnings, if any. */
void results_warn(struct statement *statement, uint64_t warning_count);

/* Closes every reply. `call` may be NULL. */
bool results_discard(struct results *results, struct call *call);

void results_free(struct results *results);

#endif
