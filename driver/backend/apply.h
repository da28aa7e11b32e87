/* Making the session on a link the connection's own: first as the DSN says, then as it is now. */
#ifndef TURNOUT_BACKEND_APPLY_H
#define TURNOUT_BACKEND_APPLY_H

#include "backend/backend.h"

/* For a session that is new or just reset: tracking, sessionVariables, INITSTMT, and its traits. */
enum link_status carry_set_up(struct lane *lane, const char *database);

/* Ends the session but keeps the login. It needs carry_set_up before its next use. */
enum link_status carry_reset(struct lane *lane);

/* A session cannot leave its database without entering another. */
bool carry_is_possible(const struct lane *lane, const struct session *session);

/*
 * Sends only what differs, and usually nothing. `read_only` stands in for the session's own; a
 * server that lacks it is left writable, with the lane's `read_only_support` saying so.
 */
enum link_status carry_session(struct lane *lane, const struct session *session, bool read_only);

enum link_status carry_database(struct lane *lane, const char *name);

#endif
