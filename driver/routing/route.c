#include "routing/route.h"

#include "backend/apply.h"
#include "backend/health.h"
#include "backend/traits.h"
#include "routing/demotion.h"
#include "routing/fall_back.h"
#include "routing/routing.h"
#include "routing/search.h"

#define RETRY_MOVE_AFTER (1 * SECOND)

static bool is_balanced(const struct config *config)
{
    return (config->ha_mode == HA_LOADBALANCE && !config->pick_host_once) ||
           config->ha_mode == HA_REPLICATION;
}

void route_count_transaction(struct cluster *cluster)
{
    cluster->balances[cluster->on_replica].is_due = is_balanced(cluster->config);
}

/* As in Java, the expression has to match the whole statement. */
static bool is_counted(const struct cluster *cluster, struct span sql)
{
    return !cluster->counted_statements ||
           pattern_matches_whole(cluster->counted_statements, sql.data, sql.size);
}

void route_count_statement(struct cluster *cluster, const struct cluster_statement *statement)
{
    enum statement_kind kind = statement->facts.kind;
    unsigned threshold = cluster->config->autocommit_statement_threshold;
    if (kind == STATEMENT_COMMIT || kind == STATEMENT_ROLLBACK) {
        route_count_transaction(cluster);
        return;
    }
    cluster->secondary_executions += cluster->on_secondary;
    if (threshold > 0 && cluster->session.settings.autocommit &&
        is_counted(cluster, statement->key.sql) &&
        ++cluster->balances[cluster->on_replica].statements >= threshold)
        route_count_transaction(cluster);
}

static bool can_be_split_off(const struct execution *execution)
{
    const struct cluster *cluster = execution->cluster;
    const struct sql_facts *facts = execution->facts;
    if (!cluster->session.settings.autocommit || cluster->transaction.is_open ||
        cluster_is_pinned(cluster) || execution->needs_source)
        return false;
    if (!facts)
        return cluster->on_replica;
    if (facts->kind != STATEMENT_PLAIN_READ)
        return false;
    if (facts->reads_last_outcome)
        return cluster->on_replica;
    /* A read without a table would leave in place whatever old warnings the replica has. */
    return !facts->is_session_bound && !facts->reads_last_insert_id &&
           !cluster->source_has_warnings && facts->may_use_tables;
}

bool route_wants_replica(const struct execution *execution)
{
    const struct cluster *cluster = execution->cluster;
    return cluster->config->ha_mode == HA_REPLICATION &&
           (cluster->session.settings.read_only ||
            (cluster->config->split_automatically && can_be_split_off(execution)));
}

static bool try_move(struct cluster *cluster, struct call *call, struct search_goal goal)
{
    struct report unheard = {0};
    struct call quiet = call_reporting_to(call, &unheard);
    goal.one_pass = true;
    bool moved = search_run(cluster, &quiet, goal) == SEARCH_FOUND;
    report_free(&unheard);
    return moved;
}

static void move_or_wait(struct cluster *cluster, struct call *call, struct search_goal goal)
{
    if (clock_now() >= cluster->next_move_at && !try_move(cluster, call, goal))
        cluster->next_move_at = clock_deadline(RETRY_MOVE_AFTER);
}

static void start_fall_back(struct cluster *cluster)
{
    struct dial_plan plan = {
        .config = cluster->config,
        .host = cluster->roster.members[0].host,
        .needs_writable = cluster->seeks_writable,
    };
    /* A primary that is down is tried by one connection at a time. */
    if (plan.host->failed_at != 0 &&
        !host_begin_trial(plan.host, clock_deadline(cluster->config->connect_timeout)))
        return;
    cluster->fallback = fallback_start(&plan, &cluster->session);
    if (!cluster->fallback)
        host_end_trial(plan.host);
}

