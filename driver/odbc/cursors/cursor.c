#include "odbc/cursors/cursor.h"

#include <stdlib.h>

void cursor_init(struct cursor *cursor, const struct query *query, struct results *results,
                 struct call *call, struct descriptor *ard, const struct descriptor *ird)
{
    cursor->query = cursor->plans.query = cursor->table.query = query;
    cursor->results = results;
    cursor->call = call;
    cursor->ard = ard;
    cursor->ird = ird;
    cursor->options = cursor_default_options();
}

void cursor_free(struct cursor *cursor)
{
    plans_free(&cursor->plans);
    kept_rows_free(&cursor->rows);
    buffer_free(&cursor->table.in_key);
    free(cursor->name);
}

void cursor_use_ard(struct cursor *cursor, struct descriptor *ard)
{
    if (ard != cursor->ard)
        plans_unbind(&cursor->plans);
    cursor->ard = ard;
}

bool cursor_bind(struct cursor *cursor)
{
    return plans_bind(&cursor->plans, cursor->ard, cursor->options.use_bookmarks,
                      cursor->call->report);
}

void cursor_close(struct cursor *cursor)
{
    if (cursor->state == CURSOR_CLOSED)
        return;
    cursor->state = CURSOR_CLOSED;
    wire_columns_release(cursor->columns);
    cursor->columns = NULL;
    fetch_progress_free(&cursor->rowset.progress);
    cursor->rowset = (struct rowset){0};
    kept_rows_close(&cursor->rows);
    cursor->table.is_known = false;
}

static bool attach(struct cursor *cursor)
{
    cursor->result = cluster_reply_result(cursor->results->reply);
    wire_columns_release(cursor->columns);
    cursor->table.columns = cursor->columns = wire_columns_retain(cursor->result->columns);
    cursor->table.binary = cursor->binary = cursor->result->binary;
    cursor->is_complete = false;
    cursor->taken = 0;
    cursor->limit = cursor_row_limit(cursor);
    return plans_follow_result(&cursor->plans, cursor->columns, cursor->binary,
                               cursor->call->report);
}

static bool may_turn_static(const struct cursor *cursor)
{
    return !cursor->options.chose_type && !cursor->query->source->config->forward_cursor;
}

bool cursor_can_be_dynamic(const struct cursor *cursor)
{
    const struct sql_facts *facts = cursor->query->facts;
    return facts && facts->is_select && facts->kind == STATEMENT_PLAIN_READ &&
           !cursor->results->are_of_array && !cursor->options.use_bookmarks;
}

bool cursor_open(struct cursor *cursor)
{
    const struct config *config = cursor->query->source->config;
    cursor->state = CURSOR_OPEN;
    cursor->keeps_rows = config->behaviours.default_cursor_scrolls && !config->streams_results &&
                         may_turn_static(cursor);
    cursor->is_abandoned = cursor->is_counted = cursor->left_unfilled = false;
    cursor->type = cursor->options.type;
    if (cursor->type == SQL_CURSOR_DYNAMIC && !cursor_can_be_dynamic(cursor)) {
        cursor->type = SQL_CURSOR_STATIC;
        if (cursor->query->native)
            report_add(cursor->call->report, "01S02",
                       "The cursor is static: only a plain SELECT without bookmarks is dynamic");
    }
    return cursor->type == SQL_CURSOR_FORWARD_ONLY ? attach(cursor) : cursor_load(cursor);
}

static bool load_rest(struct cursor *cursor)
{
    enum cluster_step step = STEP_READY;
    while (step == STEP_READY && cursor->taken < cursor->limit) {
        step = cluster_reply_next_row(cursor->results->reply, cursor->call);
        if (step != STEP_READY)
            break;
        cursor->taken++;
        if (!kept_rows_add(&cursor->rows, cursor->taken, cursor->result->row, cursor->call->report))
            step = STEP_FAILED;
    }
    return cursor_finish(cursor, step == STEP_READY ? STEP_END : step);
}

bool cursor_load(struct cursor *cursor)
{
    kept_rows_restart(&cursor->rows, 0);
    return attach(cursor) ? load_rest(cursor) : cursor_finish(cursor, STEP_FAILED);
}

