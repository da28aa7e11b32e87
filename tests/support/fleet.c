#include "support/fleet.h"

#include "support/sandbox.h"
#include "support/wait.h"

#include <stdlib.h>
#include <string.h>

enum {
    NO_SOURCE = -1
};

/* How each make of server spells replication. */
struct spelling {
    const char *replica, *source, *change, *settings;
    const char *receiving, *lag;     /* columns of the replica's status */
    const char *position, *received; /* an expression, and a column */
    const char *has_applied;         /* takes a position */
};

static const struct spelling *spelling(void)
{
    static const struct spelling mariadb = {"SLAVE",
                                            "MASTER",
                                            "CHANGE MASTER",
                                            "MASTER_USE_GTID = slave_pos, MASTER_SSL = 0",
                                            "Slave_IO_Running",
                                            "Seconds_Behind_Master",
                                            "@@gtid_binlog_pos",
                                            "Gtid_IO_Pos",
                                            "SELECT MASTER_GTID_WAIT('%s', 0.05) = 0"};
    static const struct spelling mysql5 = {"SLAVE",
                                           "MASTER",
                                           "CHANGE MASTER",
                                           "MASTER_AUTO_POSITION = 1",
                                           "Slave_IO_Running",
                                           "Seconds_Behind_Master",
                                           "@@global.gtid_executed",
                                           "Retrieved_Gtid_Set",
                                           "SELECT GTID_SUBSET('%s', @@global.gtid_executed)"};
    static const struct spelling mysql8 = {"REPLICA",
                                           "SOURCE",
                                           "CHANGE REPLICATION SOURCE",
                                           "SOURCE_AUTO_POSITION = 1, SOURCE_SSL = 0,"
                                           " GET_SOURCE_PUBLIC_KEY = 1, SOURCE_RETRY_COUNT = 0",
                                           "Replica_IO_Running",
                                           "Seconds_Behind_Source",
                                           "@@global.gtid_executed",
                                           "Retrieved_Gtid_Set",
                                           "SELECT GTID_SUBSET('%s', @@global.gtid_executed)"};
    if (installation()->is_mariadb)
        return &mariadb;
    return installation()->version >= 80023 ? &mysql8 : &mysql5;
}

static bool is_up(const struct server *server)
{
    return server->pid && !server->frozen;
}

static const char *replica_status(struct server *replica, const char *column)
{
    char sql[32];
    must_print(sql, sizeof sql, "SHOW %s STATUS", spelling()->replica);
    return server_column(replica, column, sql);
}

static bool replica_is_receiving(struct server *replica)
{
    return strcmp(replica_status(replica, spelling()->receiving), "Yes") == 0;
}

static bool replica_has_applied(struct server *replica, const char *position)
{
    if (server_integer(replica, spelling()->has_applied, position))
        return true;
    const char *error = replica_status(replica, "Last_SQL_Error");
    if (*error)
        support_fail("replication on %s has stopped: %s", replica->host, error);
    return false;
}

static void replica_wait_applied(struct server *replica, const char *position)
{
    char copy[2048];
    must_print(copy, sizeof copy, "%s", position);
    wait_until(replica_has_applied(replica, copy));
}

static void replica_catch_up(struct server *replica, struct server *source)
{
    replica_wait_applied(replica, server_text(source, "SELECT %s", spelling()->position));
}

static void replica_follow(struct fleet *fleet, int index, int source_index, int delay_seconds)
{
    struct server *replica = fleet->servers[index];
    const struct server *source = fleet->servers[source_index];
    const char *word = spelling()->source;
    fleet_stop_replication(fleet, index);
    if (fleet->follows[index] == NO_SOURCE) {
        server_await_replicas(replica, false);
        if (installation()->is_mariadb)
            server_sql(replica, "SET GLOBAL gtid_slave_pos = @@gtid_binlog_pos");
    }
    server_sql(replica,
               "%s TO %s_HOST = '%s', %s_PORT = %d, %s_USER = '" ADMIN_USER "',"
               " %s_PASSWORD = '" ADMIN_PASSWORD "', %s_CONNECT_RETRY = 1, %s_DELAY = %d, %s;"
               "START %s",
               spelling()->change, word, source->address, word, source->port, word, word, word,
               word, delay_seconds, spelling()->settings, spelling()->replica);
    fleet->follows[index] = source_index;
    if (is_up(source))
        wait_until(replica_is_receiving(replica));
}

void fleet_stop_replication(struct fleet *fleet, int index)
{
    server_sql(fleet->servers[index], "STOP %s", spelling()->replica);
}

void fleet_start_replication(struct fleet *fleet, int index, int delay_seconds)
{
    replica_follow(fleet, index, fleet->source, delay_seconds);
}

long long fleet_lag(struct fleet *fleet, int index)
{
    const char *seconds = replica_status(fleet->servers[index], spelling()->lag);
    return strcmp(seconds, "NULL") == 0 ? -1 : must_parse_integer(seconds, spelling()->lag);
}

void fleet_add(struct fleet *fleet, struct server *server)
{
    if (fleet->count == FLEET_MAX_SERVERS)
        support_fail("a fleet holds at most %d servers", FLEET_MAX_SERVERS);
    size_t used = strlen(fleet->hosts);
    must_print(fleet->hosts + used, sizeof fleet->hosts - used, "%s%s", used ? "," : "",
               server->host);
    fleet->follows[fleet->count] = NO_SOURCE;
    fleet->servers[fleet->count++] = server;
}

