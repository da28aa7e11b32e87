#include "odbc/statements/execute.h"

#include "odbc/edits/positioned.h"
#include "odbc/parameters/outputs.h"
#include "odbc/statements/cursor_name.h"

static struct cluster_reply *send_row(struct statement *statement,
                                      struct request_arguments arguments)
{
    struct query *query = &statement->query;
    struct call *call = &statement->call;
    if (statement->cursor.options.type == SQL_CURSOR_DYNAMIC) {
        size_t count = cursor_can_be_dynamic(&statement->cursor) ? query->facts->marker_count : 0;
        if (!query_keep_params(query, arguments.params, count, call->report))
            return NULL;
    }
    const char *name = query->positioned.cursor;
    struct cluster_reply *reply =
        name ? positioned_execute(query, cursor_named(statement->list, span_of(name)), call,
                                  arguments.params)
             : cluster_statement_execute(query->native, call, arguments);
    data_source_note_execution(query->source, query->facts, reply != NULL);
    return reply;
}

/* An array's counts are added up, and only those of its replies that have rows are kept. */
static bool take_reply(struct statement *statement, struct cluster_reply *reply)
{
    if (statement->handle.source->config->stores_results &&
        !cluster_reply_store(reply, &statement->call, cursor_row_limit(&statement->cursor))) {
        cluster_reply_close(reply, &statement->call);
        return false;
    }
    bool is_wanted = !statement->results.are_of_array || cluster_reply_result(reply)->columns;
    if (is_wanted && !statement->query.returns_value)
        return results_add(&statement->results, reply, &statement->call);
    return cluster_reply_close(reply, &statement->call);
}

static struct request_arguments take_held(struct array_run *run, size_t row)
{
    struct request_arguments arguments = bulk_take(&run->held, &run->inputs, row);
    arguments.wants_warnings_by_row = run->job.statuses != NULL;
    return arguments;
}

/* Takes later rows along with this one, if they can go together. */
static struct cluster_reply *send_rows(struct statement *statement, size_t row)
{
    struct array_run *run = &statement->run;
    struct request_arguments arguments;
    if (run->held.count == 0)
        return parameters_read(&statement->parameters, &run->inputs, row, &arguments)
                   ? send_row(statement, arguments)
                   : NULL;

    arguments = take_held(run, row);
    struct cluster_reply *reply = send_row(statement, arguments);
    if (reply && cluster_reply_result(reply)->is_undone) {
        cluster_reply_close(reply, &statement->call);
        bulk_note_undone(&run->held, row + arguments.row_count);
        return send_row(statement, take_held(run, row));
    }
    if (arguments.row_count > 0)
        run->rows_taken = arguments.row_count;
    return reply;
}

static SQLUSMALLINT run_row(struct array_run *run, size_t row)
{
    struct statement *statement = run->job.context;
    struct cluster_reply *reply = send_rows(statement, row);
    if (!reply)
        return SQL_PARAM_ERROR;

    const struct cluster_result *result = cluster_reply_result(reply);
    unsigned warnings = 0;
    if (!result->columns) {
        warnings = results_warning_count(&statement->query, result);
        run->affected += result->end.affected_rows;
        run->warnings += warnings;
        run->found_rows |= result->end.found_rows;
    }
    if (!outputs_write(&statement->parameters, row, run->inputs.bind_offset, reply,
                       &statement->call)) {
        cluster_reply_close(reply, &statement->call);
        return SQL_PARAM_ERROR;
    }
    if (!take_reply(statement, reply))
        return SQL_PARAM_ERROR;
    return warnings > 0 ? SQL_PARAM_SUCCESS_WITH_INFO : SQL_PARAM_SUCCESS;
}

/* ODBC 3 has SQL_NO_DATA for a searched statement that found no row to change. */
static bool found_nothing(const struct statement *statement)
{
    const struct data_source *source = statement->handle.source;
    const struct query *query = &statement->query;
    return statement->results.row_count == 0 && !statement->run.found_rows &&
           statement->cursor.state == CURSOR_CLOSED && query->facts->changes_rows &&
           query->facts->kind == STATEMENT_OTHER && query->facts->statement_count == 1 &&
           !query->facts->is_insert && !query->facts->is_load && !query->positioned.cursor &&
           statement->run.rows_run > 0 && report_is_empty(&statement->handle.report) &&
           !source->conversion.odbc2 && !source->config->behaviours.no_rows_is_success;
}

static SQLRETURN finish(struct array_run *run, bool succeeded)
{
    struct statement *statement = run->job.context;
    struct results *results = &statement->results;
    results->row_count = (SQLLEN)run->affected;
    results_warn(&statement->query, run->warnings, run->report);
    if (!succeeded) {
        results_discard(results, &statement->call);
        return SQL_ERROR;
    }
    results->is_executed = true;
    if (results->reply && !statement_begin_result(statement))
        return SQL_ERROR;
    return found_nothing(statement) ? SQL_NO_DATA : SQL_SUCCESS;
}

static SQLRETURN start(struct statement *statement)
{
    const struct descriptor_header *application = &statement->parameters.apd->header;
    const struct descriptor_header *implementation = &statement->ipd.header;
    bool has_parameters = statement->query.parameter_count > 0;
    struct array_job job = {.end = 1,
                            .may_commit = statement->query.facts->kind == STATEMENT_MAY_COMMIT,
                            .context = statement,
                            .run_row = run_row,
                            .finish = finish};
    if (has_parameters) {
        job.end = application->array_size;
        job.bulk = statement->query.native;
        job.operations = application->array_status;
        job.statuses = implementation->array_status;
        job.processed = implementation->rows_processed;
    }
    statement->results.are_of_array = job.end > 1;
    if (job.processed)
        *job.processed = 0;
    for (size_t row = 0; job.statuses && row < job.end; row++)
        job.statuses[row] = SQL_PARAM_UNUSED;
    if (!parameters_prepare(&statement->parameters, &statement->run.inputs))
        return SQL_ERROR;
    return array_run_start(&statement->run, &job);
}

static bool take_sql(struct statement *statement, struct span sql, enum statement_origin origin)
{
    struct report *report = &statement->handle.report;
    if (!sql.data)
        return report_add(report, "HY009", "The SQL text is a null pointer");
    return statement_make_ready(statement) &&
           query_set(&statement->query, sql, origin, !statement->no_scan, report);
}

SQLRETURN execute_prepare(struct statement *statement, struct span sql)
{
    struct query *query = &statement->query;
    if (!take_sql(statement, sql, ORIGIN_PREPARED))
        return SQL_ERROR;
    if (query->positioned.cursor || cluster_statement_prepare(query->native, &statement->call))
        return SQL_SUCCESS;
    query_clear(query);
    return SQL_ERROR;
}

SQLRETURN execute_prepared(struct statement *statement)
{
    if (!statement->query.is_prepared)
        return return_code(
            report_add(&statement->handle.report, "HY010", "The statement is not prepared"));
    if (!statement_make_ready(statement))
        return SQL_ERROR;
    return start(statement);
}

SQLRETURN execute_direct(struct statement *statement, struct span sql)
{
    if (!take_sql(statement, sql, ORIGIN_DIRECT))
        return SQL_ERROR;
    return start(statement);
}
