/* Each occasion on which a connection looks for a host, and the moves that all modes share. */
#ifndef TURNOUT_ROUTING_ROUTE_H
#define TURNOUT_ROUTING_ROUTE_H

#include "routing/search.h"

/* For a new session. A reset runs inside SQLDisconnect, which must not wait for hosts to return. */
bool route_connect(struct routing *routing, struct call *call, bool is_reset);

/* While no backend is in use. Finding none leaves the connection dead. */
enum search_result route_after_failure(struct routing *routing, const struct route_request *request,
                                       struct call *call, bool one_pass);

/* Unless it finds a writable host, the backend in use stays, with all that lives on it. */
enum search_result route_after_demotion(struct routing *routing, struct call *call);

/* After SQLEndTran: makes any move that is due. */
void route_after_transaction(struct routing *routing, struct call *call);

/* After group_refresh: makes the backend in use, which must exist, the right one for `request`. */
enum outcome route_request(struct routing *routing, const struct route_request *request,
                           struct call *call);

/* The rest is for the modes. */

/* What the last statement left behind is only on the link that it ran on. */
static inline bool route_looks_back(const struct route_request *request)
{
    return request->facts &&
           (request->facts->reads_last_outcome || request->facts->reads_last_drawn);
}

/* If the request comes at a boundary: follows the host list, the mode and connectionLifetime. */
void route_at_boundary(struct routing *routing, const struct route_request *request,
                       struct call *call);

/* A move that the request cannot do without. */
enum outcome route_move_or_stop(struct routing *routing, struct call *call,
                                struct search_goal goal);

/* A move by choice. If it fails it is silent, and puts off the next for a while. */
void route_move_or_wait(struct routing *routing, struct call *call, struct search_goal goal);

/* If that is due. */
void route_rebalance(struct routing *routing, struct call *call);

#endif