/* The session may have changed meanwhile; the next request brings the lane into step. */
static void fall_back(struct cluster *cluster, struct call *call)
{
    int64_t wait_until = 0;
    if (!cluster->fallback && search_fall_back_is_due(cluster)) {
        start_fall_back(cluster);
        wait_until = clock_earlier(clock_deadline(FALLBACK_WAIT), call_deadline(call));
    }
    struct lane *lane = NULL;
    if (!cluster->fallback || !fallback_finish(cluster->fallback, wait_until, &lane))
        return;
    cluster->fallback = NULL;
    if (lane && lane->host == cluster->primary && lane_is_idle(lane) &&
        carry_is_possible(lane, &cluster->session)) {
        host_note_alive(lane->host);
        seat_prepare_to_leave(cluster);
        seat_take(cluster, lane, false, "fall-back to the primary");
        return;
    }
    lane_close(lane);
    cluster->secondary_since = clock_now();
    cluster->secondary_executions = 0;
}

static bool replicas_are_at_hand(const struct cluster *cluster)
{
    return roster_has_replicas(&cluster->roster) &&
           (cluster->replicas_rest_until == 0 || clock_now() >= cluster->replicas_rest_until ||
            !search_may_read_from_source(cluster));
}

void route_at_boundary(struct cluster *cluster, struct call *call, bool wants_replica)
{
    if (!cluster->lane || cluster->lane->failed || cluster->transaction.is_open ||
        cluster_is_pinned(cluster))
        return;
    seat_follow_group(cluster);

    struct search_goal goal = {.replica = cluster->on_replica};
    if (cluster->is_misplaced) {
        goal =
            (struct search_goal){SEARCH_TO_RELOCATE, wants_replica, true, "the host list changed"};
        move_or_wait(cluster, call, goal);
    } else if (wants_replica && !cluster->on_replica && replicas_are_at_hand(cluster)) {
        goal = (struct search_goal){SEARCH_FOR_ROLE, true, true, "reads go to a replica"};
        move_or_wait(cluster, call, goal);
    } else if (cluster->on_secondary) {
        fall_back(cluster, call);
    } else if (cluster->balances[cluster->on_replica].is_due) {
        goal.reason = SEARCH_TO_REBALANCE;
        goal.why = "load balancing";
        if (!try_move(cluster, call, goal))
            cluster->balances[cluster->on_replica] =
                (struct balance){cluster->lane->host, 0, false};
    }
    if (lane_is_worn_out(cluster->lane)) {
        goal =
            (struct search_goal){SEARCH_TO_RENEW, cluster->on_replica, true, "connectionLifetime"};
        move_or_wait(cluster, call, goal);
    }
}

static enum outcome move_or_stop(struct cluster *cluster, struct call *call,
                                 struct search_goal goal)
{
    return search_run(cluster, call, goal) == SEARCH_FOUND ? OUTCOME_OK : OUTCOME_STOPPED;
}

/* A statement that writes and asks about the last one finds that one's traces on the source. */
static enum outcome move_to_source(struct execution *execution, struct call *call)
{
    struct cluster *cluster = execution->cluster;
    enum outcome outcome =
        move_or_stop(cluster, call,
                     (struct search_goal){.reason = SEARCH_FOR_ROLE, .why = "it needs the source"});
    if (outcome == OUTCOME_OK && execution->facts && execution->facts->reads_last_outcome &&
        cluster->last_replica_read.statement &&
        command_repeat(cluster->lane, &cluster->last_replica_read, NULL) == LINK_FAILED)
        return OUTCOME_BROKEN;
    return outcome;
}

static enum outcome avoid_lag(struct cluster *cluster, struct call *call)
{
    enum link_status status =
        cluster_is_pinned(cluster) ? LINK_DONE : health_check_lag(cluster->lane);
    if (status != LINK_REFUSED)
        return outcome_of(status);
    return move_or_stop(cluster, call,
                        (struct search_goal){SEARCH_FOR_ROLE, true, false, "maxReplicaLag"});
}

