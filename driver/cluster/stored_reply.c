#include "cluster/stored_reply.h"

#include "cluster/dispatch.h"

#include <stdlib.h>

bool stored_reply_add_result(struct stored_reply *stored, struct wire_columns *columns)
{
    /* The array doubles whenever its count reaches a power of two. */
    if ((stored->count & (stored->count - 1)) == 0) {
        size_t capacity = stored->count > 0 ? stored->count * 2 : 1;
        struct stored_result *results = realloc(stored->results, capacity * sizeof *results);
        if (!results)
            return false;
        stored->results = results;
    }
    stored->results[stored->count++] = (struct stored_result){
        .columns = wire_columns_retain(columns),
        .rows_end = stored->rows ? store_count(stored->rows) : 0,
    };
    return true;
}

static bool add_row(struct stored_reply *stored, struct span row)
{
    if (!stored->rows)
        stored->rows = store_create();
    if (!stored->rows)
        return report_add_no_memory(&stored->report);
    struct error error;
    if (!store_append(stored->rows, row, &error))
        return report_add_error(&stored->report, &error);
    stored->results[stored->count - 1].rows_end++;
    return true;
}

static bool is_full(const struct stored_reply *stored)
{
    return stored->most_rows > 0 && stored->results[0].rows_end == stored->most_rows;
}

static bool read_result(struct stored_reply *stored, struct execution *execution, struct call *call)
{
    if (stored->count == STORED_REPLY_MAX_RESULTS)
        return report_add(&stored->report, "HY000",
                          "More than %d results would have to be kept while the link is used for "
                          "another statement",
                          STORED_REPLY_MAX_RESULTS);
    if (!stored_reply_add_result(stored, execution->columns))
        return report_add_no_memory(&stored->report);

    struct span row;
    enum cluster_step step = STEP_READY;
    while (!is_full(stored) && (step = dispatch_next_row(execution, call, &row)) == STEP_READY) {
        if (!add_row(stored, row))
            return false;
    }
    struct stored_result *result = &stored->results[stored->count - 1];
    result->is_complete = step != STEP_FAILED;
    result->end = execution->run.end;
    return result->is_complete;
}

void stored_reply_fill(struct stored_reply *stored, struct execution *execution, struct call *call)
{
    call_deadline(call);
    struct call own = call_reporting_to(call, &stored->report);
    enum cluster_step step = STEP_READY;
    while (step == STEP_READY) {
        if (!read_result(stored, execution, &own))
            step = STEP_FAILED;
        else
            step = is_full(stored) ? STEP_END : dispatch_next_result(execution, &own);
    }
    stored->has_failed = step == STEP_FAILED;
    /* If the store failed, the link must still be freed. A dropped read's errors are no news. */
    if (execution->run.facts->kind == STATEMENT_PLAIN_READ)
        own.report = NULL;
    dispatch_finish(execution, &own);
}

void stored_reply_free(struct stored_reply *stored)
{
    for (size_t i = 0; i < stored->count; i++)
        wire_columns_release(stored->results[i].columns);
    free(stored->results);
    store_free(stored->rows);
    report_free(&stored->report);
}
