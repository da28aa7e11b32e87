#include "cluster/status.h"

#include "base/store.h"
#include "cluster/dial.h"
#include "cluster/dispatch.h"
#include "cluster/health.h"
#include "cluster/replies.h"
#include "cluster/seat.h"
#include "wire/row.h"

#include <inttypes.h>
#include <stdio.h>

enum {
    MAX_COLUMNS = 12,
    NUMBER_SIZE = 32,
};

struct heading {
    const char *name;
    bool is_number;
};

struct table {
    struct store *rows;
    struct buffer row;
    bool failed;
};

static void add_text(struct table *table, const char *text)
{
    wire_row_append_cell(&table->row, span_of(text));
}

/* A negative number is NULL. */
static void add_number(struct table *table, int64_t number)
{
    char text[NUMBER_SIZE];
    (void)snprintf(text, sizeof text, "%" PRId64, number);
    add_text(table, number < 0 ? NULL : text);
}

static void end_row(struct table *table)
{
    struct error error;
    if (!table->rows || table->row.failed ||
        !store_append(table->rows, buffer_span(&table->row), &error))
        table->failed = true;
    buffer_clear(&table->row);
}

static struct cluster_reply *end_table(struct table *table, const struct heading *headings,
                                       size_t count, struct cluster_call *call)
{
    struct wire_column items[MAX_COLUMNS];
    struct span none = span_of("");
    for (size_t i = 0; i < count; i++) {
        bool is_number = headings[i].is_number;
        items[i] = (struct wire_column){
            none,
            none,
            none,
            span_of(headings[i].name),
            none,
            none,
            none,
            .length = is_number ? 20 : 4 * ERROR_MESSAGE_SIZE,
            .collation = is_number ? WIRE_COLLATION_BINARY : WIRE_COLLATION_UTF8MB4,
            .type = is_number ? WIRE_TYPE_LONGLONG : WIRE_TYPE_VAR_STRING,
        };
    }
    buffer_free(&table->row);
    struct wire_columns *columns =
        table->failed || !table->rows ? NULL : wire_columns_create(items, count);
    struct cluster_reply *reply = columns ? cluster_reply_from_rows(columns, table->rows) : NULL;
    if (!columns)
        store_free(table->rows);
    if (!reply)
        report_add_no_memory(call->report);
    return reply;
}

static void add_pair(struct table *table, const char *name, const char *value)
{
    add_text(table, name);
    add_text(table, value);
    end_row(table);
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
    return cluster_is_pinned(cluster) ? "a SET TRANSACTION that waits for its transaction" : NULL;
}

struct cluster_reply *status_show_connection(struct cluster *cluster, struct cluster_call *call)
{
    static const struct heading headings[] = {{"name", false}, {"value", false}};
    static const char *const modes[] = {
        [HA_PLAIN] = "plain",
        [HA_FAILOVER] = "failover",
        [HA_SEQUENTIAL] = "sequential",
        [HA_LOADBALANCE] = "loadbalance",
        [HA_REPLICATION] = "replication",
    };
    const struct lane *lane = cluster->lane;
    char pins[HOLDS_TEXT_SIZE];
    struct table table = {.rows = store_create()};
    add_pair(&table, "host", lane ? lane->host->label : NULL);
    add_pair(&table, "role",
             lane ? role_name(cluster, cluster->on_replica, !cluster->on_secondary) : NULL);
    add_pair(&table, "mode", modes[cluster->config->ha_mode]);
    add_pair(&table, "access", cluster_read_only(cluster) ? "readOnly" : "readWrite");
    add_pair(&table, "transaction", transaction_state(&cluster->transaction));
    add_pair(&table, "tls", lane ? link_tls_description(lane->link) : NULL);
    add_text(&table, "moves");
    add_number(&table, (int64_t)cluster->moves);
    end_row(&table);
    add_pair(&table, "last_move", cluster->moves > 0 ? cluster->last_move : NULL);
    add_pair(&table, "pinned_by", what_pins(cluster, pins));
    return end_table(&table, headings, COUNT_OF(headings), call);
}

/* A spare that fails is closed; one that is silent also counts against its host. */
static void ask_spares(struct cluster *cluster, struct cluster_call *call,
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
    add_text(table, host->label);
    add_text(table,
             role_name(cluster, member->is_replica && host != cluster->promoted, index == 0));
    add_text(table, host_state(cluster, host));
    add_number(table, host->links);
    add_number(table, host->links_in_use);
    add_number(table, (int64_t)host->transactions);
    add_number(table, (int64_t)host->failures);
    add_number(table, host->response_measured_at != 0 ? host->response_time : -1);
    add_number(table, lag == LAG_UNKNOWN ? -1 : lag / SECOND);
    end_row(table);
}

struct cluster_reply *status_show_hosts(struct cluster *cluster, struct cluster_call *call)
{
    static const struct heading headings[] = {
        {"host", false},        {"role", false},
        {"state", false},       {"links", true},
        {"links_in_use", true}, {"transactions", true},
        {"failures", true},     {"response_time_us", true},
        {"lag_seconds", true},
    };
    _Static_assert(COUNT_OF(headings) <= MAX_COLUMNS, "end_table has room");
    seat_refresh_roster(cluster);
    ask_spares(cluster, call, health_ask_lag);
    if (cluster->lane && !cluster->streaming && !cluster->transaction.is_open) {
        watch_begin(&cluster->watch, call);
        health_ask_lag(cluster->lane); /* a failure waits for the next statement */
    }
    struct table table = {.rows = store_create()};
    for (size_t i = 0; i < cluster->roster.count; i++)
        add_host(&table, cluster, i);
    return end_table(&table, headings, COUNT_OF(headings), call);
}

struct cluster_reply *status_ping(struct cluster *cluster, struct cluster_call *call)
{
    static const struct heading heading = {"1", true};
    struct execution ping = {.cluster = cluster, .task = TASK_PING};
    ask_spares(cluster, call, lane_ping);
    if (!reply_free_link(cluster, call) || !dispatch_start(&ping, call))
        return NULL;
    struct table table = {.rows = store_create()};
    add_number(&table, 1);
    end_row(&table);
    return end_table(&table, &heading, 1, call);
}
