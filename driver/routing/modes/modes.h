/* One file for each haMode, which fills in the struct of routing/mode.h. */
#ifndef TURNOUT_ROUTING_MODES_MODES_H
#define TURNOUT_ROUTING_MODES_MODES_H

#include "routing/mode.h"

extern const struct mode mode_none;
extern const struct mode mode_failover;
extern const struct mode mode_sequential;
extern const struct mode mode_loadbalance;
extern const struct mode mode_replication;

static inline const struct mode *mode_of(enum ha_mode mode)
{
    static const struct mode *const modes[] = {
        [HA_PLAIN] = &mode_none,
        [HA_FAILOVER] = &mode_failover,
        [HA_SEQUENTIAL] = &mode_sequential,
        [HA_LOADBALANCE] = &mode_loadbalance,
        [HA_REPLICATION] = &mode_replication,
    };
    return modes[mode];
}

#endif
