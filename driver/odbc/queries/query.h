/*
 * The SQL that a statement holds, with ODBC's additions to it understood: escapes, a function's
 * return value, and WHERE CURRENT OF. Set `source`, and zero the rest.
 */
#ifndef TURNOUT_ODBC_QUERIES_QUERY_H
#define TURNOUT_ODBC_QUERIES_QUERY_H

#include "cluster/statement.h"
#include "convert/arena.h"
#include "odbc/handles/data_source.h"
#include "sql/cursors.h"

struct query {
    struct data_source *source;

    /* Both are NULL when there is no SQL, as after a catalog function. */
    struct cluster_statement *native;
    const struct sql_facts *facts;
    struct buffer text; /* with its escapes translated */
    struct sql_mode mode;
    struct sql_positioned positioned;
    size_t parameter_count; /* as the application counts them */
    bool returns_value;     /* {? = call ...}: the first parameter is not in `text` */
    bool is_prepared;
    bool *described; /* for each parameter, by SQLDescribeParam; NULL until one has been */

    /* What a dynamic cursor runs it again with. */
    struct buffer kept_params;
    struct arena kept_values;
};

/* `sql` is in the session's character set. Sends nothing. Leaves the query empty on failure. */
bool query_set(struct query *query, struct span sql, enum statement_origin origin,
               bool scan_escapes, struct report *report);
void query_clear(struct query *query);
void query_free(struct query *query);

/* Copies the first `count` parameters, in place of any that were kept. */
bool query_keep_params(struct query *query, const struct wire_param *params, size_t count,
                       struct report *report);

/* Executes it with the parameters that were kept. NULL on failure. */
struct cluster_reply *query_run_again(const struct query *query, struct call *call);

#endif
