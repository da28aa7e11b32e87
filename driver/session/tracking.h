/* Learning, from a statement's text and the server's answers, what it did to the session. */
#ifndef TURNOUT_SESSION_TRACKING_H
#define TURNOUT_SESSION_TRACKING_H

#include "execution/execution.h"

/* At the first answer that is not an error, while the parameters are still there. */
void observe_start(struct execution *execution, struct wire_columns *columns);

void observe_ok(struct execution *execution, const struct wire_ok *ok);

/* Marks it over. After an error, the lane's status must be up to date. */
void observe_end(struct execution *execution, bool succeeded);

/* Something may have been committed under a GTID that is unknown, so only the source is fresh. */
void observe_untracked_write(struct cluster *cluster);

/* Whether an error from this statement leaves the session in doubt until the server is asked. */
bool observe_needs_status(const struct execution *execution);

#endif
