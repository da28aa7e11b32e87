#include "cluster/stored_reply.h"

#include "cluster/dispatch.h"

#include <stdlib.h>

bool backlog_add_result(struct backlog *backlog, struct wire_columns *columns)
{
    /* The array doubles whenever its count reaches a power of two. */
    if ((backlog->count & (backlog->count - 1)) == 0) {
        size_t capacity = backlog->count > 0 ? backlog->count * 2 : 1;
        struct backlog_result *results = realloc(backlog->results, capacity * sizeof *results);
        if (!results)
            return false;
        backlog->results = results;
    }
    backlog->results[backlog->count++] = (struct backlog_result){
        .columns = wire_columns_retain(columns),
        .rows_end = backlog->rows ? store_count(backlog->rows) : 0,
    };
    return true;
}

static bool add_row(struct backlog *backlog, struct span row)
{
    if (!backlog->rows)
        backlog->rows = store_create();
    if (!backlog->rows)
        return report_add_no_memory(&backlog->report);
    struct error error;
    if (!store_append(backlog->rows, row, &error))
        return report_add_error(&backlog->report, &error);
    backlog->results[backlog->count - 1].rows_end++;
    return true;
}

static bool is_full(const struct backlog *backlog)
{
    return backlog->most_rows > 0 && backlog->results[0].rows_end == backlog->most_rows;
}

static bool read_result(struct backlog *backlog, struct execution *execution, struct call *call)
{
    if (backlog->count == BACKLOG_MAX_RESULTS)
        return report_add(&backlog->report, "HY000",
                          "More than %d results would have to be kept while the link is used for "
                          "another statement",
                          BACKLOG_MAX_RESULTS);
    if (!backlog_add_result(backlog, execution->columns))
        return report_add_no_memory(&backlog->report);

    struct span row;
    enum cluster_step step = STEP_READY;
    while (!is_full(backlog) && (step = dispatch_next_row(execution, call, &row)) == STEP_READY) {
        if (!add_row(backlog, row))
            return false;
    }
    struct backlog_result *result = &backlog->results[backlog->count - 1];
    result->is_complete = step != STEP_FAILED;
    result->end = execution->end;
    return result->is_complete;
}

void backlog_fill(struct backlog *backlog, struct execution *execution, struct call *call)
{
    call_deadline(call);
    struct call own = call_reporting_to(call, &backlog->report);
    enum cluster_step step = STEP_READY;
    while (step == STEP_READY) {
        if (!read_result(backlog, execution, &own))
            step = STEP_FAILED;
        else
            step = is_full(backlog) ? STEP_END : dispatch_next_result(execution, &own);
    }
    backlog->has_failed = step == STEP_FAILED;
    /* If the store failed, the link still has to be freed; what a dropped read raises is no news.
     */
    struct report unheard = {0};
    if (execution->facts->kind == STATEMENT_PLAIN_READ)
        own.report = &unheard;
    dispatch_finish(execution, &own);
    report_free(&unheard);
}

void backlog_free(struct backlog *backlog)
{
    for (size_t i = 0; i < backlog->count; i++)
        wire_columns_release(backlog->results[i].columns);
    free(backlog->results);
    store_free(backlog->rows);
    report_free(&backlog->report);
}
