/* Following the application's transaction: which statement prepares, opens, joins or ends it. */
#ifndef TURNOUT_SESSION_TRANSACTION_TRACKING_H
#define TURNOUT_SESSION_TRANSACTION_TRACKING_H

#include "execution/execution.h"

/* The lane's status must be up to date. The journal may take the execution's request. */
void progress_note_end(struct execution *execution, bool succeeded);

/* For a result that is given up part way: the transaction that it opened did exist. */
void progress_note_cut(struct execution *execution);

#endif
