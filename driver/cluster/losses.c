#include "cluster/losses.h"

#include "cluster/observe.h"

#include <stdio.h>

static void report_write_unknown(const struct cluster *cluster, struct report *report)
{
    report_add_native(report, "25S03", TURNOUT_ERROR_OUTCOME_UNKNOWN,
                      "The statement may or may not have taken effect, and was not sent again. %s",
                      cluster->last_failure.message);
    report_add_native(report, "40003", TURNOUT_ERROR_OUTCOME_UNKNOWN,
                      "Statement completion unknown: check the data before running it again");
}

static void report_commit_unknown(const struct cluster *cluster, struct report *report)
{
    report_add_native(report, "08007", TURNOUT_ERROR_OUTCOME_UNKNOWN,
                      "The transaction may or may not have been committed: check the data before "
                      "running it again. %s",
                      cluster->last_failure.message);
}

void losses_report_result_cut(const struct cluster *cluster, struct report *report)
{
    report_add(report, "08S01", "The result is incomplete. %s", cluster->last_failure.message);
}

void losses_report_transaction(const struct cluster *cluster, struct report *report)
{
    int32_t native = cluster->transaction.lost_as;
    if (native != 0)
        report_add_native(report, "25S03", native, "The transaction %s: end it with a rollback. %s",
                          native == TURNOUT_ERROR_ROLLED_BACK
                              ? "was rolled back"
                              : "was cut off, and its outcome is unknown",
                          cluster->last_failure.message);
}

/* Whatever follows a procedure was meant to be in its transaction; after other commits it is not.
 */
static void end_unknown_transaction(struct execution *execution, struct cluster_call *call)
{
    struct cluster *cluster = execution->cluster;
    const struct sql_facts *facts = execution->facts;
    report_commit_unknown(cluster, call->report);
    if (facts->runs_unseen_code || facts->statement_count > 1 || facts->variable_count > 0)
        transaction_lose(&cluster->transaction, TURNOUT_ERROR_OUTCOME_UNKNOWN);
    else
        transaction_end(&cluster->transaction);
}

void losses_report_verdict(struct execution *execution, struct cluster_call *call,
                           enum verdict verdict)
{
    struct cluster *cluster = execution->cluster;
    /* The application is told to check the data, and a replica that is behind would mislead it. */
    if (verdict == VERDICT_WRITE_UNKNOWN || verdict == VERDICT_COMMIT_UNKNOWN)
        observe_untracked_write(cluster);
    if (verdict == VERDICT_WRITE_UNKNOWN) {
        report_write_unknown(cluster, call->report);
        /* The application saw its BEGIN succeed, and may never read this. */
        if (execution->is_unattended && execution_is_amid_transaction(execution))
            transaction_lose(&cluster->transaction, TURNOUT_ERROR_OUTCOME_UNKNOWN);
    } else if (verdict == VERDICT_COMMIT_UNKNOWN) {
        end_unknown_transaction(execution, call);
    } else {
        if (verdict == VERDICT_ROLLED_BACK)
            transaction_lose(&cluster->transaction, TURNOUT_ERROR_ROLLED_BACK);
        transaction_give_up(&cluster->transaction);
        losses_report_transaction(cluster, call->report);
        if (execution->is_applications && execution->facts->kind == STATEMENT_COMMIT)
            transaction_end(&cluster->transaction);
    }
}

void losses_report_state(const struct execution *execution, struct report *report)
{
    struct cluster *cluster = execution->cluster;
    if (cluster->lost_state[0] == '\0' || execution->is_unattended)
        return;
    report_add_native(report, "08S02", TURNOUT_ERROR_STATE_LOST,
                      "The session moved to a new link, and has lost its %s", cluster->lost_state);
    cluster->lost_state[0] = '\0';
}

void losses_note_state(struct cluster *cluster, const char *what)
{
    size_t size = strlen(cluster->lost_state);
    (void)snprintf(cluster->lost_state + size, sizeof cluster->lost_state - size, "%s%s",
                   size > 0 ? ", " : "", what);
}

static enum link_status confirm_insert_id(struct cluster *cluster, const struct sql_facts *facts)
{
    /* Asking would wipe out the traces of the last statement. */
    enum link_status status = facts->reads_last_outcome && !cluster->last_outcome_is_lost
                                  ? LINK_REFUSED
                                  : insert_id_confirm(&cluster->insert_id, cluster->lane);
    if (status != LINK_REFUSED)
        return status;
    insert_id_set(&cluster->insert_id, INSERT_ID_EXACT);
    report_add(&cluster->notices, "01000",
               "LAST_INSERT_ID() is now the last key that the server reported, which it would not "
               "have been if that insert gave the key itself. %s",
               cluster->last_failure.message);
    return LINK_DONE;
}

enum link_status losses_note_needs(struct cluster *cluster, const struct sql_facts *facts)
{
    if (cluster->lost_state[0] != '\0')
        return LINK_DONE;
    struct insert_id *id = &cluster->insert_id;
    if (facts->uses_last_insert_id && id->knowledge == INSERT_ID_UNCONFIRMED &&
        confirm_insert_id(cluster, facts) == LINK_FAILED)
        return LINK_FAILED;
    if (facts->uses_last_insert_id && id->knowledge == INSERT_ID_LOST) {
        insert_id_set(id, INSERT_ID_EXACT);
        losses_note_state(cluster, "LAST_INSERT_ID()");
    } else if (facts->reads_last_outcome && cluster->last_outcome_is_lost) {
        cluster->last_outcome_is_lost = false;
        losses_note_state(cluster, "last statement's row counts and warnings");
    }
    return LINK_DONE;
}

void losses_note_new_snapshot(struct cluster *cluster)
{
    report_add(&cluster->notices, "01000",
               "The read-only transaction began again on %s, so its snapshot changed. %s",
               cluster->lane->host->label, cluster->last_failure.message);
}
