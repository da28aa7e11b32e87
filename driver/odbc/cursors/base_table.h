/*
 * The table that a cursor's rows come from, and what tells them apart: a primary key, or a unique
 * key that allows no NULL, whose columns are all in the result; failing that, all the table's
 * columns. The server is asked when that is first needed.
 */
#ifndef TURNOUT_ODBC_CURSORS_BASE_TABLE_H
#define TURNOUT_ODBC_CURSORS_BASE_TABLE_H

#include "odbc/cursors/row_request.h"
#include "odbc/queries/query.h"

struct base_table {
    /* The cursor keeps these up to date. */
    const struct query *query;
    const struct wire_columns *columns;
    bool binary;

    bool is_known; /* and so are the rest */
    bool exists;
    bool has_key;
    bool has_all_columns; /* of a table that the result has no key of; they then stand for one */
    size_t column;        /* one of its columns, for its name */
    struct buffer in_key; /* a bool for each column */
};

/* Finding no table or no key is not a failure. */
bool base_table_find(struct base_table *table, struct call *call);

/* The same, but refuses a table whose rows cannot be added to, or with `needs_key`, changed. */
bool base_table_require(struct base_table *table, struct call *call, bool needs_key);

static inline bool base_table_in_key(const struct base_table *table, size_t index)
{
    return table->in_key.data[index] != 0;
}

/* An empty request about a table that exists. */
struct row_request base_table_request(const struct base_table *table, struct call *call);

#endif
