/* The facts of a failure, as dispatch needs them: what was in flight, and whose fault it was. */
#ifndef TURNOUT_RECOVERY_FAILURE_H
#define TURNOUT_RECOVERY_FAILURE_H

#include "execution/execution.h"
#include "recovery/verdict.h"

/* As things stand, with the lane still in place. */
struct in_flight failure_in_flight(const struct execution *execution);

/* Whether the server's refusal is all that happened: no part of the statement has taken effect. */
bool failure_is_outright(const struct execution *execution);

/* Whether loadBalanceSQLStateFailover makes this error a failure of the host. */
bool failure_is_listed(const struct config *config, const struct error *error);

/* Closes the lane in use, which has failed, and records the cause. */
void failure_drop_lane(struct cluster *cluster, int64_t request_started_at);

#endif
