/*
 * The application's session, which outlives the links under it: what it has set and begun, and what
 * it has yet to be told. Plain data, with no I/O. Other folders read it, and change it only through
 * this folder's functions; tracking.h tells it of statements.
 */
#ifndef TURNOUT_SESSION_SESSION_H
#define TURNOUT_SESSION_SESSION_H

#include "base/report.h"
#include "session/backend_session.h"
#include "session/insert_id.h"
#include "session/pinned_state.h"
#include "session/transaction.h"

/* Zeroed, it has done nothing. */
struct session {
    struct session_settings settings;
    struct pinned_state pinned;
    struct transaction transaction;
    struct insert_id insert_id;
    uint64_t draws; /* statements that drew from a sequence */
    /* The last statement's row counts and warnings. */
    enum {
        LAST_OUTCOME_NONE,
        LAST_OUTCOME_ON_LINK,
        LAST_OUTCOME_LOST,
    } last_outcome;
    bool follows_commit; /* nothing has run since a commit or a rollback */
    /* SET TRANSACTION READ WRITE has run, and no transaction has been seen to end since. */
    bool next_may_write;

    char lost_state[PINNED_TEXT_SIZE]; /* what the next 08S02 will name */
    struct report warnings;            /* for the application's next statement */
    struct error last_failure;         /* the cause that every report of a loss gives */
};

/* Leaves it zeroed, but for the last failure. */
void session_end(struct session *session);

/* Whether moving would lose something. */
static inline bool session_is_pinned(const struct session *session)
{
    return pinned_state_any(&session->pinned) || transaction_has_settings(&session->transaction);
}

static inline bool session_is_free_to_move(const struct session *session)
{
    return !session->transaction.is_open && !session_is_pinned(session);
}

static inline bool session_has_lost_state(const struct session *session)
{
    return session->lost_state[0] != '\0';
}

/* What a new link must start from: under a replay, the settings at the transaction's start. */
const struct session_settings *session_first_settings(const struct session *session);

/* Takes what ODBC's attributes choose: the database, autocommit, access mode and isolation. */
void session_choose(struct session *session, const struct session_settings *chosen);

/* On a connection's first link, what INITSTMT and sessionVariables chose becomes the session's. */
void session_adopt_start_up(struct session *session, const struct session_settings *actual,
                            bool chose_database);

/* SQLEndTran has made whatever move was due, so the next statement is no boundary. */
void session_pass_boundary(struct session *session);

void session_note_failure(struct session *session, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Its link has closed, and with it whatever lived there. */
void session_note_lost_link(struct session *session);

/* Its transaction has been replayed whole on `backend`. */
void session_note_replay(struct session *session, struct backend_session *backend);

/*
 * Before a statement: counts as lost what it would read, if that went with a link. Any doubt about
 * LAST_INSERT_ID() that a server can settle must have been settled.
 */
void session_note_needs(struct session *session, struct backend_session *backend,
                        const struct sql_facts *facts);

/* Adds 08S02 if state was lost, and then forgets that. */
void session_report_lost_state(struct session *session, struct report *report);

#endif
