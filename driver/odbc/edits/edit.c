#include "odbc/edits/edit.h"

#include "odbc/columns/bookmark.h"
#include "odbc/cursors/fetch.h"
#include "odbc/edits/assignments.h"
#include "odbc/edits/row_match.h"
#include "platform/byte_order.h"

/* In what follows, `slot` is a row of the bound arrays, from 0, and `number` one of the cursor. */

struct outcome {
    uint64_t affected;
    uint64_t insert_id;
};

static bool run_change(struct row_request *request, struct outcome *outcome)
{
    struct batch *batch = &request->owner->batch;
    struct cluster_reply *reply = row_request_run(request, ORIGIN_PREPARED);
    if (!reply)
        return false;
    const struct cluster_result *result = cluster_reply_result(reply);
    *outcome = (struct outcome){result->affected_rows, result->insert_id};
    batch->affected += result->affected_rows;
    batch->warnings += result->warning_count;
    return cluster_reply_close(reply, request->call);
}

static SQLUSMALLINT finish_change(struct row_request *request, uint64_t number, SQLUSMALLINT status)
{
    struct statement *statement = request->owner;
    struct row_match match = row_match_for_edit(statement, number);
    struct row_match changed = match;
    changed.inputs = statement->batch.inputs.count > 0 ? statement->batch.inputs.items : NULL;
    if (!row_match_count_others(statement, request->call, &changed)) {
        row_request_free(request);
        return SQL_ROW_ERROR;
    }
    struct outcome outcome;
    buffer_append_text(&request->sql, " WHERE ");
    if (!row_match_add(request, match) || !run_change(request, &outcome))
        return SQL_ROW_ERROR;
    return row_match_settle(statement, request->call, changed, status, outcome.affected);
}

static SQLUSMALLINT update_row(struct statement *statement, uint64_t number, size_t slot)
{
    struct row_request request = {.owner = statement, .call = &statement->call};
    struct row row;
    if (!cursor_read_row(&statement->cursor, number, &row, &statement->handle.report) ||
        !assignments_start(&request, "UPDATE ", slot, &row))
        return SQL_ROW_ERROR;
    return finish_change(&request, number, SQL_ROW_UPDATED);
}

static SQLUSMALLINT delete_row(struct statement *statement, uint64_t number, size_t slot)
{
    (void)slot;
    struct row_request request = {.owner = statement, .call = &statement->call};
    buffer_append_text(&request.sql, "DELETE FROM ");
    row_request_add_table(&request);
    return finish_change(&request, number, SQL_ROW_DELETED);
}

/* A row that cannot be found again is given as the cursor has it. */
static SQLUSMALLINT refresh_row(struct statement *statement, uint64_t number, size_t slot)
{
    struct cursor *cursor = &statement->cursor;
    struct report *report = &statement->handle.report;
    struct row row;
    if (!row_source_find(statement, &statement->call) ||
        !cursor_read_row(cursor, number, &row, report))
        return SQL_ROW_ERROR;
    SQLUSMALLINT status = row_status(&row);
    if (cursor->source.has_key && status != SQL_ROW_DELETED &&
        !(row.change && row.change->is_lost)) {
        struct row_match match = {.number = number, .compares_values = true};
        enum cluster_step step =
            row_match_reread(statement, &statement->call, match, number, status);
        match.compares_values = false;
        if (step == STEP_END)
            step = row_match_reread(statement, &statement->call, match, number, SQL_ROW_UPDATED);
        if (step == STEP_FAILED ||
            (step == STEP_END &&
             !cursor_note_change(cursor, number, SQL_ROW_DELETED, NULL, report)))
            return SQL_ROW_ERROR;
    }
    return fetch_stored_row(statement, number, slot);
}

