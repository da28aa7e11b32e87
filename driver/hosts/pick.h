/* Which host comes next. Pure functions: chance and the process's turn are passed in. */
#ifndef TURNOUT_HOSTS_PICK_H
#define TURNOUT_HOSTS_PICK_H

#include "config/config.h"

#define PICK_NONE SIZE_MAX

/* One for each host of the list, in its order. */
struct candidate {
    bool available;    /* has the wanted role, and has not been tried in this pass */
    bool blocked;      /* taken only when no other is left */
    uint16_t priority; /* from an SRV record; lower goes first */
    unsigned links_in_use;
    int64_t response_time; /* negative when unmeasured */
    size_t affinity;       /* its place in serverAffinityOrder, or PICK_NONE */
};

/*
 * Fills `shortlist` with the indexes among which a strategy may choose, in list order, and returns
 * how many.
 */
size_t pick_shortlist(const struct candidate *candidates, size_t count, size_t *shortlist);

struct pick_inputs {
    enum balance_strategy strategy;
    uint64_t random;
    uint64_t turn;
};

/* `shortlist` must not be empty. */
size_t pick_balanced(const struct candidate *candidates, const size_t *shortlist, size_t count,
                     struct pick_inputs inputs);

#endif
