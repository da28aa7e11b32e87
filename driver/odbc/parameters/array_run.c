#include "odbc/parameters/array_run.h"

#include "odbc/handles/diagnostics.h"
#include "odbc/handles/sqlstate.h"

/* What a row's diagnostics mean for the rest of the run, from least to most. */
enum fate {
    FATE_GO_ON,
    FATE_STOP,
    FATE_ROLLED_BACK,
    FATE_UNKNOWN,
};

void array_run_end(struct array_run *run)
{
    if (!run->is_waiting)
        return;
    run->is_waiting = false;
    report_clear(&run->set_aside);
    inputs_release(&run->inputs);
}

void array_run_free(struct array_run *run)
{
    inputs_free(&run->inputs);
    report_free(&run->set_aside);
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

bool array_run_must_stop(const struct report *report)
{
    return fate_of(report, 0) != FATE_GO_ON;
}

static bool is_ignored(const struct array_run *run, size_t row)
{
    return run->job.operations && run->job.operations[row] == SQL_PARAM_IGNORE;
}

/* Rows that had succeeded in the transaction share its fate. */
static void revoke_uncommitted(struct array_run *run, enum fate fate, size_t first_failed)
{
    SQLUSMALLINT *statuses = run->job.statuses;
    SQLUSMALLINT status =
        fate == FATE_UNKNOWN && !run->job.edit ? SQL_PARAM_DIAG_UNAVAILABLE : SQL_PARAM_ERROR;
    run->affected = run->committed_affected;
    for (size_t row = run->uncommitted_row; statuses && row <= run->row; row++)
        if (!is_ignored(run, row) && (row >= first_failed || statuses[row] != SQL_PARAM_ERROR))
            statuses[row] = status;
}

/* Leaves the run at the last of the rows that run_row took. */
static void count_rows(struct array_run *run, SQLUSMALLINT status)
{
    for (size_t i = 0; run->job.statuses && i < run->rows_taken; i++)
        run->job.statuses[run->row + i] = status;
    run->row += run->rows_taken - 1;
    run->rows_run += run->rows_taken;
    run->rows_failed += status == SQL_PARAM_ERROR ? run->rows_taken : 0;
    if (run->job.processed)
        *run->job.processed = run->row + 1;
}

/* False when the run must stop. */
static bool run_row(struct array_run *run)
{
    enum {
        RECORDS_OF_A_FAILURE = 8
    };
    const struct array_job *job = &run->job;
    struct report *report = run->report;
    const struct cluster *cluster = run->source->cluster;
    bool was_in_transaction = cluster_in_transaction(cluster);
    if (!was_in_transaction) {
        run->uncommitted_row = run->row;
        run->committed_affected = run->affected;
    }
    /* However many rows have failed, there is room to learn why this one does. */
    if (report->count > REPORT_MAX_RECORDS - RECORDS_OF_A_FAILURE)
        report->count = REPORT_MAX_RECORDS - RECORDS_OF_A_FAILURE;
    size_t first_record = report->count;
    size_t first_row = run->row;
    run->rows_taken = 1;
    SQLUSMALLINT status = job->run_row(run, first_row);
    if (status == SQL_PARAM_SUCCESS && report->count > first_record)
        status = SQL_PARAM_SUCCESS_WITH_INFO;
    count_rows(run, status);

    bool is_alone = run->rows_taken == 1;
    if (is_alone && (job->edit || job->end > 1))
        diagnostics_locate(report, first_record, run->row + 1, 0);
    enum fate fate = fate_of(report, first_record);
    /* Other errors can end a transaction too, as with innodb_rollback_on_timeout. */
    if (fate < FATE_ROLLED_BACK && status == SQL_PARAM_ERROR && was_in_transaction &&
        !cluster_in_transaction(cluster))
        fate = job->may_commit ? FATE_UNKNOWN : FATE_ROLLED_BACK;
    if (fate >= FATE_ROLLED_BACK)
        revoke_uncommitted(run, fate, first_row);
    /* Without statuses, only SQL_ERROR can tell the application that a row is missing. */
    return fate == FATE_GO_ON && (status != SQL_PARAM_ERROR || (job->statuses && is_alone));
}

/* False when the run must stop. Otherwise it is left at the row where it was. */
static bool run_held_rows(struct array_run *run)
{
    if (run->held.count == 0)
        return true;
    size_t current = run->row;
    bool going = true;
    for (run->row = run->held.first; going && run->row < current; run->row++)
        going = run_row(run);
    run->held.count = 0;
    if (going && run->job.processed)
        *run->job.processed = current + 1;
    return going;
}

/* False when the run must stop. */
static bool hold_or_run_row(struct array_run *run)
{
    struct held_rows *held = &run->held;
    if (held->count > 0 && bulk_hold(held, &run->inputs, run->row, run->job.end))
        return true;
    return run_held_rows(run) &&
           (bulk_hold(held, &run->inputs, run->row, run->job.end) || run_row(run));
}

static void swap_reports(struct array_run *run)
{
    struct report own = *run->report;
    *run->report = run->set_aside;
    run->set_aside = own;
}

/* `token` is NULL in the call that starts the run, which does not yet name an input. */
static SQLRETURN wait_for_data(struct array_run *run, size_t number, SQLPOINTER *token)
{
    if (token) {
        run->putting = number;
        *token = inputs_begin_putting(&run->inputs, run->row, number);
    }
    run->is_waiting = true;
    swap_reports(run);
    return SQL_NEED_DATA;
}

static SQLRETURN run_rows(struct array_run *run, SQLPOINTER *token)
{
    bool going = true;
    for (; going && run->row < run->job.end; run->row++, run->putting = 0) {
        if (run->job.processed)
            *run->job.processed = run->row + 1;
        if (is_ignored(run, run->row)) {
            going = run_held_rows(run);
            continue;
        }
        size_t number = inputs_next_to_put(&run->inputs, run->row, run->putting);
        if (number > 0)
            return wait_for_data(run, number, token);
        going = hold_or_run_row(run);
    }
    inputs_release(&run->inputs);
    bool all_failed = run->rows_failed > 0 && run->rows_failed == run->rows_run;
    return run->job.finish(run, going && !all_failed);
}

SQLRETURN array_run_start(struct array_run *run, const struct array_job *job)
{
    if (!inputs_check_arrays(&run->inputs, job->first, job->end, job->operations, run->report))
        return SQL_ERROR;
    run->job = *job;
    run->row = run->uncommitted_row = job->first;
    run->putting = run->rows_run = run->rows_failed = 0;
    run->held = (struct held_rows){.statement = job->bulk};
    run->found_rows = false;
    run->affected = run->committed_affected = run->warnings = 0;
    return run_rows(run, NULL);
}

SQLRETURN array_run_resume(struct array_run *run, SQLPOINTER *token)
{
    if (!run->is_waiting)
        return return_code(
            report_add(run->report, "HY010", "The statement is not waiting for data"));
    run->is_waiting = false;
    swap_reports(run);
    SQLPOINTER unwanted = NULL;
    return run_rows(run, token ? token : &unwanted);
}

bool array_run_put(struct array_run *run, const void *data, SQLLEN length)
{
    struct report *report = run->report;
    if (!run->is_waiting || run->putting == 0)
        return report_add(report, "HY010", "SQLParamData has not asked for data");
    if (inputs_put(&run->inputs, run->putting, data, length, report))
        return true;
    /* ODBC ends the whole execution when a piece is refused. Earlier rows' records come back. */
    swap_reports(run);
    report_move(report, &run->set_aside);
    if (run_held_rows(run) && run->job.statuses)
        run->job.statuses[run->row] = SQL_PARAM_ERROR;
    array_run_end(run);
    run->job.finish(run, false);
    return false;
}
