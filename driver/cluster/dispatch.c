#include "cluster/dispatch.h"

#include "backend/apply.h"
#include "backend/probe.h"
#include "recovery/failure.h"
#include "recovery/losses.h"
#include "recovery/refusal.h"
#include "routing/demotion.h"
#include "routing/route.h"
#include "routing/routing.h"
#include "session/transaction_tracking.h"

enum {
    /* Beyond one for each host. A statement that brings servers down must stop somewhere. */
    EXTRA_ATTEMPTS = 3
};

bool dispatch_is_open(struct cluster *cluster, struct call *call)
{
    return !cluster->is_dead || cluster->config->auto_reconnect ||
           report_add(call->report, "08003",
                      "The connection is dead, because no host could be found. %s",
                      cluster->last_failure.message);
}

static enum search_result find_host(struct execution *execution, struct call *call, bool one_pass)
{
    struct cluster *cluster = execution->cluster;
    struct search_goal goal = {SEARCH_AFTER_FAILURE, route_wants_replica(execution), one_pass,
                               cluster->last_failure.message};
    enum search_result result = search_run(cluster, call, goal);
    if (result == SEARCH_EXHAUSTED || result == SEARCH_REFUSED)
        cluster->is_dead = true;
    return result;
}

static void report_losses(struct execution *execution, struct call *call)
{
    losses_report_transaction(execution->cluster, call->report);
    losses_report_state(execution, call->report);
}

/* The call fails whatever happens, but the next one should find the connection ready, or dead. */
static enum outcome stop_on_new_host(struct execution *execution, struct call *call)
{
    struct error unused;
    if (!execution->cluster->lane && !execution->is_unattended && call_may_go_on(call, &unused))
        find_host(execution, call, false);
    return OUTCOME_STOPPED;
}

static enum outcome replace_lane(struct execution *execution, struct call *call)
{
    struct report search_report = {0};
    struct call search_call = call_reporting_to(call, &search_report);
    bool found = find_host(execution, &search_call, false) == SEARCH_FOUND;
    if (!found) {
        transaction_give_up(&execution->cluster->transaction);
        report_losses(execution, call);
        report_move(call->report, &search_report);
    }
    report_free(&search_report);
    return found ? OUTCOME_OK : OUTCOME_STOPPED;
}

/* XA COMMIT and XA ROLLBACK name their transaction, so the server can say what became of it. */
static bool gives_up_transaction(const struct sql_facts *facts)
{
    return facts->kind == STATEMENT_ROLLBACK ||
           (facts->statement_count == 1 && facts->pin_count == 1 &&
            facts->pins[0].kind == PIN_XA_TRANSACTION && facts->pins[0].releases);
}

/* No request runs in a session that has lost something which the application does not know of. */
static enum outcome admit(struct execution *execution, struct call *call)
{
    struct cluster *cluster = execution->cluster;
    struct transaction *transaction = &cluster->transaction;
    if (transaction->lost_as == 0 && !transaction->is_severed && cluster->lost_state[0] == '\0')
        return OUTCOME_OK;

    bool is_applications = execution->is_applications;
    bool commits = is_applications && execution->facts->kind == STATEMENT_COMMIT;
    if ((is_applications && gives_up_transaction(execution->facts)) ||
        (commits && transaction->is_severed && transaction->is_read_only))
        transaction_end(transaction);
    if (is_applications && transaction->lost_as != 0) {
        report_losses(execution, call);
        if (commits)
            transaction_end(transaction);
        return stop_on_new_host(execution, call);
    }
    /* A change of attribute that merely follows a loss leaves the news to the next statement. */
    if (cluster->lost_state[0] == '\0' || (!execution->facts && execution->failures == 0))
        return OUTCOME_OK;
    losses_report_state(execution, call->report);
    return stop_on_new_host(execution, call);
}

/* A session's access mode is only a default, which READ WRITE would override on the server. */
static enum outcome keep_host_read_only(struct execution *execution, struct call *call)
{
    struct cluster *cluster = execution->cluster;
    if (!cluster->on_replica && !cluster_is_held_read_only(cluster))
        return OUTCOME_OK;
    if (transaction_restores_as_writable(&cluster->transaction))
        transaction_lose(&cluster->transaction, TURNOUT_ERROR_ROLLED_BACK);
    if (!execution->is_applications || cluster->transaction.lost_as != 0 ||
        !transaction_is_made_writable_by(execution->facts))
        return OUTCOME_OK;
    route_count_statement(cluster, execution->request.statement);
    report_add(call->report, "25006", "A transaction cannot be READ WRITE on the %s %s (%s)",
               cluster->on_replica ? "replica" : "secondary", cluster->lane->host->label,
               cluster->on_replica ? "SQL_ATTR_ACCESS_MODE" : "failOverReadOnly");
    return OUTCOME_STOPPED;
}

