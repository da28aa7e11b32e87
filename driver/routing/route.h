/* Where a request should run, and the moves that a connection makes of its own accord. */
#ifndef TURNOUT_ROUTING_ROUTE_H
#define TURNOUT_ROUTING_ROUTE_H

#include "execution/execution.h"

bool route_wants_replica(const struct execution *execution);

/* Makes the lane in use, which must exist, the right one for this request. */
enum outcome route_request(struct execution *execution, struct call *call);

/* After group_refresh: makes any move that is due, if it is free to. One that fails is silent. */
void route_at_boundary(struct cluster *cluster, struct call *call, bool wants_replica);

/* Towards fall-back and rebalancing. */
void route_count_statement(struct cluster *cluster, const struct cluster_statement *statement);
void route_count_transaction(struct cluster *cluster);

#endif
