#include "recovery/failure.h"

#include "base/log.h"
#include "routing/routing.h"

/* The server's idle clock starts a little before the driver's. */
#define IDLE_SLACK (100 * MILLISECOND)

static bool would_refuse_writes(const struct execution *execution)
{
    const struct cluster *cluster = execution->cluster;
    const struct transaction *transaction = &cluster->transaction;
    const struct sql_facts *facts = execution->facts;
    bool session_refuses = cluster->lane->settings.read_only;
    /* A procedure can start a read/write transaction of its own, unless the server forbids it. */
    if (facts->may_lift_read_only ||
        (sql_runs_procedure(facts) && !cluster->lane->server_read_only))
        return false;
    /* What commits a read-only transaction goes on in the session's own mode. */
    if (transaction->is_open)
        return transaction->is_read_only &&
               (session_refuses || facts->kind != STATEMENT_MAY_COMMIT);
    return session_refuses && !cluster->next_may_write;
}

struct in_flight failure_in_flight(const struct execution *execution)
{
    const struct cluster *cluster = execution->cluster;
    if (!execution->is_applications)
        return (struct in_flight){.own_work = true};
    enum statement_kind kind = execution->facts->kind;
    return (struct in_flight){
        .sent = execution->sent,
        /* No rollback can be promised on the strength of a guess. */
        .kind =
            cluster->lane->hides_status && kind == STATEMENT_OTHER ? STATEMENT_MAY_COMMIT : kind,
        .autocommit = cluster->session.settings.autocommit,
        .in_transaction = cluster->transaction.is_open,
        .read_only = would_refuse_writes(execution),
        .replays = cluster->lane->tracks_transactions,
    };
}

bool failure_is_outright(const struct execution *execution)
{
    const struct sql_facts *facts = execution->facts;
    if (!execution->sent)
        return true;
    bool may_have_committed = facts->kind == STATEMENT_MAY_COMMIT &&
                              (facts->runs_unseen_code || execution->cluster->transaction.is_open);
    return execution->received == 0 && facts->statement_count == 1 && !may_have_committed;
}

bool failure_is_listed(const struct config *config, const struct error *error)
{
    for (const char *prefix = config->failover_sqlstates; prefix && *prefix;) {
        size_t size = strcspn(prefix, ",");
        if (size > 0 && error->from_server && strncmp(error->sqlstate, prefix, size) == 0)
            return true;
        prefix += size + (prefix[size] == ',');
    }
    return false;
}

static bool is_hosts_fault(const struct cluster *cluster, int64_t request_started_at)
{
    const struct lane *lane = cluster->lane;
    enum error_meaning meaning = dialect_error_meaning(&lane->traits.server, &lane->error);
    bool was_idle_too_long = lane->idle_limit > 0 && lane->host->silent_at == 0 &&
                             request_started_at - lane->used_at >= lane->idle_limit - IDLE_SLACK;
    return cluster->watch.blames_host && !was_idle_too_long && meaning != MEANS_IDLE_TOO_LONG &&
           meaning != MEANS_PACKET_TOO_LARGE && !error_is(&lane->error, "40001") &&
           !error_is(&lane->error, "HY001") && !lane_is_inherited(lane);
}

void failure_drop_lane(struct cluster *cluster, int64_t request_started_at)
{
    const struct lane *lane = cluster->lane;
    struct host *host = lane->host;
    /* Such an error is about a statement, and its text may quote a value. */
    if (failure_is_listed(cluster->config, &lane->error))
        error_set(&cluster->last_failure, "08S01",
                  "%s answered with error %d, SQLSTATE %s, which loadBalanceSQLStateFailover lists",
                  host->label, (int)lane->error.native, lane->error.sqlstate);
    else
        error_set(&cluster->last_failure, "08S01", "The link to %s failed: %s", host->label,
                  lane->error.message);
    log_line(&cluster->config->log, LOG_LEVEL_WARNING, "%s", cluster->last_failure.message);

    bool blames_host = is_hosts_fault(cluster, request_started_at);
    seat_lose(cluster);
    cluster->failed_host = blames_host ? host : NULL;
    cluster->blameless_host = blames_host ? NULL : host;
    if (blames_host)
        seat_blame(cluster, host);
    cluster->watch.blames_host = true;
}
