/* Telling each owner of state what a statement has answered: session, routing, host and caches. */
#ifndef TURNOUT_EXECUTION_OBSERVE_H
#define TURNOUT_EXECUTION_OBSERVE_H

#include "execution/execution.h"

/* At the first answer that is not an error, while the parameters are still there. */
void observe_start(struct execution *execution, struct wire_columns *columns);

void observe_ok(struct execution *execution, const struct wire_ok *ok);

/* Marks it over. After an error, the backend's status must be up to date. */
void observe_end(struct execution *execution, bool succeeded);

#endif