bool cursor_make_scrollable(struct cursor *cursor)
{
    if (!may_turn_static(cursor) || (cursor->taken > 0 && !cursor->keeps_rows))
        return report_add(cursor->call->report, "HY106",
                          "A forward-only cursor can only fetch the next rows: set "
                          "SQL_ATTR_CURSOR_TYPE to SQL_CURSOR_STATIC before executing");
    cursor->type = SQL_CURSOR_STATIC;
    cursor->rowset.is_live = false;
    return load_rest(cursor);
}

bool cursor_count_rows(struct cursor *cursor)
{
    const struct config *config = cursor->query->source->config;
    struct cluster_reply *reply = cursor->results->reply;
    if (cursor->state != CURSOR_OPEN || cursor->is_complete || cursor->is_counted)
        return true;
    cursor->is_counted = true;
    uint64_t most = cursor->limit - cursor->taken;
    int64_t left = -1;
    bool succeeded = cluster_reply_count_rows(reply, cursor->call, most, &left);
    if (succeeded && left < 0 && config->behaviours.counts_large_results &&
        !config->streams_results)
        succeeded = cluster_reply_store(reply, cursor->call, most) &&
                    cluster_reply_count_rows(reply, cursor->call, most, &left);
    if (!succeeded)
        return cursor_finish(cursor, STEP_FAILED);
    if (left >= 0)
        cursor->results->row_count = (SQLLEN)cursor->taken + left;
    return true;
}

bool cursor_finish(struct cursor *cursor, enum cluster_step step)
{
    struct results *results = cursor->results;
    if (step == STEP_FAILED) {
        results_discard(results, cursor->call);
        cursor->state = CURSOR_FAILED;
        cursor->rowset.size = 0;
        cursor->rowset.is_live = false;
        return false;
    }
    if (cursor->is_complete)
        return true;
    /* Rows past SQL_ATTR_MAX_ROWS would otherwise be saved when the link is next needed. */
    const struct sql_facts *facts = cursor->query->facts;
    if (cursor->taken == cursor->limit && facts && sql_is_lone_read(facts) &&
        results->waiting.size == 0)
        results_discard(results, cursor->call);
    cursor->is_complete = true;
    cursor->limit = cursor->taken;
    results->row_count = (SQLLEN)cursor->taken;
    return true;
}

bool cursor_read_row(struct cursor *cursor, uint64_t number, struct row *row, struct report *report)
{
    *row = (struct row){.number = number,
                        .columns = cursor->columns,
                        .binary = cursor->binary,
                        .cells = cursor->rowset.is_live ? cursor->result->cells : NULL};
    return kept_rows_read(&cursor->rows, row, report);
}

bool cursor_read_undeleted_row(struct cursor *cursor, uint64_t number, struct row *row,
                               struct report *report)
{
    return cursor_read_row(cursor, number, row, report) &&
           (row_status(row) != SQL_ROW_DELETED ||
            report_add(report, "HY109", "The row has been deleted"));
}

bool cursor_note_change(struct cursor *cursor, uint64_t number, SQLUSMALLINT status,
                        const struct cluster_result *fresh, struct report *report)
{
    if (!kept_rows_note_change(&cursor->rows, number, status, fresh, report))
        return false;
    cursor->rowset.read_column = SIZE_MAX;
    return true;
}

bool cursor_require_open(const struct cursor *cursor, struct report *report)
{
    return cursor->state == CURSOR_OPEN ||
           report_add(report, "24000", "%s",
                      cursor->state == CURSOR_FAILED ? "An earlier error closed the cursor"
                                                     : "The statement has no open cursor");
}

bool cursor_require_row(const struct cursor *cursor, struct report *report)
{
    return cursor_require_open(cursor, report) &&
           (cursor->rowset.size > 0 || report_add(report, "24000", "The cursor is not on a row"));
}

bool cursor_require_bookmark(const struct cursor *cursor, uint64_t number, struct report *report)
{
    return (number >= 1 && number <= cursor->taken) ||
           report_add(report, "HY111", "The bookmark is not one of this cursor's");
}

bool cursor_require_editable(struct cursor *cursor, struct call *call, bool needs_key)
{
    if (cursor->options.refuses_edits)
        return report_add(call->report, "HY092", "The cursor's concurrency is read-only");
    return base_table_require(&cursor->table, call, needs_key);
}