/* Puts a new row at the end of the cursor, so that it has a bookmark. */
static void adopt_row(struct statement *statement, size_t slot, uint64_t insert_id)
{
    struct cursor *cursor = &statement->cursor;
    struct input *inputs = statement->batch.inputs.items;
    uint64_t generated = little_endian_64(insert_id);
    for (size_t i = 0; insert_id && i < cursor->columns->count; i++) {
        if (cursor->columns->items[i].flags & WIRE_COLUMN_AUTO_INCREMENT) {
            inputs[i].is_given = true;
            inputs[i].value = (struct wire_param){
                WIRE_TYPE_LONGLONG, true, {(const char *)&generated, sizeof generated}};
        }
    }
    uint64_t number = cursor->taken + 1;
    bool is_found = cursor->source.has_key && row_match_reread(statement, &statement->call,
                                                               (struct row_match){.inputs = inputs},
                                                               number, SQL_ROW_ADDED) == STEP_READY;
    for (size_t i = 0; i < cursor->columns->count; i++)
        inputs[i].is_given = false;
    cursor->taken += is_found;

    struct fetch_target target =
        place_at(&statement->plans.bookmark, slot, statement->batch.inputs.bind_offset);
    report_conversion(
        &statement->handle.report,
        bookmark_write(is_found ? number : 0, statement->plans.bookmark_type, target));
    if (!is_found)
        report_add(&statement->handle.report, "01000",
                   "The row was added, but has no bookmark: its key is not known");
}

static SQLUSMALLINT add_row(struct statement *statement, size_t slot)
{
    struct row_request request = {.owner = statement, .call = &statement->call};
    struct outcome outcome;
    if (!assignments_start(&request, "INSERT INTO ", slot, NULL) || !run_change(&request, &outcome))
        return SQL_ROW_ERROR;
    if (statement->plans.bookmark_type && statement->cursor.type == SQL_CURSOR_STATIC)
        adopt_row(statement, slot, outcome.insert_id);
    return SQL_ROW_ADDED;
}

static const struct edit_action {
    bool writes;
    bool reads_columns;
    bool by_bookmark;
    /* NULL for SQL_ADD, whose row is not yet in the cursor. */
    SQLUSMALLINT (*apply)(struct statement *statement, uint64_t number, size_t slot);
} actions[] = {
    [SQL_REFRESH] = {false, false, false, refresh_row},
    [SQL_UPDATE] = {true, true, false, update_row},
    [SQL_DELETE] = {true, false, false, delete_row},
    [SQL_ADD] = {true, true, false, NULL},
    [SQL_UPDATE_BY_BOOKMARK] = {true, true, true, update_row},
    [SQL_DELETE_BY_BOOKMARK] = {true, false, true, delete_row},
    [SQL_FETCH_BY_BOOKMARK] = {false, false, true, refresh_row},
};

static SQLUSMALLINT run_row(struct statement *statement, size_t slot)
{
    const struct edit_action *action = statement->batch.job.context;
    const struct cursor *cursor = &statement->cursor;
    if (!action->apply)
        return add_row(statement, slot);
    uint64_t number = cursor->first + slot;
    if (action->by_bookmark) {
        number = bookmark_read(
            place_at(&statement->plans.bookmark, slot, statement->batch.inputs.bind_offset).data);
        if (!cursor_require_bookmark(cursor, number, &statement->handle.report))
            return SQL_ROW_ERROR;
    }
    return action->apply(statement, number, slot);
}

static SQLRETURN finish(struct statement *statement, bool succeeded)
{
    const struct edit_action *action = statement->batch.job.context;
    if (action->writes)
        statement->results.row_count = (SQLLEN)statement->batch.affected;
    results_warn(statement, statement->batch.warnings);
    return return_code(succeeded);
}

