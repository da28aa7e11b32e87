#include "support/server.h"

#include "support/admin.h"
#include "support/port.h"
#include "support/sandbox.h"
#include "support/wait.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

static const char accounts_sql[] =
    "DROP USER IF EXISTS root@'127.0.0.1', root@'::1';"
    "CREATE DATABASE " TEST_DATABASE ";"
    "CREATE USER " ADMIN_USER " IDENTIFIED BY '" ADMIN_PASSWORD "';"
    "GRANT ALL ON *.* TO " ADMIN_USER " WITH GRANT OPTION;"
    "CREATE USER " APP_USER " IDENTIFIED BY '" APP_PASSWORD "';"
    "GRANT SELECT, INSERT, UPDATE, DELETE, CREATE, DROP, ALTER, INDEX, REFERENCES, CREATE VIEW,"
    " SHOW VIEW, CREATE ROUTINE, ALTER ROUTINE, EXECUTE, TRIGGER, EVENT, LOCK TABLES,"
    " CREATE TEMPORARY TABLES, REPLICATION CLIENT /*M!100509 , SLAVE MONITOR */"
    " ON *.* TO " APP_USER;

static const char *const binlog_options[] = {
    "--log-bin=binlog",    "--relay-log=relay",    "--log-slave-updates",
    "--binlog-format=ROW", "--relay-log-recovery", NULL,
};

static const char *const mysql_gtid_options[] = {
    "--gtid-mode=ON",
    "--enforce-gtid-consistency",
    "--loose-master-info-repository=TABLE",
    "--loose-relay-log-info-repository=TABLE",
    NULL,
};

static const char *source_word(void)
{
    return installation()->is_mysql8 ? "source" : "master";
}

/* A commit is seen by no one until a replica has it, however long that takes. */
static void semi_sync_add(struct command_line *line)
{
    const char *source = source_word();
    const char *replica = installation()->is_mysql8 ? "replica" : "slave";
    if (installation()->is_mariadb)
        command_line_add(line, "--rpl-semi-sync-slave-kill-conn-timeout=1");
    else
        command_line_add(line, "--plugin-load-add=semisync_%s.so;semisync_%s.so", source, replica);
    if (installation()->is_mysql8)
        command_line_add(line, "--plugin-load-add=mysql_clone.so");
    command_line_add(line, "--rpl-semi-sync-%s-enabled", replica);
    command_line_add(line, "--rpl-semi-sync-%s-wait-point=AFTER_SYNC", source);
    command_line_add(line, "--rpl-semi-sync-%s-timeout=86400000", source);
}

static bool options_mention_tls(const char *const *options)
{
    for (; options && *options; options++)
        if (strncmp(*options, "--ssl", 5) == 0 || strncmp(*options, "--tls", 5) == 0)
            return true;
    return false;
}

static void command_build(struct server *server, const struct server_options *options)
{
    struct command_line *line = &server->command;
    bool is_mariadb = installation()->is_mariadb;
    installation_command(line, server->folder);
    command_line_add(line, "--server-id=%d", server->id);
    command_line_add(line, "--bind-address=%s", server->address);
    command_line_add(line, "--port=%d", server->port);
    command_line_add(line, "--socket=%s", server->socket);
    command_line_add(line, "--pid-file=%s/pid", server->folder);
    if (options->binlog) {
        command_line_add_all(line, binlog_options);
        command_line_add_all(line, is_mariadb ? NULL : mysql_gtid_options);
    } else {
        command_line_add(line, "--skip-log-bin");
    }
    if (options->semi_sync)
        semi_sync_add(line);
    /* Most servers offer TLS unasked, which would hide the packets from a relay. */
    if (!options->stock_tls && !options_mention_tls(options->options))
        command_line_add(line, installation()->is_mysql8 ? "--tls-version=" : "--skip-ssl");
    command_line_add_all(line, options->options);
}

/* A server with a folder, but no data in it yet. */
static struct server *server_allocate(int id, const struct server_options *options)
{
    struct server *server = must_allocate(sizeof *server);
    server->id = id;
    server->port = options->port ? options->port : port_reserve();
    server->read_only = options->read_only;
    server->semi_sync = options->semi_sync;
    server->admin = admin_create();
    const char *address = options->address ? options->address : "127.0.0.1";
    must_print(server->address, sizeof server->address, "%s", address);
    must_print(server->host, sizeof server->host, strchr(address, ':') ? "[%s]:%d" : "%s:%d",
               address, server->port);
    must_print(server->folder, sizeof server->folder, "%s/server%d", sandbox_folder(), id);
    must_print(server->socket, sizeof server->socket, "%s/socket", server->folder);
    if (mkdir(server->folder, 0700) != 0)
        support_fail("cannot make %s: %s", server->folder, strerror(errno));
    command_build(server, options);
    return server;
}

static void server_signal(const struct server *server, int signal)
{
    if (!server->pid)
        support_fail("the server at %s is down", server->host);
    kill(server->pid, signal);
}

static void server_shut_down(struct server *server)
{
    admin_disconnect(server->admin);
    server_signal(server, SIGTERM);
    wait_until(process_has_ended(server->pid));
    server_kill(server);
}

