/* SQLColumns and SQLSpecialColumns. */
#include "odbc/catalog/catalog.h"
#include "odbc/catalog/defaults.h"
#include "odbc/catalog/indexes.h"
#include "odbc/catalog/lookup.h"
#include "odbc/catalog/typed.h"

enum column_cell {
    COLUMN_DATABASE,
    COLUMN_TABLE,
    COLUMN_POSITION,
    COLUMN_NAME,
    COLUMN_DECLARATION,
    COLUMN_LENGTH,
    COLUMN_IS_NULLABLE,
    COLUMN_DEFAULT,
    COLUMN_EXTRA,
    COLUMN_COMMENT,
    COLUMN_CELL_COUNT,
};

static bool read_columns(struct lookup *lookup, struct grid *found)
{
    static const char *const wanted[COLUMN_CELL_COUNT] = {
        "TABLE_SCHEMA",  "TABLE_NAME",     "ORDINAL_POSITION",
        "COLUMN_NAME",   "COLUMN_TYPE",    "CHARACTER_MAXIMUM_LENGTH",
        "IS_NULLABLE",   "COLUMN_DEFAULT", "EXTRA",
        "COLUMN_COMMENT"};
    static const struct grid_key order[] = {
        {COLUMN_DATABASE, false}, {COLUMN_TABLE, false}, {COLUMN_POSITION, true}};
    *found = (struct grid){.width = COLUMN_CELL_COUNT};
    if (!lookup_run(lookup, "COLUMNS", wanted, found))
        return false;
    grid_sort(found, order, COUNT_OF(order));
    return true;
}

static bool is_nullable(const struct span *column)
{
    return span_is(column[COLUMN_IS_NULLABLE], "YES");
}

static bool has_extra(const struct span *column, const char *words)
{
    for (struct span rest = column[COLUMN_EXTRA]; rest.size > 0; rest.data++, rest.size--) {
        if (span_starts_with(rest, words))
            return true;
    }
    return false;
}

static struct type_description describe(const struct catalog_context *context,
                                        const struct span *column)
{
    bool may_be_left_empty =
        context->config->behaviours.auto_increment_nullable && has_extra(column, "auto_increment");
    return typed_describe(context, column[COLUMN_DECLARATION], column[COLUMN_LENGTH],
                          is_nullable(column) || may_be_left_empty);
}

struct cluster_reply *catalog_columns(const struct catalog_context *context,
                                      struct catalog_object table, struct span column)
{
    static const struct result_column columns[] = {
        RESULT_QUALIFIERS("TABLE"),
        {"TABLE_NAME", RESULT_NAME, NOT_NULL, NULL},
        {"COLUMN_NAME", RESULT_NAME, NOT_NULL, NULL},
        TYPED_ALL_COLUMNS,
    };
    static const struct result_shape shape = {columns, COUNT_OF(columns), NULL, 0};
    struct grid rows = {.width = shape.column_count};
    struct lookup lookup = {.context = context};
    struct grid found;
    struct buffer room = {0};
    lookup_table(&lookup, table, ARGUMENT_PATTERN);
    lookup_name(&lookup, "COLUMN_NAME", column, ARGUMENT_COLUMNS);
    bool succeeded = read_columns(&lookup, &found);
    for (size_t i = 0; i < found.row_count; i++) {
        const struct span *row = found.rows[i];
        struct type_description type = describe(context, row);
        struct column_default given = {row[COLUMN_DEFAULT], row[COLUMN_DECLARATION],
                                       row[COLUMN_EXTRA], is_nullable(row)};
        result_add_qualifiers(context, &rows, row[COLUMN_DATABASE]);
        grid_add(&rows, row[COLUMN_TABLE]);
        grid_add(&rows, row[COLUMN_NAME]);
        typed_add_all(&rows, &type, row[COLUMN_COMMENT],
                      column_default_text(&cluster_traits(context->cluster)->server, given, &room),
                      row[COLUMN_POSITION]);
    }
    rows.encoded.failed |= room.failed;
    buffer_free(&room);
    grid_free(&found);
    return result_finish(context, &shape, &rows, succeeded);
}

