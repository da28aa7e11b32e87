/*
 * SQL that the driver writes about a cursor's table. Values go as parameters and names are quoted,
 * so neither can become SQL. A failure sticks, and is reported when the request is run. Set the
 * first four members, and zero the rest.
 */
#ifndef TURNOUT_ODBC_CURSORS_ROW_REQUEST_H
#define TURNOUT_ODBC_CURSORS_ROW_REQUEST_H

#include "cluster/reply.h"
#include "cluster/statement.h"
#include "convert/arena.h"
#include "odbc/columns/cell.h"
#include "odbc/handles/data_source.h"

struct row_request {
    struct data_source *source;
    struct call *call;                 /* which need not be that of the cursor's statement */
    const struct wire_column *columns; /* the cursor's */
    const struct wire_column *table;   /* any of them that is the table's */
    struct span start;                 /* SQL that comes first, in the session's character set */
    struct buffer sql;                 /* UTF-8 */
    struct buffer params;
    struct buffer scratch;
    struct arena arena;
    enum convert_status failure;
};

void row_request_add_column(struct row_request *request, size_t index);
void row_request_add_table(struct row_request *request);

/* These add a marker. The first borrows its value; the second copies it. */
void row_request_add_param(struct row_request *request, const struct wire_param *param);
void row_request_add_cell(struct row_request *request, struct cell cell);

/* Whether the server finds the column equal to the value that it sent for it. */
bool cell_is_comparable(struct cell cell);

/* Runs the request and frees it. NULL on failure. */
struct cluster_reply *row_request_run(struct row_request *request, enum statement_origin origin);

void row_request_free(struct row_request *request);

#endif