static enum outcome await_writes(struct cluster *cluster, struct call *call)
{
    struct gtid_position of_process;
    const struct gtid_position *wanted = &cluster->written;
    if (cluster->config->read_consistency == CONSISTENCY_PROCESS && !wanted->untracked) {
        group_copy_position(cluster->group, &of_process);
        wanted = &of_process;
    }
    enum link_status status = health_await(cluster->lane, wanted);
    if (status != LINK_REFUSED || cluster->watch.is_interrupted)
        return status == LINK_FAILED ? OUTCOME_BROKEN : OUTCOME_OK;
    if (holds_any(&cluster->holds)) {
        report_add(call->report, "HYT00",
                   "%s did not catch up within readConsistencyTimeout, and the session holds state "
                   "that cannot be moved to the source",
                   cluster->lane->host->label);
        return OUTCOME_STOPPED;
    }
    route_count_transaction(cluster); /* another replica may be further on */
    return move_or_stop(cluster, call,
                        (struct search_goal){SEARCH_FOR_ROLE, false, true, "readConsistency"});
}

/* A source that has been demoted is a replica in all but name, and may lack another's writes. */
static enum outcome avoid_stale_source(struct cluster *cluster, struct call *call)
{
    struct lane *lane = cluster->lane;
    if (!lane->server_read_only || !cluster->written_on || cluster->written_on == lane->host)
        return OUTCOME_OK;
    enum link_status status = traits_ask_read_only(lane);
    if (status == LINK_DONE && lane->server_read_only)
        status = health_await(lane, &cluster->written);
    if (status != LINK_REFUSED || cluster->watch.is_interrupted)
        return status == LINK_FAILED ? OUTCOME_BROKEN : OUTCOME_OK;
    return demotion_find_writable(cluster, call) == SEARCH_FOUND ? OUTCOME_OK : OUTCOME_STOPPED;
}

static enum outcome keep_fresh(struct execution *execution, struct call *call)
{
    struct cluster *cluster = execution->cluster;
    enum outcome outcome = cluster->on_replica ? avoid_lag(cluster, call) : OUTCOME_OK;
    if (cluster->config->read_consistency == CONSISTENCY_EVENTUAL)
        return outcome;
    if (outcome == OUTCOME_OK && cluster->on_replica)
        outcome = await_writes(cluster, call);
    if (outcome == OUTCOME_OK && !cluster->on_replica && !execution->facts->changes_rows)
        outcome = avoid_stale_source(cluster, call);
    return outcome;
}

static bool may_lack_own_writes(const struct cluster *cluster)
{
    return cluster->on_replica && cluster->config->read_consistency != CONSISTENCY_EVENTUAL &&
           !gtid_position_covers(&cluster->lane->reached, &cluster->written);
}

enum outcome route_request(struct execution *execution, struct call *call)
{
    struct cluster *cluster = execution->cluster;
    const struct transaction *transaction = &cluster->transaction;
    if (transaction->is_open && !transaction->is_severed)
        return OUTCOME_OK;
    bool wants_replica = route_wants_replica(execution);
    if (cluster->on_replica && !wants_replica)
        return move_to_source(execution, call);
    /* What the last statement left behind is only on the link that it ran on. */
    const struct sql_facts *facts = execution->facts;
    if (facts && (facts->reads_last_outcome || facts->reads_last_drawn) &&
        !may_lack_own_writes(cluster))
        return OUTCOME_OK;

    enum outcome outcome = OUTCOME_OK;
    if (execution->task == TASK_CHANGE_ROLE) {
        if (wants_replica && !cluster->on_replica && !cluster_is_pinned(cluster) &&
            replicas_are_at_hand(cluster))
            outcome = move_or_stop(
                cluster, call,
                (struct search_goal){SEARCH_FOR_ROLE, true, false, "read-only access"});
    } else if (execution->task == TASK_EXECUTE && execution->failures == 0 &&
               (cluster->session.settings.autocommit || cluster->follows_commit)) {
        route_at_boundary(cluster, call, wants_replica);
    }
    if (outcome == OUTCOME_OK && cluster->config->ha_mode == HA_REPLICATION && facts)
        outcome = keep_fresh(execution, call);
    return outcome;
}
