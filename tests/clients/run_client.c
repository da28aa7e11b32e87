/*
 * Runs one real client's script against a source and two replicas, named by the DSN `shop`.
 *
 * Each script checks what it reads from the table `awkward`, and writes it to `copied`. Then,
 * twice, it asks which server it is on, kills the process that PID_OF_SERVER_<id> names, and reads
 * on. This program checks both afterwards, without the driver. Before that, it runs the
 * client's recipe from the manual.
 *
 * With the argument `ported` it compares Turnout with MariaDB's driver instead: see compare.c.
 */
#include "compare.h"

#include "base/span.h"
#include "support/fleet.h"
#include "support/odbc.h"
#include "support/sandbox.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define IMPORTS(modules) "/usr/bin/python3 -B -c 'import " modules "'"
#define ALL_COLUMNS "quoted,label,note,bytes,amount,lowest,highest,ratio,born,moment"
#define BUT_NOTE "quoted,label,bytes,amount,lowest,highest,ratio,born,moment"

static const struct client {
    const char *name, *packages;
    const char *probe;   /* a command that succeeds if the client is installed */
    const char *program; /* in this folder, with its arguments */
    const char *columns; /* those that the client itself has a way to carry */
    const char *recipe;  /* its heading in docs/clients.md; NULL if it has no code there */
    const char *ported;  /* its program in ported/, if any */
    const char *keys;    /* more for the DSN, if any */
} clients[] = {
    {"isql", "unixodbc", "command -v isql", "isql.sh isql", BUT_NOTE, "isql and iusql",
     .ported = "isql.sh"},
    {"iusql", "unixodbc", "command -v iusql", "isql.sh iusql",
     .columns = "quoted,bytes,amount,lowest,highest,ratio,born,moment"},
    {"iodbctest", "iodbc", "command -v iodbctest", "iodbctest.sh", BUT_NOTE, .recipe = "iODBC"},
    {"pyodbc", "python3-pyodbc", IMPORTS("pyodbc"), "with_pyodbc.py", ALL_COLUMNS,
     .ported = "with_pyodbc.py"},
    {"pandas", "python3-pandas and python3-pyodbc", IMPORTS("pandas, pyodbc"), "with_pandas.py",
     ALL_COLUMNS, .recipe = "pyodbc and pandas"},
    {"sqlalchemy", "python3-sqlalchemy and python3-pyodbc", IMPORTS("sqlalchemy, pyodbc"),
     "with_sqlalchemy.py", ALL_COLUMNS, "SQLAlchemy", .ported = "with_sqlalchemy.py"},
    {"perl", "libdbd-odbc-perl", "/usr/bin/perl -MDBD::ODBC -e 1", "dbd_odbc.pl", ALL_COLUMNS,
     "Perl", .ported = "dbd_odbc.pl"},
    {"php", "php-cli and php-odbc", "php --ri pdo_odbc", "pdo_odbc.php", ALL_COLUMNS, "PHP's PDO",
     .ported = "pdo_odbc.php"},
    {"php_functions", "php-cli and php-odbc", "php --ri odbc", "odbc_functions.php", ALL_COLUMNS,
     "PHP's odbc functions", .ported = "odbc_functions.php"},
    {"r", "r-cran-rodbc", "Rscript -e 'library(RODBC)'", "rodbc.R",
     "quoted,label,highest,ratio,born,moment", "R", .ported = "rodbc.R"},
    {"node", "npm's odbc, with tests/clients/npm/install.sh", "bash npm/install.sh --folder",
     "node_odbc.js", ALL_COLUMNS, "Node.js", .ported = "node_odbc.js"},
    {"erlang", "erlang-odbc", "ls /usr/lib/erlang/lib/odbc-*", "erlang_odbc.erl", BUT_NOTE,
     "Erlang", .ported = "erlang_odbc.erl"},
    {"tcl", "tcl8.6 and tcl8.6-tdbc-odbc", "command -v tclsh8.6 && ls /usr/lib/tcltk/tdbcodbc*",
     "tdbc.tcl", ALL_COLUMNS, "Tcl", .ported = "tdbc.tcl"},
    {"mono", "mono-mcs and libmono-system-data4.0-cil",
     "command -v mcs && ls /usr/lib/mono/gac/System.Data", "mono.cs", ALL_COLUMNS, "Mono",
     .ported = "mono.cs"},
    {"qt", "g++, qt6-base-dev and libqt6sql6-odbc",
     "command -v g++ && pkg-config Qt6Sql && ls /usr/lib/*/qt6/plugins/sqldrivers/*odbc.so",
     "qt.cpp", ALL_COLUMNS, "Qt", .ported = "qt.cpp"},
    {"soci", "g++, libsoci-dev and libboost-dev",
     "command -v g++ && ls /usr/include/soci/odbc /usr/include/boost/fusion", "soci.cpp",
     ALL_COLUMNS, "SOCI", .ported = "soci.cpp"},
    {"libreoffice", "libreoffice-base, libreoffice-base-drivers and python3-uno",
     IMPORTS("uno") " && ls /usr/lib/libreoffice/program/libodbclo.so "
                    "/usr/lib/libreoffice/program/sbase",
     "with_libreoffice.py", ALL_COLUMNS, .keys = "wideColumns = true"},
};

