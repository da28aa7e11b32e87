#include "support/group.h"

#include "support/sandbox.h"
#include "support/wait.h"

#include <stdlib.h>
#include <unistd.h>

enum {
    MEMBERS = 3
};

static const char *const member_options[] = {
    "--performance-schema=1",
    "--plugin-load-add=group_replication.so",
    "--report-host=127.0.0.1",
    "--group-replication-group-name=7e570000-0000-11f1-8000-000000000000",
    "--group-replication-start-on-boot=0",
    /* XCom's own listener would take connections on every address. */
    "--group-replication-communication-stack=MYSQL",
    "--group-replication-ssl-mode=DISABLED",
    "--group-replication-recovery-use-ssl=0",
    "--group-replication-recovery-get-public-key=1",
    "--group-replication-recovery-reconnect-interval=1",
    "--group-replication-member-expel-timeout=0",
    NULL,
};

const char *replication_group_obstacle(void)
{
    if (installation()->is_mariadb || installation()->version < 90000)
        return "the tests of Group Replication need MySQL 9";
    char *plugin = must_format("%s/group_replication.so", installation()->plugins);
    bool exists = access(plugin, R_OK) == 0;
    free(plugin);
    return exists ? NULL : "this server has no group_replication.so";
}

static void member_configure(struct server *member, const char *seeds, struct group_options options)
{
    struct command_line *line = &member->command;
    command_line_add(line, "--report-port=%d", member->port);
    command_line_add(line, "--group-replication-local-address=%s", member->host);
    command_line_add(line, "--group-replication-group-seeds=%s", seeds);
    command_line_add(line, "--group-replication-single-primary-mode=%d", !options.multi_primary);
    command_line_add(line, "--group-replication-enforce-update-everywhere-checks=%d",
                     options.multi_primary);
    command_line_add_all(line, options.options);
}

static bool is_online(struct server *member)
{
    return member->pid && !member->frozen &&
           server_integer(member,
                          "SELECT COUNT(*) FROM performance_schema.replication_group_members"
                          " WHERE member_id = @@server_uuid AND member_state = 'ONLINE'");
}

static void member_join(struct server *member)
{
    char log[PATH_MAX];
    must_print(log, sizeof log, "%s/log", member->folder);
    if (server_try_sql(member, "START GROUP_REPLICATION") != 0)
        support_fail_with_log("joining the group", log);
    wait_until(is_online(member));
}

struct fleet *replication_group_start(struct group_options options)
{
    if (replication_group_obstacle())
        support_fail("%s", replication_group_obstacle());
    struct fleet *group = must_allocate(sizeof *group);
    const struct server_options common = {.binlog = true, .options = member_options};
    for (int i = 0; i < MEMBERS; i++)
        fleet_add(group, server_create(&common));
    for (int i = 0; i < MEMBERS; i++) {
        member_configure(group->servers[i], group->hosts, options);
        server_launch(group->servers[i]);
    }
    for (int i = 0; i < MEMBERS; i++) {
        struct server *member = group->servers[i];
        server_wait_ready(member);
        server_sql(member, "CHANGE REPLICATION SOURCE TO SOURCE_USER = '" ADMIN_USER
                           "', SOURCE_PASSWORD = '" ADMIN_PASSWORD
                           "' FOR CHANNEL 'group_replication_recovery'");
        server_sql(member, "SET GLOBAL group_replication_bootstrap_group = %d", i == 0);
        member_join(member);
        server_sql(member, "SET GLOBAL group_replication_bootstrap_group = 0");
    }
    return group;
}

void replication_group_catch_up(struct fleet *group)
{
    for (int from = 0; from < group->count; from++) {
        if (!is_online(group->servers[from]))
            continue;
        char *done = must_format("%s", server_text(group->servers[from], "SELECT @@gtid_executed"));
        for (int to = 0; to < group->count; to++) {
            struct server *member = group->servers[to];
            wait_until(!is_online(member) ||
                       server_integer(member, "SELECT GTID_SUBSET('%s', @@gtid_executed)", done));
        }
        free(done);
    }
}

void replication_group_leave(struct server *member)
{
    server_sql(member, "STOP GROUP_REPLICATION");
}

void replication_group_rejoin(struct server *member)
{
    server_revive(member);
    if (is_online(member))
        return;
    replication_group_leave(member);
    member_join(member);
}
