#include "odbc/row_source.h"

enum {
    /* Columns of SHOW KEYS. */
    KEYS_NAME = 2,
    KEYS_COLUMN = 4,
    KEYS_NULLABLE = 9,
};

static void find_table(struct statement *owner)
{
    const struct query *query = &owner->query;
    struct row_source *source = &owner->cursor.source;
    const struct wire_columns *columns = owner->cursor.columns;
    source->has_table = source->has_key = false;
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

/* Marks the result's column for one row of SHOW KEYS; false if it cannot be part of the key. */
static bool mark_key_column(struct cursor *cursor, const struct span *cells)
{
    if (cells[KEYS_NULLABLE].size > 0)
        return false;
    for (size_t i = 0; i < cursor->columns->count; i++) {
        const struct wire_column *column = &cursor->columns->items[i];
        /* Text has six digits of a FLOAT, which may be all of another row's. */
        bool is_rounded = column->type == WIRE_TYPE_FLOAT && !cursor->binary;
        if (column_is_stored(column) && !is_rounded &&
            span_equals(column->base_name, cells[KEYS_COLUMN])) {
            cursor->source.in_key.data[i] = 1;
            return true;
        }
    }
    return false;
}

/* The server lists each key's columns together, and the primary key first. */
static bool choose_key(struct cursor *cursor, struct cluster_reply *keys, struct cluster_call *call)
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
        is_usable = is_usable && mark_key_column(cursor, result->cells);
    }
    bool succeeded = name.failed ? report_add_no_memory(call->report) : step != STEP_FAILED;
    source->has_key = succeeded && is_usable;
    buffer_free(&name);
    return succeeded;
}

static bool find_key(struct statement *owner, struct cluster_call *call)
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

bool row_source_find(struct statement *owner, struct cluster_call *call)
{
    struct row_source *source = &owner->cursor.source;
    if (!source->is_known) {
        find_table(owner);
        source->is_known = !source->has_table || find_key(owner, call);
    }
    return source->is_known;
}

bool row_source_require(struct statement *owner, struct cluster_call *call, bool needs_key)
{
    const struct row_source *source = &owner->cursor.source;
    if (owner->options.refuses_edits)
        return report_add(call->report, "HY092", "The cursor's concurrency is read-only");
    if (!row_source_find(owner, call))
        return false;
    if (!source->has_table)
        return report_add(call->report, "HY000",
                          "The cursor cannot be edited: its rows are not those of one table");
    return source->has_key || !needs_key ||
           report_add(call->report, "HY000",
                      "The row cannot be identified: select every column of the table's primary "
                      "key, or of a unique key that allows no NULL");
}

struct row_match row_match_for_edit(const struct statement *owner, uint64_t number)
{
    return (struct row_match){.number = number,
                              .compares_values = owner->options.concurrency == SQL_CONCUR_VALUES};
}

bool row_source_add_match(struct row_request *request, struct row_match match)
{
    struct cursor *cursor = &request->owner->cursor;
    struct row row = {0};
    if (match.number > 0 &&
        !cursor_read_undeleted_row(cursor, match.number, &row, request->call->report)) {
        row_request_free(request);
        return false;
    }
    const char *joint = "";
    for (size_t i = 0; i < cursor->columns->count; i++) {
        bool in_key = row_source_in_key(&cursor->source, i);
        bool is_replaced = in_key && match.inputs && match.inputs[i].is_given;
        struct cell cell = row.cells ? row_cell(cursor, &row, i) : (struct cell){0};
        if (!in_key && !(match.compares_values && cell.column &&
                         column_is_stored(&cursor->columns->items[i]) && cell_is_comparable(cell)))
            continue;
        buffer_append_text(&request->sql, joint);
        joint = " AND ";
        row_request_add_column(request, i);
        buffer_append_text(&request->sql, is_replaced || cell.bytes.data ? " = " : " IS NULL");
        if (is_replaced)
            row_request_add_param(request, &match.inputs[i].value);
        else if (cell.bytes.data)
            row_request_add_cell(request, cell);
    }
    return true;
}

enum cluster_step row_source_reread(struct statement *owner, struct cluster_call *call,
                                    struct row_match match, uint64_t number, SQLUSMALLINT status)
{
    struct cursor *cursor = &owner->cursor;
    struct row_request request = {.owner = owner, .call = call};
    for (size_t i = 0; i < cursor->columns->count; i++) {
        buffer_append_text(&request.sql, i == 0 ? "SELECT " : ", ");
        if (column_is_stored(&cursor->columns->items[i]))
            row_request_add_column(&request, i);
        else
            buffer_append_text(&request.sql, "NULL");
    }
    buffer_append_text(&request.sql, " FROM ");
    row_request_add_table(&request);
    buffer_append_text(&request.sql, " WHERE ");
    struct cluster_reply *reply =
        row_source_add_match(&request, match) ? row_request_run(&request, ORIGIN_DRIVER) : NULL;
    if (!reply)
        return STEP_FAILED;

    const struct cluster_result *fresh = cluster_reply_result(reply);
    enum cluster_step step = STEP_END;
    if (fresh->columns && fresh->columns->count == cursor->columns->count)
        step = cluster_reply_next_row(reply, call);
    if (step == STEP_READY && !cursor_note_change(cursor, number, status, fresh, call->report))
        step = STEP_FAILED;
    cluster_reply_close(reply, call);
    return step;
}

SQLUSMALLINT row_source_settle(struct statement *owner, struct cluster_call *call,
                               struct row_match changed, SQLUSMALLINT status, uint64_t affected)
{
    uint64_t number = changed.number;
    enum cluster_step step = STEP_END;
    if (status == SQL_ROW_UPDATED) {
        /* The server does not count a row that already had the new values. */
        changed.compares_values = false;
        step = row_source_reread(
            owner, call, affected ? changed : row_match_for_edit(owner, number), number, status);
    }
    if (affected > 0 && step != STEP_READY)
        cursor_note_change(&owner->cursor, number, status, NULL, call->report);
    if (affected > 0 || step == STEP_READY)
        return status;
    if (step == STEP_FAILED)
        return SQL_ROW_ERROR;
    report_add(call->report, "01001",
               "Nothing was changed: the row is no longer as it was fetched");
    return SQL_ROW_SUCCESS_WITH_INFO;
}
