#include "odbc/cursors/base_table.h"

enum {
    /* Columns of SHOW KEYS. */
    KEYS_NAME = 2,
    KEYS_COLUMN = 4,
    KEYS_NULLABLE = 9,
    /* Of SHOW COLUMNS. */
    COLUMNS_NAME = 0,
};

struct row_request base_table_request(const struct base_table *table, struct call *call)
{
    return (struct row_request){.source = table->query->source,
                                .call = call,
                                .columns = table->columns->items,
                                .table = &table->columns->items[table->column]};
}

static void find_table(struct base_table *table)
{
    const struct query *query = table->query;
    const struct wire_columns *columns = table->columns;
    table->exists = table->has_key = table->has_all_columns = false;
    if (!query->facts || !query->facts->is_select ||
        !sql_selects_table_rows(buffer_span(&query->text), query->mode))
        return;
    const struct wire_column *first = NULL;
    for (size_t i = 0; i < columns->count; i++) {
        const struct wire_column *column = &columns->items[i];
        if (!column_is_stored(column))
            continue;
        if (!first) {
            first = column;
            table->column = i;
        }
        if (!span_equals(column->database, first->database) ||
            !span_equals(column->base_table, first->base_table))
            return;
    }
    table->exists = first && first->database.size > 0;
}

/* False if the result lacks the table's column of that name, or has it only roughly. */
static bool mark_column(struct base_table *table, struct span name)
{
    for (size_t i = 0; i < table->columns->count; i++) {
        const struct wire_column *column = &table->columns->items[i];
        if (column_is_stored(column) && span_equals(column->base_name, name)) {
            table->in_key.data[i] = 1;
            return !column_is_rounded(column, table->binary);
        }
    }
    return false;
}

/* The server lists each key's columns together, and the primary key first. */
static bool choose_key(struct base_table *table, struct cluster_reply *keys, struct call *call)
{
    const struct cluster_result *result = cluster_reply_result(keys);
    if (!result->columns || result->columns->count <= KEYS_NULLABLE)
        return true;
    struct buffer name = {0};
    bool is_usable = false;
    enum cluster_step step = STEP_READY;
    while (!name.failed && (step = cluster_reply_next_row(keys, call)) == STEP_READY) {
        if (!span_equals(buffer_span(&name), result->cells[KEYS_NAME])) {
            if (is_usable)
                break;
            buffer_clear(&name);
            buffer_append_span(&name, result->cells[KEYS_NAME]);
            memset(table->in_key.data, 0, table->in_key.size);
            is_usable = true;
        }
        is_usable = is_usable && result->cells[KEYS_NULLABLE].size == 0 &&
                    mark_column(table, result->cells[KEYS_COLUMN]);
    }
    bool succeeded = name.failed ? report_add_no_memory(call->report) : step != STEP_FAILED;
    table->has_key = succeeded && is_usable;
    buffer_free(&name);
    return succeeded;
}

static bool find_key(struct base_table *table, struct call *call)
{
    buffer_clear(&table->in_key);
    if (!buffer_extend(&table->in_key, table->columns->count))
        return report_add_no_memory(call->report);
    struct row_request request = base_table_request(table, call);
    buffer_append_text(&request.sql, "SHOW KEYS FROM ");
    row_request_add_table(&request);
    buffer_append_text(&request.sql, " WHERE Non_unique = 0");
    struct cluster_reply *keys = row_request_run(&request, ORIGIN_DRIVER);
    bool succeeded = keys && choose_key(table, keys, call);
    return cluster_reply_close(keys, call) && succeeded;
}

static bool find_all_columns(struct base_table *table, struct call *call)
{
    struct row_request request = base_table_request(table, call);
    buffer_append_text(&request.sql, "SHOW COLUMNS FROM ");
    row_request_add_table(&request);
    struct cluster_reply *reply = row_request_run(&request, ORIGIN_DRIVER);
    if (!reply)
        return false;
    const struct cluster_result *result = cluster_reply_result(reply);
    memset(table->in_key.data, 0, table->in_key.size);
    size_t count = 0;
    enum cluster_step step = STEP_READY;
    while (result->columns && (step = cluster_reply_next_row(reply, call)) == STEP_READY &&
           mark_column(table, result->cells[COLUMNS_NAME]))
        count++;
    table->has_all_columns = step == STEP_END && count > 0;
    return cluster_reply_close(reply, call) && step != STEP_FAILED;
}

bool base_table_find(struct base_table *table, struct call *call)
{
    if (!table->is_known) {
        find_table(table);
        table->is_known = !table->exists || find_key(table, call);
    }
    return table->is_known;
}

bool base_table_require(struct base_table *table, struct call *call, bool needs_key)
{
    if (!base_table_find(table, call))
        return false;
    if (!table->exists)
        return report_add(call->report, "HY000",
                          "The cursor cannot be edited: its rows are not those of one table");
    if (table->has_key || table->has_all_columns || !needs_key)
        return true;
    return find_all_columns(table, call) &&
           (table->has_all_columns ||
            report_add(call->report, "HY000",
                       "The row cannot be identified: select every column of the table's primary "
                       "key, or of a unique key that allows no NULL, or else of the table. A FLOAT "
                       "counts only in the result of a prepared statement"));
}
