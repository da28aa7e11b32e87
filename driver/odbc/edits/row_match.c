#include "odbc/edits/row_match.h"

#include "wire/reader.h"

struct row_match row_match_for_edit(struct cursor *cursor, uint64_t number)
{
    return (struct row_match){.cursor = cursor,
                              .number = number,
                              .compares_values = cursor->options.concurrency == SQL_CONCUR_VALUES};
}

/* A column may be in the result under two names, and the later one's value is what it keeps. */
static const struct wire_param *replacement(struct row_match match, size_t index)
{
    const struct cursor *cursor = match.cursor;
    const struct wire_column *columns = cursor->columns->items;
    for (size_t i = cursor->columns->count; match.inputs && i-- > 0;) {
        if (match.inputs[i].is_given && span_equals(columns[i].base_name, columns[index].base_name))
            return &match.inputs[i].value;
    }
    return NULL;
}

/* `value` replaces the cell. A collation would let letter case, accents and spaces differ. */
static void add_comparison(struct row_request *request, bool has_key, size_t index,
                           struct cell cell, const struct wire_param *value)
{
    const struct wire_column *column = &request->columns[index];
    bool is_null = value ? wire_param_is_null(value) : !cell.bytes.data;
    const char *before = "";
    const char *after = "";
    if (!is_null && !has_key && wire_type_is_string(column->type)) {
        bool is_text = column->collation != WIRE_COLLATION_BINARY;
        before = is_text ? "CAST(CONVERT(" : "CAST(";
        after = is_text ? " USING utf8mb4) AS BINARY)" : " AS BINARY)";
    }
    buffer_append_text(&request->sql, before);
    row_request_add_column(request, index);
    buffer_append_format(&request->sql, "%s%s%s", after, is_null ? " IS NULL" : " = ", before);
    if (!is_null && value)
        row_request_add_param(request, value);
    else if (!is_null)
        row_request_add_cell(request, cell);
    buffer_append_text(&request->sql, after);
}

/* The server sends ? for a character that the session's character set lacks. */
static bool is_exact(const struct cluster *cluster, struct cell cell)
{
    const char *charset = cluster_traits(cluster)->results_charset;
    bool is_text =
        cell.column->collation != WIRE_COLLATION_BINARY && wire_type_is_string(cell.column->type);
    return !is_text || !span_contains(cell.bytes, "?") || strcmp(charset, "utf8mb4") == 0;
}

static bool read_row(struct cursor *cursor, uint64_t number, struct row *row, struct report *report)
{
    if (!cursor_read_undeleted_row(cursor, number, row, report))
        return false;
    if (row->change && row->change->is_lost)
        return report_add(
            report, "HY109",
            "The row cannot be identified since its last update: run the query again");
    for (size_t i = 0; !cursor->table.has_key && i < cursor->columns->count; i++) {
        if (base_table_in_key(&cursor->table, i) &&
            !is_exact(cursor->query->source->cluster, row_cell(row, i)))
            return report_add(report, "HY000",
                              "The row cannot be identified: column %zu may hold a character that "
                              "the session's character set lacks",
                              i + 1);
    }
    return true;
}

static bool add_condition(struct row_request *request, struct row_match match)
{
    struct cursor *cursor = match.cursor;
    struct row row = {0};
    if (match.number > 0 && !read_row(cursor, match.number, &row, request->call->report)) {
        row_request_free(request);
        return false;
    }
    const char *joint = "";
    for (size_t i = 0; i < cursor->columns->count; i++) {
        bool in_key = base_table_in_key(&cursor->table, i);
        struct cell cell = row.cells ? row_cell(&row, i) : (struct cell){0};
        if (!in_key && !(match.compares_values && cell.column &&
                         column_is_stored(&cursor->columns->items[i]) && cell_is_comparable(cell)))
            continue;
        buffer_append_text(&request->sql, joint);
        joint = " AND ";
        add_comparison(request, cursor->table.has_key, i, cell,
                       in_key ? replacement(match, i) : NULL);
    }
    return true;
}

