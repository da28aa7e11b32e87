/* Reading an execution's results from its link, in order. Rows borrow the receive buffer. */
#ifndef TURNOUT_EXECUTION_RESULTS_H
#define TURNOUT_EXECUTION_RESULTS_H

#include "execution/execution.h"

/* `status` is what link_read_result gave for the execution's `columns`. */
enum outcome results_begin(struct execution *execution, enum link_status status);

/* With the OK that ends the current result. */
void results_end(struct execution *execution, const struct wire_ok *ok);

/* While `in_rows`. `row->data` is NULL when they have ended. */
enum outcome results_read_row(struct execution *execution, struct span *row);

/* When the rows have ended, and it is not over. */
enum outcome results_read_next(struct execution *execution);

/* Reads to the end; `*dropped_rows` is set if there were any. */
enum outcome results_drain(struct execution *execution, bool *dropped_rows);

/*
 * While `in_rows`: how many are left, but no more than `most`, found without taking any. It is -1
 * if they pass the store's memory, end in an error or are slow to come, or if the call is cancelled
 * or out of time. The execution comes to no harm from any of those, but borrowed rows do.
 */
int64_t results_count_rows(const struct execution *execution, struct call *call, uint64_t most);

#endif