static void add_special(const struct catalog_context *context, struct grid *rows,
                        const struct span *column, bool has_scope)
{
    struct type_description type = describe(context, column);
    grid_add_number_if(rows, has_scope, SQL_SCOPE_SESSION);
    grid_add(rows, column[COLUMN_NAME]);
    typed_add_sizes(rows, &type);
    grid_add_number(rows, SQL_PC_NOT_PSEUDO);
}

/* A key with a column that the user may not see identifies nothing, so it is all or none. */
static void add_key(const struct catalog_context *context, struct grid *rows,
                    const struct span *const *parts, size_t count, const struct grid *columns)
{
    for (size_t part = 0; part < count; part++) {
        for (size_t i = 0; i < columns->row_count; i++) {
            if (span_equals(columns->rows[i][COLUMN_NAME], parts[part][INDEX_COLUMN]))
                add_special(context, rows, columns->rows[i], true);
        }
    }
    if (rows->cell_count != count * rows->width)
        grid_free(rows);
}

static bool list_row_key(const struct catalog_context *context, struct catalog_object table,
                         struct grid *rows)
{
    struct grid parts;
    struct grid columns = {0};
    size_t first;
    size_t count;
    bool succeeded = indexes_find_row_key(context, table, &parts, &first, &count);
    if (count > 0) {
        struct lookup lookup = {.context = context};
        lookup_name(&lookup, "TABLE_SCHEMA", parts.rows[first][INDEX_DATABASE], ARGUMENT_VERBATIM);
        lookup_name(&lookup, "TABLE_NAME", parts.rows[first][INDEX_TABLE], ARGUMENT_VERBATIM);
        succeeded = read_columns(&lookup, &columns);
        add_key(context, rows, parts.rows + first, count, &columns);
    }
    grid_free(&columns);
    grid_free(&parts);
    return succeeded;
}

static bool list_row_versions(const struct catalog_context *context, struct catalog_object table,
                              bool allows_nulls, struct grid *rows)
{
    struct lookup lookup = {.context = context};
    struct grid columns;
    lookup_table(&lookup, table, ARGUMENT_REQUIRED);
    bool succeeded = read_columns(&lookup, &columns);
    for (size_t i = 0; i < columns.row_count; i++) {
        const struct span *column = columns.rows[i];
        if (has_extra(column, "on update") && (allows_nulls || !is_nullable(column)))
            add_special(context, rows, column, false);
    }
    grid_free(&columns);
    return succeeded;
}

static bool check_options(struct report *report, unsigned identifier, unsigned scope,
                          unsigned nullable)
{
    if (identifier != SQL_BEST_ROWID && identifier != SQL_ROWVER)
        return report_add(report, "HY097", "%u is not SQL_BEST_ROWID or SQL_ROWVER", identifier);
    if (scope > SQL_SCOPE_SESSION)
        return report_add(report, "HY098", "%u is not one of the SQL_SCOPE values", scope);
    if (nullable != SQL_NO_NULLS && nullable != SQL_NULLABLE)
        return report_add(report, "HY099", "%u is not SQL_NO_NULLS or SQL_NULLABLE", nullable);
    return true;
}

struct cluster_reply *catalog_special_columns(const struct catalog_context *context,
                                              struct catalog_object table, unsigned identifier,
                                              unsigned scope, unsigned nullable)
{
    static const struct result_column columns[] = {
        {"SCOPE", RESULT_SMALLINT, false, NULL},
        {"COLUMN_NAME", RESULT_NAME, NOT_NULL, NULL},
        TYPED_SIZE_COLUMNS,
        {"PSEUDO_COLUMN", RESULT_SMALLINT, false, NULL},
    };
    static const struct result_shape shape = {columns, COUNT_OF(columns), NULL, 0};
    struct grid rows = {.width = shape.column_count};
    bool succeeded = check_options(context->call->report, identifier, scope, nullable) &&
                     (identifier == SQL_BEST_ROWID
                          ? list_row_key(context, table, &rows)
                          : list_row_versions(context, table, nullable == SQL_NULLABLE, &rows));
    return result_finish(context, &shape, &rows, succeeded);
}
