#include "cluster/status.h"

#include "backend/connect.h"
#include "backend/health.h"
#include "cluster/dispatch.h"
#include "cluster/replies.h"
#include "cluster/table.h"
#include "routing/routing.h"

static void add_pair(struct table *table, const char *name, const char *value)
{
    table_add_text(table, name);
    table_add_text(table, value);
    table_end_row(table);
}

static const char *role_name(const struct cluster *cluster, bool is_replica, bool is_first)
{
    if (cluster->config->ha_mode == HA_FAILOVER)
        return is_first ? "primary" : "secondary";
    return is_replica ? "replica" : "source";
}

static const char *transaction_state(const struct transaction *transaction)
{
    if (transaction->lost_as != 0)
        return "lost";
    return transaction->is_open ? "open" : "none";
}

static const char *what_pins(const struct cluster *cluster, char text[HOLDS_TEXT_SIZE])
{
    holds_describe(&cluster->holds, text);
    if (text[0] != '\0')
        return text;
    if (cluster->transaction.is_open)
        return "an open transaction";
    return cluster_is_pinned(cluster)
               ? "a SET TRANSACTION or SAVEPOINT that waits for its transaction"
               : NULL;
}

struct cluster_reply *status_show_connection(struct cluster *cluster, struct call *call)
{
    static const struct table_heading headings[] = {{"name", false}, {"value", false}};
    static const char *const modes[] = {
        [HA_PLAIN] = "plain",
        [HA_FAILOVER] = "failover",
        [HA_SEQUENTIAL] = "sequential",
        [HA_LOADBALANCE] = "loadbalance",
        [HA_REPLICATION] = "replication",
    };
    const struct lane *lane = cluster->lane;
    char pins[HOLDS_TEXT_SIZE];
    struct table table = table_begin();
    add_pair(&table, "host", lane ? lane->host->label : NULL);
    add_pair(&table, "role",
             lane ? role_name(cluster, cluster->on_replica, !cluster->on_secondary) : NULL);
    add_pair(&table, "mode", modes[cluster->config->ha_mode]);
    add_pair(&table, "access", cluster_read_only(cluster) ? "readOnly" : "readWrite");
    add_pair(&table, "transaction", transaction_state(&cluster->transaction));
    add_pair(&table, "tls", lane ? link_tls_description(lane->link) : NULL);
    table_add_text(&table, "moves");
    table_add_number(&table, (int64_t)cluster->moves);
    table_end_row(&table);
    add_pair(&table, "last_move", cluster->moves > 0 ? cluster->last_move : NULL);
    add_pair(&table, "pinned_by", what_pins(cluster, pins));
    return table_finish(&table, headings, COUNT_OF(headings), call);
}

/* A spare that fails is closed; one that is silent also counts against its host. */
static void ask_spares(struct cluster *cluster, struct call *call,
                       enum link_status (*ask)(struct lane *))
{
    const struct config *config = cluster->config;
    int64_t timeout = config->ping_timeout > 0 ? config->ping_timeout : config->connect_timeout;
    for (struct lane *lane = cluster->spares, *next = NULL; lane; lane = next) {
        next = lane->next;
        struct dial_waiter waiter = dial_waiter_until(
            clock_earlier(clock_deadline(timeout), call_deadline(call)), call->cancelled);
        link_set_waiter(lane->link, &waiter.waiter);
        if (ask(lane) != LINK_FAILED)
            continue;
        if (error_is(&lane->error, "HYT00"))
            seat_blame(cluster, lane->host);
        else
            lane_close(seat_take_spare(cluster, lane->host));
    }
}

static const char *host_state(const struct cluster *cluster, const struct host *host)
{
    if (cluster->lane && cluster->lane->host == host)
        return "current";
    if (host->failed_at != 0)
        return "down";
    if (host->read_only_at != 0 && host->links == 0)
        return "read-only";
    return host->links > 0 ? "up" : "unknown";
}

static void add_host(struct table *table, const struct cluster *cluster, size_t index)
{
    const struct member *member = &cluster->roster.members[index];
    const struct host *host = member->host;
    int64_t lag = host->lag;
    table_add_text(table, host->label);
    table_add_text(table,
                   role_name(cluster, cluster_takes_as_replica(cluster, member), index == 0));
    table_add_text(table, host_state(cluster, host));
    table_add_number(table, host->links);
    table_add_number(table, host->links_in_use);
    table_add_number(table, (int64_t)host->transactions);
    table_add_number(table, (int64_t)host->failures);
    table_add_number(table, host->response_measured_at != 0 ? host->response_time : -1);
    table_add_number(table, lag == LAG_UNKNOWN ? -1 : lag / SECOND);
    table_end_row(table);
}

struct cluster_reply *status_show_hosts(struct cluster *cluster, struct call *call)
{
    static const struct table_heading headings[] = {
        {"host", false},        {"role", false},
        {"state", false},       {"links", true},
        {"links_in_use", true}, {"transactions", true},
        {"failures", true},     {"response_time_us", true},
        {"lag_seconds", true},
    };
    _Static_assert(COUNT_OF(headings) <= TABLE_MAX_COLUMNS, "table_finish has room");
    seat_refresh_roster(cluster);
    ask_spares(cluster, call, health_ask_lag);
    if (cluster->lane && !cluster->streaming && !cluster->transaction.is_open) {
        watch_begin(&cluster->watch, call);
        health_ask_lag(cluster->lane); /* a failure waits for the next statement */
    }
    struct table table = table_begin();
    for (size_t i = 0; i < cluster->roster.count; i++)
        add_host(&table, cluster, i);
    return table_finish(&table, headings, COUNT_OF(headings), call);
}

struct cluster_reply *status_ping(struct cluster *cluster, struct call *call)
{
    static const struct table_heading heading = {"1", true};
    struct execution ping = {.cluster = cluster, .task = TASK_PING};
    ask_spares(cluster, call, lane_ping);
    if (!reply_free_link(cluster, call) || !dispatch_start(&ping, call))
        return NULL;
    struct table table = table_begin();
    table_add_number(&table, 1);
    table_end_row(&table);
    return table_finish(&table, &heading, 1, call);
}
