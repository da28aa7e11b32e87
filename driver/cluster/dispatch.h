/*
 * The one path of every request: find the right backend, send, and when that fails let recovery say
 * what happens next. Nothing is retried anywhere else. The link must be free of any other reply.
 */
#ifndef TURNOUT_CLUSTER_DISPATCH_H
#define TURNOUT_CLUSTER_DISPATCH_H

#include "cluster/result.h"
#include "execution/execution.h"

/* A statement is then at its first result. After a failure the execution is over. */
bool dispatch_start(struct execution *execution, struct call *call);

enum cluster_step dispatch_next_row(struct execution *execution, struct call *call,
                                    struct span *row);

/* When the current result's rows have ended. */
enum cluster_step dispatch_next_result(struct execution *execution, struct call *call);

/* Reads to the end. A plain read that is slow to end is stopped on the server. */
bool dispatch_finish(struct execution *execution, struct call *call);

/* For a backend that has been failed for what it sent, which the next would send again. */
void dispatch_abort(struct execution *execution, struct call *call);

/* Adds 08003 if the connection is dead and may not search again. */
bool dispatch_check_open(const struct routing *routing, struct call *call);

/* Between calls: whether a host is at hand, after at most one pass to replace a closed link. */
bool dispatch_check_idle(struct routing *routing, struct call *call);

#endif
