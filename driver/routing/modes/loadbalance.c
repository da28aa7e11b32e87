/* haMode=loadbalance: any host, by the strategy, picked again after each transaction. */
#include "routing/modes/modes.h"

#include "routing/route.h"

static void move(struct routing *routing, const struct route_request *request, struct call *call)
{
    (void)request;
    if (!routing->config->pick_host_once)
        route_rebalance(routing, call);
}

const struct mode mode_loadbalance = {
    .name = "loadbalance",
    .has_blocklist = true,
    .keeps_spares = true,
    .search = pass_try_sources,
    .pick = order_pick_balanced,
    .move = move,
};
