/* followPromotion: finding the replica that has been made writable in its source's place. */
#ifndef TURNOUT_ROUTING_PROMOTION_H
#define TURNOUT_ROUTING_PROMOTION_H

#include "routing/pass.h"

/* A step of a pass: the writable hosts as listed, and failing them a promoted replica. */
enum search_result promotion_try_writable(struct pass *pass);

#endif
