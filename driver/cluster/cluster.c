#include "cluster/cluster.h"

#include "cluster/dispatch.h"
#include "cluster/reply.h"
#include "cluster/state.h"
#include "routing/modes/modes.h"
#include "routing/route.h"

#include <stdlib.h>

static bool start_session(struct cluster *cluster, const struct cluster_start *start, bool is_reset,
                          struct call *call)
{
    const struct config *config = cluster->routing.config;
    struct session_settings chosen = {
        .autocommit = !start->manual_commit && !config->url_session.manual_commit,
        .read_only = start->access == ACCESS_FROM_DSN ? config->starts_read_only
                                                      : start->access == ACCESS_READ_ONLY,
        .isolation = start->isolation != ISOLATION_DEFAULT
                         ? start->isolation
                         : isolation_from_text(span_of(config->url_session.isolation)),
    };
    if (!session_settings_set_database(
            &chosen, span_of(start->database ? start->database : config->database)))
        return report_add(call->report, "3D000", "A database's name has at most 64 characters");
    session_choose(&cluster->session, &chosen);
    routing_set_strategy(&cluster->routing, start->strategy);
    return route_connect(&cluster->routing, call, is_reset);
}

struct cluster *cluster_open(struct config *config, const struct cluster_start *start,
                             struct call *call)
{
    struct cluster *cluster = calloc(1, sizeof *cluster);
    if (!cluster) {
        report_add_no_memory(call->report);
        return NULL;
    }
    if (routing_open(&cluster->routing, config, mode_of(config->ha_mode), &cluster->session,
                     call) &&
        start_session(cluster, start, false, call))
        return cluster;
    cluster_close(cluster);
    return NULL;
}

void cluster_close(struct cluster *cluster)
{
    routing_close(&cluster->routing);
    session_end(&cluster->session);
    free(cluster);
}

bool cluster_reset(struct cluster *cluster, struct call *call)
{
    if (!dispatch_check_open(&cluster->routing, call) || !reply_free_link(cluster, call))
        return false;
    routing_reset(&cluster->routing);
    session_end(&cluster->session);
    return start_session(cluster, &(struct cluster_start){0}, true, call);
}

bool cluster_check_alive(struct cluster *cluster)
{
    struct routing *routing = &cluster->routing;
    if (cluster->streaming)
        return true;
    return (!routing->is_dead || routing->config->auto_reconnect_for_pools) &&
           dispatch_check_idle(routing, &(struct call){0});
}

const struct server_traits *cluster_traits(const struct cluster *cluster)
{
    return backends_traits(&cluster->routing.backends);
}

void cluster_set_strategy(struct cluster *cluster, struct turnout_strategy strategy)
{
    routing_set_strategy(&cluster->routing, strategy);
}

void cluster_clear_pool(struct cluster *cluster)
{
    if (cluster->routing.backends.pool)
        pool_clear(cluster->routing.backends.pool);
}

bool cluster_edit_hosts(struct cluster *cluster, struct call *call, enum host_edit edit,
                        struct span host)
{
    struct error error;
    return group_edit(cluster->routing.members.group, cluster->routing.config, edit, host,
                      &error) ||
           report_add_error(call->report, &error);
}
