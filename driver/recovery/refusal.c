#include "recovery/refusal.h"

#include "backend/traits.h"
#include "execution/observe.h"
#include "execution/results.h"
#include "recovery/failure.h"
#include "recovery/losses.h"
#include "routing/route.h"

/* If the error ends the transaction and nobody reads it, the rest must not commit alone. */
static void end_in_error(struct execution *execution, struct call *call,
                         const struct error *refusal)
{
    struct session *session = execution->routing->session;
    struct transaction *transaction = &session->transaction;
    const struct backend *backend = execution_backend(execution);
    const struct run *run = &execution->run;
    bool was_open = transaction->is_open || run_is_amid_transaction(run) ||
                    (!session->settings.autocommit &&
                     dialect_is_conflict(&backend->session.traits.server, refusal));
    bool had_written = transaction->has_written;
    transcript_add_error(run->transcript, refusal->native);
    observe_end(execution, false);
    /*
     * A timeout takes the place of the server's error. DDL ends a transaction in any case, but if
     * it is stopped during its commit, by a rollback.
     */
    bool may_commit = run->facts->kind == STATEMENT_MAY_COMMIT;
    bool is_hidden = execution_limits(execution)->is_interrupted && (!may_commit || had_written);
    if (!(run->is_unattended || is_hidden) || !was_open || transaction->is_open)
        return;
    if (is_hidden)
        session_note_failure(session, "%s ended it as the statement was stopped",
                             backend->host->label);
    else
        session_note_failure(session,
                             "%s ended it with error %d, in a result that was not read to its end",
                             backend->host->label, (int)refusal->native);
    transaction_lose(transaction,
                     may_commit ? TURNOUT_ERROR_OUTCOME_UNKNOWN : TURNOUT_ERROR_ROLLED_BACK);
    if (is_hidden)
        losses_report_transaction(session, call->report);
    if (sql_ends_transaction(run->facts))
        transaction_end(transaction);
}

static bool has_run(const struct execution *execution)
{
    return execution->task == TASK_EXECUTE && execution->run.sent;
}

static enum outcome accept(struct execution *execution, struct call *call,
                           const struct error *refusal)
{
    struct transaction *transaction = &execution->routing->session->transaction;
    report_add_error(call->report, refusal);
    if (has_run(execution))
        end_in_error(execution, call, refusal);
    else if (transaction_is_live(transaction) &&
             !is_in_transaction(&execution_backend(execution)->session))
        transaction_end(transaction); /* a prepare can lose a deadlock */
    return OUTCOME_STOPPED;
}

/* An error carries no status, so the server has to be asked what became of the transaction. */
static bool leaves_doubt(const struct execution *execution)
{
    const struct session *session = execution->routing->session;
    const struct sql_facts *facts = execution->run.facts;
    if (!has_run(execution))
        return session->transaction.is_open && execution_backend(execution)->error.from_server;
    return session->transaction.is_open || !session->settings.autocommit ||
           !sql_stays_in_transaction(facts->kind) || facts->runs_unseen_code ||
           facts->statement_count > 1;
}

/* Whether the refusal is all that happened: no part of the statement has taken effect. */
static bool is_outright(const struct session *session, const struct run *run)
{
    if (!run->sent)
        return true;
    bool may_have_committed = run->facts->kind == STATEMENT_MAY_COMMIT &&
                              (run->facts->runs_unseen_code || session->transaction.is_open);
    return run->received == 0 && run->facts->statement_count == 1 && !may_have_committed;
}

/* A refused write can have other causes. */
static bool confirm_demotion(struct backend *backend)
{
    return !backend->session.settings.read_only && traits_ask_read_only(backend) == LINK_DONE &&
           backend->server_read_only;
}