static bool lacks_read_only(const struct cluster *cluster)
{
    return cluster->lane->read_only_support == READ_ONLY_LACKING && seat_is_read_only(cluster);
}

static bool may_write(const struct sql_facts *facts)
{
    bool only_sets = facts->statement_count == 1 && facts->variable_count > 0;
    return facts->changes_rows || facts->draws_from_sequence ||
           (facts->kind == STATEMENT_MAY_COMMIT && !only_sets);
}

/* In place of a server that would not. */
static enum outcome refuse_write(struct execution *execution, struct call *call)
{
    struct cluster *cluster = execution->cluster;
    if (!execution->is_applications || !lacks_read_only(cluster) || !may_write(execution->facts))
        return OUTCOME_OK;
    route_count_statement(cluster, execution->request.statement);
    report_add(call->report, "25006",
               "The connection is read-only, and the statement may write. It was not sent, "
               "because %s has no read-only sessions",
               cluster->lane->host->label);
    return OUTCOME_STOPPED;
}

static enum outcome restore_session(struct execution *execution)
{
    struct cluster *cluster = execution->cluster;
    struct lane *lane = cluster->lane;
    if (lacks_read_only(cluster))
        transaction_give_up(&cluster->transaction);
    bool replays = cluster->transaction.is_severed && cluster->transaction.journal.is_whole;
    enum restoration restoration = transaction_restore(&cluster->transaction, lane);
    if (restoration == RESTORE_LINK_FAILED)
        return OUTCOME_BROKEN;
    if (restoration == RESTORED_WITH_NEW_SNAPSHOT)
        losses_note_new_snapshot(cluster);
    if (restoration == RESTORED_WHOLE && replays) {
        const struct journal *journal = &cluster->transaction.journal;
        if (cluster->transaction.has_set_insert_id &&
            cluster->insert_id.knowledge != INSERT_ID_EXACT) {
            lane->settings.last_insert_id = cluster->session.settings.last_insert_id;
            insert_id_note_replay(&cluster->insert_id, journal->start.settings.last_insert_id,
                                  journal->knows_insert_id);
        }
        cluster->last_outcome_is_lost = false;
    }
    return outcome_of(carry_session(lane, &cluster->session, seat_is_read_only(cluster)));
}

/* Finding the link closed now spares an unknown outcome later; it is not worth it for a read. */
static enum outcome check_lane(struct execution *execution)
{
    struct cluster *cluster = execution->cluster;
    struct lane *lane = cluster->lane;
    struct error why;
    if (!watch_check_grace(cluster, &why))
        lane_fail(lane, &why);
    if (!cluster->transaction.is_open && !cluster_is_pinned(cluster))
        probe_if_reported_silent(lane, &cluster->watch);
    struct in_flight once_sent = failure_in_flight(execution);
    once_sent.sent = true;
    if (verdict_of(once_sent) != VERDICT_REDO)
        lane_is_idle(lane);
    return lane->failed ? OUTCOME_BROKEN : OUTCOME_OK;
}

static enum outcome attempt(struct execution *execution, struct call *call)
{
    struct cluster *cluster = execution->cluster;
    execution->sent = false;
    enum outcome outcome = admit(execution, call);
    if (outcome == OUTCOME_OK && !cluster->lane)
        outcome = replace_lane(execution, call);
    if (outcome != OUTCOME_OK || !cluster->lane)
        return OUTCOME_STOPPED;
    group_refresh(cluster->group, cluster->config);
    outcome = cluster->lane->failed ? OUTCOME_BROKEN : route_request(execution, call);
    execution->started_at = clock_now();
    if (outcome == OUTCOME_OK)
        outcome = check_lane(execution);
    if (outcome == OUTCOME_OK)
        outcome = keep_host_read_only(execution, call);
    if (outcome == OUTCOME_OK)
        outcome = restore_session(execution);
    if (outcome == OUTCOME_OK && execution->is_applications)
        outcome = outcome_of(losses_note_needs(cluster, execution->facts));
    if (outcome == OUTCOME_OK)
        outcome = admit(execution, call);
    if (outcome == OUTCOME_OK)
        outcome = refuse_write(execution, call);
    if (outcome != OUTCOME_OK)
        return outcome;

    struct error why;
    if (call_may_go_on(call, &why))
        return execution_start(execution, call);
    report_add_error(call->report, &why);
    return OUTCOME_STOPPED;
}

static bool may_try_again(const struct execution *execution)
{
    const struct cluster *cluster = execution->cluster;
    const struct lane *lane = cluster->lane;
    size_t attempts = cluster->roster.count + (cluster->watch.timed_out ? 0 : EXTRA_ATTEMPTS);
    if (execution->failures >= attempts || execution->cannot_go_on || cluster->watch.is_dropping ||
        cluster->watch.is_interrupted || error_is(&lane->error, "HY001") ||
        dialect_error_meaning(&lane->traits.server, &lane->error) == MEANS_PACKET_TOO_LARGE)
        return false;
    return execution->received == 0 || execution_is_resumable(execution);
}

