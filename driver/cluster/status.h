/* The statements that the driver answers itself: SHOW TURNOUT STATUS and HOSTS, and a ping. */
#ifndef TURNOUT_CLUSTER_STATUS_H
#define TURNOUT_CLUSTER_STATUS_H

#include "cluster/reply.h"

static inline bool status_answers(const struct sql_facts *facts)
{
    return facts->is_ping || facts->shows_turnout_status || facts->shows_turnout_hosts;
}

/* NULL on failure. */
struct cluster_reply *status_answer(struct cluster *cluster, const struct sql_facts *facts,
                                    struct call *call);

#endif
