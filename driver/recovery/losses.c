#include "recovery/losses.h"

#include "routing/fresh_reads.h"

void losses_report_transaction(const struct session *session, struct report *report)
{
    int32_t native = session->transaction.lost_as;
    if (native != 0)
        report_add_native(report, "25S03", native, "The transaction %s: end it with a rollback. %s",
                          native == TURNOUT_ERROR_ROLLED_BACK
                              ? "was rolled back"
                              : "was cut off, and its outcome is unknown",
                          session->last_failure.message);
}

void losses_report_state(struct session *session, const struct run *run, struct report *report)
{
    if (!run->is_unattended)
        session_report_lost_state(session, report);
}

static void report_write_unknown(struct session *session, const struct run *run,
                                 struct report *report)
{
    report_add_native(report, "25S03", TURNOUT_ERROR_OUTCOME_UNKNOWN,
                      "The statement may or may not have taken effect, and was not sent again. %s",
                      session->last_failure.message);
    report_add_native(report, "40003", TURNOUT_ERROR_OUTCOME_UNKNOWN,
                      "Statement completion unknown: check the data before running it again");
    /* The application saw its BEGIN succeed, and may never read this. */
    if (run->is_unattended && run_is_amid_transaction(run))
        transaction_lose(&session->transaction, TURNOUT_ERROR_OUTCOME_UNKNOWN);
}

static void report_commit_unknown(struct session *session, const struct sql_facts *facts,
                                  struct report *report)
{
    report_add_native(report, "08007", TURNOUT_ERROR_OUTCOME_UNKNOWN,
                      "The transaction may or may not have been committed: check the data before "
                      "running it again. %s",
                      session->last_failure.message);
    /* What follows a procedure was meant to be in its transaction; after other commits it is not.
     */
    if (facts->runs_unseen_code || facts->statement_count > 1 || facts->variable_count > 0)
        transaction_lose(&session->transaction, TURNOUT_ERROR_OUTCOME_UNKNOWN);
    else
        transaction_end(&session->transaction);
}

enum verdict losses_report_verdict(struct routing *routing, const struct run *run,
                                   struct in_flight request, struct report *report)
{
    struct session *session = routing->session;
    const struct sql_facts *facts = run->facts;
    request.replays = false;
    enum verdict verdict = verdict_of(request);
    if (verdict == VERDICT_REDO || verdict == VERDICT_ROLLED_BACK) {
        if (verdict == VERDICT_ROLLED_BACK)
            transaction_lose(&session->transaction, TURNOUT_ERROR_ROLLED_BACK);
        transaction_give_up(&session->transaction);
        losses_report_transaction(session, report);
        if (run->is_applications && facts->kind == STATEMENT_COMMIT)
            transaction_end(&session->transaction);
        return verdict;
    }
    /* The application is told to check the data, and a replica that is behind would mislead it. */
    fresh_reads_note_untracked_write(routing);
    if (facts->changes_rows || facts->may_hide_insert_id || sql_runs_procedure(facts))
        insert_id_note_lost(&session->insert_id, session->settings.last_insert_id);
    if (verdict == VERDICT_WRITE_UNKNOWN)
        report_write_unknown(session, run, report);
    else
        report_commit_unknown(session, facts, report);
    return verdict;
}
