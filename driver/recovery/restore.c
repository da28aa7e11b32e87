#include "recovery/restore.h"

#include "backend/command.h"
#include "turnout.h"

static enum link_status repeat_settings(struct transaction *transaction, struct backend *backend,
                                        bool savepoints)
{
    enum link_status status = LINK_DONE;
    for (size_t i = 0; i < transaction->setting_count && status == LINK_DONE; i++) {
        struct request setting = {.statement = transaction->settings[i]};
        if (setting.statement->facts.sets_savepoint == savepoints)
            status = command_repeat(backend, &setting, NULL);
    }
    return status;
}

/* `begin` is optional, and goes between each SET TRANSACTION and the savepoints. */
static enum link_status repeat_start(struct transaction *transaction, struct backend *backend,
                                     const char *begin)
{
    enum link_status status = repeat_settings(transaction, backend, false);
    if (status == LINK_DONE && begin)
        status = backend_ask(backend, begin, NULL, NULL);
    return status == LINK_DONE ? repeat_settings(transaction, backend, true) : status;
}

/* A write could store another value than it did the first time, and no answer would show it. */
static enum link_status check_insert_id(const struct journal *journal,
                                        const struct sql_facts *facts, struct backend *backend)
{
    if (journal->knows_insert_id || !facts->reads_last_insert_id ||
        facts->kind == STATEMENT_PLAIN_READ)
        return LINK_DONE;
    enum link_status status = backend_ask_insert_id(backend);
    bool is_from_before = backend->session.settings.last_insert_id == journal->start.last_insert_id;
    return status == LINK_DONE && is_from_before ? LINK_REFUSED : status;
}

static enum link_status replay_entry(struct journal_entry *entry, struct backend *backend)
{
    struct transcript *answer = transcript_create();
    if (!answer)
        return LINK_REFUSED;
    enum link_status status = command_repeat(backend, &entry->request, answer);
    bool agrees = transcript_matches(answer, &entry->answer);
    transcript_free(answer);
    if (status == LINK_REFUSED)
        status = backend_ask_status(backend);
    if (status == LINK_FAILED)
        return status;
    /* Were the transaction to end here, the commands after it would commit on their own. */
    return agrees && is_in_transaction(&backend->session) ? LINK_DONE : LINK_REFUSED;
}

static enum link_status replay(struct session *session, struct backend *backend)
{
    struct journal *journal = &session->transaction.journal;
    enum link_status status = repeat_start(&session->transaction, backend, NULL);
    if (status == LINK_DONE && journal->count == 0)
        status = LINK_REFUSED;
    for (size_t i = 0; i < journal->count && status == LINK_DONE; i++) {
        struct journal_entry *entry = &journal->entries[i];
        status = check_insert_id(journal, &entry->request.statement->facts, backend);
        if (status == LINK_DONE)
            status = replay_entry(entry, backend);
    }
    if (status == LINK_DONE)
        session_note_replay(session, &backend->session);
    if (status != LINK_REFUSED)
        return status;
    journal_abandon(journal);
    return backend_roll_back(backend) == LINK_DONE ? LINK_REFUSED : LINK_FAILED;
}

static enum link_status begin_anew(struct session *session, struct backend *backend)
{
    enum link_status status =
        repeat_start(&session->transaction, backend, "START TRANSACTION READ ONLY");
    if (status == LINK_DONE)
        report_add(&session->warnings, "01000",
                   "The read-only transaction began again on %s, so its snapshot changed. %s",
                   backend->host->label, session->last_failure.message);
    return status == LINK_REFUSED && backend_roll_back(backend) != LINK_DONE ? LINK_FAILED : status;
}

enum link_status restore_transaction(struct session *session, struct backend *backend)
{
    struct transaction *transaction = &session->transaction;
    if (!transaction->settings_are_due)
        return LINK_DONE;
    enum link_status status = LINK_REFUSED;
    if (!transaction->is_severed)
        status = repeat_start(transaction, backend, NULL);
    else if (transaction->journal.is_whole)
        status = replay(session, backend);
    if (status == LINK_REFUSED && transaction->is_severed &&
        transaction_can_begin_anew(transaction))
        status = begin_anew(session, backend);
    if (status == LINK_DONE)
        transaction_note_restored(transaction);
    if (status == LINK_REFUSED)
        transaction_lose(transaction, TURNOUT_ERROR_ROLLED_BACK);
    return status == LINK_FAILED ? status : LINK_DONE;
}
