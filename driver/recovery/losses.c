#include "recovery/losses.h"

#include "session/tracking.h"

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

/* What follows a procedure was meant to be in its transaction; after other commits it is not. */
static void end_unknown_transaction(struct execution *execution, struct call *call)
{
    struct cluster *cluster = execution->cluster;
    const struct sql_facts *facts = execution->facts;
    report_commit_unknown(cluster, call->report);
    if (facts->runs_unseen_code || facts->statement_count > 1 || facts->variable_count > 0)
        transaction_lose(&cluster->transaction, TURNOUT_ERROR_OUTCOME_UNKNOWN);
    else
        transaction_end(&cluster->transaction);
}

static void note_unknown_effects(struct cluster *cluster, const struct sql_facts *facts)
{
    /* The application is told to check the data, and a replica that is behind would mislead it. */
    observe_untracked_write(cluster);
    if (facts->changes_rows || facts->may_hide_insert_id || sql_runs_procedure(facts))
        insert_id_note_lost(&cluster->insert_id, cluster->session.settings.last_insert_id);
}

void losses_report_verdict(struct execution *execution, struct call *call, enum verdict verdict)
{
    struct cluster *cluster = execution->cluster;
    if (verdict == VERDICT_WRITE_UNKNOWN || verdict == VERDICT_COMMIT_UNKNOWN)
        note_unknown_effects(cluster, execution->facts);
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

/* Asking anything would wipe out the traces of the last statement. */
static enum link_status examine_insert_id(struct cluster *cluster, const struct sql_facts *facts)
{
    struct insert_id *id = &cluster->insert_id;
    if (facts->reads_last_outcome && !cluster->last_outcome_is_lost)
        return LINK_REFUSED;
    enum link_status status = LINK_DONE;
    if (insert_id_is_on_link(id))
        status = insert_id_ask(id, cluster->lane, &cluster->session.settings.last_insert_id);
    return insert_id_is_unconfirmed(id) ? insert_id_confirm(id, cluster->lane) : status;
}

static enum link_status note_need_of_insert_id(struct cluster *cluster,
                                               const struct sql_facts *facts)
{
    struct insert_id *id = &cluster->insert_id;
    if (examine_insert_id(cluster, facts) == LINK_FAILED)
        return LINK_FAILED;
    if (insert_id_is_on_link(id))
        return LINK_DONE;
    if (id->knowledge != INSERT_ID_EXACT && facts->reads_own_insert_id)
        report_add(&cluster->notices, "01000",
                   "LAST_INSERT_ID() may be wrong, unless this batch has set it. %s",
                   cluster->last_failure.message);
    else if (insert_id_is_unconfirmed(id))
        report_add(&cluster->notices, "01000",
                   "LAST_INSERT_ID() is now the last key that the server reported, which it would "
                   "not have been if that insert gave the key itself. %s",
                   cluster->last_failure.message);
    else if (id->knowledge == INSERT_ID_IN_DOUBT)
        losses_note_state(cluster, "LAST_INSERT_ID()");
    insert_id_set_exact(id);
    return LINK_DONE;
}

enum link_status losses_note_needs(struct cluster *cluster, const struct sql_facts *facts)
{
    if (cluster->lost_state[0] != '\0')
        return LINK_DONE;
    if (facts->reads_last_insert_id && cluster->insert_id.has_guess &&
        note_need_of_insert_id(cluster, facts) == LINK_FAILED)
        return LINK_FAILED;
    /* The statement before may have drawn a value unseen, for a column's default. */
    if (facts->reads_last_drawn &&
        (cluster->lane->last_draw != cluster->draws || cluster->last_outcome_is_lost))
        losses_note_state(cluster, "sequences' last values");
    if (facts->reads_last_outcome && cluster->last_outcome_is_lost)
        losses_note_state(cluster, "last statement's row counts and warnings");
    if (facts->reads_last_drawn)
        cluster->lane->last_draw = cluster->draws;
    if (facts->reads_last_drawn || facts->reads_last_outcome)
        cluster->last_outcome_is_lost = false;
    return LINK_DONE;
}

void losses_note_new_snapshot(struct cluster *cluster)
{
    report_add(&cluster->notices, "01000",
               "The read-only transaction began again on %s, so its snapshot changed. %s",
               cluster->lane->host->label, cluster->last_failure.message);
}