struct fleet *fleet_start(struct fleet_options options)
{
    struct fleet *fleet = must_allocate(sizeof *fleet);
    for (int i = 0; i <= options.replicas; i++) {
        char address[24];
        must_print(address, sizeof address, "127.0.0.%d", options.same_port ? i + 1 : 1);
        fleet_add(fleet, server_create(&(struct server_options){
                             .address = address,
                             .port = options.same_port && i > 0 ? fleet->servers[0]->port : 0,
                             .options = options.options,
                             .stock_tls = options.stock_tls,
                             .binlog = true,
                             .semi_sync = options.semi_sync,
                             .read_only = i > 0,
                         }));
        server_launch(fleet->servers[i]);
    }
    for (int i = 0; i < fleet->count; i++) {
        server_wait_ready(fleet->servers[i]);
        if (i > 0)
            replica_follow(fleet, i, 0, 0);
    }
    return fleet;
}

void fleet_destroy(struct fleet *fleet)
{
    for (int i = 0; fleet && i < fleet->count; i++)
        server_destroy(fleet->servers[i]);
    free(fleet);
}

struct server *fleet_source(const struct fleet *fleet)
{
    return fleet->servers[fleet->source];
}

static bool is_live_replica(const struct fleet *fleet, int index)
{
    return index != fleet->source && is_up(fleet->servers[index]);
}

void fleet_wait_replicated(struct fleet *fleet)
{
    for (int i = 0; i < fleet->count; i++) {
        if (!is_live_replica(fleet, i))
            continue;
        /* One that lost its source would try again only after a second. */
        if (!replica_is_receiving(fleet->servers[i]))
            replica_follow(fleet, i, fleet->source, 0);
        replica_catch_up(fleet->servers[i], fleet_source(fleet));
    }
}

/* With the source gone, what it acknowledged may have reached any one of the replicas. */
static void replicas_gather(struct fleet *fleet, int index)
{
    for (int i = 0; i < fleet->count; i++) {
        struct server *replica = fleet->servers[i];
        if (!is_live_replica(fleet, i) || fleet->follows[i] == NO_SOURCE)
            continue;
        server_sql(replica, "START %s SQL_THREAD; STOP %s IO_THREAD", spelling()->replica,
                   spelling()->replica);
        replica_wait_applied(replica, replica_status(replica, spelling()->received));
    }
    for (int i = 0; i < fleet->count; i++) {
        if (i == index || !is_live_replica(fleet, i) || fleet->follows[i] == NO_SOURCE)
            continue;
        const char *position = server_text(fleet->servers[i], "SELECT %s", spelling()->position);
        if (replica_has_applied(fleet->servers[index], position))
            continue;
        replica_follow(fleet, index, i, 0);
        replica_catch_up(fleet->servers[index], fleet->servers[i]);
    }
}

void fleet_promote(struct fleet *fleet, int index)
{
    if (index == fleet->source)
        return;
    struct server *old = fleet_source(fleet);
    struct server *new = fleet->servers[index];
    if (is_up(old)) {
        server_set_read_only(old, true);
        fleet_wait_replicated(fleet);
    } else {
        old->read_only = true;
        replicas_gather(fleet, index);
    }
    server_sql(new, "STOP %s; RESET %s ALL", spelling()->replica, spelling()->replica);
    fleet->source = index;
    fleet->follows[index] = NO_SOURCE;
    server_set_read_only(new, false);
    for (int i = 0; i < fleet->count; i++)
        if (is_live_replica(fleet, i))
            replica_follow(fleet, i, index, 0);
}

/*
 * MySQL's recovery commits what a dead source had logged and no replica acknowledged, so a source
 * that has been replaced cannot rejoin with its own data.
 */
static void former_source_rebuild(struct server *former, struct server *source)
{
    char *data = must_format("%s/data", former->folder);
    process_run((const char *[]){"rm", "-rf", data, NULL});
    server_sql(source, "CLONE LOCAL DATA DIRECTORY = '%s'", data);
    /* Making new keys and certificates would take longer than all the rest. */
    process_run((const char *[]){"/bin/sh", "-c", "cp \"$0\"/data/*.pem \"$1\"", source->folder,
                                 data, NULL});
    free(data);
}

void fleet_revive(struct fleet *fleet, int index)
{
    struct server *server = fleet->servers[index];
    bool was_replaced = index != fleet->source && fleet->follows[index] == NO_SOURCE;
    if (was_replaced && !server->pid && server->semi_sync && installation()->is_mysql8)
        former_source_rebuild(server, fleet_source(fleet));
    server_revive(server);
    if (index == fleet->source || fleet->follows[index] == fleet->source)
        return;
    server_set_read_only(server, true);
    replica_follow(fleet, index, fleet->source, 0);
}

void fleet_restore(struct fleet *fleet)
{
    fleet_revive(fleet, fleet->source);
    for (int i = 0; i < fleet->count; i++) {
        struct server *server = fleet->servers[i];
        fleet_revive(fleet, i);
        server_set_read_only(server, i != fleet->source);
        if (i != fleet->source && strcmp(replica_status(server, "SQL_Delay"), "0") != 0)
            replica_follow(fleet, i, fleet->source, 0);
    }
    fleet_promote(fleet, 0);
    fleet_wait_replicated(fleet);
}
