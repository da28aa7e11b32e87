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

static bool run_change(struct array_run *run, struct row_request *request, struct outcome *outcome)
{
    struct cluster_reply *reply = row_request_run(request, ORIGIN_PREPARED);
    if (!reply)
        return false;
    const struct cluster_result *result = cluster_reply_result(reply);
    *outcome = (struct outcome){result->end.affected_rows, result->end.insert_id};
    run->affected += result->end.affected_rows;
    run->warnings += result->end.warning_count;
    return cluster_reply_close(reply, request->call);
}

static SQLUSMALLINT finish_change(struct cursor *cursor, struct array_run *run,
                                  struct row_request *request, uint64_t number, SQLUSMALLINT status)
{
    struct row_match match = row_match_for_edit(cursor, number);
    struct row_match changed = match;
    changed.inputs = run->inputs.count > 0 ? run->inputs.items : NULL;
    if (!row_match_count_others(request->call, &changed)) {
        row_request_free(request);
        return SQL_ROW_ERROR;
    }
    struct outcome outcome;
    buffer_append_text(&request->sql, " WHERE ");
    if (!row_match_add(request, match) || !run_change(run, request, &outcome))
        return SQL_ROW_ERROR;
    return row_match_settle(request->call, changed, status, outcome.affected);
}

static SQLUSMALLINT update_row(struct cursor *cursor, struct array_run *run, uint64_t number,
                               size_t slot)
{
    struct row_request request = base_table_request(&cursor->table, cursor->call);
    struct row row;
    if (!cursor_read_row(cursor, number, &row, cursor->call->report) ||
        !assignments_start(&request, cursor, &run->inputs, "UPDATE ", slot, &row))
        return SQL_ROW_ERROR;
    return finish_change(cursor, run, &request, number, SQL_ROW_UPDATED);
}

static SQLUSMALLINT delete_row(struct cursor *cursor, struct array_run *run, uint64_t number,
                               size_t slot)
{
    (void)slot;
    struct row_request request = base_table_request(&cursor->table, cursor->call);
    buffer_append_text(&request.sql, "DELETE FROM ");
    row_request_add_table(&request);
    return finish_change(cursor, run, &request, number, SQL_ROW_DELETED);
}

/* A row that cannot be found again is given as the cursor has it. */
static SQLUSMALLINT refresh_row(struct cursor *cursor, struct array_run *run, uint64_t number,
                                size_t slot)
{
    (void)run;
    struct report *report = cursor->call->report;
    struct row row;
    if (!base_table_find(&cursor->table, cursor->call) ||
        !cursor_read_row(cursor, number, &row, report))
        return SQL_ROW_ERROR;
    SQLUSMALLINT status = row_status(&row);
    if (cursor->table.has_key && status != SQL_ROW_DELETED &&
        !(row.change && row.change->is_lost)) {
        struct row_match match = {.cursor = cursor, .number = number, .compares_values = true};
        enum cluster_step step = row_match_reread(cursor->call, match, number, status);
        match.compares_values = false;
        if (step == STEP_END)
            step = row_match_reread(cursor->call, match, number, SQL_ROW_UPDATED);
        if (step == STEP_FAILED ||
            (step == STEP_END &&
             !cursor_note_change(cursor, number, SQL_ROW_DELETED, NULL, report)))
            return SQL_ROW_ERROR;
    }
    return fetch_kept_row(cursor, number, slot);
}

