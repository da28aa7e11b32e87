#include "execution/execution.h"

#include "execution/bulk.h"
#include "session/tracking.h"

enum {
    ROWS_BETWEEN_CHECKS = 1024
};

bool execution_is_resumable(const struct execution *execution)
{
    return execution->cluster->config->auto_reconnect && sql_is_lone_read(execution->facts);
}

static enum outcome end_result_with(struct execution *execution, const struct wire_ok *ok)
{
    execution->in_rows = false;
    execution->end = *ok;
    transcript_add_end(execution->transcript, ok);
    observe_ok(execution, ok);
    if (ok->status & WIRE_STATUS_MORE_RESULTS)
        execution->received++;
    else
        observe_end(execution, true);
    return OUTCOME_OK;
}

static enum outcome end_result(struct execution *execution)
{
    return end_result_with(execution, link_ok(execution->cluster->lane->link));
}

enum outcome execution_read_row(struct execution *execution, struct span *row)
{
    if (execution->first_row.data) {
        *row = execution->first_row;
        execution->first_row.data = NULL;
        return OUTCOME_OK;
    }
    struct lane *lane = execution->cluster->lane;
    enum link_status status = link_read_row(lane->link, row);
    if (status == LINK_ROWS) {
        execution->received++;
        if (execution->transcript)
            transcript_add_row(execution->transcript, *row);
        return OUTCOME_OK;
    }
    *row = (struct span){0};
    return status == LINK_DONE ? end_result(execution) : outcome_of(lane_note(lane, status));
}

static enum outcome begin_result(struct execution *execution, enum link_status status)
{
    execution->in_rows = status == LINK_ROWS;
    if (status == LINK_ROWS)
        return OUTCOME_OK;
    wire_columns_release(execution->columns);
    execution->columns = NULL;
    const struct wire_ok *passed_over =
        status == LINK_REFUSED ? link_take_passed_over(execution->cluster->lane->link) : NULL;
    if (passed_over)
        observe_ok(execution, passed_over);
    return status == LINK_DONE ? end_result(execution) : outcome_of(status);
}

enum outcome execution_read_result(struct execution *execution)
{
    struct lane *lane = execution->cluster->lane;
    return begin_result(execution,
                        lane_note(lane, link_read_result(lane->link, &execution->columns)));
}

enum outcome execution_drain(struct execution *execution, bool *dropped_rows)
{
    struct cluster *cluster = execution->cluster;
    enum outcome outcome = OUTCOME_OK;
    for (unsigned count = 1; outcome == OUTCOME_OK && !execution->is_over; count++) {
        struct error why;
        if (count % ROWS_BETWEEN_CHECKS == 0 && !watch_check_call(&cluster->watch, &why))
            return outcome_of(lane_fail(cluster->lane, &why));
        struct span row;
        *dropped_rows |= execution->in_rows;
        outcome = execution->in_rows ? execution_read_row(execution, &row)
                                     : execution_read_result(execution);
    }
    return outcome;
}

/* Reads as many rows as were received before. LINK_DONE if there are fewer, or they differ. */
static enum link_status skip_received_rows(struct execution *execution)
{
    struct lane *lane = execution->cluster->lane;
    struct transcript *again = transcript_create();
    if (!again)
        return lane_fail_no_memory(lane);
    enum link_status status = LINK_ROWS;
    for (uint64_t i = 0; i < execution->received && status == LINK_ROWS; i++) {
        struct span row;
        status = lane_note(lane, link_read_row(lane->link, &row));
        if (status == LINK_ROWS)
            transcript_add_row(again, row);
    }
    struct transcript_sum before;
    if (status == LINK_ROWS &&
        !(transcript_sum(execution->transcript, &before) && transcript_matches(again, &before)))
        status = LINK_DONE;
    transcript_free(again);
    return status;
}

static enum outcome resume(struct execution *execution)
{
    struct cluster *cluster = execution->cluster;
    struct wire_columns *columns = NULL;
    enum link_status status =
        command_send(cluster->lane, &execution->request, &columns, &execution->sent);
    if (status == LINK_ROWS)
        status = wire_columns_match(columns, execution->columns) ? skip_received_rows(execution)
                                                                 : LINK_DONE;
    wire_columns_release(columns);
    if (status != LINK_DONE)
        return outcome_of(status);

