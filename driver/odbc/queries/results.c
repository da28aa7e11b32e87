#include "odbc/queries/results.h"

#include "odbc/statements/statement.h"

#include <inttypes.h>

bool results_add(struct results *results, struct cluster_reply *reply, struct call *call)
{
    if (!results->reply) {
        results->reply = reply;
        return true;
    }
    void *entry = reply;
    buffer_append(&results->waiting, &entry, sizeof entry);
    if (!results->waiting.failed)
        return true;
    cluster_reply_close(reply, call);
    return report_add_no_memory(call->report);
}

/* Closes the current reply, and puts the next that is waiting, if any, in its place. */
static bool advance(struct results *results, struct call *call)
{
    bool succeeded = cluster_reply_close(results->reply, call);
    void *entry = NULL;
    if (results->next_waiting < results->waiting.size) {
        memcpy(&entry, results->waiting.data + results->next_waiting, sizeof entry);
        results->next_waiting += sizeof entry;
    }
    results->reply = entry;
    return succeeded;
}

bool results_discard(struct results *results, struct call *call)
{
    bool succeeded = true;
    while (results->reply)
        succeeded &= advance(results, call);
    buffer_clear(&results->waiting);
    results->next_waiting = 0;
    return succeeded;
}

void results_free(struct results *results)
{
    buffer_free(&results->waiting);
}

static bool is_quiet(const struct statement *statement)
{
    return statement->handle.connection->config->behaviours.quiet_write_warnings;
}

unsigned results_warning_count(const struct statement *statement,
                               const struct cluster_result *result)
{
    const struct sql_facts *facts = statement->query.facts;
    return !is_quiet(statement) && !result->columns && facts && facts->changes_rows
               ? result->warning_count
               : 0;
}

void results_warn(struct statement *statement, uint64_t warning_count)
{
    if (warning_count > 0 && !is_quiet(statement))
        report_add(&statement->handle.report, "01000",
                   "The server raised %" PRIu64 " warning%s; SHOW WARNINGS gives the last "
                   "execution's",
                   warning_count, warning_count == 1 ? "" : "s");
}

bool results_begin(struct statement *statement)
{
    struct results *results = &statement->results;
    const struct cluster_result *result = cluster_reply_result(results->reply);
    results->is_executed = true;
    results->row_count = result->columns ? -1 : (SQLLEN)result->affected_rows;
    if (!result->columns || cursor_open(statement))
        return true;
    statement_close(statement, &statement->call);
    return false;
}

bool results_begin_catalog(struct statement *statement, struct cluster_reply *reply)
{
    query_clear(&statement->query);
    statement->results.reply = reply;
    return reply && results_begin(statement);
}

SQLRETURN results_next(struct statement *statement)
{
    struct results *results = &statement->results;
    struct call *call = &statement->call;
    cursor_close(&statement->cursor);
    enum cluster_step step =
        results->reply ? cluster_reply_next_result(results->reply, call) : STEP_END;
    if (step == STEP_END && results->reply) {
        if (!advance(results, call))
            step = STEP_FAILED;
        else if (results->reply)
            step = STEP_READY;
    }
    if (step != STEP_READY) {
        statement_close(statement, call);
        return step == STEP_END ? SQL_NO_DATA : SQL_ERROR;
    }
    results_warn(statement, results_warning_count(statement, cluster_reply_result(results->reply)));
    return return_code(results_begin(statement));
}