/* Puts a new row at the end of the cursor, so that it has a bookmark. */
static void adopt_row(struct cursor *cursor, struct array_run *run, size_t slot, uint64_t insert_id)
{
    struct input *inputs = run->inputs.items;
    uint64_t generated = little_endian_64(insert_id);
    for (size_t i = 0; insert_id && i < cursor->columns->count; i++) {
        if (cursor->columns->items[i].flags & WIRE_COLUMN_AUTO_INCREMENT) {
            inputs[i].is_given = true;
            inputs[i].value = (struct wire_param){
                WIRE_TYPE_LONGLONG, true, {(const char *)&generated, sizeof generated}};
        }
    }
    uint64_t number = cursor->taken + 1;
    struct row_match match = {.cursor = cursor, .inputs = inputs};
    bool is_found = cursor->table.has_key &&
                    row_match_reread(cursor->call, match, number, SQL_ROW_ADDED) == STEP_READY;
    for (size_t i = 0; i < cursor->columns->count; i++)
        inputs[i].is_given = false;
    cursor->taken += is_found;

    struct fetch_target target = place_at(&cursor->plans.bookmark, slot, run->inputs.bind_offset);
    report_conversion(cursor->call->report,
                      bookmark_write(is_found ? number : 0, cursor->plans.bookmark_type, target));
    if (!is_found)
        report_add(cursor->call->report, "01000",
                   "The row was added, but has no bookmark: its key is not known");
}

static SQLUSMALLINT add_row(struct cursor *cursor, struct array_run *run, size_t slot)
{
    struct row_request request = base_table_request(&cursor->table, cursor->call);
    struct outcome outcome;
    if (!assignments_start(&request, cursor, &run->inputs, "INSERT INTO ", slot, NULL) ||
        !run_change(run, &request, &outcome))
        return SQL_ROW_ERROR;
    if (cursor->plans.bookmark_type && cursor->type == SQL_CURSOR_STATIC)
        adopt_row(cursor, run, slot, outcome.insert_id);
    return SQL_ROW_ADDED;
}

typedef SQLUSMALLINT row_edit(struct cursor *cursor, struct array_run *run, uint64_t number,
                              size_t slot);

static const struct edit_action {
    bool writes;
    bool reads_columns;
    bool by_bookmark;
    row_edit *apply; /* NULL for SQL_ADD, whose row is not yet in the cursor */
} actions[] = {
    [SQL_REFRESH] = {false, false, false, refresh_row},
    [SQL_UPDATE] = {true, true, false, update_row},
    [SQL_DELETE] = {true, false, false, delete_row},
    [SQL_ADD] = {true, true, false, NULL},
    [SQL_UPDATE_BY_BOOKMARK] = {true, true, true, update_row},
    [SQL_DELETE_BY_BOOKMARK] = {true, false, true, delete_row},
    [SQL_FETCH_BY_BOOKMARK] = {false, false, true, refresh_row},
};

static SQLUSMALLINT run_row(struct array_run *run, size_t slot)
{
    struct cursor *cursor = run->job.context;
    const struct edit_action *action = &actions[run->job.edit];
    if (!action->apply)
        return add_row(cursor, run, slot);
    uint64_t number = cursor->rowset.first + slot;
    if (action->by_bookmark) {
        number =
            bookmark_read(place_at(&cursor->plans.bookmark, slot, run->inputs.bind_offset).data);
        if (!cursor_require_bookmark(cursor, number, cursor->call->report))
            return SQL_ROW_ERROR;
    }
    return action->apply(cursor, run, number, slot);
}

static SQLRETURN finish(struct array_run *run, bool succeeded)
{
    const struct cursor *cursor = run->job.context;
    if (actions[run->job.edit].writes)
        cursor->results->row_count = (SQLLEN)run->affected;
    results_warn(cursor->query, run->warnings, run->report);
    return return_code(succeeded);
}