static enum outcome handle_broken_link(struct execution *execution, struct call *call)
{
    struct cluster *cluster = execution->cluster;
    /* A server says this only while it waits for a command, so it has not read this one. */
    if (dialect_error_meaning(&cluster->lane->traits.server, &cluster->lane->error) ==
        MEANS_IDLE_TOO_LONG)
        execution->sent = false;
    struct in_flight in_flight = failure_in_flight(execution);
    struct error cause =
        cluster->watch.is_interrupted ? cluster->watch.interruption : cluster->lane->error;
    execution->failures++;
    bool tries_again = verdict_of(in_flight) == VERDICT_REDO && may_try_again(execution);
    if (execution->received > 0 && execution->facts->statement_count > 1)
        holds_apply(&cluster->holds, execution->facts, cluster->session.settings.database, NULL,
                    false);
    if (execution->received > 0 && !tries_again)
        progress_note_cut(execution);
    failure_drop_lane(cluster, execution->started_at);
    if (tries_again)
        return OUTCOME_AGAIN;

    in_flight.replays = false;
    enum verdict verdict = verdict_of(in_flight);
    losses_report_verdict(execution, call, verdict);
    /* A timeout, a lack of memory or the server's own error says more than "the link failed". */
    if (!error_is(&cause, "08") || cause.from_server)
        report_add_error(call->report, &cause);
    else if (verdict == VERDICT_REDO && execution->received == 0)
        report_add_error(call->report, &cluster->last_failure);
    losses_report_state(execution, call->report);
    return error_is(&cause, "HY001") ? OUTCOME_STOPPED : stop_on_new_host(execution, call);
}

static enum outcome handle_demotion(struct execution *execution, struct call *call,
                                    const struct error *refusal)
{
    struct cluster *cluster = execution->cluster;
    bool is_outright = failure_is_outright(execution);
    struct in_flight in_flight = failure_in_flight(execution);
    struct report search_report = {0};
    struct call search_call = call_reporting_to(call, &search_report);

    enum search_result result = demotion_find_writable(cluster, &search_call);
    if (result != SEARCH_FOUND) {
        refusal_accept(execution, call, refusal);
        if (result != SEARCH_EXHAUSTED)
            report_move(call->report, &search_report);
    }
    report_free(&search_report);
    if (result != SEARCH_FOUND)
        return OUTCOME_STOPPED;
    execution->failures++;
    if (is_outright)
        return OUTCOME_AGAIN;

    in_flight.replays = false;
    losses_report_verdict(execution, call, verdict_of(in_flight));
    report_add_error(call->report, refusal);
    losses_report_state(execution, call->report);
    return OUTCOME_STOPPED;
}

static enum outcome handle_refusal(struct execution *execution, struct call *call)
{
    struct cluster *cluster = execution->cluster;
    struct lane *lane = cluster->lane;
    struct error refusal = lane->error;
    enum error_meaning meaning = dialect_error_meaning(&lane->traits.server, &refusal);
    if (meaning == MEANS_NODE_NOT_READY && failure_is_outright(execution))
        execution->sent = false;
    bool keeps_session = meaning == MEANS_STATEMENT_FAILED || meaning == MEANS_INTERRUPTED ||
                         meaning == MEANS_MAYBE_DEMOTED;
    if (!keeps_session || failure_is_listed(cluster->config, &refusal))
        return outcome_of(lane_fail(lane, &refusal));
    if (!refusal_learn_status(execution, meaning))
        return OUTCOME_BROKEN;

    if (cluster->watch.is_interrupted || meaning == MEANS_INTERRUPTED) {
        execution->is_journaled = false;
        return refusal_accept(execution, call,
                              cluster->watch.is_interrupted ? &cluster->watch.interruption
                                                            : &refusal);
    }
    if (meaning == MEANS_MAYBE_DEMOTED && execution->facts &&
        execution->failures < cluster->roster.count + EXTRA_ATTEMPTS &&
        demotion_is_confirmed(cluster))
        return handle_demotion(execution, call, &refusal);
    /* Only the source's word counts for a read that the application did not send to a replica. */
    if (cluster->on_replica && !cluster->session.settings.read_only && refusal.from_server &&
        execution->facts && execution->received == 0 && !execution->needs_source) {
        execution->needs_source = true;
        return OUTCOME_AGAIN;
    }
    return refusal_accept(execution, call, &refusal);
}

