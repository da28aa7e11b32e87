/*
 * Asking a server for what a statement did to the session, where it did not say. If the link fails
 * here the statement has still ended as it did, and the next one meets the failure.
 */
#ifndef TURNOUT_BACKEND_READBACK_H
#define TURNOUT_BACKEND_READBACK_H

#include "backend/backend.h"
#include "session/run.h"
#include "session/session.h"

/* A collation from SET NAMES, and everything on a server or proxy that does not track sessions. */
void readback_settings(struct backend *backend, struct session *session, const struct run *run);

/* An error reports no write to a table without transactions, which keeps a run from the journal. */
void readback_lasting_writes(struct backend *backend, struct run *run);

#endif
