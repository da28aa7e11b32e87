#include "session/transaction_tracking.h"

static void begin_journal(struct session *session)
{
    journal_begin(&session->transaction.journal, &session->settings,
                  session->insert_id.knowledge == INSERT_ID_EXACT);
}

static bool can_be_replayed(const struct session *session, const struct sql_facts *facts)
{
    if (facts->local_file ||
        (!sql_stays_in_transaction(facts->kind) && facts->kind != STATEMENT_BEGIN))
        return false;
    /* It could give that state up before it ends, and then be replayed without it. */
    if (pinned_state_any(&session->pinned) || session->transaction.lacks_setting)
        return false;
    /* A replay could write another value than this will, and no answer would show it. */
    return !(facts->reads_last_outcome || facts->reads_last_drawn) ||
           facts->kind == STATEMENT_PLAIN_READ;
}

void transaction_tracking_note_request(struct session *session,
                                       const struct backend_session *backend, struct run *run,
                                       size_t limit)
{
    run->is_journaled = backend->tracks_transactions && can_be_replayed(session, run->facts);
    if (!run->is_journaled || run->facts->kind == STATEMENT_BEGIN)
        return;
    if (!session->transaction.is_open && !session->settings.autocommit)
        begin_journal(session);
    run->is_journaled = journal_has_room(&session->transaction.journal, &run->request, limit);
}

static void note_open(struct session *session, struct run *run, bool is_read_only)
{
    struct transaction *transaction = &session->transaction;
    enum isolation isolation = session->settings.isolation;
    transaction->needs_snapshot |= run->facts->asks_for_snapshot ||
                                   isolation == ISOLATION_REPEATABLE_READ ||
                                   isolation == ISOLATION_SERIALIZABLE;
    transaction->is_open = transaction->is_touched = true;
    transaction->is_read_only = is_read_only;
    if (run->is_journaled)
        journal_add(&transaction->journal, &run->request, run->transcript);
    else
        journal_abandon(&transaction->journal);
}

void transaction_tracking_note_cut(struct session *session, const struct backend_session *backend,
                                   struct run *run)
{
    const struct transaction *transaction = &session->transaction;
    if (run->facts->kind != STATEMENT_PLAIN_READ || !run->is_applications || transaction->is_open ||
        transaction->lost_as != 0 || session->settings.autocommit)
        return;
    run->is_journaled = false;
    note_open(session, run, backend->settings.read_only && !session->next_may_write);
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

static void note_setting(struct transaction *transaction, const struct run *run)
{
    transaction->needs_snapshot |= run->facts->asks_for_snapshot;
    if (run->facts->statement_count > 1 || run->facts->marker_count > 0 ||
        !transaction_add_setting(transaction, run->request.statement))
        transaction->lacks_setting = true;
}

static void note_savepoint(struct session *session, struct parsed_statement *statement,
                           bool is_open)
{
    struct transaction *transaction = &session->transaction;
    /* With autocommit off it can come first, and the server does not yet call that open. */
    if (!is_open && !session->settings.autocommit)
        transaction->lacks_setting |= !transaction_add_setting(transaction, statement);
    /* For beginning anew. Without it the server still says, when asked, that it is missing. */
    else if (is_open && transaction->is_read_only)
        (void)transaction_add_setting(transaction, statement);
}

void transaction_tracking_note_end(struct session *session, const struct backend_session *backend,
                                   struct run *run, bool succeeded)
{
    struct transaction *transaction = &session->transaction;
    const struct sql_facts *facts = run->facts;
    bool is_open = is_in_transaction(backend);
    bool ends = succeeded && sql_ends_transaction(facts);
    bool begins = succeeded && facts->kind == STATEMENT_BEGIN;
    run->seen.ended_transaction = transaction->is_open && (!is_open || ends || begins);
    bool has_ended = run->seen.ended_transaction || ends;
    bool is_autocommitted = !is_open && session->settings.autocommit && uses_up_settings(facts);
    if (has_ended && transaction->lost_as == 0)
        transaction_end(transaction);
    else if (is_autocommitted && transaction->lost_as == 0)
        end_autocommitted(transaction, facts, succeeded);
    transaction->is_touched |= !ends && !session->settings.autocommit;
    transaction->has_set_insert_id &= is_open;
    session->follows_commit = ends && !is_open;
    session->next_may_write &= !has_ended;
    session->next_may_write |= facts->sets_next_transaction && facts->says_read_write;

    /* A batch may have run the whole of the transaction that it was for, or stopped short of it. */
    if (facts->sets_next_transaction &&
        (succeeded ? facts->leaves_next_transaction_set || is_open : run->received > 0))
        note_setting(transaction, run);
    if (facts->sets_savepoint && succeeded)
        note_savepoint(session, run->request.statement, is_open);
    /* A BEGIN that was refused here might succeed in a replay, and commit what came before it. */
    if (facts->kind == STATEMENT_BEGIN && !succeeded)
        run->is_journaled = false;
    if (begins && run->is_journaled)
        begin_journal(session);
    if (is_open && transaction->lost_as == 0)
        note_open(session, run, backend->status & WIRE_STATUS_READ_ONLY_TRANSACTION);
    else
        journal_abandon(&transaction->journal);
}
