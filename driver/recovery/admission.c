#include "recovery/admission.h"

#include "backend/apply.h"
#include "backend/insert_id_check.h"
#include "recovery/failure.h"
#include "recovery/losses.h"
#include "recovery/restore.h"

/* XA COMMIT and XA ROLLBACK name their transaction, so the server can say what became of it. */
static bool gives_up_transaction(const struct sql_facts *facts)
{
    return facts->kind == STATEMENT_ROLLBACK ||
           (facts->statement_count == 1 && facts->pin_count == 1 &&
            facts->pins[0].kind == PIN_XA_TRANSACTION && facts->pins[0].releases);
}

enum outcome admission_check_losses(struct execution *execution, struct call *call)
{
    struct session *session = execution->routing->session;
    struct transaction *transaction = &session->transaction;
    const struct run *run = &execution->run;
    if (transaction->lost_as == 0 && !transaction->is_severed && !session_has_lost_state(session))
        return OUTCOME_OK;
    bool commits = run->is_applications && run->facts->kind == STATEMENT_COMMIT;
    if ((run->is_applications && gives_up_transaction(run->facts)) ||
        (commits && transaction->is_severed && transaction->is_read_only))
        transaction_end(transaction);
    if (run->is_applications && transaction->lost_as != 0) {
        losses_report_transaction(session, call->report);
        if (commits)
            transaction_end(transaction);
    } else if (!session_has_lost_state(session) || (!run->facts && execution->failures == 0)) {
        /* A change of attribute that merely follows a loss leaves the news to the next statement.
         */
        return OUTCOME_OK;
    }
    losses_report_state(session, run, call->report);
    return failure_stop_on_new_host(execution, call);
}

/* A session's access mode is only a default, which READ WRITE would override on the server. */
static enum outcome keep_host_read_only(struct routing *routing, const struct run *run,
                                        struct call *call)
{
    struct transaction *transaction = &routing->session->transaction;
    if (!routing_forces_read_only(routing, routing->role))
        return OUTCOME_OK;
    if (transaction_restores_as_writable(transaction))
        transaction_lose(transaction, TURNOUT_ERROR_ROLLED_BACK);
    if (!run->is_applications || transaction->lost_as != 0 ||
        !sql_makes_transaction_writable(run->facts))
        return OUTCOME_OK;
    routing_count_statement(routing, run->request.statement);
    report_add(call->report, "25006", "A transaction cannot be READ WRITE on the %s %s (%s)",
               role_name(routing->role), routing->backends.current->host->label,
               routing_is_on_replica(routing) ? "SQL_ATTR_ACCESS_MODE" : "failOverReadOnly");
    return OUTCOME_STOPPED;
}

static bool lacks_read_only(const struct routing *routing)
{
    return routing->backends.current->read_only_support == READ_ONLY_LACKING &&
           routing_is_read_only(routing);
}

/* In place of a server that would not. */
static enum outcome refuse_write(struct routing *routing, const struct run *run, struct call *call)
{
    if (!run->is_applications || !lacks_read_only(routing) || !sql_may_write(run->facts))
        return OUTCOME_OK;
    routing_count_statement(routing, run->request.statement);
    report_add(call->report, "25006",
               "The connection is read-only, and the statement may write. It was not sent, "
               "because %s has no read-only sessions",
               routing->backends.current->host->label);
    return OUTCOME_STOPPED;
}

static enum link_status restore_session(struct routing *routing, const struct run *run)
{
    struct session *session = routing->session;
    struct backend *backend = routing->backends.current;
    if (lacks_read_only(routing))
        transaction_give_up(&session->transaction);
    enum link_status status = restore_transaction(session, backend);
    if (status == LINK_DONE)
        status = apply_settings(backend, &session->settings, routing_is_read_only(routing));
    if (status != LINK_DONE || !run->is_applications || session_has_lost_state(session))
        return status;
    if (insert_id_check_guess(backend, session, run->facts) == LINK_FAILED)
        return LINK_FAILED;
    session_note_needs(session, &backend->session, run->facts);
    return LINK_DONE;
}

enum outcome admission_make_ready(struct execution *execution, struct call *call)
{
    enum outcome outcome = keep_host_read_only(execution->routing, &execution->run, call);
    if (outcome == OUTCOME_OK)
        outcome = outcome_of(restore_session(execution->routing, &execution->run));
    if (outcome == OUTCOME_OK)
        outcome = admission_check_losses(execution, call);
    return outcome == OUTCOME_OK ? refuse_write(execution->routing, &execution->run, call)
                                 : outcome;
}