bool row_match_add(struct row_request *request, struct row_match match)
{
    if (!add_condition(request, match))
        return false;
    if (!match.cursor->table.has_key)
        buffer_append_text(&request->sql, " LIMIT 1");
    return true;
}

static bool add_source_and_condition(struct row_request *request, struct row_match match)
{
    buffer_append_text(&request->sql, " FROM ");
    row_request_add_table(request);
    buffer_append_text(&request->sql, " WHERE ");
    return add_condition(request, match);
}

/* `unless` is optional: rows that match it too are left out. */
static bool count_rows(struct call *call, struct row_match match, const struct row_match *unless,
                       uint64_t *count)
{
    struct row_request request = base_table_request(&match.cursor->table, call);
    buffer_append_text(&request.sql, "SELECT COUNT(*)");
    if (!add_source_and_condition(&request, match))
        return false;
    if (unless) {
        buffer_append_text(&request.sql, " AND (");
        if (!add_condition(&request, *unless))
            return false;
        buffer_append_text(&request.sql, ") IS NOT TRUE");
    }
    struct cluster_reply *reply = row_request_run(&request, ORIGIN_DRIVER);
    if (!reply)
        return false;
    const struct cluster_result *result = cluster_reply_result(reply);
    enum cluster_step step = result->columns ? cluster_reply_next_row(reply, call) : STEP_END;
    *count = 0;
    if (step == STEP_READY && result->binary) {
        struct reader reader = reader_of(result->cells[0]);
        *count = reader_integer(&reader, sizeof *count);
    } else if (step == STEP_READY) {
        (void)span_to_unsigned(result->cells[0], count);
    }
    cluster_reply_close(reply, call);
    return step != STEP_FAILED;
}

bool row_match_count_others(struct call *call, struct row_match *updated)
{
    struct row_match before = {.cursor = updated->cursor, .number = updated->number};
    struct row_match after = {
        .cursor = updated->cursor, .number = updated->number, .inputs = updated->inputs};
    return updated->cursor->table.has_key || !updated->inputs ||
           count_rows(call, after, &before, &updated->others);
}

enum cluster_step row_match_reread(struct call *call, struct row_match match, uint64_t number,
                                   SQLUSMALLINT status)
{
    struct cursor *cursor = match.cursor;
    /* The server may have stored other values than it was given, which only other rows have. */
    uint64_t count = UINT64_MAX;
    if (match.others > 0 && !count_rows(call, match, NULL, &count))
        return STEP_FAILED;
    if (count <= match.others)
        return STEP_END;

    struct row_request request = base_table_request(&match.cursor->table, call);
    for (size_t i = 0; i < cursor->columns->count; i++) {
        buffer_append_text(&request.sql, i == 0 ? "SELECT " : ", ");
        if (column_is_stored(&cursor->columns->items[i]))
            row_request_add_column(&request, i);
        else
            buffer_append_text(&request.sql, "NULL");
    }
    if (!add_source_and_condition(&request, match))
        return STEP_FAILED;
    buffer_append_text(&request.sql, " LIMIT 1");
    struct cluster_reply *reply = row_request_run(&request, ORIGIN_DRIVER);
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

SQLUSMALLINT row_match_settle(struct call *call, struct row_match changed, SQLUSMALLINT status,
                              uint64_t affected)
{
    struct cursor *cursor = changed.cursor;
    uint64_t number = changed.number;
    enum cluster_step step = STEP_END;
    changed.compares_values = false;
    /* The server does not count a row that already had the new values. */
    if (status == SQL_ROW_UPDATED && affected == 0)
        step = row_match_reread(call, row_match_for_edit(cursor, number), number, status);
    else if (status == SQL_ROW_UPDATED && (changed.inputs || cursor->table.has_key))
        step = row_match_reread(call, changed, number, status);
    if (affected > 0 && step != STEP_READY)
        cursor_note_change(cursor, number, status, NULL, call->report);
    if (affected > 0 || step == STEP_READY)
        return status;
    if (step == STEP_FAILED)
        return SQL_ROW_ERROR;
    report_add(call->report, "01001",
               "Nothing was changed: the row is no longer as it was fetched");
    return SQL_ROW_SUCCESS_WITH_INFO;
}
