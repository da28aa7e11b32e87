/* Getting a lane to one host, ready for this session: a spare, one from the pool, or a new one. */
#ifndef TURNOUT_BACKEND_ACQUIRE_H
#define TURNOUT_BACKEND_ACQUIRE_H

#include "backend/connect.h"
#include "cluster/state.h"

struct wish {
    struct host *host;
    bool as_replica;
    bool needs_writable;
    bool doubts_spares; /* after a failure, which may have reached other hosts too */
    int64_t deadline;
};

/* The lane is not yet the one in use: that is seat_take's to do. */
enum dial_result acquire_lane(struct lane **lane, struct cluster *cluster, const struct wish *wish,
                              struct call *call, struct error *error);

#endif
