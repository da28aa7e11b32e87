#include "odbc/statements/execute.h"

#include "odbc/edits/positioned.h"
#include "odbc/parameters/bulk.h"
#include "odbc/parameters/parameters.h"

static struct cluster_reply *send_row(struct statement *statement,
                                      struct request_arguments arguments)
{
    const struct query *query = &statement->query;
    if (statement->options.cursor_type == SQL_CURSOR_DYNAMIC &&
        !dynamic_remember(statement, arguments.params))
        return NULL;
    struct cluster_reply *reply =
        query->positioned.cursor
            ? positioned_execute(statement, arguments.params)
            : cluster_statement_execute(query->native, &statement->call, arguments);
    connection_note_execution(statement->handle.connection, query->facts, reply != NULL);
    return reply;
}

/* An array's counts are added up, and only those of its replies that have rows are kept. */
static bool take_reply(struct statement *statement, struct cluster_reply *reply)
{
    if (statement->handle.connection->config->stores_results &&
        !cluster_reply_store(reply, &statement->call, statement_row_limit(statement))) {
        cluster_reply_close(reply, &statement->call);
        return false;
    }
    bool is_wanted = statement->batch.job.end == 1 || cluster_reply_result(reply)->columns;
    if (is_wanted && !statement->query.returns_value)
        return results_add(&statement->results, reply, &statement->call);
    return cluster_reply_close(reply, &statement->call);
}

/* Takes later rows along with this one, if they can go together. */
static struct cluster_reply *send_rows(struct statement *statement, size_t row)
{
    struct batch *batch = &statement->batch;
    struct request_arguments arguments;
    if (batch->held.count == 0)
        return parameters_read(statement, row, &arguments) ? send_row(statement, arguments) : NULL;

    arguments = bulk_take(statement, row);
    struct cluster_reply *reply = send_row(statement, arguments);
    if (reply && cluster_reply_result(reply)->is_undone) {
        cluster_reply_close(reply, &statement->call);
        batch->held.alone_until = row + arguments.row_count;
        return send_row(statement, bulk_take(statement, row));
    }
    if (arguments.row_count > 0)
        batch->rows_taken = arguments.row_count;
    return reply;
}

static SQLUSMALLINT run_row(struct statement *statement, size_t row)
{
    struct cluster_reply *reply = send_rows(statement, row);
    if (!reply)
        return SQL_PARAM_ERROR;

    const struct cluster_result *result = cluster_reply_result(reply);
    unsigned warnings = 0;
    if (!result->columns) {
        warnings = results_warning_count(statement, result);
        statement->batch.affected += result->affected_rows;
        statement->batch.warnings += warnings;
        statement->batch.found_rows |= result->found_rows;
    }
    if (!parameters_write(statement, row, reply)) {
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
    const struct connection *connection = statement->handle.connection;
    const struct query *query = &statement->query;
    return statement->results.row_count == 0 && !statement->batch.found_rows &&
           statement->cursor.state == CURSOR_CLOSED && query->facts->changes_rows &&
           query->facts->kind == STATEMENT_OTHER && query->facts->statement_count == 1 &&
           !query->facts->is_insert && !query->facts->is_load && !query->positioned.cursor &&
           statement->batch.rows_run > 0 && report_is_empty(&statement->handle.report) &&
           !connection->conversion.odbc2 && !connection->config->behaviours.no_rows_is_success;
}

static SQLRETURN finish(struct statement *statement, bool succeeded)
{
    struct results *results = &statement->results;
    results->row_count = (SQLLEN)statement->batch.affected;
    results_warn(statement, statement->batch.warnings);
    if (!succeeded) {
        results_discard(results, &statement->call);
        return SQL_ERROR;
    }
    results->is_executed = true;
    if (results->reply && !results_begin(statement))
        return SQL_ERROR;
    return found_nothing(statement) ? SQL_NO_DATA : SQL_SUCCESS;
}

static SQLRETURN run(struct statement *statement)
{
    const struct descriptor_header *application = &statement->apd->header;
    const struct descriptor_header *implementation = &statement->ipd.header;
    bool has_parameters = statement->query.parameter_count > 0;
    struct batch_job job = {.end = 1, .run_row = run_row, .finish = finish};
    if (has_parameters) {
        job.end = application->array_size;
        job.hold_row = bulk_hold;
        job.operations = application->array_status;
        job.statuses = implementation->array_status;
        job.processed = implementation->rows_processed;
    }
    if (job.processed)
        *job.processed = 0;
    for (size_t row = 0; job.statuses && row < job.end; row++)
        job.statuses[row] = SQL_PARAM_UNUSED;
    if (!parameters_prepare(statement))
        return SQL_ERROR;
    return batch_run(statement, &job);
}

static bool take_sql(struct statement *statement, struct span sql, enum statement_origin origin)
{
    struct report *report = &statement->handle.report;
    if (!sql.data)
        return report_add(report, "HY009", "The SQL text is a null pointer");
    return statement_make_ready(statement) &&
           query_set(&statement->query, statement->handle.connection, sql, origin,
                     !statement->options.no_scan, report);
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
    return run(statement);
}

SQLRETURN execute_direct(struct statement *statement, struct span sql)
{
    if (!take_sql(statement, sql, ORIGIN_DIRECT))
        return SQL_ERROR;
    return run(statement);
}
