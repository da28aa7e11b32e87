/* Doing an execution's task on the backend in use, which is ready for it. */
#ifndef TURNOUT_EXECUTION_SEND_H
#define TURNOUT_EXECUTION_SEND_H

#include "execution/execution.h"

/*
 * A statement is then at its first row. If rows were received before, it is run again, and those
 * are checked and skipped.
 */
enum outcome send_task(struct execution *execution, struct call *call);

#endif
