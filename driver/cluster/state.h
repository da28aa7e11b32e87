/* What a cluster is made of. For this folder alone. */
#ifndef TURNOUT_CLUSTER_STATE_H
#define TURNOUT_CLUSTER_STATE_H

#include "routing/routing.h"

struct cluster {
    struct session session;
    struct routing routing;
    struct cluster_reply *streaming; /* the reply that is still coming in on the link in use */
};

#endif