static enum outcome handle_demotion(struct execution *execution, struct call *call,
                                    const struct error *refusal)
{
    struct routing *routing = execution->routing;
    const struct run *run = &execution->run;
    bool may_repeat = is_outright(routing->session, run);
    struct in_flight in_flight =
        failure_in_flight(routing->session, routing->backends.current, run);
    struct report causes = {0};
    struct call search = call_reporting_to(call, &causes);
    enum search_result result = route_after_demotion(routing, &search);
    if (result != SEARCH_FOUND)
        accept(execution, call, refusal);
    if (result == SEARCH_REFUSED || result == SEARCH_STOPPED)
        report_move(call->report, &causes);
    report_free(&causes);
    if (result != SEARCH_FOUND)
        return OUTCOME_STOPPED;
    execution->failures++;
    if (may_repeat)
        return OUTCOME_AGAIN;
    losses_report_verdict(routing, run, in_flight, call->report);
    report_add_error(call->report, refusal);
    losses_report_state(routing->session, run, call->report);
    return OUTCOME_STOPPED;
}

enum outcome refusal_handle(struct execution *execution, struct call *call)
{
    struct routing *routing = execution->routing;
    struct backend *backend = execution_backend(execution);
    const struct wait_limits *limits = execution_limits(execution);
    struct run *run = &execution->run;
    struct error refusal = backend->error;
    enum error_meaning meaning = backend_error_meaning(backend);
    if (meaning == MEANS_NODE_NOT_READY && is_outright(routing->session, run))
        run->sent = false;
    bool keeps_session = meaning == MEANS_STATEMENT_FAILED || meaning == MEANS_INTERRUPTED ||
                         meaning == MEANS_MAYBE_DEMOTED;
    if (!keeps_session || failure_is_listed(backend))
        return outcome_of(backend_fail(backend, &refusal));

    if (meaning == MEANS_INTERRUPTED || leaves_doubt(execution)) {
        if (backend_ask_status(backend) != LINK_DONE)
            return OUTCOME_BROKEN;
        if (has_run(execution))
            observe_ok(execution, link_ok(backend->link));
    }
    if (limits->is_interrupted || meaning == MEANS_INTERRUPTED) {
        run->is_journaled = false;
        return accept(execution, call, limits->is_interrupted ? &limits->interruption : &refusal);
    }
    if (meaning == MEANS_MAYBE_DEMOTED && run->facts &&
        execution->failures < routing->members.count + FAILURE_EXTRA_ATTEMPTS &&
        confirm_demotion(backend))
        return handle_demotion(execution, call, &refusal);
    /* Only the source's word counts for a read that the application did not send to a replica. */
    if (routing_is_on_replica(routing) && !routing->session->settings.read_only &&
        refusal.from_server && run->facts && run->received == 0 && !execution->needs_source) {
        execution->needs_source = true;
        return OUTCOME_AGAIN;
    }
    return accept(execution, call, &refusal);
}

/* Calling it failed can mislead nobody into repeating a write. */
static bool changes_no_data(const struct sql_facts *facts)
{
    return facts->kind == STATEMENT_PLAIN_READ ||
           (facts->kind == STATEMENT_OTHER && !facts->changes_rows && !facts->runs_unseen_code);
}

/* The kill may have come too late, and a killed SLEEP() even counts as a success. */
enum outcome refusal_after_interruption(struct execution *execution, struct call *call)
{
    const struct error *why = &execution_limits(execution)->interruption;
    bool dropped_rows = execution->columns != NULL || !execution->is_over;
    journal_abandon(&execution->routing->session->transaction.journal);
    enum outcome outcome = results_drain(execution, &dropped_rows);
    if (outcome != OUTCOME_OK)
        return outcome;
    backend_ask_status(execution_backend(execution)); /* takes up a kill that is still pending */
    if (changes_no_data(execution->run.facts)) {
        report_add_error(call->report, why);
        return OUTCOME_STOPPED;
    }
    wait_limits_end_interruption(execution_limits(execution));
    if (dropped_rows)
        report_add_error(call->report, why);
    report_add(call->report, "01000", "%s, but the statement ran to its end and has taken effect",
               why->message);
    return dropped_rows ? OUTCOME_STOPPED : OUTCOME_OK;
}
