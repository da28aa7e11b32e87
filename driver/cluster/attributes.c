/* The parts of cluster.h that read and change the session, and end its transactions. */
#include "cluster/cluster.h"

#include "cluster/dispatch.h"
#include "cluster/reply.h"
#include "cluster/state.h"
#include "routing/route.h"

static bool end_transaction(struct cluster *cluster, struct call *call, bool commit)
{
    if (!dispatch_check_open(&cluster->routing, call) || !reply_free_link(cluster, call))
        return false;
    if (!cluster->session.transaction.is_touched)
        return true;
    struct parsed_statement *statement =
        parsed_statement_create(span_of(commit ? "COMMIT" : "ROLLBACK"), ORIGIN_DIRECT,
                                &cluster->session.settings, cluster_traits(cluster));
    if (!statement)
        return report_add_no_memory(call->report);
    statement->not_preparable = true;
    struct cluster_reply *reply =
        reply_start(cluster, (struct request){.statement = statement}, call);
    parsed_statement_release(statement);
    return reply && cluster_reply_close(reply, call);
}

bool cluster_end_transaction(struct cluster *cluster, struct call *call, bool commit)
{
    if (!end_transaction(cluster, call, commit))
        return false;
    route_after_transaction(&cluster->routing, call);
    return true;
}

bool cluster_in_transaction(const struct cluster *cluster)
{
    return transaction_is_live(&cluster->session.transaction);
}

/* Puts `wanted` in force, on the server too, or leaves everything as it was. */
static bool change_settings(struct cluster *cluster, struct call *call,
                            const struct session_settings *wanted, enum task task)
{
    struct session_settings before = cluster->session.settings;
    session_choose(&cluster->session, wanted);
    if (dispatch_start(&(struct execution){.routing = &cluster->routing, .task = task}, call))
        return true;
    session_choose(&cluster->session, &before);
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
    struct session_settings wanted = cluster->session.settings;
    wanted.autocommit = autocommit;
    return change_settings(cluster, call, &wanted, TASK_APPLY);
}

bool cluster_autocommit(const struct cluster *cluster)
{
    return cluster->session.settings.autocommit;
}

static bool is_inside_transaction(const struct cluster *cluster)
{
    return cluster->session.transaction.is_open || cluster->session.transaction.lost_as != 0;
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
                   cluster_traits(cluster)->label);
    return true;
}

/* A read that readWriteSplit has sent to a replica leaves the access mode as it was. */
bool cluster_read_only(const struct cluster *cluster)
{
    return routing_is_on_replica(&cluster->routing) ? cluster->session.settings.read_only
                                                    : routing_is_read_only(&cluster->routing);
}

bool cluster_set_isolation(struct cluster *cluster, struct call *call, enum isolation isolation)
{
    if (cluster->session.settings.isolation == isolation)
        return true;
    if (!reply_free_link(cluster, call))
        return false;
    bool comes_late = is_inside_transaction(cluster) && isolation != cluster_isolation(cluster);
    if (comes_late)
        transaction_keep_isolation(&cluster->session.transaction);
    struct session_settings wanted = cluster->session.settings;
    wanted.isolation = isolation;
    if (!change_settings(cluster, call, &wanted, TASK_APPLY))
        return false;
    if (comes_late)
        report_add(call->report, "01000",
                   "The open transaction keeps its isolation level: the new one is for the next");
    return true;
}

enum isolation cluster_isolation(const struct cluster *cluster)
{
    enum isolation isolation = cluster->session.settings.isolation;
    return isolation != ISOLATION_DEFAULT ? isolation : cluster_traits(cluster)->default_isolation;
}

bool cluster_set_database(struct cluster *cluster, struct call *call, struct span name)
{
    if (!reply_free_link(cluster, call))
        return false;
    struct session_settings wanted = cluster->session.settings;
    if (name.size == 0 || !session_settings_set_database(&wanted, name))
        return report_add(call->report, "3D000", "A database's name has 1 to 64 characters");
    return strcmp(wanted.database, cluster_database(cluster)) == 0 ||
           change_settings(cluster, call, &wanted, TASK_APPLY);
}

const char *cluster_database(const struct cluster *cluster)
{
    return cluster->session.settings.database;
}
