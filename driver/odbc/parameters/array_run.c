#include "odbc/parameters/array_run.h"

#include "odbc/handles/diagnostics.h"
#include "odbc/handles/sqlstate.h"
#include "odbc/statements/statement.h"

/* What a row's diagnostics mean for the rest of the batch, from least to most. */
enum fate {
    FATE_GO_ON,
    FATE_STOP,
    FATE_ROLLED_BACK,
    FATE_UNKNOWN,
};

void batch_end(struct batch *batch)
{
    if (!batch->is_waiting)
        return;
    batch->is_waiting = false;
    report_clear(&batch->set_aside);
    inputs_release(&batch->inputs);
}

void batch_free(struct batch *batch)
{
    inputs_free(&batch->inputs);
    buffer_free(&batch->params);
    report_free(&batch->set_aside);
}

static enum fate fate_of_error(const struct error *error)
{
    static const char *const stopping[] = {"08", "25S03", "HYT00", "HY008"};
    const char *sqlstate = sqlstate_of(error, false);
    if (!error->from_server && error->native == TURNOUT_ERROR_OUTCOME_UNKNOWN)
        return FATE_UNKNOWN;
    if (error_is(error, "40001") ||
        (!error->from_server && error->native == TURNOUT_ERROR_ROLLED_BACK))
        return FATE_ROLLED_BACK;
    for (size_t i = 0; i < COUNT_OF(stopping); i++)
        if (span_starts_with(span_of(sqlstate), stopping[i]))
            return FATE_STOP;
    return FATE_GO_ON;
}

static enum fate fate_of(const struct report *report, size_t first)
{
    enum fate fate = report->out_of_memory ? FATE_STOP : FATE_GO_ON;
    for (size_t i = first; i < report->count; i++) {
        enum fate own = fate_of_error(&report->records[i].error);
        fate = own > fate ? own : fate;
    }
    return fate;
}

bool batch_must_stop(const struct report *report)
{
    return fate_of(report, 0) != FATE_GO_ON;
}

static bool is_ignored(const struct batch *batch, size_t row)
{
    return batch->job.operations && batch->job.operations[row] == SQL_PARAM_IGNORE;
}

/* Rows that had succeeded in the transaction share its fate. */
static void revoke_uncommitted(struct batch *batch, enum fate fate, size_t first_failed)
{
    SQLUSMALLINT *statuses = batch->job.statuses;
    SQLUSMALLINT status =
        fate == FATE_UNKNOWN && !batch->job.is_edit ? SQL_PARAM_DIAG_UNAVAILABLE : SQL_PARAM_ERROR;
    batch->affected = batch->committed_affected;
    for (size_t row = batch->uncommitted_row; statuses && row <= batch->row; row++)
        if (!is_ignored(batch, row) && (row >= first_failed || statuses[row] != SQL_PARAM_ERROR))
            statuses[row] = status;
}

/* Leaves the batch at the last of the rows that run_row took. */
static void count_rows(struct batch *batch, SQLUSMALLINT status)
{
    for (size_t i = 0; batch->job.statuses && i < batch->rows_taken; i++)
        batch->job.statuses[batch->row + i] = status;
    batch->row += batch->rows_taken - 1;
    batch->rows_run += batch->rows_taken;
    batch->rows_failed += status == SQL_PARAM_ERROR ? batch->rows_taken : 0;
    if (batch->job.processed)
        *batch->job.processed = batch->row + 1;
}

/* False when the batch must stop. */
static bool run_row(struct statement *statement)
{
    enum {
        RECORDS_OF_A_FAILURE = 8
    };
    struct batch *batch = &statement->batch;
    const struct batch_job *job = &batch->job;
    struct report *report = &statement->handle.report;
    const struct cluster *cluster = statement->handle.connection->cluster;
    bool was_in_transaction = cluster_in_transaction(cluster);
    if (!was_in_transaction) {
        batch->uncommitted_row = batch->row;
        batch->committed_affected = batch->affected;
    }
    /* However many rows have failed, there is room to learn why this one does. */
    if (report->count > REPORT_MAX_RECORDS - RECORDS_OF_A_FAILURE)
        report->count = REPORT_MAX_RECORDS - RECORDS_OF_A_FAILURE;
    size_t first_record = report->count;
    size_t first_row = batch->row;
    batch->rows_taken = 1;
    SQLUSMALLINT status = job->run_row(statement, first_row);
    if (status == SQL_PARAM_SUCCESS && report->count > first_record)
        status = SQL_PARAM_SUCCESS_WITH_INFO;
    count_rows(batch, status);

    bool is_alone = batch->rows_taken == 1;
    if (is_alone && (job->is_edit || job->end > 1))
        diagnostics_locate(report, first_record, batch->row + 1, 0);
    enum fate fate = fate_of(report, first_record);
    /* Other errors can end a transaction too, as with innodb_rollback_on_timeout. */
    if (fate < FATE_ROLLED_BACK && status == SQL_PARAM_ERROR && was_in_transaction &&
        !cluster_in_transaction(cluster))
        fate = !job->is_edit && statement->query.facts->kind == STATEMENT_MAY_COMMIT
                   ? FATE_UNKNOWN
                   : FATE_ROLLED_BACK;
    if (fate >= FATE_ROLLED_BACK)
        revoke_uncommitted(batch, fate, first_row);
    /* Without statuses, only SQL_ERROR can tell the application that a row is missing. */
    return fate == FATE_GO_ON && (status != SQL_PARAM_ERROR || (job->statuses && is_alone));
}

