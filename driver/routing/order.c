#include "routing/order.h"

#include "base/process.h"

/* Outside failover mode, whose order is fixed. */
static int64_t blocklist_timeout(const struct config *config)
{
    return config->ha_mode == HA_FAILOVER ? 0 : config->blocklist_timeout;
}

static struct candidate candidate_at(const struct order *order, const struct cluster *cluster,
                                     size_t index, int64_t now)
{
    const struct member *member = &cluster->roster.members[index];
    const struct host *host = member->host;
    /* Even with no blocklist; but sequential mode goes by its list unless that would mean a wait.
     */
    bool just_failed = host == order->failed &&
                       (cluster->config->ha_mode != HA_SEQUENTIAL || host->silent_at != 0);
    bool blocked = just_failed || host_is_blocked(host, blocklist_timeout(cluster->config), now);
    bool is_own = cluster->lane && cluster->lane->host == host;
    return (struct candidate){
        .available = order->available[index] && !(blocked && order->skips_blocked),
        .blocked = blocked,
        .priority = member->priority,
        .links_in_use = host->links_in_use - is_own,
        .response_time = host_response_time(host, now),
        .affinity = member->affinity,
    };
}

static size_t ask_application(const struct cluster *cluster, const struct candidate *candidates,
                              const size_t *shortlist, size_t count)
{
    struct turnout_host hosts[HOST_LIST_MAX];
    for (size_t i = 0; i < count; i++) {
        const struct member *member = &cluster->roster.members[shortlist[i]];
        hosts[i] = (struct turnout_host){
            .name = member->host->label,
            .is_replica = member->is_replica,
            .links_in_use = candidates[shortlist[i]].links_in_use,
            .response_time_us = candidates[shortlist[i]].response_time,
        };
    }
    size_t choice = cluster->strategy.pick(cluster->strategy.context, hosts, count);
    return choice < count ? shortlist[choice] : PICK_NONE;
}

static size_t choose(const struct order *order, const struct cluster *cluster,
                     const struct candidate *candidates)
{
    const struct roster *roster = &cluster->roster;
    const struct config *config = cluster->config;
    size_t first = roster_index(roster, order->first);
    if (first != PICK_NONE && candidates[first].available && !candidates[first].blocked)
        return first;
    if (config->ha_mode == HA_FAILOVER)
        return pick_failover(candidates, roster->count, roster_index(roster, order->failed),
                             order->fall_back_is_due);

    size_t shortlist[HOST_LIST_MAX];
    size_t count = pick_shortlist(candidates, roster->count, shortlist);
    if (count == 0)
        return PICK_NONE;
    if (config->ha_mode != HA_LOADBALANCE && config->ha_mode != HA_REPLICATION)
        return shortlist[0];
    size_t chosen =
        cluster->strategy.pick ? ask_application(cluster, candidates, shortlist, count) : PICK_NONE;
    if (chosen != PICK_NONE)
        return chosen;
    struct pick_inputs inputs = {config->strategy, process_random(),
                                 group_take_turn(cluster->group, order->as_replica)};
    return pick_balanced(candidates, shortlist, count, inputs);
}

size_t order_next(struct order *order, const struct cluster *cluster)
{
    struct candidate candidates[HOST_LIST_MAX];
    int64_t now = clock_now();
    for (size_t i = 0; i < cluster->roster.count; i++)
        candidates[i] = candidate_at(order, cluster, i, now);

    for (;;) {
        size_t index = choose(order, cluster, candidates);
        if (index == PICK_NONE)
            return index;
        if (candidates[index].blocked || host_claim_retry(cluster->roster.members[index].host,
                                                          blocklist_timeout(cluster->config))) {
            order->available[index] = false;
            return index;
        }
        candidates[index].blocked = true;
        candidates[index].available = !order->skips_blocked;
    }
}
