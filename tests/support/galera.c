#include "support/galera.h"

#include "support/admin.h"
#include "support/port.h"
#include "support/sandbox.h"
#include "support/wait.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define HISTORY "7e570000-0000-11f1-8000-000000000000"
#define FIRST_POSITION "--wsrep-start-position=" HISTORY ":0"

enum {
    NODES = 3,
    STATE_SYNCED = 4
};

static const char *const members[NODES] = {
    "7e570001-0000-11f1-8000-000000000000",
    "7e570002-0000-11f1-8000-000000000000",
    "7e570003-0000-11f1-8000-000000000000",
};

static const char provider_options[] =
    "gcache.size=16M;gcache.page_size=16M;gcache.recover=no;"
    "pc.announce_timeout=PT0.2S;gmcast.time_wait=PT0.5S;evs.keepalive_period=PT0.2S;"
    "evs.join_retrans_period=PT0.1S;evs.inactive_check_period=PT0.1S;evs.suspect_timeout=PT3S;"
    "evs.inactive_timeout=PT10S;evs.install_timeout=PT5S";

static const char *const node_options[] = {
    "--wsrep-on",
    "--loose-plugin-wsrep-provider=OFF", /* it would make wsrep_provider_options read-only */
    "--wsrep-sst-method=rsync",
    "--binlog-format=ROW",
    "--innodb-autoinc-lock-mode=2",
    "--wsrep-node-address=127.0.0.1",
    NULL,
};

/* An rsync daemon started by root becomes nobody, and could not write root's files. So root runs a
 * node as nobody, but lets it reach a server that was unpacked in root's home. */
static const char *const as_nobody[] = {
    "setpriv",
    "--reuid=nobody",
    "--regid=nogroup",
    "--clear-groups",
    "--inh-caps=+dac_override",
    "--ambient-caps=+dac_override",
    "--securebits=+no_setuid_fixup",
    NULL,
};

static const char *provider(void)
{
    static char path[PATH_MAX];
    must_print(path, sizeof path, "%s/lib/galera/libgalera_smm.so", installation()->base);
    return access(path, R_OK) == 0 ? path : "/usr/lib/galera/libgalera_smm.so";
}

const char *galera_obstacle(void)
{
    if (!installation()->is_mariadb)
        return "Galera needs MariaDB";
    return access(provider(), R_OK) == 0 ? NULL : "the galera-4 package is not installed";
}

static void data_write(const struct server *node, const char *name, const char *text)
{
    char *path = must_format("%s/data/%s", strrchr(node->folder, '/') + 1, name);
    free(sandbox_write(path, "w", text));
    free(path);
}

/*
 * The nodes are copies of one template. With the files that a cluster leaves at a power cut, they
 * find each other and go on, which spares two state transfers of several seconds each.
 */
static void node_remember_cluster(const struct server *node, int index)
{
    data_write(node, "grastate.dat",
               "# GALERA saved state\nversion: 2.1\nuuid: " HISTORY "\nseqno: -1\n"
               "safe_to_bootstrap: 0\n");
    char *view = must_format("my_uuid: %s\n#vwbeg\nview_id: 3 %s 3\nbootstrap: 0\n"
                             "member: %s 0\nmember: %s 0\nmember: %s 0\n#vwend\n",
                             members[index], members[0], members[0], members[1], members[2]);
    data_write(node, "gvwstate.dat", view);
    free(view);
}

static struct server *node_allocate(void)
{
    struct server *node = server_create(&(struct server_options){.options = node_options});
    command_line_add(&node->command, "--wsrep-provider=%s", provider());
    return node;
}

static void node_leave_root(struct server *node)
{
    chmod(sandbox_folder(), 0711);
    process_run((const char *[]){"chown", "-R", "nobody", node->folder, NULL});
    struct command_line line = {0};
    command_line_add_all(&line, as_nobody);
    command_line_add_all(&line, node->command.words);
    command_line_drop(&line, "--user=root");
    command_line_free(&node->command);
    node->command = line;
}

