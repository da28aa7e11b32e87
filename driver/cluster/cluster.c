#include "cluster/cluster.h"

#include "backend/pool.h"
#include "base/log.h"
#include "cluster/dispatch.h"
#include "cluster/replies.h"
#include "routing/routing.h"
#include "routing/search.h"

#include <stdlib.h>

/* A reset runs inside SQLDisconnect, which must not wait for hosts to come back. */
static bool start_session(struct cluster *cluster, const struct cluster_start *start, bool is_reset,
                          struct call *call)
{
    const struct config *config = cluster->config;
    struct session_settings *settings = &cluster->session.settings;
    *settings = (struct session_settings){
        .autocommit = !start->manual_commit && !config->url_session.manual_commit,
        .read_only = start->access == ACCESS_FROM_DSN ? config->starts_read_only
                                                      : start->access == ACCESS_READ_ONLY,
        .isolation = start->isolation != ISOLATION_DEFAULT
                         ? start->isolation
                         : isolation_from_text(span_of(config->url_session.isolation)),
    };
    if (!session_set_database(settings,
                              span_of(start->database ? start->database : config->database)))
        return report_add(call->report, "3D000", "A database's name has at most 64 characters");

    bool replicates = config->ha_mode == HA_REPLICATION;
    struct search_goal goal = {
        .reason = SEARCH_AT_CONNECT,
        .replica = replicates && settings->read_only,
        .one_pass = is_reset || config->ha_mode == HA_PLAIN,
        .why = "a new session",
    };
    cluster->is_new_session = true;
    call_deadline(call);
    watch_begin(&cluster->watch, call);
    if (search_run(cluster, call, goal) != SEARCH_FOUND)
        return false;
    if (!is_reset && replicates && !cluster->on_replica && !config->allow_replica_down &&
        roster_has_replicas(&cluster->roster))
        return search_require_replica(cluster, call);
    return true;
}

static void end_session(struct cluster *cluster)
{
    transaction_end(&cluster->transaction);
    holds_free(&cluster->holds);
    session_free(&cluster->session);
    request_free(&cluster->last_replica_read);
    report_clear(&cluster->notices);
    cluster->lost_state[0] = '\0';
    cluster->written = (struct gtid_position){0};
    cluster->written_on = NULL;
    cluster->draws = 0;
    insert_id_set_exact(&cluster->insert_id);
    cluster->has_last_outcome = cluster->last_outcome_is_lost = false;
    cluster->source_has_warnings = cluster->follows_commit = cluster->next_may_write = false;
}

static bool compile_counted_statements(struct cluster *cluster)
{
    const char *pattern = cluster->config->autocommit_statement_regex;
    if (!pattern)
        return true;
    cluster->counted_statements = pattern_compile(pattern);
    return cluster->counted_statements != NULL;
}

static bool join_process(struct cluster *cluster, struct call *call)
{
    struct error error;
    if (!log_check(&cluster->config->log, &error))
        return report_add_error(call->report, &error);
    cluster->group = group_find(cluster->config, &error);
    if (!cluster->group)
        return report_add_error(call->report, &error);
    if (!compile_counted_statements(cluster))
        return report_add_no_memory(call->report);
    if (cluster->config->pooling)
        cluster->pool = pool_join(cluster->config, call);
    return cluster->pool || !cluster->config->pooling;
}

struct cluster *cluster_open(struct config *config, const struct cluster_start *start,
                             struct call *call)
{
    struct cluster *cluster = calloc(1, sizeof *cluster);
    if (!cluster) {
        report_add_no_memory(call->report);
        return NULL;
    }
    cluster->config = config_retain(config);
    cluster->strategy = start->strategy;
    watch_init(&cluster->watch, cluster);
    if (join_process(cluster, call) && start_session(cluster, start, false, call))
        return cluster;
    cluster_close(cluster);
    return NULL;
}

void cluster_close(struct cluster *cluster)
{
    if (cluster->pool)
        seat_refresh_roster(cluster);
    struct lane *reset = seat_vacate(cluster, cluster->pool != NULL);
    for (struct lane *next = NULL; reset; reset = next) {
        next = reset->next;
        pool_put(cluster->pool, reset);
    }
    pool_leave(cluster->pool);
    end_session(cluster);
    report_free(&cluster->notices);
    roster_free(&cluster->roster);
    pattern_free(cluster->counted_statements);
    config_release(cluster->config);
    free(cluster);
}

bool cluster_reset(struct cluster *cluster, struct call *call)
{
    if (!dispatch_is_open(cluster, call) || !reply_free_link(cluster, call))
        return false;
    struct host *host = cluster->lane ? cluster->lane->host : NULL;
    cluster->spares = seat_vacate(cluster, true);
    end_session(cluster);
    cluster->session.stamp = 0;
    cluster->strategy = (struct turnout_strategy){0};
    cluster->blameless_host = host;
    cluster->is_dead = !start_session(cluster, &(struct cluster_start){0}, true, call);
    return !cluster->is_dead;
}

bool cluster_is_dead(struct cluster *cluster)
{
    if (cluster->streaming)
        return false;
    if (cluster->is_dead && !cluster->config->auto_reconnect_for_pools)
        return true;
    struct report unheard = {0};
    bool is_alive = dispatch_check_idle(cluster, &(struct call){.report = &unheard});
    report_free(&unheard);
    return !is_alive;
}

void cluster_set_strategy(struct cluster *cluster, struct turnout_strategy strategy)
{
    cluster->strategy = strategy;
}

void cluster_clear_pool(struct cluster *cluster)
{
    if (cluster->pool)
        pool_clear(cluster->pool);
}

bool cluster_edit_hosts(struct cluster *cluster, struct call *call, enum host_edit edit,
                        struct span host)
{
    struct error error;
    return group_edit(cluster->group, cluster->config, edit, host, &error) ||
           report_add_error(call->report, &error);
}
