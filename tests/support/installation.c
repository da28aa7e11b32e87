#include "support/installation.h"

#include "support/sandbox.h"

#include <libgen.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char *const common_options[] = {
    "--innodb-buffer-pool-size=64M",
    "--innodb-data-file-path=ibdata1:12M:autoextend",
    "--innodb-autoextend-increment=4",
    "--innodb-log-buffer-size=2M",
    "--innodb-use-native-aio=0",
    "--innodb-doublewrite=0",
    "--innodb-flush-method=nosync",
    "--innodb-read-io-threads=2",
    "--innodb-write-io-threads=2",
    "--innodb-purge-threads=1",
    "--innodb-buffer-pool-load-at-startup=0",
    "--innodb-buffer-pool-dump-at-shutdown=0",
    "--key-buffer-size=256K",
    "--performance-schema=0",
    "--skip-name-resolve",
    "--character-set-server=utf8mb4",
    "--max-allowed-packet=256M",
    "--max-connections=700",
    "--max-connect-errors=1000000000",
    "--connect-timeout=60",
    "--log-bin-trust-function-creators=1",
    NULL,
};

static const char *const mariadb_options[] = {
    "--innodb-log-file-size=16M",
    "--aria-pagecache-buffer-size=8M",
    "--debug-no-sync",
    "--loose-innodb-undo-tablespaces=0",
    NULL,
};

static const char *const mysql5_options[] = {"--innodb-log-file-size=8M", NULL};

static const char *const mysql8_options[] = {
    "--loose-innodb-redo-log-capacity=16M",
    "--mysqlx=0",
    NULL,
};

static struct installation found;

static bool base_has(const char *relative, char path[PATH_MAX])
{
    must_print(path, PATH_MAX, "%s/%s", found.base, relative);
    return access(path, F_OK) == 0;
}

static bool has_plugin(const char *name)
{
    char path[PATH_MAX];
    must_print(path, sizeof path, "%s/%s.so", found.plugins, name);
    return access(path, F_OK) == 0;
}

static void version_read(void)
{
    char *log = sandbox_write("version", "w", "");
    process_run((const char *[]){"/bin/sh", "-c", "\"$0\" --no-defaults --version >\"$1\"",
                                 found.mysqld, log, NULL});
    char line[PATH_MAX + 256] = "";
    FILE *file = fopen(log, "re");
    char *next = file && fgets(line, sizeof line, file) ? strstr(line, " Ver ") : NULL;
    if (!next)
        support_fail("%s does not tell its version: %s", found.mysqld, line);
    found.is_mariadb = strstr(next, "MariaDB") != NULL;
    next += strlen(" Ver");
    for (int part = 0; part < 3; part++)
        found.version = found.version * 100 + (int)strtol(next + 1, &next, 10);
    fclose(file);
    free(log);
}

static void installation_find(void)
{
    const char *chosen = getenv("TURNOUT_MYSQLD");
    if (!chosen || !*chosen)
        chosen = "/usr/sbin/mariadbd";
    if (!realpath(chosen, found.mysqld) || access(found.mysqld, X_OK) != 0)
        support_fail("no server at %s: install mariadb-server, or set TURNOUT_MYSQLD", chosen);
    char path[PATH_MAX];
    must_print(path, sizeof path, "%s", found.mysqld);
    must_print(found.base, sizeof found.base, "%s", dirname(path));
    if (!base_has("share", path))
        must_print(found.base, sizeof found.base, "%s", dirname(dirname(path)));
    version_read();
    found.is_mysql8 = !found.is_mariadb && found.version >= 80000;
    if (!base_has("lib/mysql/plugin", found.plugins))
        base_has("lib/plugin", found.plugins);
    found.has_semi_sync =
        found.is_mariadb || has_plugin(found.is_mysql8 ? "semisync_source" : "semisync_master");
}

const struct installation *installation(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, installation_find);
    return &found;
}

const char *installation_spell(const char *sql)
{
    static _Thread_local char spelled[1024];
    if (installation()->version < (found.is_mariadb ? 110100 : 80000))
        return sql;
    size_t used = 0;
    for (const char *name; (name = strstr(sql, "tx_")); sql = name + strlen("tx_")) {
        must_print(spelled + used, sizeof spelled - used, "%.*stransaction_", (int)(name - sql),
                   sql);
        used += strlen(spelled + used);
    }
    must_print(spelled + used, sizeof spelled - used, "%s", sql);
    return spelled;
}

static void options_add(struct command_line *line, const char *folder)
{
    char path[PATH_MAX];
    command_line_add(line, "--no-defaults");
    command_line_add(line, "--basedir=%s", found.base);
    command_line_add(line, "--datadir=%s/data", folder);
    command_line_add(line, "--tmpdir=%s", folder);
    command_line_add(line, "--secure-file-priv=%s", folder);
    command_line_add(line, "--plugin-dir=%s", found.plugins);
    if (base_has("share/mysql/english", path) || base_has("share/mariadb/english", path))
        command_line_add(line, "--lc-messages-dir=%s", dirname(path));
    command_line_add_all(line, common_options);
    command_line_add_all(line, found.is_mariadb  ? mariadb_options
                               : found.is_mysql8 ? mysql8_options
                                                 : mysql5_options);
}

void installation_command(struct command_line *line, const char *folder)
{
    command_line_add(line, "%s", installation()->mysqld);
    options_add(line, folder);
    if (geteuid() == 0)
        command_line_add(line, "--user=root");
}

void installation_make_data(const char *folder)
{
    struct command_line line = {0};
    if (installation()->is_mariadb) {
        char script[PATH_MAX];
        if (!base_has("bin/mariadb-install-db", script) &&
            !base_has("scripts/mariadb-install-db", script))
            support_fail("no mariadb-install-db under %s", found.base);
        command_line_add(&line, "%s", script);
        options_add(&line, folder);
        command_line_add(&line, "--auth-root-authentication-method=normal");
        command_line_add(&line, "--skip-test-db");
    } else {
        installation_command(&line, folder);
        command_line_add(&line, "--initialize-insecure");
    }
    process_run(line.words);
    command_line_free(&line);
}