static struct server *node_create(const int ports[NODES], int index, const char *const *options)
{
    struct server *node = node_allocate();
    struct command_line *line = &node->command;
    command_line_add(line, "--wsrep-node-name=node%d", index);
    command_line_add(line, "--wsrep-cluster-address=gcomm://127.0.0.1:%d,127.0.0.1:%d,127.0.0.1:%d",
                     ports[0], ports[1], ports[2]);
    command_line_add(line, "--wsrep-sst-receive-address=127.0.0.1:%d", port_reserve());
    command_line_add(line,
                     "--wsrep-provider-options=gmcast.listen_addr=tcp://127.0.0.1:%d;"
                     "ist.recv_addr=127.0.0.1:%d;%s",
                     ports[index], port_reserve(), provider_options);
    command_line_add_all(line, options);
    node_remember_cluster(node, index);
    if (geteuid() == 0)
        node_leave_root(node);
    return node;
}

static bool node_is_primary(struct server *node)
{
    return strcmp(server_column(node, "Value", "SHOW STATUS LIKE 'wsrep_cluster_status'"),
                  "Primary") == 0;
}

static void node_wait_synced(struct server *node)
{
    server_wait_ready(node);
    wait_until(node_is_primary(node) && server_status(node, "wsrep_local_state") == STATE_SYNCED);
    /* A session that began before the node was ready has no database. */
    admin_disconnect(node->admin);
}

struct fleet *galera_start(const char *const *options)
{
    if (galera_obstacle())
        support_fail("%s", galera_obstacle());
    struct fleet *fleet = must_allocate(sizeof *fleet);
    const int ports[NODES] = {port_reserve(), port_reserve(), port_reserve()};
    for (int i = 0; i < NODES; i++)
        fleet_add(fleet, node_create(ports, i, options));
    for (int i = 0; i < NODES; i++) {
        command_line_add(&fleet->servers[i]->command, FIRST_POSITION);
        server_launch(fleet->servers[i]);
        command_line_drop(&fleet->servers[i]->command, FIRST_POSITION);
    }
    for (int i = 0; i < NODES; i++)
        node_wait_synced(fleet->servers[i]);
    return fleet;
}

struct server *galera_start_alone(void)
{
    struct server *node = node_allocate();
    command_line_add(&node->command, "--wsrep-cluster-address=gcomm://");
    command_line_add(&node->command,
                     "--wsrep-provider-options=gmcast.listen_addr=tcp://127.0.0.1:%d;%s",
                     port_reserve(), provider_options);
    server_launch(node);
    node_wait_synced(node);
    return node;
}

void galera_catch_up(struct server *node)
{
    server_sql(node, "SET STATEMENT wsrep_sync_wait = 1 FOR SELECT COUNT(*) FROM mysql.db");
}

void galera_isolate(struct server *node)
{
    server_sql(node, "SET GLOBAL wsrep_provider_options = 'gmcast.isolate=1'");
    wait_until(!node_is_primary(node));
}

static void node_reconnect(struct server *node)
{
    if (node->frozen)
        server_thaw(node);
    if (node->pid)
        server_sql(node, "SET GLOBAL wsrep_provider_options = 'gmcast.isolate=0'");
}

void galera_revive(struct server *node)
{
    node_reconnect(node);
    server_revive(node);
    node_wait_synced(node);
}

/* Two nodes lost together leave no majority; the most advanced survivor then starts a new one. */
static void majority_restore(struct fleet *fleet)
{
    struct server *best = NULL;
    int survivors = 0;
    for (int i = 0; i < NODES; i++) {
        struct server *node = fleet->servers[i];
        if (!node->pid)
            continue;
        survivors++;
        if (!best || server_status(node, "wsrep_last_committed") >
                         server_status(best, "wsrep_last_committed"))
            best = node;
    }
    if (!best)
        support_fail("every Galera node has been killed");
    wait_until(server_status(best, "wsrep_cluster_size") == survivors);
    if (!node_is_primary(best))
        server_sql(best, "SET GLOBAL wsrep_provider_options = 'pc.bootstrap=YES'");
}

void galera_restore(struct fleet *fleet)
{
    for (int i = 0; i < NODES; i++)
        node_reconnect(fleet->servers[i]);
    majority_restore(fleet);
    for (int i = 0; i < NODES; i++)
        galera_revive(fleet->servers[i]);
    for (int i = 0; i < NODES; i++) {
        node_wait_synced(fleet->servers[i]);
        galera_catch_up(fleet->servers[i]);
    }
}
