#include "routing/route.h"

enum outcome route_move_or_stop(struct routing *routing, struct call *call, struct search_goal goal)
{
    return search_run(routing, call, goal) == SEARCH_FOUND ? OUTCOME_OK : OUTCOME_STOPPED;
}

static bool try_move(struct routing *routing, struct call *call, struct search_goal goal)
{
    struct call quiet = call_reporting_to(call, NULL);
    goal.one_pass = true;
    return search_run(routing, &quiet, goal) == SEARCH_FOUND;
}

void route_move_or_wait(struct routing *routing, struct call *call, struct search_goal goal)
{
    if (clock_now() >= routing->next_move_at && !try_move(routing, call, goal))
        routing_put_off_moves(routing);
}

void route_rebalance(struct routing *routing, struct call *call)
{
    struct search_goal goal = {.reason = SEARCH_TO_REBALANCE, .why = "load balancing"};
    if (routing->balances[routing_is_on_replica(routing)].is_due && !try_move(routing, call, goal))
        routing_settle_balance(routing);
}

static void make_due_moves(struct routing *routing, const struct route_request *request,
                           struct call *call)
{
    const struct backends *backends = &routing->backends;
    if (!backends->current || backends->current->failed ||
        !session_is_free_to_move(routing->session))
        return;
    routing_follow_group(routing);
    if (routing->is_misplaced)
        route_move_or_wait(routing, call,
                           (struct search_goal){.reason = SEARCH_TO_RELOCATE,
                                                .why = "the host list changed",
                                                .request = request});
    else if (routing->mode->move)
        routing->mode->move(routing, request, call);
    if (backend_is_worn_out(backends->current))
        route_move_or_wait(
            routing, call,
            (struct search_goal){.reason = SEARCH_TO_RENEW, .why = "connectionLifetime"});
}

void route_at_boundary(struct routing *routing, const struct route_request *request,
                       struct call *call)
{
    const struct session *session = routing->session;
    if (request->occasion == ROUTE_STATEMENT &&
        (session->settings.autocommit || session->follows_commit))
        make_due_moves(routing, request, call);
}

enum outcome route_request(struct routing *routing, const struct route_request *request,
                           struct call *call)
{
    if (transaction_is_live(&routing->session->transaction))
        return OUTCOME_OK;
    if (routing->mode->route)
        return routing->mode->route(routing, request, call);
    if (!route_looks_back(request))
        route_at_boundary(routing, request, call);
    return OUTCOME_OK;
}

bool route_connect(struct routing *routing, struct call *call, bool is_reset)
{
    struct search_goal goal = {
        .reason = SEARCH_AT_CONNECT,
        .why = "a new session",
        .one_pass = is_reset || routing->mode->connects_in_one_pass,
    };
    call_deadline(call);
    wait_limits_begin(&routing->backends.limits, call);
    return search_run(routing, call, goal) == SEARCH_FOUND &&
           (is_reset || route_request(routing, &(struct route_request){.occasion = ROUTE_CONNECTED},
                                      call) == OUTCOME_OK);
}

enum search_result route_after_failure(struct routing *routing, const struct route_request *request,
                                       struct call *call, bool one_pass)
{
    struct search_goal goal = {
        .reason = SEARCH_AFTER_FAILURE,
        .why = routing->session->last_failure.message,
        .request = request,
        .one_pass = one_pass,
    };
    enum search_result result = search_run(routing, call, goal);
    if (result == SEARCH_EXHAUSTED || result == SEARCH_REFUSED)
        routing_note_dead(routing);
    return result;
}

enum search_result route_after_demotion(struct routing *routing, struct call *call)
{
    routing_note_demotion(routing);
    /* With no write seen, the DSN may simply name a read-only server, and nothing will change. */
    struct search_goal goal = {
        .reason = SEARCH_FOR_WRITABLE,
        .why = routing->session->last_failure.message,
        .one_pass = !group_has_seen_write(routing->members.group),
    };
    return search_run(routing, call, goal);
}

void route_after_transaction(struct routing *routing, struct call *call)
{
    routing_count_transaction(routing);
    session_pass_boundary(routing->session);
    wait_limits_begin(&routing->backends.limits, call);
    group_refresh(routing->members.group, routing->config);
    make_due_moves(routing, &(struct route_request){0}, call);
}