/* False when the batch must stop. Otherwise it is left at the row where it was. */
static bool run_held_rows(struct statement *statement)
{
    struct batch *batch = &statement->batch;
    if (batch->held.count == 0)
        return true;
    size_t current = batch->row;
    bool going = true;
    for (batch->row = batch->held.first; going && batch->row < current; batch->row++)
        going = run_row(statement);
    batch->held.count = 0;
    if (going && batch->job.processed)
        *batch->job.processed = current + 1;
    return going;
}

/* False when the batch must stop. */
static bool hold_or_run_row(struct statement *statement)
{
    struct batch *batch = &statement->batch;
    bool (*hold_row)(struct statement *, size_t) = batch->job.hold_row;
    if (hold_row && batch->held.count > 0 && hold_row(statement, batch->row))
        return true;
    return run_held_rows(statement) &&
           ((hold_row && hold_row(statement, batch->row)) || run_row(statement));
}

static void swap_reports(struct statement *statement)
{
    struct report own = statement->handle.report;
    statement->handle.report = statement->batch.set_aside;
    statement->batch.set_aside = own;
}

/* `token` is NULL in the call that starts the batch, which does not yet name an input. */
static SQLRETURN wait_for_data(struct statement *statement, size_t number, SQLPOINTER *token)
{
    struct batch *batch = &statement->batch;
    if (token) {
        batch->putting = number;
        *token = inputs_begin_putting(&batch->inputs, batch->row, number);
    }
    batch->is_waiting = true;
    swap_reports(statement);
    return SQL_NEED_DATA;
}

static SQLRETURN run_rows(struct statement *statement, SQLPOINTER *token)
{
    struct batch *batch = &statement->batch;
    bool going = true;
    for (; going && batch->row < batch->job.end; batch->row++, batch->putting = 0) {
        if (batch->job.processed)
            *batch->job.processed = batch->row + 1;
        if (is_ignored(batch, batch->row)) {
            going = run_held_rows(statement);
            continue;
        }
        size_t number = inputs_next_to_put(&batch->inputs, batch->row, batch->putting);
        if (number > 0)
            return wait_for_data(statement, number, token);
        going = hold_or_run_row(statement);
    }
    inputs_release(&batch->inputs);
    bool all_failed = batch->rows_failed > 0 && batch->rows_failed == batch->rows_run;
    return batch->job.finish(statement, going && !all_failed);
}

SQLRETURN batch_run(struct statement *statement, const struct batch_job *job)
{
    struct batch *batch = &statement->batch;
    if (!inputs_check_arrays(&batch->inputs, job->first, job->end, job->operations,
                             &statement->handle.report))
        return SQL_ERROR;
    batch->job = *job;
    batch->row = batch->uncommitted_row = job->first;
    batch->putting = batch->rows_run = batch->rows_failed = 0;
    batch->held.count = 0;
    batch->found_rows = false;
    batch->affected = batch->committed_affected = batch->warnings = 0;
    return run_rows(statement, NULL);
}

SQLRETURN batch_resume(struct statement *statement, SQLPOINTER *token)
{
    if (!statement->batch.is_waiting)
        return return_code(report_add(&statement->handle.report, "HY010",
                                      "The statement is not waiting for data"));
    statement->batch.is_waiting = false;
    swap_reports(statement);
    SQLPOINTER unwanted = NULL;
    return run_rows(statement, token ? token : &unwanted);
}

bool batch_put(struct statement *statement, const void *data, SQLLEN length)
{
    struct batch *batch = &statement->batch;
    struct report *report = &statement->handle.report;
    if (!batch->is_waiting || batch->putting == 0)
        return report_add(report, "HY010", "SQLParamData has not asked for data");
    if (inputs_put(&batch->inputs, batch->putting, data, length, report))
        return true;
    /* ODBC ends the whole execution when a piece is refused. Earlier rows' records come back. */
    swap_reports(statement);
    report_move(report, &batch->set_aside);
    if (run_held_rows(statement) && batch->job.statuses)
        batch->job.statuses[batch->row] = SQL_PARAM_ERROR;
    batch_end(batch);
    batch->job.finish(statement, false);
    return false;
}
