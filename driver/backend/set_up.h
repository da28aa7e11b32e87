/* Beginning a session on a link as the DSN describes it, and ending one so that the link lives. */
#ifndef TURNOUT_BACKEND_SET_UP_H
#define TURNOUT_BACKEND_SET_UP_H

#include "backend/backend.h"

/* For a session that is new or just reset: tracking, sessionVariables, INITSTMT, and its traits. */
enum link_status set_up_session(struct backend *backend, const char *database);

/* Ends the session but keeps the login. It needs set_up_session before its next use. */
enum link_status set_up_reset(struct backend *backend);

#endif
