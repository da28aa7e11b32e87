#include "odbc/statements/statement.h"

#include "odbc/queries/dynamic_function.h"

#include <stdlib.h>

struct statement *statement_create(const struct handle *parent, struct statement_list *list)
{
    struct statement *statement = calloc(1, sizeof *statement);
    if (!statement)
        return NULL;
    struct report *report = &statement->handle.report;
    statement->handle = handle_under(parent, SQL_HANDLE_STMT);
    statement->call = (struct call){.report = report, .cancelled = &statement->cancelled};
    descriptor_init(&statement->own_ard, parent, statement, ROLE_APPLICATION);
    descriptor_init(&statement->own_apd, parent, statement, ROLE_APPLICATION);
    descriptor_init(&statement->ird, parent, statement, ROLE_IRD);
    descriptor_init(&statement->ipd, parent, statement, ROLE_IPD);
    statement->query.source = parent->source;
    statement->results.row_count = -1;
    statement->parameters =
        (struct parameters){&statement->query, report, &statement->own_apd, &statement->ipd};
    statement->run.source = parent->source;
    statement->run.report = report;
    cursor_init(&statement->cursor, &statement->query, &statement->results, &statement->call,
                &statement->own_ard, &statement->ird);
    statement->list = list;
    list_prepend(&list->members, &statement->siblings, statement);
    return statement;
}

void statement_free(struct statement *statement)
{
    statement_close(statement, NULL);
    /* Waits for a cancel that found it running. */
    mutex_lock(&statement->list->cancel_lock);
    list_remove(&statement->siblings);
    mutex_unlock(&statement->list->cancel_lock);
    results_free(&statement->results);
    cursor_free(&statement->cursor);
    query_free(&statement->query);
    array_run_free(&statement->run);
    descriptor_destroy(&statement->own_ard);
    descriptor_destroy(&statement->own_apd);
    descriptor_destroy(&statement->ird);
    descriptor_destroy(&statement->ipd);
    buffer_free(&statement->column_name);
    handle_destroy(&statement->handle);
    free(statement);
}

void statement_drop_descriptor(struct statement *statement, const struct descriptor *descriptor)
{
    if (statement->cursor.ard == descriptor)
        cursor_use_ard(&statement->cursor, &statement->own_ard);
    if (statement->parameters.apd == descriptor)
        statement->parameters.apd = &statement->own_apd;
}

bool statement_close(struct statement *statement, struct call *call)
{
    array_run_end(&statement->run);
    cursor_close(&statement->cursor);
    statement->results.is_executed = false;
    return results_discard(&statement->results, call);
}

bool statement_close_cursor(struct statement *statement)
{
    if (statement->cursor.state == CURSOR_CLOSED)
        return report_add(&statement->handle.report, "24000", "No cursor is open");
    return statement_close(statement, &statement->call);
}

bool statement_make_ready(struct statement *statement)
{
    const struct sql_facts *facts = statement->query.facts;
    struct cluster_reply *reply = statement->results.reply;
    bool leaves_reads = reply && facts && facts->kind == STATEMENT_PLAIN_READ &&
                        facts->statement_count > 1 && cursor_is_busy(&statement->cursor);
    bool were_sound = !leaves_reads || cluster_reply_drop_reads(reply, &statement->call);
    statement->results.row_count = -1;
    return statement_close(statement, &statement->call) && were_sound;
}

bool statement_begin_result(struct statement *statement)
{
    struct results *results = &statement->results;
    const struct cluster_result *result = cluster_reply_result(results->reply);
    results->is_executed = true;
    results->row_count = result->columns ? -1 : (SQLLEN)result->end.affected_rows;
    if (!result->columns || cursor_open(&statement->cursor))
        return true;
    statement_close(statement, &statement->call);
    return false;
}

bool statement_begin_catalog(struct statement *statement, struct cluster_reply *reply)
{
    query_clear(&statement->query);
    statement->results.reply = reply;
    return reply && statement_begin_result(statement);
}

SQLRETURN statement_next_result(struct statement *statement)
{
    cursor_close(&statement->cursor);
    enum cluster_step step = results_next(&statement->results, &statement->call);
    if (step != STEP_READY) {
        statement_close(statement, &statement->call);
        return step == STEP_END ? SQL_NO_DATA : SQL_ERROR;
    }
    const struct query *query = &statement->query;
    const struct cluster_result *result = cluster_reply_result(statement->results.reply);
    results_warn(query, results_warning_count(query, result), &statement->handle.report);
    return return_code(statement_begin_result(statement));
}

void statement_cancel_running(struct statement_list *list)
{
    mutex_lock(&list->cancel_lock);
    struct statement *running = atomic_load(&list->running);
    if (running)
        atomic_store(&running->cancelled, true);
    mutex_unlock(&list->cancel_lock);
}

void statement_settle_cancel(struct statement *statement)
{
    /* unixODBC counts the cursor as closed from here on, and lets the statement be used again. */
    statement->cursor.is_abandoned = true;
    if (statement->run.is_waiting && statement->cursor.state == CURSOR_CLOSED)
        statement_close(statement, NULL);
    array_run_end(&statement->run);
}

bool statement_get_diagnostic(const struct statement *statement, SQLSMALLINT id,
                              struct datum *value)
{
    switch (id) {
    case SQL_DIAG_ROW_COUNT:
        *value = datum_of_number(DATUM_LENGTH, statement->results.row_count);
        return true;
    case SQL_DIAG_CURSOR_ROW_COUNT:
        *value = datum_of_number(DATUM_LENGTH, cursor_row_count(&statement->cursor));
        return true;
    case SQL_DIAG_DYNAMIC_FUNCTION:
        *value = datum_of_text(span_of(dynamic_function_of(&statement->query).name));
        return true;
    case SQL_DIAG_DYNAMIC_FUNCTION_CODE:
        *value = datum_of_number(DATUM_INTEGER, dynamic_function_of(&statement->query).code);
        return true;
    default:
        return false;
    }
}
