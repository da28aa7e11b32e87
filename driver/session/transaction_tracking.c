#include "session/transaction_tracking.h"

static void note_open_transaction(struct execution *execution)
{
    struct cluster *cluster = execution->cluster;
    struct transaction *transaction = &cluster->transaction;
    enum isolation isolation = cluster->session.settings.isolation;
    transaction->needs_snapshot |= execution->facts->asks_for_snapshot ||
                                   isolation == ISOLATION_REPEATABLE_READ ||
                                   isolation == ISOLATION_SERIALIZABLE;
    transaction->is_open = true;
    transaction->is_read_only = cluster->lane->status & WIRE_STATUS_READ_ONLY_TRANSACTION;
    if (execution->is_journaled)
        journal_add(&transaction->journal, &execution->request, execution->transcript);
    else
        journal_abandon(&transaction->journal);
}

void progress_note_cut(struct execution *execution)
{
    struct cluster *cluster = execution->cluster;
    struct transaction *transaction = &cluster->transaction;
    if (execution->facts->kind != STATEMENT_PLAIN_READ || !execution->is_applications ||
        transaction->is_open || transaction->lost_as != 0 || cluster->session.settings.autocommit)
        return;
    execution->is_journaled = false;
    note_open_transaction(execution);
    transaction->is_touched = true;
    transaction->is_read_only = cluster->lane->settings.read_only && !cluster->next_may_write;
}

/* What SET TRANSACTION chose waits through other SETs, and until a statement opens a table. */
static bool uses_up_settings(const struct sql_facts *facts)
{
    return facts->may_use_tables && !facts->leaves_next_transaction_set &&
           facts->variable_count == 0 && facts->pin_count == 0;
}

/* Nothing says whether an error, or a SHOW, came to a table of the sort that uses settings up. */
static void end_autocommitted(struct transaction *transaction, const struct sql_facts *facts,
                              bool succeeded)
{
    bool only_describes = sql_is_lone_read(facts) && !facts->is_select;
    bool may_still_wait = transaction_has_settings(transaction) && (!succeeded || only_describes);
    transaction_end(transaction);
    transaction->lacks_setting = may_still_wait;
}

static void note_setting(struct execution *execution, bool succeeded)
{
    struct transaction *transaction = &execution->cluster->transaction;
    const struct sql_facts *facts = execution->facts;
    /* A batch may have run the whole of the transaction that it was for, or stopped short of it. */
    bool applies = succeeded ? facts->leaves_next_transaction_set ||
                                   lane_in_transaction(execution->cluster->lane)
                             : execution->received > 0;
    if (!applies)
        return;
    transaction->needs_snapshot |= facts->asks_for_snapshot;
    if (facts->statement_count > 1 || facts->marker_count > 0 ||
        !transaction_add_setting(transaction, &execution->request))
        transaction->lacks_setting = true;
}

static void note_savepoint(struct execution *execution)
{
    struct cluster *cluster = execution->cluster;
    struct transaction *transaction = &cluster->transaction;
    bool is_open = lane_in_transaction(cluster->lane);
    /* With autocommit off it can come first, and the server does not yet call that open. */
    if (!is_open && !cluster->session.settings.autocommit)
        transaction->lacks_setting |= !transaction_add_setting(transaction, &execution->request);
    /* For beginning anew. Without it the server still says, when asked, that it is missing. */
    else if (is_open && transaction->is_read_only)
        (void)transaction_add_setting(transaction, &execution->request);
}

void progress_note_end(struct execution *execution, bool succeeded)
{
    struct cluster *cluster = execution->cluster;
    struct transaction *transaction = &cluster->transaction;
    const struct sql_facts *facts = execution->facts;
    bool is_open = lane_in_transaction(cluster->lane);
    bool ends = succeeded && (facts->kind == STATEMENT_COMMIT || facts->kind == STATEMENT_ROLLBACK);
    bool begins = succeeded && facts->kind == STATEMENT_BEGIN;
    bool has_ended = transaction->is_open && (!is_open || ends || begins);
    cluster->lane->host->transactions += has_ended;

    bool is_autocommitted =
        !is_open && cluster->session.settings.autocommit && uses_up_settings(facts);
    if ((has_ended || ends) && transaction->lost_as == 0)
        transaction_end(transaction);
    else if (is_autocommitted && transaction->lost_as == 0)
        end_autocommitted(transaction, facts, succeeded);
    transaction->is_touched |= is_open || !(ends || cluster->session.settings.autocommit);
    transaction->has_set_insert_id &= is_open;
    cluster->follows_commit = ends && !is_open;

    if (has_ended || ends)
        cluster->next_may_write = false;
    cluster->next_may_write |= facts->sets_next_transaction && facts->says_read_write;
    if (facts->sets_next_transaction)
        note_setting(execution, succeeded);
    if (facts->sets_savepoint && succeeded)
        note_savepoint(execution);
    /* A BEGIN that was refused here might succeed in a replay, and commit what came before it. */
    if (facts->kind == STATEMENT_BEGIN && !succeeded)
        execution->is_journaled = false;
    if (begins && execution->is_journaled)
        journal_begin(&transaction->journal, &cluster->session, &cluster->insert_id);
    if (is_open && transaction->lost_as == 0)
        note_open_transaction(execution);
    else
        journal_abandon(&transaction->journal);
}
