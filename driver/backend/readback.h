/* Keeping the session variables that the application sets, for the next link. */
#ifndef TURNOUT_BACKEND_READBACK_H
#define TURNOUT_BACKEND_READBACK_H

#include "execution/execution.h"

/* For a variable that the server reports during an execution. */
void variables_note_reported(struct execution *execution, struct span name, struct span value);

/*
 * Asks for those that the statement set and the server did not report: a collation from SET NAMES,
 * and everything on a server or proxy that does not track sessions.
 */
void variables_ask_unreported(struct execution *execution);

#endif
