#include "session/session.h"

#include "turnout.h"

#include <stdio.h>

void session_end(struct session *session)
{
    transaction_end(&session->transaction);
    pinned_state_free(&session->pinned);
    variables_free(&session->settings.variables);
    insert_id_set_exact(&session->insert_id);
    report_free(&session->warnings);
    *session = (struct session){.last_failure = session->last_failure};
}

const struct session_settings *session_first_settings(const struct session *session)
{
    const struct transaction *transaction = &session->transaction;
    return transaction->is_open && transaction->journal.is_whole ? &transaction->journal.start
                                                                 : &session->settings;
}

void session_choose(struct session *session, const struct session_settings *chosen)
{
    struct session_settings *settings = &session->settings;
    /* A journal has no entry for this, so a replay would run some commands in the wrong one. */
    if (settings->autocommit != chosen->autocommit ||
        strcmp(settings->database, chosen->database) != 0)
        journal_abandon(&session->transaction.journal);
    session_settings_set_database(settings, span_of(chosen->database));
    settings->autocommit = chosen->autocommit;
    settings->read_only = chosen->read_only;
    settings->isolation = chosen->isolation;
}

void session_adopt_start_up(struct session *session, const struct session_settings *actual,
                            bool chose_database)
{
    struct session_settings *settings = &session->settings;
    if (chose_database)
        session_settings_set_database(settings, span_of(actual->database));
    settings->autocommit &= actual->autocommit;
    settings->read_only |= actual->read_only;
    if (settings->isolation == ISOLATION_DEFAULT)
        settings->isolation = actual->isolation;
}

void session_pass_boundary(struct session *session)
{
    session->follows_commit = false;
}

void session_note_failure(struct session *session, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    error_set_list(&session->last_failure, "08S01", format, arguments);
    va_end(arguments);
}

static void note_lost_state(struct session *session, const char *what)
{
    size_t size = strlen(session->lost_state);
    (void)snprintf(session->lost_state + size, sizeof session->lost_state - size, "%s%s",
                   size > 0 ? ", " : "", what);
}

void session_note_lost_link(struct session *session)
{
    struct transaction *transaction = &session->transaction;
    /* A prepared XA transaction outlives its link, and may yet be committed. */
    if (pinned_state_has(&session->pinned, PIN_XA_TRANSACTION))
        transaction_lose(transaction, TURNOUT_ERROR_OUTCOME_UNKNOWN);
    if (pinned_state_any(&session->pinned)) {
        char lost[PINNED_TEXT_SIZE];
        pinned_state_describe(&session->pinned, lost);
        note_lost_state(session, lost);
        pinned_state_free(&session->pinned);
        /* The same commands could answer the same without it, and yet write something else. */
        journal_abandon(&transaction->journal);
    }
    if (transaction->lacks_setting && !transaction->is_open && transaction->lost_as == 0) {
        transaction_end(transaction);
        note_lost_state(session, "SET TRANSACTION or savepoints");
    }
    transaction_sever(transaction);
    if (session_has_lost_state(session))
        transaction_give_up(transaction);
    insert_id_note_lost_link(&session->insert_id, session->settings.last_insert_id);
    if (session->last_outcome == LAST_OUTCOME_ON_LINK)
        session->last_outcome = LAST_OUTCOME_LOST;
}

static void forget_lost_outcome(struct session *session)
{
    if (session->last_outcome == LAST_OUTCOME_LOST)
        session->last_outcome = LAST_OUTCOME_ON_LINK;
}

void session_note_replay(struct session *session, struct backend_session *backend)
{
    const struct journal *journal = &session->transaction.journal;
    if (session->transaction.has_set_insert_id && session->insert_id.knowledge != INSERT_ID_EXACT) {
        backend->settings.last_insert_id = session->settings.last_insert_id;
        insert_id_note_replay(&session->insert_id, journal->start.last_insert_id,
                              journal->knows_insert_id);
    }
    forget_lost_outcome(session);
}

static void note_need_of_insert_id(struct session *session, const struct sql_facts *facts)
{
    struct insert_id *id = &session->insert_id;
    if (id->knowledge != INSERT_ID_IN_DOUBT)
        return;
    if (facts->reads_own_insert_id)
        report_add(&session->warnings, "01000",
                   "LAST_INSERT_ID() may be wrong, unless this batch has set it. %s",
                   session->last_failure.message);
    else if (insert_id_is_unconfirmed(id))
        report_add(&session->warnings, "01000",
                   "LAST_INSERT_ID() is now the last key that the server reported, which it would "
                   "not have been if that insert gave the key itself. %s",
                   session->last_failure.message);
    else
        note_lost_state(session, "LAST_INSERT_ID()");
    insert_id_set_exact(id);
}

void session_note_needs(struct session *session, struct backend_session *backend,
                        const struct sql_facts *facts)
{
    bool outcome_is_lost = session->last_outcome == LAST_OUTCOME_LOST;
    if (facts->reads_last_insert_id)
        note_need_of_insert_id(session, facts);
    /* The statement before may have drawn a value unseen, for a column's default. */
    if (facts->reads_last_drawn && (backend->last_draw != session->draws || outcome_is_lost))
        note_lost_state(session, "sequences' last values");
    if (facts->reads_last_outcome && outcome_is_lost)
        note_lost_state(session, "last statement's row counts and warnings");
    if (facts->reads_last_drawn)
        backend->last_draw = session->draws;
    if (facts->reads_last_drawn || facts->reads_last_outcome)
        forget_lost_outcome(session);
}

void session_report_lost_state(struct session *session, struct report *report)
{
    if (session_has_lost_state(session))
        report_add_native(report, "08S02", TURNOUT_ERROR_STATE_LOST,
                          "The session moved to a new link, and has lost its %s",
                          session->lost_state);
    session->lost_state[0] = '\0';
}
