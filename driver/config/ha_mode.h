/* The values of haMode, and which hosts of a list each of them may write to. */
#ifndef TURNOUT_CONFIG_HA_MODE_H
#define TURNOUT_CONFIG_HA_MODE_H

#include "config/hosts.h"

enum ha_mode {
    HA_PLAIN, /* one host and no haMode */
    HA_FAILOVER,
    HA_SEQUENTIAL,
    HA_LOADBALANCE,
    HA_REPLICATION,
};

/*
 * For a live list, which may type a host as a replica in any mode: drops such hosts where every
 * host takes writes, and keeps them from being the primary. False if that leaves none.
 */
bool config_keep_writes_off_replicas(struct host_list *hosts, enum ha_mode mode,
                                     struct error *error);

#endif