static void template_make(const char *path)
{
    struct server *server = server_allocate(0, &(struct server_options){0});
    installation_make_data(server->folder);
    server_restart(server);
    server_sql(server, "%s", accounts_sql);
    server_shut_down(server);
    /* auto.cnf holds MySQL's server UUID, which each copy must make for itself. */
    static const char script[] = "cd \"$0/data\" && rm -rf auto.cnf \"$1.new\" &&"
                                 " cp -R . \"$1.new\" && mv \"$1.new\" \"$1\"";
    process_run((const char *[]){"/bin/sh", "-c", script, server->folder, path, NULL});
    server_destroy(server);
}

/* Installing takes seconds and copying does not, so each build folder installs only once. */
static void template_copy(const struct server *server)
{
    char path[PATH_MAX];
    must_print(path, sizeof path, "%s/server-template-%s-%d", BUILD_FOLDER,
               installation()->is_mariadb ? "mariadb" : "mysql", installation()->version);
    int lock = open(BUILD_FOLDER, O_RDONLY | O_CLOEXEC);
    if (lock < 0 || flock(lock, LOCK_EX) != 0)
        support_fail("cannot lock %s: %s", BUILD_FOLDER, strerror(errno));
    if (access(path, F_OK) != 0)
        template_make(path);
    close(lock);
    char *data = must_format("%s/data", server->folder);
    process_run((const char *[]){"cp", "-R", "--sparse=always", path, data, NULL});
    free(data);
}

struct server *server_create(const struct server_options *options)
{
    static atomic_int last_id;
    struct server *server =
        server_allocate(++last_id, options ? options : &(struct server_options){0});
    template_copy(server);
    return server;
}

void server_launch(struct server *server)
{
    struct command_line line = {0};
    command_line_add_all(&line, server->command.words);
    if (server->read_only)
        command_line_add(&line, "--read-only");
    if (server->semi_sync && !server->read_only)
        command_line_add(&line, "--rpl-semi-sync-%s-enabled", source_word());
    /* A former source then drops the transactions that no replica acknowledged. */
    if (server->semi_sync && server->read_only && installation()->is_mariadb)
        command_line_add(&line, "--init-rpl-role=SLAVE");
    char *log = must_format("%s/log", server->folder);
    server->pid = process_start(line.words, log);
    free(log);
    command_line_free(&line);
}

void server_wait_ready(struct server *server)
{
    char log[PATH_MAX];
    must_print(log, sizeof log, "%s/log", server->folder);
    int64_t limit = monotonic_us() + WAIT_LIMIT_SECONDS * 1000000LL;
    while (server_try_sql(server, "DO 0") != 0) {
        if (process_has_ended(server->pid) || monotonic_us() > limit)
            support_fail_with_log("starting mysqld", log);
        sleep_ms(5);
    }
    if (installation()->is_mysql8)
        admin_cache_passwords(server);
}

struct server *server_start(const struct server_options *options)
{
    struct server *server = server_create(options);
    server_restart(server);
    return server;
}

void server_destroy(struct server *server)
{
    if (!server)
        return;
    server_kill(server);
    process_run((const char *[]){"rm", "-rf", server->folder, NULL});
    admin_destroy(server->admin);
    command_line_free(&server->command);
    free(server);
}

void server_kill(struct server *server)
{
    if (server->pid)
        process_kill(server->pid);
    server->pid = 0;
    server->frozen = false;
    admin_disconnect(server->admin);
    /* MySQL will not start while the process that this file names exists, whatever it now is. */
    char *lock = must_format("%s.lock", server->socket);
    unlink(lock);
    free(lock);
}

void server_restart(struct server *server)
{
    server_kill(server);
    server_launch(server);
    server_wait_ready(server);
}

void server_freeze(struct server *server)
{
    server_signal(server, SIGSTOP);
    siginfo_t stopped;
    waitid(P_PID, server->pid, &stopped, WSTOPPED | WEXITED | WNOWAIT);
    server->frozen = true;
}

void server_thaw(struct server *server)
{
    server_signal(server, SIGCONT);
    server->frozen = false;
}

void server_revive(struct server *server)
{
    if (server->frozen)
        server_thaw(server);
    if (!server->pid)
        server_restart(server);
}

void server_await_replicas(struct server *server, bool awaits)
{
    if (server->semi_sync)
        server_sql(server, "SET GLOBAL rpl_semi_sync_%s_enabled = %d", source_word(), awaits);
}

void server_set_read_only(struct server *server, bool read_only)
{
    if (!read_only)
        server_await_replicas(server, true);
    server_sql(server, "SET GLOBAL read_only = %d", read_only);
    server->read_only = read_only;
}

#define APP_SESSIONS "FROM information_schema.processlist WHERE user = '" APP_USER "'"

long long server_sessions(struct server *server, const char *condition)
{
    return server_integer(server, "SELECT COUNT(*) " APP_SESSIONS " AND (%s)", condition);
}

void server_kill_sessions(struct server *server)
{
    char *ids = must_format("%s", server_text(server, "SELECT id " APP_SESSIONS));
    char *rest = ids;
    for (char *id; (id = strsep(&rest, ";")) && *id;) {
        server_try_sql(server, "KILL %s", id);
        wait_until(server_integer(server, "SELECT COUNT(*) " APP_SESSIONS " AND id = %s", id) == 0);
    }
    free(ids);
}
