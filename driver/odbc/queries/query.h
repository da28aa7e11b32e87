/* The SQL that a statement holds, with ODBC's additions to it understood. */
#ifndef TURNOUT_ODBC_QUERIES_QUERY_H
#define TURNOUT_ODBC_QUERIES_QUERY_H

#include "cluster/statement.h"
#include "odbc/connections/connection.h"
#include "sql/cursors.h"

struct query {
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
};

/* `sql` is in the session's character set. Sends nothing. Leaves the query empty on failure. */
bool query_set(struct query *query, struct connection *connection, struct span sql,
               enum statement_origin origin, bool scan_escapes, struct report *report);
void query_clear(struct query *query);
void query_free(struct query *query);

/* SQLNativeSql. `native` is valid until the call ends. */
bool query_translate(struct connection *connection, struct span sql, struct span *native);

#endif
