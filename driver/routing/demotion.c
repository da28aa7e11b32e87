#include "routing/demotion.h"

#include "backend/pool.h"
#include "backend/traits.h"
#include "base/log.h"

bool demotion_is_confirmed(struct cluster *cluster)
{
    struct lane *lane = cluster->lane;
    return !lane->settings.read_only && traits_ask_read_only(lane) == LINK_DONE &&
           lane->server_read_only;
}

enum search_result demotion_find_writable(struct cluster *cluster, struct call *call)
{
    struct host *host = cluster->lane->host;
    error_set(&cluster->last_failure, "08S01", "%s has become read-only", host->label);
    log_line(&cluster->config->log, LOG_LEVEL_WARNING, "%s", cluster->last_failure.message);
    host->read_only_at = clock_now();
    pool_drop_host(host);
    cluster->seeks_writable = true;

    /* With no write seen, the DSN may simply name a read-only server, and nothing will change. */
    struct search_goal goal = {
        .reason = SEARCH_FOR_WRITABLE,
        .one_pass = !group_has_seen_write(cluster->group),
        .why = cluster->last_failure.message,
    };
    cluster->failed_host = host;
    enum search_result result = search_run(cluster, call, goal);
    cluster->failed_host = NULL;
    return result;
}
