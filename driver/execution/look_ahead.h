/* How many rows of a streaming result are still to come, found without taking any. */
#ifndef TURNOUT_EXECUTION_LOOK_AHEAD_H
#define TURNOUT_EXECUTION_LOOK_AHEAD_H

#include "execution/execution.h"

/*
 * While `in_rows`: their number, but no more than `most`. It is -1 if they pass the store's memory,
 * end in an error or are slow to come, or if the call is cancelled or out of time. The execution
 * comes to no harm from any of those. Rows that borrow the receive buffer do not survive it.
 */
int64_t look_ahead(const struct execution *execution, struct call *call, uint64_t most);

#endif
