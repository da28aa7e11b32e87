/* The order in which one search tries hosts: it gathers the facts that pick.h decides on. */
#ifndef TURNOUT_ROUTING_ORDER_H
#define TURNOUT_ROUTING_ORDER_H

#include "cluster/state.h"

struct order {
    bool available[HOST_LIST_MAX]; /* by place in the roster */
    bool as_replica;
    bool skips_blocked; /* for a move that there is no need to make */
    bool fall_back_is_due;
    const struct host *first;  /* if it is available, and not blocked */
    const struct host *failed; /* a moment ago */
};

/* The next host's place in the roster, or PICK_NONE. It is then no longer available. */
size_t order_next(struct order *order, const struct cluster *cluster);

#endif
