/* Taking up on a new link the transaction that the last one was in: by replay, or from its start.
 */
#ifndef TURNOUT_RECOVERY_RESTORE_H
#define TURNOUT_RECOVERY_RESTORE_H

#include "backend/backend.h"
#include "session/session.h"

/*
 * Does nothing unless a link was lost. The backend must have session_first_settings. With LINK_DONE
 * the transaction goes on or is lost; with LINK_FAILED it is still severed.
 */
enum link_status restore_transaction(struct session *session, struct backend *backend);

#endif
