#include "routing/order.h"

#include "base/process.h"

/* A rebalancing leaves alone, for this long, a host that was found read-only. */
#define READ_ONLY_MEMORY (1 * SECOND)

size_t order_pick_first(const struct routing *routing, const struct choice *choice)
{
    (void)routing;
    size_t shortlist[HOST_LIST_MAX];
    return pick_shortlist(choice->candidates, choice->count, shortlist) ? shortlist[0] : PICK_NONE;
}

static size_t ask_application(const struct routing *routing, const struct candidate *candidates,
                              const size_t *shortlist, size_t count)
{
    struct turnout_host hosts[HOST_LIST_MAX];
    for (size_t i = 0; i < count; i++) {
        const struct member *member = &routing->members.items[shortlist[i]];
        hosts[i] = (struct turnout_host){
            .name = member->host->label,
            .is_replica = member->is_replica,
            .links_in_use = candidates[shortlist[i]].links_in_use,
            .response_time_us = candidates[shortlist[i]].response_time,
        };
    }
    return routing->strategy.pick(routing->strategy.context, hosts, count);
}

size_t order_pick_balanced(const struct routing *routing, const struct choice *choice)
{
    size_t shortlist[HOST_LIST_MAX];
    size_t count = pick_shortlist(choice->candidates, choice->count, shortlist);
    if (count == 0)
        return PICK_NONE;
    size_t chosen = routing->strategy.pick
                        ? ask_application(routing, choice->candidates, shortlist, count)
                        : PICK_NONE;
    if (chosen < count)
        return shortlist[chosen];
    struct pick_inputs inputs = {routing->config->strategy, process_random(),
                                 group_take_turn(routing->members.group, choice->is_for_replica)};
    return pick_balanced(choice->candidates, shortlist, count, inputs);
}

static bool suits(const struct order *order, const struct routing *routing,
                  const struct member *member, int64_t now)
{
    bool wants_replica = order->wanted == WANT_REPLICA;
    bool is_promoted = member->host == routing->promoted;
    if ((routing_role_of(routing, member) == ROLE_REPLICA) != wants_replica)
        return false;
    if (order->reason == SEARCH_TO_RENEW)
        return member->host == backends_host(&routing->backends);
    /* An old source that has come back writable would make two. */
    if (order->reason == SEARCH_TO_REBALANCE && routing->promoted && !wants_replica)
        return is_promoted;
    if (order->wanted != WANT_WRITABLE)
        return !is_promoted || routing->session->settings.read_only;
    int64_t read_only_at = member->host->read_only_at;
    return order->reason != SEARCH_TO_REBALANCE || read_only_at == 0 ||
           now - read_only_at >= READ_ONLY_MEMORY;
}

static const struct host *preferred_host(const struct order *order, const struct routing *routing)
{
    const struct balance *balance = &routing->balances[order->wanted == WANT_REPLICA];
    bool changes_role = order->reason == SEARCH_FOR_SOURCE || order->reason == SEARCH_FOR_REPLICA;
    if (routing->blameless_host)
        return routing->blameless_host;
    if (routing->promoted && order->wanted != WANT_REPLICA)
        return routing->promoted;
    return changes_role && !balance->is_due ? balance->last_host : NULL;
}

size_t order_take_next(struct order *order, const struct routing *routing)
{
    const struct member_list *members = &routing->members;
    const struct host *own = backends_host(&routing->backends);
    const struct host *failed = order->reason == SEARCH_FOR_WRITABLE ? own : routing->failed_host;
    int64_t blocked_for = routing->mode->has_blocklist ? routing->config->blocklist_timeout : 0;
    bool skips_blocked = order->reason == SEARCH_TO_REBALANCE; /* there is no need to move */
    int64_t now = clock_now();
    struct candidate candidates[HOST_LIST_MAX];
    for (size_t i = 0; i < members->count; i++) {
        const struct member *member = &members->items[i];
        const struct host *host = member->host;
        bool waits_if_failed = host->silent_at != 0 || !routing->mode->retries_failed_host;
        bool blocked =
            (host == failed && waits_if_failed) || host_is_blocked(host, blocked_for, now);
        candidates[i] = (struct candidate){
            .available = !order->is_out[i] && suits(order, routing, member, now) &&
                         !(blocked && skips_blocked),
            .blocked = blocked,
            .priority = member->priority,
            .links_in_use = host->links_in_use - (host == own),
            .response_time = host_response_time(host, now),
            .affinity = member->affinity,
        };
    }
    struct choice choice = {candidates, members->count, member_list_index(members, failed),
                            order->wanted == WANT_REPLICA};
    for (;;) {
        size_t index = member_list_index(members, preferred_host(order, routing));
        if (index == PICK_NONE || !candidates[index].available || candidates[index].blocked)
            index = routing->mode->pick(routing, &choice);
        if (index == PICK_NONE)
            return index;
        if (candidates[index].blocked ||
            host_claim_retry(members->items[index].host, blocked_for)) {
            order->is_out[index] = true;
            return index;
        }
        candidates[index].blocked = true;
        candidates[index].available = !skips_blocked;
    }
}
