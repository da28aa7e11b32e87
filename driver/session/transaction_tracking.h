/* Following the application's transaction: which statement prepares, opens, joins or ends it. */
#ifndef TURNOUT_SESSION_TRANSACTION_TRACKING_H
#define TURNOUT_SESSION_TRANSACTION_TRACKING_H

#include "session/run.h"
#include "session/session.h"

/* Before it is sent: decides `is_journaled`, for a journal of at most `limit` commands. */
void transaction_tracking_note_request(struct session *session,
                                       const struct backend_session *backend, struct run *run,
                                       size_t limit);

/* The last step of tracking_note_end. */
void transaction_tracking_note_end(struct session *session, const struct backend_session *backend,
                                   struct run *run, bool succeeded);

/* For a result that is given up part way: the transaction that it opened did exist. */
void transaction_tracking_note_cut(struct session *session, const struct backend_session *backend,
                                   struct run *run);

#endif
