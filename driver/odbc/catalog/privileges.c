/* SQLTablePrivileges and SQLColumnPrivileges: the grants made on tables and on columns. */
#include "odbc/catalog/catalog.h"
#include "odbc/catalog/lookup.h"
#include "odbc/catalog/result.h"

/* clang-format off */
#define GRANT_COLUMNS                               \
    {"GRANTOR", RESULT_NAME, false, NULL},          \
    {"GRANTEE", RESULT_TEXT, NOT_NULL, NULL},       \
    {"PRIVILEGE", RESULT_NAME, NOT_NULL, NULL},     \
    {"IS_GRANTABLE", RESULT_NAME, false, NULL}
/* clang-format on */

static struct cluster_reply *list_grants(struct lookup *lookup, const struct result_shape *shape,
                                         bool on_columns)
{
    static const char *const wanted[] = {"TABLE_SCHEMA",   "TABLE_NAME",   "GRANTEE",
                                         "PRIVILEGE_TYPE", "IS_GRANTABLE", "COLUMN_NAME"};
    const struct catalog_context *context = lookup->context;
    struct grid rows = {.width = shape->column_count};
    struct grid found = {.width = COUNT_OF(wanted) - !on_columns};
    bool succeeded =
        lookup_run(lookup, on_columns ? "COLUMN_PRIVILEGES" : "TABLE_PRIVILEGES", wanted, &found);
    for (size_t i = 0; i < found.row_count; i++) {
        const struct span *row = found.rows[i];
        result_add_qualifiers(context, &rows, row[0]);
        grid_add(&rows, row[1]);
        if (on_columns)
            grid_add(&rows, row[5]);
        grid_add_null(&rows);
        grid_add(&rows, row[2]);
        grid_add(&rows, row[3]);
        grid_add(&rows, row[4]);
    }
    grid_free(&found);
    return result_finish(context, shape, &rows, succeeded);
}

struct cluster_reply *catalog_table_privileges(const struct catalog_context *context,
                                               struct catalog_object table)
{
    static const struct result_column columns[] = {
        RESULT_QUALIFIERS("TABLE"),
        {"TABLE_NAME", RESULT_NAME, NOT_NULL, NULL},
        GRANT_COLUMNS,
    };
    static const struct grid_key order[] = {{0, false}, {2, false}, {5, false}, {4, false}};
    static const struct result_shape shape = {columns, COUNT_OF(columns), order, COUNT_OF(order)};
    struct lookup lookup = {.context = context};
    lookup_table(&lookup, table, ARGUMENT_PATTERN);
    return list_grants(&lookup, &shape, false);
}

struct cluster_reply *catalog_column_privileges(const struct catalog_context *context,
                                                struct catalog_object table, struct span column)
{
    static const struct result_column columns[] = {
        RESULT_QUALIFIERS("TABLE"),
        {"TABLE_NAME", RESULT_NAME, NOT_NULL, NULL},
        {"COLUMN_NAME", RESULT_NAME, NOT_NULL, NULL},
        GRANT_COLUMNS,
    };
    static const struct grid_key order[] = {
        {0, false}, {2, false}, {3, false}, {6, false}, {5, false}};
    static const struct result_shape shape = {columns, COUNT_OF(columns), order, COUNT_OF(order)};
    struct lookup lookup = {.context = context};
    lookup_table(&lookup, table, ARGUMENT_REQUIRED);
    lookup_name(&lookup, "COLUMN_NAME", column, ARGUMENT_COLUMNS);
    return list_grants(&lookup, &shape, true);
}
