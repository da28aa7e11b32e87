/* Finding a host: the mode's passes over the list, and the one error that says why none would do.
 */
#ifndef TURNOUT_ROUTING_SEARCH_H
#define TURNOUT_ROUTING_SEARCH_H

#include "routing/pass.h"

/* Anything but SEARCH_FOUND adds an error. */
enum search_result search_run(struct routing *routing, struct call *call, struct search_goal goal);

#endif
