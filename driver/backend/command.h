/* Sending one request on one backend: as text or as a prepared statement, whichever is right. */
#ifndef TURNOUT_BACKEND_COMMAND_H
#define TURNOUT_BACKEND_COMMAND_H

#include "backend/backend.h"
#include "session/transcript.h"

/*
 * Sends the request and reads the start of its first result, as link_read_result does; `*columns`
 * starts as NULL. `*sent` is set once the server may have begun to run it.
 */
enum link_status command_send(struct backend *backend, struct request *request,
                              struct wire_columns **columns, bool *sent);

/* Sends it again, and reads all that it answers into `transcript` alone, which may be NULL. */
enum link_status command_repeat(struct backend *backend, struct request *request,
                                struct transcript *transcript);

#endif
