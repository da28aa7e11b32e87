/* A source that stays connected but has stopped taking writes. */
#ifndef TURNOUT_ROUTING_DEMOTION_H
#define TURNOUT_ROUTING_DEMOTION_H

#include "routing/search.h"

/* After a refused write, which can have other causes: asks the server whether it is read-only. */
bool demotion_is_confirmed(struct cluster *cluster);

/* Unless it finds one, the lane in use stays, with all that it holds. */
enum search_result demotion_find_writable(struct cluster *cluster, struct call *call);

#endif