static const char tables_sql[] =
    "CREATE TABLE awkward (id INT PRIMARY KEY, quoted VARCHAR(40), label VARCHAR(20),"
    " note LONGTEXT, bytes LONGBLOB, amount DECIMAL(30,10), lowest BIGINT, highest BIGINT UNSIGNED,"
    " ratio DOUBLE, born DATE, moment DATETIME(6));"
    "CREATE TABLE copied LIKE awkward;"
    "INSERT INTO awkward VALUES (1, 'it''s \"q\" \\\\ ; ? {fn x} --', 'a😀é€',"
    " REPEAT('aé€😀', 10000), X'00FF275C00', -12345678901234567890.0123456789,"
    " -9223372036854775808, 18446744073709551615, 0.1, '1000-01-01', '2024-02-29 01:02:03.000450'),"
    " (2, '', '', '', '', 0, 0, 0, -1e300, '9999-12-31', '1970-01-01 00:00:00');"
    "INSERT INTO awkward (id) VALUES (3)";

static const struct client *client_find(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(clients); i++)
        if (strcmp(clients[i].name, name) == 0)
            return &clients[i];
    support_fail("usage: run_client NAME [ported], where NAME is a client such as isql");
}

static void fleet_describe(const struct fleet *fleet, const char *keys)
{
    odbc_add_ini("[shop]\nDriver = Turnout\nSERVER = %s\nDATABASE = " TEST_DATABASE
                 "\nUID = " APP_USER "\nPWD = " APP_PASSWORD "\n%s\n",
                 fleet->hosts, keys);
    for (int i = 0; i < fleet->count; i++) {
        char name[32];
        char pid[16];
        must_print(name, sizeof name, "PID_OF_SERVER_%d", fleet->servers[i]->id);
        must_print(pid, sizeof pid, "%d", fleet->servers[i]->pid);
        setenv(name, pid, 1);
    }
    setenv("HOSTS", fleet->hosts, 1);
}

static void environment_prepare(void)
{
    /* The cache, which holds npm's client, stays where it is when HOME moves. */
    char *cache = must_format("%s/.cache", getenv("HOME") ? getenv("HOME") : "");
    setenv("XDG_CACHE_HOME", cache, 0);
    free(cache);
    odbc_use_private_files();
    char *drivers = must_format("%s/odbcinst.ini", sandbox_folder());
    setenv("SYSODBCINSTINI", drivers, 1); /* for iODBC */
    free(drivers);
    setenv("HOME", sandbox_folder(), 1);
    setenv("TMPDIR", sandbox_folder(), 1);
    setenv("LC_ALL", "C.UTF-8", 1);
    if (chdir(SOURCE_FOLDER "/tests/clients") != 0)
        support_fail("cannot enter the clients' folder");
}

static void recipe_check(struct server *source, const char *recipe)
{
    server_sql(source, "CREATE TABLE orders (id INT, placed DATE);"
                       "INSERT INTO orders VALUES (1, '2024-02-01')");
    process_run((const char *[]){"/bin/bash", "recipe.sh", recipe, NULL});
    const char *orders = server_text(source, "SELECT id FROM orders ORDER BY id");
    if (strcmp(orders, "1;2") != 0)
        support_fail("after the manual's %s recipe, the orders are %s", recipe, orders);
    server_sql(source, "DROP TABLE orders");
}

static void copy_check(struct server *source, const char *columns)
{
    char *list = must_format("%s", columns);
    char *rest = list;
    for (const char *column; (column = strsep(&rest, ","));) {
        const char *same = server_text(source,
                                       "SELECT id FROM awkward a JOIN copied c USING (id)"
                                       " WHERE BINARY a.%s <=> BINARY c.%s ORDER BY id",
                                       column, column);
        if (strcmp(same, "1;2;3") != 0)
            support_fail("the copy of %s differs: %s", column,
                         server_text(source, "SELECT id, LEFT(%s, 60) FROM copied", column));
    }
    free(list);
}

static void awkward_check(const struct client *client)
{
    struct fleet *fleet = fleet_start((struct fleet_options){.replicas = 2, .stock_tls = true});
    struct server *source = fleet_source(fleet);
    server_sql(source, "%s", tables_sql);
    fleet_wait_replicated(fleet);
    fleet_describe(fleet, client->keys ? client->keys : "");
    if (client->recipe)
        recipe_check(source, client->recipe);

    process_run((const char *[]){"/bin/sh", "-c", "bash launch.sh $0", client->program, NULL});

    wait_until(process_has_ended(source->pid) && process_has_ended(fleet->servers[1]->pid));
    server_restart(source);
    copy_check(source, client->columns);
    fleet_destroy(fleet);
    printf("%s copied %s, and read on through two killed hosts\n", client->name, client->columns);
}

static int skip_for(const struct client *client, const char *packages)
{
    printf("Skipped %s: install %s\n", client->name, packages);
    return getenv("TURNOUT_REQUIRE_CLIENTS") ? EXIT_FAILURE : EXIT_SKIPPED;
}

int main(int argc, char **argv)
{
    bool compares = argc == 3 && strcmp(argv[2], "ported") == 0;
    const struct client *client = client_find(argc == 2 || compares ? argv[1] : "");
    environment_prepare();
    if (!process_succeeds((const char *[]){"/bin/sh", "-c", client->probe, NULL}))
        return skip_for(client, client->packages);
    if (!compares) {
        awkward_check(client);
        return EXIT_SUCCESS;
    }
    if (!client->ported)
        support_fail("%s has no program in ported/", client->name);
    if (!peer_is_installed())
        return skip_for(client, "odbc-mariadb");
    return compare_with_peer(client->name, client->ported) ? EXIT_SUCCESS : EXIT_FAILURE;
}
