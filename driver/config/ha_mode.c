#include "config/ha_mode.h"

bool config_keep_writes_off_replicas(struct host_list *hosts, enum ha_mode mode,
                                     struct error *error)
{
    if (mode == HA_REPLICATION || mode == HA_PLAIN)
        return true;
    size_t sources = 0;
    for (size_t i = 0; i < hosts->count && !(mode == HA_FAILOVER && sources > 0); i++) {
        struct host_spec host = hosts->items[i];
        if (host.role == HOST_REPLICA)
            continue;
        memmove(&hosts->items[sources + 1], &hosts->items[sources], (i - sources) * sizeof host);
        hosts->items[sources++] = host;
    }
    if (mode != HA_FAILOVER)
        hosts->count = sources;
    return sources > 0 ||
           error_set(error, "08001", "Every host has type=replica, which needs haMode=replication");
}
