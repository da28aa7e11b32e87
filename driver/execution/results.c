#include "execution/results.h"

#include "base/store.h"
#include "execution/observe.h"
#include "link/preview.h"

/* Some clients ask for a count after every query, and their first row must not wait long for it. */
#define COUNT_PATIENCE (2 * SECOND)

enum {
    ROWS_BETWEEN_CHECKS = 1024
};

void results_end(struct execution *execution, const struct wire_ok *ok)
{
    execution->in_rows = false;
    execution->run.end = *ok;
    transcript_add_end(execution->run.transcript, ok);
    observe_ok(execution, ok);
    if (ok->status & WIRE_STATUS_MORE_RESULTS)
        execution->run.received++;
    else
        observe_end(execution, true);
}

enum outcome results_read_row(struct execution *execution, struct span *row)
{
    if (execution->first_row.data) {
        *row = execution->first_row;
        execution->first_row.data = NULL;
        return OUTCOME_OK;
    }
    struct backend *backend = execution_backend(execution);
    enum link_status status = link_read_row(backend->link, row);
    if (status == LINK_ROWS) {
        execution->run.received++;
        if (execution->run.transcript)
            transcript_add_row(execution->run.transcript, *row);
        return OUTCOME_OK;
    }
    *row = (struct span){0};
    if (status == LINK_DONE)
        results_end(execution, link_ok(backend->link));
    return outcome_of(backend_note(backend, status));
}

enum outcome results_begin(struct execution *execution, enum link_status status)
{
    struct link *link = execution_backend(execution)->link;
    execution->in_rows = status == LINK_ROWS;
    if (status == LINK_ROWS)
        return OUTCOME_OK;
    wire_columns_release(execution->columns);
    execution->columns = NULL;
    const struct wire_ok *passed_over = status == LINK_REFUSED ? link_take_passed_over(link) : NULL;
    if (passed_over)
        observe_ok(execution, passed_over);
    if (status == LINK_DONE)
        results_end(execution, link_ok(link));
    return outcome_of(status);
}

enum outcome results_read_next(struct execution *execution)
{
    struct backend *backend = execution_backend(execution);
    enum link_status status = link_read_result(backend->link, &execution->columns);
    return results_begin(execution, backend_note(backend, status));
}

enum outcome results_drain(struct execution *execution, bool *dropped_rows)
{
    enum outcome outcome = OUTCOME_OK;
    for (unsigned count = 1; outcome == OUTCOME_OK && !execution->is_over; count++) {
        if (count % ROWS_BETWEEN_CHECKS == 0 &&
            wait_limits_check_call(execution_limits(execution)) == LINK_FAILED)
            return OUTCOME_BROKEN;
        struct span row;
        *dropped_rows |= execution->in_rows;
        outcome =
            execution->in_rows ? results_read_row(execution, &row) : results_read_next(execution);
    }
    return outcome;
}

int64_t results_count_rows(const struct execution *execution, struct call *call, uint64_t most)
{
    struct link *link = execution_backend(execution)->link;
    struct link_preview preview = {.room = STORE_MEMORY_BUDGET};
    int64_t give_up_at = 0;
    for (;;) {
        enum preview_status status = link_preview_rows(link, &preview);
        uint64_t rows = preview.rows + (execution->first_row.data != NULL);
        if (status == PREVIEW_AT_END || rows >= most)
            return (int64_t)(rows < most ? rows : most);
        if (give_up_at == 0)
            give_up_at = clock_earlier(clock_deadline(COUNT_PATIENCE), call_deadline(call));
        if (status == PREVIEW_STUCK || call_is_cancelled(call) || clock_now() >= give_up_at ||
            !link_preview_more(link))
            return -1;
    }
}
