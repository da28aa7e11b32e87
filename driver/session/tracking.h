/*
 * Learning, from a statement's text and the server's answers, what it did to the application's
 * session and to `backend`, the one on its link. A run tells of its start, each OK, the end of its
 * results and its end, in that order.
 */
#ifndef TURNOUT_SESSION_TRACKING_H
#define TURNOUT_SESSION_TRACKING_H

#include "session/run.h"
#include "session/session.h"

/* At the first answer that is not an error, while the parameters are still there. */
void tracking_note_start(struct session *session, struct backend_session *backend, struct run *run,
                         struct wire_columns *columns);

void tracking_note_ok(struct session *session, struct backend_session *backend, struct run *run,
                      const struct wire_ok *ok);

/* Without `succeeded`, a batch may have stopped anywhere. */
void tracking_note_results(struct session *session, const struct backend_session *backend,
                           const struct run *run, bool succeeded);

/* What the statement set, whether the server reported it or was asked. NULL data is DEFAULT. */
void tracking_note_variable(struct session *session, struct backend_session *backend,
                            struct span name, struct span value);
void tracking_note_database(struct session *session, struct backend_session *backend,
                            struct span name);

/* The backend's status must be up to date. The journal may take the run's request. */
void tracking_note_end(struct session *session, const struct backend_session *backend,
                       struct run *run, bool succeeded);

/* A read-only server, too, takes writes to temporary tables. */
static inline bool tracking_sees_writes(const struct session *session,
                                        const struct backend_session *backend)
{
    return !backend->settings.read_only && !pinned_state_has(&session->pinned, PIN_TEMPORARY_TABLE);
}

/* The GTID of a commit, if that is what it reports; else empty. */
struct span tracking_gtid_of(const struct wire_change *change);

/* A write to a table without transactions stays, so a replay would double it. */
bool tracking_tells_of_lasting_write(const struct wire_change *change);

#endif
