/* haMode=replication: writes on a source and read-only work on a replica, each role balanced. */
#include "routing/modes/modes.h"

#include "routing/fresh_reads.h"
#include "routing/promotion.h"
#include "routing/route.h"
#include "routing/split.h"

static enum role role_of(const struct routing *routing, const struct member *member)
{
    return member->is_replica && member->host != routing->promoted ? ROLE_REPLICA : ROLE_SOURCE;
}

static bool wants_replica(const struct routing *routing, const struct route_request *request)
{
    return routing->session->settings.read_only || (request && split_takes(routing, request));
}

static bool may_read_from_source(const struct routing *routing)
{
    return routing->config->read_from_source_when_no_replicas ||
           !routing->session->settings.read_only || !member_list_has_replicas(&routing->members);
}

static bool needs_replica_to_connect(const struct routing *routing)
{
    return !routing->config->allow_replica_down && member_list_has_replicas(&routing->members);
}

static enum search_result try_sources(struct pass *pass)
{
    const struct routing *routing = pass->routing;
    bool prefers_writable = pass_prefers_writable(pass) || (routing->config->follow_promotion &&
                                                            !routing->session->settings.read_only);
    return pass_try_sources_after(pass, prefers_writable ? promotion_try_writable : NULL);
}

static enum search_result try_for_writing(struct pass *pass)
{
    struct routing *routing = pass->routing;
    enum search_result result = try_sources(pass);
    if (result != SEARCH_EXHAUSTED || pass->goal.reason != SEARCH_AT_CONNECT ||
        !routing->config->allow_source_down)
        return result;
    result = pass_try_hosts(pass, WANT_REPLICA);
    struct session_settings chosen = routing->session->settings;
    chosen.read_only |= result == SEARCH_FOUND;
    session_choose(routing->session, &chosen);
    return result;
}

static enum search_result try_for_reading(struct pass *pass)
{
    struct routing *routing = pass->routing;
    if ((pass->goal.reason == SEARCH_AT_CONNECT && needs_replica_to_connect(routing)) ||
        !may_read_from_source(routing) || pass_is_optional(pass))
        return pass_try_hosts(pass, WANT_REPLICA);
    bool replicas_rest = clock_now() < routing->replicas_rest_until;
    enum search_result result =
        replicas_rest ? SEARCH_EXHAUSTED : pass_try_hosts(pass, WANT_REPLICA);
    if (result != SEARCH_EXHAUSTED)
        return result;
    if (!replicas_rest)
        routing_rest_replicas(routing);
    result = try_sources(pass);
    return result == SEARCH_EXHAUSTED && replicas_rest ? pass_try_hosts(pass, WANT_REPLICA)
                                                       : result;
}

static enum search_result search(struct pass *pass)
{
    enum search_reason reason = pass->goal.reason;
    bool is_for_replica = reason == SEARCH_FOR_REPLICA || pass->goal.only_as_spare;
    if (pass_is_optional(pass))
        is_for_replica = routing_is_on_replica(pass->routing);
    else if (reason != SEARCH_FOR_SOURCE && reason != SEARCH_FOR_WRITABLE)
        is_for_replica |= wants_replica(pass->routing, pass->goal.request);
    pass->sought = role_name(is_for_replica ? ROLE_REPLICA : ROLE_SOURCE);
    return is_for_replica ? try_for_reading(pass) : try_for_writing(pass);
}

static bool should_go_to_replica(const struct routing *routing, const struct route_request *request)
{
    return !routing_is_on_replica(routing) && wants_replica(routing, request) &&
           member_list_has_replicas(&routing->members) &&
           (routing->replicas_rest_until == 0 || clock_now() >= routing->replicas_rest_until ||
            !may_read_from_source(routing));
}

static void move(struct routing *routing, const struct route_request *request, struct call *call)
{
    struct search_goal goal = {.reason = SEARCH_FOR_REPLICA, .why = "reads go to a replica"};
    if (should_go_to_replica(routing, request))
        route_move_or_wait(routing, call, goal);
    else
        route_rebalance(routing, call);
}

static enum outcome move_to_source(struct routing *routing, const struct sql_facts *facts,
                                   struct call *call)
{
    struct search_goal goal = {.reason = SEARCH_FOR_SOURCE, .why = "it needs the source"};
    enum outcome outcome = route_move_or_stop(routing, call, goal);
    bool looks_back = outcome == OUTCOME_OK && facts && facts->reads_last_outcome;
    return looks_back && split_repeat_last_read(routing) == LINK_FAILED ? OUTCOME_BROKEN : outcome;
}

static enum outcome route(struct routing *routing, const struct route_request *request,
                          struct call *call)
{
    if (request->occasion == ROUTE_CONNECTED) {
        struct search_goal goal = {.reason = SEARCH_AT_CONNECT, .only_as_spare = true};
        bool lacks_replica = !routing_is_on_replica(routing) && needs_replica_to_connect(routing);
        return lacks_replica ? route_move_or_stop(routing, call, goal) : OUTCOME_OK;
    }
    if (routing_is_on_replica(routing) && !wants_replica(routing, request))
        return move_to_source(routing, request->facts, call);
    if (request->occasion == ROUTE_ACCESS_MODE) {
        struct search_goal goal = {.reason = SEARCH_FOR_REPLICA, .why = "read-only access"};
        bool moves = !session_is_pinned(routing->session) && should_go_to_replica(routing, request);
        return moves ? route_move_or_stop(routing, call, goal) : OUTCOME_OK;
    }
    if (!request->facts || (route_looks_back(request) && !fresh_reads_may_lack_own_writes(routing)))
        return OUTCOME_OK;
    route_at_boundary(routing, request, call);
    return fresh_reads_keep(routing, request->facts, call);
}

const struct mode mode_replication = {
    .name = "replication",
    .has_blocklist = true,
    .keeps_spares = true,
    .role_of = role_of,
    .search = search,
    .pick = order_pick_balanced,
    .move = move,
    .route = route,
};
