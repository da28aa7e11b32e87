/*
 * Runs one real client's script against a source and two replicas, named by the DSN `shop`.
 *
 * Each script checks what it reads from the table `awkward`, and writes it to `copied`. Then,
 * twice, it asks which server it is on, kills the process that PID_OF_SERVER_<id> names, and reads
 * on. This program checks both afterwards, without the driver. Before that, it runs the
 * client's recipe from the manual.
 */
#include "base/span.h"
#include "support/fleet.h"
#include "support/odbc.h"
#include "support/sandbox.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define PYTHON "/usr/bin/python3 -B"
#define ALL_COLUMNS "quoted,label,note,bytes,amount,lowest,highest,ratio,born,moment"

static const struct client {
    const char *name, *packages;
    const char *probe;   /* a command that succeeds if the client is installed */
    const char *command; /* run in this folder */
    const char *columns; /* those that the client itself has a way to carry */
    const char *keys;    /* more for the DSN */
    const char *recipe;  /* the fence of its block in docs/clients.md; NULL if it has none */
} clients[] = {
    {"isql", "unixodbc", "command -v isql", "bash isql.sh isql",
     "quoted,label,bytes,amount,lowest,highest,ratio,born,moment", "", "sh"},
    {"iusql", "unixodbc", "command -v iusql", "bash isql.sh iusql",
     "quoted,bytes,amount,lowest,highest,ratio,born,moment", "", NULL},
    {"pyodbc", "python3-pyodbc", PYTHON " -c 'import pyodbc'", PYTHON " with_pyodbc.py",
     ALL_COLUMNS, "", NULL},
    {"pandas", "python3-pandas and python3-pyodbc", PYTHON " -c 'import pandas, pyodbc'",
     PYTHON " with_pandas.py", ALL_COLUMNS, "", "python"},
    {"perl", "libdbd-odbc-perl", "/usr/bin/perl -MDBD::ODBC -e 1", "/usr/bin/perl dbd_odbc.pl",
     ALL_COLUMNS, "", "perl"},
    {"php", "php-cli and php-odbc", "php --ri pdo_odbc", "php pdo_odbc.php", ALL_COLUMNS, "",
     "php"},
    {"r", "r-cran-rodbc", "Rscript -e 'library(RODBC)'", "Rscript rodbc.R",
     "quoted,label,highest,ratio,born,moment", "", "r"},
    {"libreoffice", "libreoffice-base, libreoffice-base-drivers and python3-uno",
     PYTHON " -c 'import uno' && test -e /usr/lib/libreoffice/program/libodbclo.so &&"
            " test -e /usr/lib/libreoffice/program/sbase",
     PYTHON " with_libreoffice.py", ALL_COLUMNS, "wideColumns = true", NULL},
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
    support_fail("usage: run_client NAME, where NAME is a client such as isql");
}

static void environment_prepare(const struct fleet *fleet, const char *keys)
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

int main(int argc, char **argv)
{
    const struct client *client = client_find(argc == 2 ? argv[1] : "");
    if (!process_succeeds((const char *[]){"/bin/sh", "-c", client->probe, NULL})) {
        printf("Skipped %s: install %s\n", client->name, client->packages);
        return getenv("TURNOUT_REQUIRE_CLIENTS") ? EXIT_FAILURE : EXIT_SKIPPED;
    }
    struct fleet *fleet = fleet_start((struct fleet_options){.replicas = 2, .stock_tls = true});
    struct server *source = fleet_source(fleet);
    server_sql(source, "%s", tables_sql);
    fleet_wait_replicated(fleet);
    environment_prepare(fleet, client->keys);
    if (client->recipe)
        recipe_check(source, client->recipe);

    process_run((const char *[]){"/bin/sh", "-c", client->command, NULL});

    wait_until(process_has_ended(source->pid) && process_has_ended(fleet->servers[1]->pid));
    server_restart(source);
    copy_check(source, client->columns);
    fleet_destroy(fleet);
    printf("%s copied %s, and read on through two killed hosts\n", client->name, client->columns);
    return EXIT_SUCCESS;
}
