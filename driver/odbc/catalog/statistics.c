/* SQLStatistics and SQLPrimaryKeys. */
#include "odbc/catalog/catalog.h"
#include "odbc/catalog/indexes.h"
#include "odbc/catalog/result.h"

#include <sqlext.h>

struct cluster_reply *catalog_primary_keys(const struct catalog_context *context,
                                           struct catalog_object table)
{
    static const struct result_column columns[] = {
        RESULT_QUALIFIERS("TABLE"),
        {"TABLE_NAME", RESULT_NAME, NOT_NULL, NULL},
        {"COLUMN_NAME", RESULT_NAME, NOT_NULL, NULL},
        {"KEY_SEQ", RESULT_SMALLINT, NOT_NULL, NULL},
        {"PK_NAME", RESULT_NAME, false, NULL},
    };
    static const struct result_shape shape = {columns, COUNT_OF(columns), NULL, 0};
    struct grid rows = {.width = shape.column_count};
    struct grid parts;
    bool succeeded = indexes_read(context, table, &parts);
    for (size_t i = 0; i < parts.row_count; i++) {
        const struct span *part = parts.rows[i];
        if (!index_is_primary(part))
            continue;
        result_add_qualifiers(context, &rows, part[INDEX_DATABASE]);
        grid_add(&rows, part[INDEX_TABLE]);
        grid_add(&rows, part[INDEX_COLUMN]);
        grid_add(&rows, part[INDEX_POSITION]);
        grid_add(&rows, part[INDEX_NAME]);
    }
    grid_free(&parts);
    return result_finish(context, &shape, &rows, succeeded);
}

static void add_statistics(const struct catalog_context *context, struct grid *rows,
                           const struct span *part)
{
    int64_t cardinality = grid_number(part[INDEX_CARDINALITY]);
    result_add_qualifiers(context, rows, part[INDEX_DATABASE]);
    grid_add(rows, part[INDEX_TABLE]);
    grid_add(rows, part[INDEX_NON_UNIQUE]);
    grid_add_null(rows);
    grid_add(rows, part[INDEX_NAME]);
    grid_add_number(rows, span_is(part[INDEX_METHOD], "HASH") ? SQL_INDEX_HASHED : SQL_INDEX_OTHER);
    grid_add(rows, part[INDEX_POSITION]);
    grid_add(rows, part[INDEX_COLUMN].data ? part[INDEX_COLUMN] : span_of(""));
    grid_add(rows, part[INDEX_DIRECTION]);
    grid_add_number_if(rows, part[INDEX_CARDINALITY].data != NULL,
                       cardinality < INT32_MAX ? cardinality : INT32_MAX);
    grid_add_null(rows);
    grid_add_null(rows);
}

static bool check_options(struct report *report, unsigned unique, unsigned accuracy)
{
    if (unique != SQL_INDEX_UNIQUE && unique != SQL_INDEX_ALL)
        return report_add(report, "HY100", "%u is not SQL_INDEX_UNIQUE or SQL_INDEX_ALL", unique);
    if (accuracy != SQL_QUICK && accuracy != SQL_ENSURE)
        return report_add(report, "HY101", "%u is not SQL_QUICK or SQL_ENSURE", accuracy);
    return true;
}

struct cluster_reply *catalog_statistics(const struct catalog_context *context,
                                         struct catalog_object table, unsigned unique,
                                         unsigned accuracy)
{
    static const struct result_column columns[] = {
        RESULT_QUALIFIERS("TABLE"),
        {"TABLE_NAME", RESULT_NAME, NOT_NULL, NULL},
        {"NON_UNIQUE", RESULT_SMALLINT, false, NULL},
        {"INDEX_QUALIFIER", RESULT_NAME, false, NULL},
        {"INDEX_NAME", RESULT_NAME, false, NULL},
        {"TYPE", RESULT_SMALLINT, NOT_NULL, NULL},
        {"ORDINAL_POSITION", RESULT_SMALLINT, false, "SEQ_IN_INDEX"},
        {"COLUMN_NAME", RESULT_NAME, false, NULL},
        {"ASC_OR_DESC", RESULT_FLAG, false, "COLLATION"},
        {"CARDINALITY", RESULT_INTEGER, false, NULL},
        {"PAGES", RESULT_INTEGER, false, NULL},
        {"FILTER_CONDITION", RESULT_NAME, false, NULL},
    };
    static const struct grid_key order[] = {{3, true}, {6, true}};
    static const struct result_shape shape = {columns, COUNT_OF(columns), order, COUNT_OF(order)};
    struct grid rows = {.width = shape.column_count};
    struct grid parts = {0};
    bool succeeded = check_options(context->call->report, unique, accuracy) &&
                     indexes_read(context, table, &parts);
    for (size_t i = 0; i < parts.row_count; i++) {
        if (unique == SQL_INDEX_ALL || grid_number(parts.rows[i][INDEX_NON_UNIQUE]) == 0)
            add_statistics(context, &rows, parts.rows[i]);
    }
    grid_free(&parts);
    return result_finish(context, &shape, &rows, succeeded);
}
