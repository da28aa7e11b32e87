#include "cluster/status.h"

#include "backend/health.h"
#include "base/store.h"
#include "cluster/cluster.h"
#include "cluster/dispatch.h"
#include "cluster/state.h"
#include "wire/row.h"

#include <inttypes.h>
#include <stdio.h>

enum {
    NUMBER_SIZE = 32,
    HOST_COLUMNS = 9,
    HOST_TEXT_COLUMNS = 3,
};

/* Good until the caller's block ends. A negative number is SQL NULL. */
#define NUMBER_TEXT(number) number_text((char[NUMBER_SIZE]){0}, (int64_t)(number))

static const char *number_text(char text[NUMBER_SIZE], int64_t number)
{
    (void)snprintf(text, NUMBER_SIZE, "%" PRId64, number);
    return number < 0 ? NULL : text;
}

/* A NULL cell is SQL NULL. Takes `rows` as NULL, and makes it so when memory runs out. */
static void add_row(struct store **rows, const char *const *cells, size_t count)
{
    struct buffer row = {0};
    struct error error;
    for (size_t i = 0; i < count; i++)
        wire_row_append_cell(&row, span_of(cells[i]));
    if (*rows && (row.failed || !store_append(*rows, buffer_span(&row), &error))) {
        store_free(*rows);
        *rows = NULL;
    }
    buffer_free(&row);
}

/* The first `text_count` columns are text, and the rest numbers. */
static struct cluster_reply *make_reply(struct store *rows, const char *const *names, size_t count,
                                        size_t text_count, struct call *call)
{
    struct wire_column items[HOST_COLUMNS];
    for (size_t i = 0; i < count; i++) {
        bool is_number = i >= text_count;
        items[i] = (struct wire_column){
            .name = span_of(names[i]),
            .length = is_number ? 20 : 4 * ERROR_MESSAGE_SIZE,
            .collation = is_number ? WIRE_COLLATION_BINARY : WIRE_COLLATION_UTF8MB4,
            .type = is_number ? WIRE_TYPE_LONGLONG : WIRE_TYPE_VAR_STRING,
        };
    }
    struct wire_columns *columns = rows ? wire_columns_create(items, count) : NULL;
    struct cluster_reply *reply = columns ? cluster_reply_from_rows(columns, rows) : NULL;
    if (!columns)
        store_free(rows);
    if (!reply)
        report_add_no_memory(call->report);
    return reply;
}

static const char *what_pins(const struct session *session, char text[PINNED_TEXT_SIZE])
{
    pinned_state_describe(&session->pinned, text);
    if (text[0] != '\0')
        return text;
    if (session->transaction.is_open)
        return "an open transaction";
    return session_is_pinned(session)
               ? "a SET TRANSACTION or SAVEPOINT that waits for its transaction"
               : NULL;
}

static struct cluster_reply *show_connection(const struct cluster *cluster, struct call *call)
{
    const struct routing *routing = &cluster->routing;
    const struct backend *backend = routing->backends.current;
    const struct transaction *transaction = &cluster->session.transaction;
    const char *unless_lost = transaction->is_open ? "open" : "none";
    char pins[PINNED_TEXT_SIZE];
    const char *const pairs[][2] = {
        {"host", backend ? backend->host->label : NULL},
        {"role", backend ? role_name(routing->role) : NULL},
        {"mode", routing->mode->name},
        {"access", cluster_read_only(cluster) ? "readOnly" : "readWrite"},
        {"transaction", transaction->lost_as != 0 ? "lost" : unless_lost},
        {"tls", backend ? link_tls_description(backend->link) : NULL},
        {"moves", NUMBER_TEXT(routing->moves)},
        {"last_move", routing->moves > 0 ? routing->last_move : NULL},
        {"pinned_by", what_pins(&cluster->session, pins)},
    };
    struct store *rows = store_create();
    for (size_t i = 0; i < COUNT_OF(pairs); i++)
        add_row(&rows, pairs[i], 2);
    return make_reply(rows, (const char *const[]){"name", "value"}, 2, 2, call);
}

static const char *host_state(const struct backend *current, const struct host *host)
{
    if (current && current->host == host)
        return "current";
    if (host->failed_at != 0)
        return "down";
    if (host->read_only_at != 0 && host->links == 0)
        return "read-only";
    return host->links > 0 ? "up" : "unknown";
}

static void add_host(struct store **rows, const struct routing *routing,
                     const struct member *member)
{
    const struct host *host = member->host;
    int64_t lag = host->lag;
    const char *const cells[HOST_COLUMNS] = {
        host->label,
        role_name(routing_role_of(routing, member)),
        host_state(routing->backends.current, host),
        NUMBER_TEXT(host->links),
        NUMBER_TEXT(host->links_in_use),
        NUMBER_TEXT(host->transactions),
        NUMBER_TEXT(host->failures),
        NUMBER_TEXT(host->response_measured_at != 0 ? host->response_time : -1),
        NUMBER_TEXT(lag == LAG_UNKNOWN ? -1 : lag / SECOND),
    };
    add_row(rows, cells, HOST_COLUMNS);
}

static struct cluster_reply *show_hosts(struct cluster *cluster, struct call *call)
{
    static const char *const names[HOST_COLUMNS] = {
        "host",         "role",         "state",    "links",
        "links_in_use", "transactions", "failures", "response_time_us",
        "lag_seconds",
    };
    struct routing *routing = &cluster->routing;
    routing_refresh_members(routing);
    backends_ask_spares(&routing->backends, call, health_ask_lag);
    if (routing->backends.current && !cluster->streaming && !cluster->session.transaction.is_open) {
        wait_limits_begin(&routing->backends.limits, call);
        health_ask_lag(routing->backends.current); /* a failure waits for the next statement */
    }
    struct store *rows = store_create();
    for (size_t i = 0; i < routing->members.count; i++)
        add_host(&rows, routing, &routing->members.items[i]);
    return make_reply(rows, names, HOST_COLUMNS, HOST_TEXT_COLUMNS, call);
}

/* Pings every open link, and answers as SELECT 1 would. */
static struct cluster_reply *ping(struct cluster *cluster, struct call *call)
{
    static const char *const one[] = {"1"};
    struct execution execution = {.routing = &cluster->routing, .task = TASK_PING};
    backends_ask_spares(&cluster->routing.backends, call, backend_ping);
    if (!reply_free_link(cluster, call) || !dispatch_start(&execution, call))
        return NULL;
    struct store *rows = store_create();
    add_row(&rows, one, 1);
    return make_reply(rows, one, 1, 0, call);
}

struct cluster_reply *status_answer(struct cluster *cluster, const struct sql_facts *facts,
                                    struct call *call)
{
    if (facts->shows_turnout_status)
        return show_connection(cluster, call);
    return facts->shows_turnout_hosts ? show_hosts(cluster, call) : ping(cluster, call);
}
