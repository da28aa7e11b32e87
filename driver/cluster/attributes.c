/* The parts of cluster.h that read and change the session, and end its transactions. */
#include "cluster/cluster.h"

#include "cluster/dispatch.h"
#include "cluster/replies.h"
#include "routing/route.h"

static const struct lane_traits *traits(const struct cluster *cluster)
{
    return cluster->lane ? &cluster->lane->traits : &cluster->last_traits;
}

static bool run_statement(struct cluster *cluster, struct call *call, const char *sql)
{
    struct cluster_statement *statement =
        cluster_statement_create(cluster, span_of(sql), ORIGIN_DIRECT, call->report);
    if (!statement)
        return false;
    statement->not_preparable = true;
    struct cluster_reply *reply = reply_start(statement, call, (struct request_arguments){0});
    statement_release(statement);
    return reply && cluster_reply_close(reply, call);
}

static bool end_transaction(struct cluster *cluster, struct call *call, bool commit)
{
    if (!dispatch_is_open(cluster, call) || !reply_free_link(cluster, call))
        return false;
    return !cluster->transaction.is_touched ||
           run_statement(cluster, call, commit ? "COMMIT" : "ROLLBACK");
}

bool cluster_end_transaction(struct cluster *cluster, struct call *call, bool commit)
{
    if (!end_transaction(cluster, call, commit))
        return false;
    route_count_transaction(cluster);
    cluster->follows_commit = false;
    watch_begin(&cluster->watch, call);
    group_refresh(cluster->group, cluster->config);
    route_at_boundary(cluster, call, route_wants_replica(&(struct execution){.cluster = cluster}));
    return true;
}

bool cluster_in_transaction(const struct cluster *cluster)
{
    return cluster->lane && cluster->transaction.is_open && !cluster->transaction.is_severed;
}

/* Puts `wanted` in force, on the server too, or leaves everything as it was. */
static bool change_settings(struct cluster *cluster, struct call *call,
                            const struct session_settings *wanted, enum task task)
{
    struct session_settings before = cluster->session.settings;
    cluster->session.settings = *wanted;
    struct execution change = {.cluster = cluster, .task = task};
    if (dispatch_start(&change, call))
        return true;
    before.last_insert_id = cluster->session.settings.last_insert_id;
    cluster->session.settings = before;
    return false;
}

bool cluster_set_autocommit(struct cluster *cluster, struct call *call, bool autocommit)
{
    if (!reply_free_link(cluster, call))
        return false;
    if (cluster->session.settings.autocommit == autocommit)
        return true;
    if (autocommit && !end_transaction(cluster, call, true))
        return false;
    /* A journal could not tell its commands from those that run under the other setting. */
    journal_abandon(&cluster->transaction.journal);
    struct session_settings wanted = cluster->session.settings;
    wanted.autocommit = autocommit;
    return change_settings(cluster, call, &wanted, TASK_CARRY);
}

bool cluster_autocommit(const struct cluster *cluster)
{
    return cluster->session.settings.autocommit;
}

static bool is_inside_transaction(const struct cluster *cluster)
{
    return cluster->transaction.is_open || cluster->transaction.lost_as != 0;
}

bool cluster_set_read_only(struct cluster *cluster, struct call *call, bool read_only)
{
    if (cluster->session.settings.read_only != read_only) {
        if (!reply_free_link(cluster, call))
            return false;
        if (is_inside_transaction(cluster))
            return report_add(call->report, "HY011",
                              "The access mode cannot change inside a transaction: commit or roll "
                              "back first");
        struct session_settings wanted = cluster->session.settings;
        wanted.read_only = read_only;
        if (!change_settings(cluster, call, &wanted, TASK_CHANGE_ROLE))
            return false;
    }
    if (cluster_read_only(cluster) != read_only)
        report_add(call->report, "01S02",
                   "The connection stays read-only while it is on the secondary %s "
                   "(failOverReadOnly)",
                   cluster_host_label(cluster));
    return true;
}

bool cluster_read_only(const struct cluster *cluster)
{
    return cluster->session.settings.read_only || cluster_is_held_read_only(cluster);
}

bool cluster_set_isolation(struct cluster *cluster, struct call *call, enum isolation isolation)
{
    if (cluster->session.settings.isolation == isolation)
        return true;
    if (!reply_free_link(cluster, call))
        return false;
    bool comes_late = is_inside_transaction(cluster) && isolation != cluster_isolation(cluster);
    /* A read-only transaction that began again on another host would do so at the new level. */
    cluster->transaction.needs_snapshot |= comes_late && cluster->transaction.is_open;
    struct session_settings wanted = cluster->session.settings;
    wanted.isolation = isolation;
    if (!change_settings(cluster, call, &wanted, TASK_CARRY))
        return false;
    if (comes_late)
        report_add(call->report, "01000",
                   "The open transaction keeps its isolation level: the new one is for the next");
    return true;
}

enum isolation cluster_default_isolation(const struct cluster *cluster)
{
    return traits(cluster)->default_isolation;
}

enum isolation cluster_isolation(const struct cluster *cluster)
{
    enum isolation isolation = cluster->session.settings.isolation;
    return isolation != ISOLATION_DEFAULT ? isolation : cluster_default_isolation(cluster);
}

bool cluster_set_database(struct cluster *cluster, struct call *call, struct span name)
{
    if (!reply_free_link(cluster, call))
        return false;
    struct session_settings wanted = cluster->session.settings;
    if (name.size == 0 || !session_set_database(&wanted, name))
        return report_add(call->report, "3D000", "A database's name has 1 to 64 characters");
    if (strcmp(wanted.database, cluster->session.settings.database) == 0)
        return true;
    /* The journal has no entry for this, so its commands would run in the wrong database. */
    journal_abandon(&cluster->transaction.journal);
    return change_settings(cluster, call, &wanted, TASK_CARRY);
}

const char *cluster_database(const struct cluster *cluster)
{
    return cluster->session.settings.database;
}

const char *cluster_host_label(const struct cluster *cluster)
{
    return traits(cluster)->label;
}

const struct wire_server *cluster_server(const struct cluster *cluster)
{
    return &traits(cluster)->server;
}

struct sql_mode cluster_sql_mode(const struct cluster *cluster)
{
    return traits(cluster)->sql_mode;
}

const char *cluster_client_charset(const struct cluster *cluster)
{
    return traits(cluster)->client_charset;
}

const char *cluster_results_charset(const struct cluster *cluster)
{
    return traits(cluster)->results_charset;
}

size_t cluster_packet_limit(const struct cluster *cluster)
{
    return traits(cluster)->packet_limit;
}

unsigned cluster_table_name_case(const struct cluster *cluster)
{
    return traits(cluster)->table_name_case;
}
