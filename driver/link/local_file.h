/* LOAD DATA LOCAL. The server names the file, so nothing is sent on its word alone. */
#ifndef TURNOUT_LINK_LOCAL_FILE_H
#define TURNOUT_LINK_LOCAL_FILE_H

#include "link/state.h"

/*
 * Answers the server's request for the file `name`. If this sets `*refusal`, whose SQLSTATE is
 * otherwise empty, the server was sent an empty file instead. False when the link fails.
 */
bool link_send_local_file(struct link *link, struct span name, struct error *refusal);

#endif
