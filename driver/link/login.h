/* From the greeting to the OK: capabilities, the step to TLS, and the login exchange. */
#ifndef TURNOUT_LINK_LOGIN_H
#define TURNOUT_LINK_LOGIN_H

#include "link/attempt.h"
#include "link/state.h"

/* On a connected stream, whose error says why if it fails. `host` is the name that TLS checks. */
enum link_attempt link_log_in(struct link *link, const char *host);

#endif
