/* Finding a host: passes over the list, in the order that the mode and the strategy give. */
#ifndef TURNOUT_ROUTING_SEARCH_H
#define TURNOUT_ROUTING_SEARCH_H

#include "cluster/state.h"

enum search_reason {
    SEARCH_AT_CONNECT,
    SEARCH_AFTER_FAILURE,
    SEARCH_FOR_ROLE,     /* the lane in use has the wrong one */
    SEARCH_FOR_WRITABLE, /* its host has been demoted */
    SEARCH_TO_RELOCATE,  /* the host list has changed */
    SEARCH_TO_REBALANCE,
    SEARCH_TO_RENEW, /* a new link to the same host */
};

struct search_goal {
    enum search_reason reason;
    bool replica;
    bool one_pass;
    const char *why; /* for the log */
};

enum search_result {
    SEARCH_FOUND,     /* and it is now the lane in use */
    SEARCH_EXHAUSTED, /* this and the rest leave the lane in use as it was, and add an error */
    SEARCH_REFUSED,   /* by a password, an unknown database or two writable replicas */
    SEARCH_STOPPED,   /* by a cancel, the call's timeout or a lack of memory */
};

enum search_result search_run(struct cluster *cluster, struct call *call, struct search_goal goal);

/* At connect, under allowReplicaDownConnections=false: opens a spare link to a replica. */
bool search_require_replica(struct cluster *cluster, struct call *call);

bool search_may_read_from_source(const struct cluster *cluster);

/* Whether the time or the count has come for a return to the primary. */
bool search_fall_back_is_due(const struct cluster *cluster);

#endif
