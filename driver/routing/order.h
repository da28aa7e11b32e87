/* The order in which one step of a search tries hosts: which of them suit, and which is next. */
#ifndef TURNOUT_ROUTING_ORDER_H
#define TURNOUT_ROUTING_ORDER_H

#include "routing/routing.h"

enum wanted {
    WANT_SOURCE, /* any host that is not a replica */
    WANT_WRITABLE,
    WANT_REPLICA,
};

struct order {
    enum search_reason reason;
    enum wanted wanted;
    bool is_out[HOST_LIST_MAX]; /* by place in the list: down, or tried already */
};

/* The next host's place in the list, which is then out; or PICK_NONE. */
size_t order_take_next(struct order *order, const struct routing *routing);

/* Picks for the modes: the first in the list, and by the application's or the DSN's strategy. */
size_t order_pick_first(const struct routing *routing, const struct choice *choice);
size_t order_pick_balanced(const struct routing *routing, const struct choice *choice);

#endif
