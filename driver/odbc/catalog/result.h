/* The shape of a catalog result, and the step from its rows to a reply. */
#ifndef TURNOUT_ODBC_CATALOG_RESULT_H
#define TURNOUT_ODBC_CATALOG_RESULT_H

#include "cluster/reply.h"
#include "odbc/catalog/context.h"
#include "odbc/catalog/grid.h"

enum result_type {
    RESULT_NAME, /* VARCHAR(128) */
    RESULT_TEXT, /* VARCHAR(2048), for comments and default values */
    RESULT_FLAG, /* CHAR(1) */
    RESULT_SMALLINT,
    RESULT_INTEGER,
};

#define NOT_NULL true

struct result_column {
    const char *name;
    enum result_type type;
    bool not_null;
    const char *odbc2_name; /* NULL when it is the same */
};

struct result_shape {
    const struct result_column *columns;
    size_t column_count;
    const struct grid_key *order; /* with none, rows stay as they were added */
    size_t order_count;
};

/* The two columns that start most results. */
/* clang-format off */
#define RESULT_QUALIFIERS(prefix)                               \
    {prefix "_CAT", RESULT_NAME, false, prefix "_QUALIFIER"},   \
    {prefix "_SCHEM", RESULT_NAME, false, prefix "_OWNER"}
/* clang-format on */

/* Adds their cells: the database as the catalog, and no schema. */
void result_add_qualifiers(const struct catalog_context *context, struct grid *rows,
                           struct span database);

/* Frees `rows`, whatever it returns. Gives NULL at once when `succeeded` is false. */
struct cluster_reply *result_finish(const struct catalog_context *context,
                                    const struct result_shape *shape, struct grid *rows,
                                    bool succeeded);

#endif
