#include "odbc/catalog/indexes.h"

#include "odbc/catalog/lookup.h"

bool indexes_read(const struct catalog_context *context, struct catalog_object table,
                  struct grid *parts)
{
    static const char *const wanted[INDEX_CELL_COUNT] = {
        "TABLE_SCHEMA", "TABLE_NAME", "INDEX_NAME", "SEQ_IN_INDEX", "COLUMN_NAME",
        "NON_UNIQUE",   "NULLABLE",   "COLLATION",  "CARDINALITY",  "INDEX_TYPE"};
    static const struct grid_key order[] = {
        {INDEX_DATABASE, false}, {INDEX_TABLE, false}, {INDEX_NAME, false}, {INDEX_POSITION, true}};
    struct lookup lookup = {.context = context};
    *parts = (struct grid){.width = INDEX_CELL_COUNT};
    lookup_table(&lookup, table, ARGUMENT_REQUIRED);
    if (!lookup_run(&lookup, "STATISTICS", wanted, parts))
        return false;
    grid_sort(parts, order, COUNT_OF(order));
    return true;
}

static bool is_same_index(const struct span *left, const struct span *right)
{
    return span_equals(left[INDEX_NAME], right[INDEX_NAME]) &&
           span_equals(left[INDEX_TABLE], right[INDEX_TABLE]) &&
           span_equals(left[INDEX_DATABASE], right[INDEX_DATABASE]);
}

bool indexes_find_row_key(const struct catalog_context *context, struct catalog_object table,
                          struct grid *parts, size_t *first, size_t *count)
{
    *first = *count = 0;
    if (!indexes_read(context, table, parts))
        return false;
    for (size_t start = 0, end = 0; start < parts->row_count; start = end) {
        const struct span *index = parts->rows[start];
        bool identifies = grid_number(index[INDEX_NON_UNIQUE]) == 0;
        for (; end < parts->row_count && is_same_index(index, parts->rows[end]); end++)
            identifies &= parts->rows[end][INDEX_COLUMN].data != NULL &&
                          !span_is(parts->rows[end][INDEX_NULLABLE], "YES");
        if (identifies && (index_is_primary(index) || *count == 0 || end - start < *count)) {
            *first = start;
            *count = end - start;
        }
        if (index_is_primary(index))
            break;
    }
    return true;
}
