/* The login exchange, as steps from what the server sent to what to send back. No I/O. */
#ifndef TURNOUT_LINK_AUTH_H
#define TURNOUT_LINK_AUTH_H

#include "link/auth_state.h"
#include "wire/handshake.h"

void auth_free(struct auth *auth);

/* The first proof, which goes in the login packet under auth_method_name. */
enum auth_step auth_begin(struct auth *auth, const struct wire_greeting *greeting);
const char *auth_method_name(const struct auth *auth);

/* Answers any packet but OK and ERR. */
enum auth_step auth_continue(struct auth *auth, struct span packet);

/* Whether the method that the server last asked for is one that was left untried. */
bool auth_is_passing_over(const struct auth *auth);

#endif
