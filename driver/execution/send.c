#include "execution/send.h"

#include "backend/command.h"
#include "backend/prepare.h"
#include "execution/bulk.h"
#include "execution/observe.h"
#include "execution/results.h"
#include "session/transaction_tracking.h"

/* Reads as many rows as were received before. LINK_DONE if there are fewer, or they differ. */
static enum link_status skip_received_rows(struct backend *backend, const struct run *run)
{
    struct transcript *again = transcript_create();
    if (!again)
        return backend_fail(backend, &error_no_memory);
    enum link_status status = LINK_ROWS;
    for (uint64_t i = 0; i < run->received && status == LINK_ROWS; i++) {
        struct span row;
        status = backend_note(backend, link_read_row(backend->link, &row));
        if (status == LINK_ROWS)
            transcript_add_row(again, row);
    }
    struct transcript_sum before;
    if (status == LINK_ROWS &&
        !(transcript_sum(run->transcript, &before) && transcript_matches(again, &before)))
        status = LINK_DONE;
    transcript_free(again);
    return status;
}

static enum outcome resume(struct execution *execution)
{
    struct backend *backend = execution_backend(execution);
    struct run *run = &execution->run;
    struct wire_columns *columns = NULL;
    enum link_status status = command_send(backend, &run->request, &columns, &run->sent);
    if (status == LINK_ROWS)
        status = wire_columns_match(columns, execution->columns) ? skip_received_rows(backend, run)
                                                                 : LINK_DONE;
    wire_columns_release(columns);
    if (status != LINK_DONE)
        return outcome_of(status);
    /* Closing the link is the quickest way to be rid of the rows that are still to come. */
    wait_limits_excuse_host(execution_limits(execution));
    execution->cannot_go_on = true;
    backend_fail_with(backend, "the result cannot be resumed, because its rows differ on %s",
                      backend->host->label);
    return OUTCOME_BROKEN;
}

static bool prepare_to_compare(struct execution *execution)
{
    const struct routing *routing = execution->routing;
    struct run *run = &execution->run;
    transaction_tracking_note_request(routing->session, &execution_backend(execution)->session, run,
                                      routing->config->transaction_replay_size);
    if (!run->is_journaled && !execution_is_resumable(execution))
        return true;
    if (!run->transcript)
        run->transcript = transcript_create();
    return run->transcript && request_keep(&run->request);
}

static enum outcome execute_in_bulk(struct execution *execution)
{
    struct wire_ok ok;
    enum link_status status = bulk_send(execution, &ok);
    if (status == LINK_DONE && !execution->is_undone) {
        observe_start(execution, NULL);
        results_end(execution, &ok);
    }
    return outcome_of(status);
}

static enum outcome execute(struct execution *execution, struct call *call)
{
    struct run *run = &execution->run;
    if (!prepare_to_compare(execution)) {
        report_add_no_memory(call->report);
        return OUTCOME_STOPPED;
    }
    wire_columns_release(execution->columns);
    execution->columns = NULL;
    run->seen = (struct run_findings){0};
    run->request.protocol = PROTOCOL_UNDECIDED;
    if (run->request.arguments.row_count > 0)
        return execute_in_bulk(execution);
    enum link_status status =
        command_send(execution_backend(execution), &run->request, &execution->columns, &run->sent);
    execution->is_binary = run->request.protocol == PROTOCOL_BINARY;
    if (status == LINK_ROWS || status == LINK_DONE)
        observe_start(execution, status == LINK_ROWS ? execution->columns : NULL);
    enum outcome outcome = results_begin(execution, status);
    if (outcome != OUTCOME_OK || !execution->in_rows)
        return outcome;
    struct span row;
    outcome = results_read_row(execution, &row);
    execution->first_row = row;
    return outcome;
}

enum outcome send_task(struct execution *execution, struct call *call)
{
    struct request *request = &execution->run.request;
    request->variables_stamp = execution->routing->session->settings.variables.stamp;
    if (execution->task == TASK_EXECUTE)
        return execution->run.received > 0 ? resume(execution) : execute(execution, call);
    if (execution->task == TASK_PREPARE)
        return outcome_of(prepare_ahead(execution_backend(execution), request));
    return execution->task == TASK_PING ? outcome_of(backend_ping(execution_backend(execution)))
                                        : OUTCOME_OK;
}
