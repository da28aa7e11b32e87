/*
 * SQL that the driver writes about a cursor's table. Values go as parameters and names are quoted,
 * so neither can become SQL. A failure sticks, and is reported when the request is run.
 */
#ifndef TURNOUT_ODBC_CURSORS_ROW_REQUEST_H
#define TURNOUT_ODBC_CURSORS_ROW_REQUEST_H

#include "odbc/statements/statement.h"

struct row_request {
    struct statement *owner; /* of the cursor */
    struct call *call;       /* which may be another statement's */
    struct span start;       /* SQL that comes first, in the session's character set */
    struct buffer sql;       /* UTF-8 */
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

/* Text has six digits of a FLOAT, which may be all of another row's. */
static inline bool column_is_rounded(const struct wire_column *column, bool binary)
{
    return column->type == WIRE_TYPE_FLOAT && !binary;
}

/* Whether the server finds the column equal to the value that it sent for it. */
bool cell_is_comparable(struct cell cell);

/* Runs the request and frees it. NULL on failure. */
struct cluster_reply *row_request_run(struct row_request *request, enum statement_origin origin);

void row_request_free(struct row_request *request);

#endif