    /* Closing the link is the quickest way to be rid of the rows that are still to come. */
    struct error why;
    error_set(&why, "08S01", "the result cannot be resumed, because its rows differ on %s",
              cluster->lane->host->label);
    cluster->watch.blames_host = false;
    execution->cannot_go_on = true;
    return outcome_of(lane_fail(cluster->lane, &why));
}

/* Decides whether the transaction's journal will take this statement. */
static bool joins_journal(struct execution *execution)
{
    struct cluster *cluster = execution->cluster;
    struct transaction *transaction = &cluster->transaction;
    const struct sql_facts *facts = execution->facts;
    if (!cluster->lane->tracks_transactions || facts->local_file ||
        (!sql_stays_in_transaction(facts->kind) && facts->kind != STATEMENT_BEGIN))
        return false;
    /* It could give that state up before it ends, and then be replayed without it. */
    if (holds_any(&cluster->holds) || transaction->lacks_setting)
        return false;
    /* A replay could write another value than this will, and no answer would show it. */
    if ((facts->reads_last_outcome || facts->reads_last_drawn) &&
        facts->kind != STATEMENT_PLAIN_READ)
        return false;
    if (facts->kind == STATEMENT_BEGIN)
        return true;
    if (!transaction->is_open && !cluster->session.settings.autocommit)
        journal_begin(&transaction->journal, &cluster->session, &cluster->insert_id);
    return journal_has_room(&transaction->journal, &execution->request,
                            cluster->config->transaction_replay_size);
}

static bool prepare_to_compare(struct execution *execution)
{
    execution->is_journaled = joins_journal(execution);
    if (!execution->is_journaled && !execution_is_resumable(execution))
        return true;
    if (!execution->transcript)
        execution->transcript = transcript_create();
    return execution->transcript && request_keep(&execution->request);
}

static enum outcome execute_in_bulk(struct execution *execution)
{
    struct wire_ok ok;
    enum link_status status = bulk_send(execution, &ok);
    if (status != LINK_DONE || execution->is_undone)
        return outcome_of(status);
    observe_start(execution, NULL);
    return end_result_with(execution, &ok);
}

static enum outcome execute(struct execution *execution, struct call *call)
{
    struct lane *lane = execution->cluster->lane;
    if (!prepare_to_compare(execution)) {
        report_add_no_memory(call->report);
        return OUTCOME_STOPPED;
    }
    wire_columns_release(execution->columns);
    execution->columns = NULL;
    execution->seen = (struct observations){0};
    execution->request.protocol = PROTOCOL_UNDECIDED;
    if (execution->request.arguments.row_count > 0)
        return execute_in_bulk(execution);

    enum link_status status =
        command_send(lane, &execution->request, &execution->columns, &execution->sent);
    execution->is_binary = execution->request.protocol == PROTOCOL_BINARY;
    if (status == LINK_ROWS || status == LINK_DONE)
        observe_start(execution, status == LINK_ROWS ? execution->columns : NULL);
    enum outcome outcome = begin_result(execution, status);
    if (outcome != OUTCOME_OK || !execution->in_rows)
        return outcome;
    struct span row;
    outcome = execution_read_row(execution, &row);
    execution->first_row = row;
    return outcome;
}

enum outcome execution_start(struct execution *execution, struct call *call)
{
    struct lane *lane = execution->cluster->lane;
    execution->request.session_stamp = execution->cluster->session.stamp;
    switch (execution->task) {
    case TASK_EXECUTE:
        return execution->received > 0 ? resume(execution) : execute(execution, call);
    case TASK_PREPARE:
        return outcome_of(command_prepare(lane, &execution->request));
    case TASK_PING:
        return outcome_of(lane_ping(lane));
    case TASK_CARRY:
    case TASK_CHANGE_ROLE:
        break;
    }
    return OUTCOME_OK;
}

void execution_free(struct execution *execution)
{
    request_free(&execution->request);
    wire_columns_release(execution->columns);
    transcript_free(execution->transcript);
}