static bool run(struct execution *execution, struct call *call, enum outcome outcome)
{
    for (;;) {
        switch (outcome) {
        case OUTCOME_AGAIN:
            outcome = attempt(execution, call);
            break;
        case OUTCOME_REFUSED:
            outcome = handle_refusal(execution, call);
            break;
        case OUTCOME_BROKEN:
            outcome = handle_broken_link(execution, call);
            break;
        case OUTCOME_OK:
            if (!execution->cluster->watch.is_interrupted || execution->task != TASK_EXECUTE)
                return true;
            outcome = refusal_after_interruption(execution, call);
            break;
        case OUTCOME_STOPPED:
            execution->is_over = true;
            execution->in_rows = false;
            return false;
        }
    }
}

static void deliver_notices(struct execution *execution, struct call *call)
{
    if (execution->is_applications && !execution->is_unattended)
        report_move(call->report, &execution->cluster->notices);
}

bool dispatch_start(struct execution *execution, struct call *call)
{
    struct cluster *cluster = execution->cluster;
    const struct cluster_statement *statement = execution->request.statement;
    if (statement) {
        execution->facts = &statement->facts;
        execution->is_applications =
            execution->task == TASK_EXECUTE && statement->origin != ORIGIN_DRIVER;
    }
    call_deadline(call);
    watch_begin(&cluster->watch, call);
    bool started =
        run(execution, call, dispatch_is_open(cluster, call) ? OUTCOME_AGAIN : OUTCOME_STOPPED);
    deliver_notices(execution, call);
    return started;
}

/* After rows have been handed over, a lost link is first of all an incomplete result. */
static bool recover(struct execution *execution, struct call *call, enum outcome outcome)
{
    struct cluster *cluster = execution->cluster;
    struct report report = {0};
    struct call inner = call_reporting_to(call, &report);
    cluster->watch.call = &inner;
    if (execution->received > execution->recovered_at)
        execution->failures = 0;
    execution->recovered_at = execution->received;
    unsigned earlier_failures = execution->failures;
    bool recovered = run(execution, &inner, outcome);
    cluster->watch.call = call;
    if (!recovered && execution->failures > earlier_failures)
        losses_report_result_cut(cluster, call->report);
    report_move(call->report, &report);
    report_free(&report);
    deliver_notices(execution, call);
    return recovered;
}

static enum outcome begin_reading(struct execution *execution, struct call *call)
{
    struct cluster *cluster = execution->cluster;
    struct error why;
    watch_begin(&cluster->watch, call);
    if (call_is_cancelled(call) && !watch_check_call(&cluster->watch, &why))
        return outcome_of(lane_fail(cluster->lane, &why));
    return OUTCOME_OK;
}

enum cluster_step dispatch_next_row(struct execution *execution, struct call *call,
                                    struct span *row)
{
    while (execution->in_rows) {
        enum outcome outcome = begin_reading(execution, call);
        if (outcome == OUTCOME_OK)
            outcome = execution_read_row(execution, row);
        if (outcome == OUTCOME_OK && !execution->cluster->watch.is_interrupted)
            return row->data ? STEP_READY : STEP_END;
        execution->first_row.data = NULL;
        if (!recover(execution, call, outcome))
            return STEP_FAILED;
    }
    return STEP_END;
}

enum cluster_step dispatch_next_result(struct execution *execution, struct call *call)
{
    if (execution->is_over)
        return STEP_END;
    enum outcome outcome = begin_reading(execution, call);
    if (outcome == OUTCOME_OK)
        outcome = execution_read_result(execution);
    if (outcome == OUTCOME_OK && !execution->cluster->watch.is_interrupted)
        return STEP_READY;
    return recover(execution, call, outcome) ? STEP_READY : STEP_FAILED;
}

bool dispatch_finish(struct execution *execution, struct call *call)
{
    if (execution->is_over)
        return true;
    struct watch *watch = &execution->cluster->watch;
    enum outcome outcome = begin_reading(execution, call);
    watch->is_dropping = execution->facts->kind == STATEMENT_PLAIN_READ;
    bool dropped_rows = false;
    if (outcome == OUTCOME_OK)
        outcome = execution_drain(execution, &dropped_rows);
    if (outcome == OUTCOME_OK && watch->has_killed)
        lane_ask_status(execution->cluster->lane);
    return (outcome == OUTCOME_OK && !watch->is_interrupted) || recover(execution, call, outcome);
}

void dispatch_abort(struct execution *execution, struct call *call)
{
    watch_begin(&execution->cluster->watch, call);
    execution->cannot_go_on = true;
    recover(execution, call, OUTCOME_BROKEN);
}

bool dispatch_check_idle(struct cluster *cluster, struct call *call)
{
    watch_begin(&cluster->watch, call);
    if (cluster->lane && lane_is_idle(cluster->lane))
        return true;
    if (cluster->lane)
        failure_drop_lane(cluster, clock_now());
    struct execution check = {.cluster = cluster, .task = TASK_PING};
    return find_host(&check, call, true) == SEARCH_FOUND;
}
