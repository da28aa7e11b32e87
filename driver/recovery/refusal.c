#include "recovery/refusal.h"

#include "recovery/losses.h"
#include "session/tracking.h"

/* If the error ends the transaction and nobody reads it, the rest must not commit alone. */
static void end_in_error(struct execution *execution, struct call *call,
                         const struct error *refusal)
{
    struct cluster *cluster = execution->cluster;
    bool was_open = cluster->transaction.is_open || execution_is_amid_transaction(execution) ||
                    (!cluster->session.settings.autocommit &&
                     dialect_is_conflict(&cluster->lane->traits.server, refusal));
    bool had_written = cluster->transaction.has_written;
    transcript_add_error(execution->transcript, refusal->native);
    observe_end(execution, false);
    /*
     * A timeout takes the place of the server's error. DDL ends a transaction in any case, but if
     * it is stopped during its commit, by a rollback.
     */
    enum statement_kind kind = execution->facts->kind;
    bool is_hidden = cluster->watch.is_interrupted && (kind != STATEMENT_MAY_COMMIT || had_written);
    if (!(execution->is_unattended || is_hidden) || !was_open || cluster->transaction.is_open)
        return;
    const char *host = cluster->lane->host->label;
    if (is_hidden)
        error_set(&cluster->last_failure, "25S03", "%s ended it as the statement was stopped",
                  host);
    else
        error_set(&cluster->last_failure, "25S03",
                  "%s ended it with error %d, in a result that was not read to its end", host,
                  (int)refusal->native);
    transaction_lose(&cluster->transaction, kind == STATEMENT_MAY_COMMIT
                                                ? TURNOUT_ERROR_OUTCOME_UNKNOWN
                                                : TURNOUT_ERROR_ROLLED_BACK);
    if (is_hidden)
        losses_report_transaction(cluster, call->report);
    if (kind == STATEMENT_COMMIT || kind == STATEMENT_ROLLBACK)
        transaction_end(&cluster->transaction);
}

enum outcome refusal_accept(struct execution *execution, struct call *call,
                            const struct error *refusal)
{
    report_add_error(call->report, refusal);
    if (execution->task == TASK_EXECUTE && execution->sent) {
        end_in_error(execution, call, refusal);
    } else if (!lane_in_transaction(execution->cluster->lane) &&
               execution->cluster->transaction.is_open &&
               !execution->cluster->transaction.is_severed) {
        /* A prepare can lose a deadlock. */
        transaction_end(&execution->cluster->transaction);
    }
    return OUTCOME_STOPPED;
}

bool refusal_learn_status(struct execution *execution, enum error_meaning meaning)
{
    struct cluster *cluster = execution->cluster;
    bool is_in_doubt = execution->task == TASK_EXECUTE && execution->sent
                           ? observe_needs_status(execution)
                           : cluster->transaction.is_open && cluster->lane->error.from_server;
    if (!is_in_doubt && meaning != MEANS_INTERRUPTED)
        return true;
    if (lane_ask_status(cluster->lane) != LINK_DONE)
        return false;
    if (execution->task == TASK_EXECUTE && execution->sent)
        observe_ok(execution, link_ok(cluster->lane->link));
    return true;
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
    struct cluster *cluster = execution->cluster;
    const struct error *why = &cluster->watch.interruption;
    bool dropped_rows = execution->columns != NULL || !execution->is_over;
    journal_abandon(&cluster->transaction.journal);
    enum outcome outcome = execution_drain(execution, &dropped_rows);
    if (outcome != OUTCOME_OK)
        return outcome;
    lane_ask_status(cluster->lane); /* takes up a kill that is still pending */
    if (changes_no_data(execution->facts)) {
        report_add_error(call->report, why);
        return OUTCOME_STOPPED;
    }
    cluster->watch.is_interrupted = false;
    if (dropped_rows)
        report_add_error(call->report, why);
    report_add(call->report, "01000", "%s, but the statement ran to its end and has taken effect",
               why->message);
    return dropped_rows ? OUTCOME_STOPPED : OUTCOME_OK;
}