static SQLRETURN run(struct statement *statement, SQLSMALLINT operation, struct batch_job job)
{
    const struct edit_action *action = &actions[operation];
    struct report *report = &statement->handle.report;
    if (!plans_bind(statement))
        return SQL_ERROR;
    if (action->by_bookmark && statement->cursor.type != SQL_CURSOR_STATIC)
        return return_code(report_add(report, "HYC00", "Only a static cursor can use bookmarks"));
    if (action->by_bookmark && !statement->plans.bookmark_type)
        return return_code(report_add(report, "HY092", "Bookmarks must be on, and column 0 bound"));
    if (action->by_bookmark && job.end > 1 && statement->plans.bookmark.data_stride < BOOKMARK_SIZE)
        return return_code(report_add(report, "HY090",
                                      "An array of bookmarks needs a BufferLength of %d or more",
                                      BOOKMARK_SIZE));
    if (action->writes && !row_source_require(statement, &statement->call, action->apply != NULL))
        return SQL_ERROR;
    size_t input_count = action->reads_columns ? statement->cursor.columns->count : 0;
    batch_end(&statement->batch);
    if (!inputs_start(&statement->batch.inputs, statement->ard, input_count, true, report) ||
        (action->reads_columns && !assignments_prepare(statement, action->apply != NULL)))
        return SQL_ERROR;
    job.is_edit = true;
    job.context = action;
    job.run_row = run_row;
    job.finish = finish;
    return batch_run(statement, &job);
}

/* How many rows the bound arrays have. */
static size_t array_size(const struct statement *statement)
{
    size_t size = statement->ard->header.array_size;
    bool is_odbc2_rowset = statement->cursor.is_extended ||
                           (statement->handle.connection->conversion.odbc2 && size == 1);
    return is_odbc2_rowset ? statement_rowset_size(statement) : size;
}

static bool check_position(struct statement *statement, size_t row, SQLUSMALLINT operation,
                           SQLUSMALLINT lock)
{
    const struct cursor *cursor = &statement->cursor;
    struct report *report = &statement->handle.report;
    if (operation > SQL_ADD)
        return report_add(report, "HY092", "Unknown operation %u", operation);
    if (lock != SQL_LOCK_NO_CHANGE)
        return report_add(report, "HYC00", "Rows are locked by SELECT ... FOR UPDATE alone");
    if (!(operation == SQL_ADD ? cursor_require_open(cursor, report)
                               : cursor_require_row(cursor, report)))
        return false;
    /* ODBC 2 applications may add from a spare row past the end of their rowset. */
    if (operation != SQL_ADD && row > cursor->size)
        return report_add(report, "HY107", "The rowset has no row %zu", row);
    return row > 0 || operation != SQL_POSITION ||
           report_add(report, "HY109", "The cursor cannot be positioned on a whole rowset");
}

SQLRETURN edit_rowset(struct statement *statement, size_t row, SQLUSMALLINT operation,
                      SQLUSMALLINT lock)
{
    struct cursor *cursor = &statement->cursor;
    if (!check_position(statement, row, operation, lock))
        return SQL_ERROR;
    if (row > 0 && operation != SQL_ADD)
        cursor_set_position(cursor, row - 1);
    if (operation == SQL_POSITION)
        return SQL_SUCCESS;
    size_t size = operation == SQL_ADD ? array_size(statement) : cursor->size;
    struct batch_job job = {.first = row ? row - 1 : 0, .end = row ? row : size};
    if (row == 0 && operation != SQL_REFRESH)
        job.operations = statement->ard->header.array_status;
    /* The status array has no place for a spare row. */
    job.statuses = row <= size ? edit_row_statuses(statement) : NULL;
    return run(statement, (SQLSMALLINT)operation, job);
}

SQLRETURN edit_in_bulk(struct statement *statement, SQLSMALLINT operation)
{
    struct report *report = &statement->handle.report;
    if (operation < SQL_ADD || operation > SQL_FETCH_BY_BOOKMARK)
        return return_code(report_add(report, "HY092", "Unknown operation %d", operation));
    if (!cursor_require_open(&statement->cursor, report))
        return SQL_ERROR;
    struct batch_job job = {.end = array_size(statement),
                            .operations = statement->ard->header.array_status,
                            .statuses = edit_row_statuses(statement),
                            .processed = statement->ird.header.rows_processed};
    return run(statement, operation, job);
}
