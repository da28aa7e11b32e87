#include "odbc/cursors/base_table.h"

enum {
    /* Columns of SHOW KEYS. */
    KEYS_NAME = 2,
    KEYS_COLUMN = 4,
    KEYS_NULLABLE = 9,
    /* Of SHOW COLUMNS. */
    COLUMNS_NAME = 0,
};

static void find_table(struct statement *owner)
{
    const struct query *query = &owner->query;
    struct row_source *source = &owner->cursor.source;
    const struct wire_columns *columns = owner->cursor.columns;
    source->has_table = source->has_key = source->has_all_columns = false;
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
            source->table_column = i;
        }
        if (!span_equals(column->database, first->database) ||
            !span_equals(column->base_table, first->base_table))
            return;
    }
    source->has_table = first && first->database.size > 0;
}

/* False if the result lacks the table's column of that name, or has it only roughly. */
static bool mark_column(struct cursor *cursor, struct span name)
{
    for (size_t i = 0; i < cursor->columns->count; i++) {
        const struct wire_column *column = &cursor->columns->items[i];
        if (column_is_stored(column) && span_equals(column->base_name, name)) {
            cursor->source.in_key.data[i] = 1;
            return !column_is_rounded(column, cursor->binary);
        }
    }
    return false;
}

/* The server lists each key's columns together, and the primary key first. */
static bool choose_key(struct cursor *cursor, struct cluster_reply *keys, struct call *call)
{
    struct row_source *source = &cursor->source;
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
            memset(source->in_key.data, 0, source->in_key.size);
            is_usable = true;
        }
        is_usable = is_usable && result->cells[KEYS_NULLABLE].size == 0 &&
                    mark_column(cursor, result->cells[KEYS_COLUMN]);
    }
    bool succeeded = name.failed ? report_add_no_memory(call->report) : step != STEP_FAILED;
    source->has_key = succeeded && is_usable;
    buffer_free(&name);
    return succeeded;
}

static bool find_key(struct statement *owner, struct call *call)
{
    struct cursor *cursor = &owner->cursor;
    buffer_clear(&cursor->source.in_key);
    if (!buffer_extend(&cursor->source.in_key, cursor->columns->count))
        return report_add_no_memory(call->report);
    struct row_request request = {.owner = owner, .call = call};
    buffer_append_text(&request.sql, "SHOW KEYS FROM ");
    row_request_add_table(&request);
    buffer_append_text(&request.sql, " WHERE Non_unique = 0");
    struct cluster_reply *keys = row_request_run(&request, ORIGIN_DRIVER);
    bool succeeded = keys && choose_key(cursor, keys, call);
    return cluster_reply_close(keys, call) && succeeded;
}

static bool find_all_columns(struct statement *owner, struct call *call)
{
    struct cursor *cursor = &owner->cursor;
    struct row_request request = {.owner = owner, .call = call};
    buffer_append_text(&request.sql, "SHOW COLUMNS FROM ");
    row_request_add_table(&request);
    struct cluster_reply *reply = row_request_run(&request, ORIGIN_DRIVER);
    if (!reply)
        return false;
    const struct cluster_result *result = cluster_reply_result(reply);
    memset(cursor->source.in_key.data, 0, cursor->source.in_key.size);
    size_t count = 0;
    enum cluster_step step = STEP_READY;
    while (result->columns && (step = cluster_reply_next_row(reply, call)) == STEP_READY &&
           mark_column(cursor, result->cells[COLUMNS_NAME]))
        count++;
    cursor->source.has_all_columns = step == STEP_END && count > 0;
    return cluster_reply_close(reply, call) && step != STEP_FAILED;
}

bool row_source_find(struct statement *owner, struct call *call)
{
    struct row_source *source = &owner->cursor.source;
    if (!source->is_known) {
        find_table(owner);
        source->is_known = !source->has_table || find_key(owner, call);
    }
    return source->is_known;
}

bool row_source_require(struct statement *owner, struct call *call, bool needs_key)
{
    const struct row_source *source = &owner->cursor.source;
    if (owner->options.refuses_edits)
        return report_add(call->report, "HY092", "The cursor's concurrency is read-only");
    if (!row_source_find(owner, call))
        return false;
    if (!source->has_table)
        return report_add(call->report, "HY000",
                          "The cursor cannot be edited: its rows are not those of one table");
    if (source->has_key || source->has_all_columns || !needs_key)
        return true;
    return find_all_columns(owner, call) &&
           (source->has_all_columns ||
            report_add(call->report, "HY000",
                       "The row cannot be identified: select every column of the table's primary "
                       "key, or of a unique key that allows no NULL, or else of the table. A FLOAT "
                       "counts only in the result of a prepared statement"));
}
