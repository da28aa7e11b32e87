/* Putting one request on one lane: which protocol, and preparing it there first if need be. */
#ifndef TURNOUT_BACKEND_COMMAND_H
#define TURNOUT_BACKEND_COMMAND_H

#include "backend/backend.h"
#include "session/request.h"
#include "session/transcript.h"

/* Whether a server is asked to prepare it at all. */
bool command_is_preparable(const struct cluster_statement *statement, const struct config *config);

/* LINK_DONE also when it will have to be sent as text. */
enum link_status command_prepare(struct lane *lane, const struct request *request);

/*
 * Sends the request and reads the start of its first result, as link_read_result does; `*columns`
 * starts as NULL. `*sent` is set once the server may have begun to run it.
 */
enum link_status command_send(struct lane *lane, struct request *request,
                              struct wire_columns **columns, bool *sent);

/* Sends it again, and reads all that it answers into `transcript` alone, which may be NULL. */
enum link_status command_repeat(struct lane *lane, struct request *request,
                                struct transcript *transcript);

#endif
