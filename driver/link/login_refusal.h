/* What a login that did not end in an OK means for this host, and for the others. */
#ifndef TURNOUT_LINK_LOGIN_REFUSAL_H
#define TURNOUT_LINK_LOGIN_REFUSAL_H

#include "link/attempt.h"
#include "link/auth.h"
#include "link/state.h"

/* Each leaves the link's error set. For an ERR in place of the greeting: */
enum link_attempt login_judge_error(struct link *link, struct span packet);

/* For an ERR in the exchange. */
enum link_attempt login_judge_refusal(struct link *link, const struct auth *auth,
                                      struct span packet);

/* For an exchange that made no sense, or had no end. */
enum link_attempt login_judge_muddle(struct link *link, const struct auth *auth);

#endif