static SQLRETURN start(struct cursor *cursor, struct array_run *run, SQLSMALLINT operation,
                       struct array_job job)
{
    const struct edit_action *action = &actions[operation];
    struct report *report = cursor->call->report;
    if (!cursor_bind(cursor))
        return SQL_ERROR;
    if (action->by_bookmark && cursor->type != SQL_CURSOR_STATIC)
        return return_code(report_add(report, "HYC00", "Only a static cursor can use bookmarks"));
    if (action->by_bookmark && !cursor->plans.bookmark_type)
        return return_code(report_add(report, "HY092", "Bookmarks must be on, and column 0 bound"));
    if (action->by_bookmark && job.end > 1 && cursor->plans.bookmark.data_stride < BOOKMARK_SIZE)
        return return_code(report_add(report, "HY090",
                                      "An array of bookmarks needs a BufferLength of %d or more",
                                      BOOKMARK_SIZE));
    if (action->writes && !cursor_require_editable(cursor, cursor->call, action->apply != NULL))
        return SQL_ERROR;
    size_t input_count = action->reads_columns ? cursor->columns->count : 0;
    array_run_end(run);
    if (!inputs_start(&run->inputs, cursor->ard, input_count, true, report) ||
        (action->reads_columns &&
         !assignments_prepare(cursor, &run->inputs, action->apply != NULL)))
        return SQL_ERROR;
    job.edit = operation;
    job.context = cursor;
    job.run_row = run_row;
    job.finish = finish;
    return array_run_start(run, &job);
}

/* How many rows the bound arrays have. */
static size_t array_size(const struct cursor *cursor)
{
    size_t size = cursor->ard->header.array_size;
    bool is_odbc2_rowset =
        cursor->rowset.is_extended || (cursor->query->source->conversion.odbc2 && size == 1);
    return is_odbc2_rowset ? cursor_rowset_size(cursor) : size;
}

static bool check_position(struct cursor *cursor, size_t row, SQLUSMALLINT operation,
                           SQLUSMALLINT lock)
{
    struct report *report = cursor->call->report;
    if (operation > SQL_ADD)
        return report_add(report, "HY092", "Unknown operation %u", operation);
    if (lock != SQL_LOCK_NO_CHANGE)
        return report_add(report, "HYC00", "Rows are locked by SELECT ... FOR UPDATE alone");
    if (!(operation == SQL_ADD ? cursor_require_open(cursor, report)
                               : cursor_require_row(cursor, report)))
        return false;
    /* ODBC 2 applications may add from a spare row past the end of their rowset. */
    if (operation != SQL_ADD && row > cursor->rowset.size)
        return report_add(report, "HY107", "The rowset has no row %zu", row);
    return row > 0 || operation != SQL_POSITION ||
           report_add(report, "HY109", "The cursor cannot be positioned on a whole rowset");
}

SQLRETURN edit_rowset(struct cursor *cursor, struct array_run *run, size_t row,
                      SQLUSMALLINT operation, SQLUSMALLINT lock)
{
    if (!check_position(cursor, row, operation, lock))
        return SQL_ERROR;
    if (row > 0 && operation != SQL_ADD)
        cursor_set_position(cursor, row - 1);
    if (operation == SQL_POSITION)
        return SQL_SUCCESS;
    size_t size = operation == SQL_ADD ? array_size(cursor) : cursor->rowset.size;
    struct array_job job = {.first = row ? row - 1 : 0, .end = row ? row : size};
    if (row == 0 && operation != SQL_REFRESH)
        job.operations = cursor->ard->header.array_status;
    /* The status array has no place for a spare row. */
    job.statuses = row <= size ? cursor_row_statuses(cursor) : NULL;
    return start(cursor, run, (SQLSMALLINT)operation, job);
}

SQLRETURN edit_in_bulk(struct cursor *cursor, struct array_run *run, SQLSMALLINT operation)
{
    struct report *report = cursor->call->report;
    if (operation < SQL_ADD || operation > SQL_FETCH_BY_BOOKMARK)
        return return_code(report_add(report, "HY092", "Unknown operation %d", operation));
    if (!cursor_require_open(cursor, report))
        return SQL_ERROR;
    struct array_job job = {.end = array_size(cursor),
                            .operations = cursor->ard->header.array_status,
                            .statuses = cursor_row_statuses(cursor),
                            .processed = cursor->ird->header.rows_processed};
    return start(cursor, run, operation, job);
}
