/*
 * The demo that setup/demo.sh runs: an ordinary ODBC application, whose servers are killed under
 * it. Every line that it prints has been checked, and a step that does not happen ends it with an
 * error.
 */
#include "base/span.h"
#include "support/fleet.h"
#include "support/odbc.h"
#include "support/sandbox.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>

enum {
    SERVERS = 3,
    SOURCE = 0,
    READS = 6,
    ORDERS = 3
};

static struct fleet *fleet;

static void expect(bool happened, const char *what)
{
    if (!happened)
        support_fail("expected %s", what);
}

static double milliseconds_since(int64_t began)
{
    return (double)(monotonic_us() - began) / 1000;
}

static const char *name_of(int index)
{
    static const char *const names[SERVERS] = {"the source", "replica 1", "replica 2"};
    return names[index];
}

/* The server itself says which it is. */
static int server_asked(SQLHDBC dbc, const char *query)
{
    long long id = odbc_integer(dbc, "%s", query);
    for (int i = 0; i < SERVERS; i++)
        if (fleet->servers[i]->id == id)
            return i;
    support_fail("an unknown server, %lld, answered", id);
}

static int orders_read(SQLHDBC dbc)
{
    return server_asked(dbc, "SELECT @@server_id FROM orders WHERE id = 1");
}

static void order_write(SQLHDBC dbc, int id)
{
    odbc_exec(dbc, "INSERT INTO orders VALUES (%d, @@server_id)", id);
    struct server *source = fleet->servers[SOURCE];
    expect(server_integer(source, "SELECT written_on FROM orders WHERE id = %d", id) == source->id,
           "the write on the source");
    printf("  INSERT order %d -> the source\n", id);
}

/* The servers may be left running, so no account keeps a password that others could know. */
static void accounts_secure(char password[static 17])
{
    unsigned long long secret;
    expect(getrandom(&secret, sizeof secret, 0) == sizeof secret, "random bytes");
    must_print(password, 17, "%016llx", secret);
    for (int i = 0; i < SERVERS; i++)
        server_sql(fleet->servers[i],
                   "SET sql_log_bin = 0; ALTER USER " APP_USER " IDENTIFIED BY '%s';"
                   "REVOKE ALL, GRANT OPTION FROM " ADMIN_USER ";"
                   "GRANT REPLICATION SLAVE ON *.* TO " ADMIN_USER "; SET sql_log_bin = 1",
                   password);
}

static void cluster_start(void)
{
    char password[17];
    fleet = fleet_start((struct fleet_options){.replicas = SERVERS - 1, .stock_tls = true});
    accounts_secure(password);
    printf("Started %s-%s: a source and two GTID replicas.\n",
           server_text(fleet->servers[SOURCE], "SELECT SUBSTRING_INDEX(VERSION(), '-', 1)"),
           installation()->is_mariadb ? "MariaDB" : "MySQL");

    static const char *const sources[][2] = {
        {"shop", "haMode = replication\nloadBalanceStrategy = roundRobin\n"
                 "loadBalanceAutoCommitStatementThreshold = 1\n"},
        {"shop-failover", "haMode = failover\nsecondsBeforeRetrySource = 1\n"},
    };
    for (size_t i = 0; i < COUNT_OF(sources); i++)
        odbc_add_ini("[%s]\nDriver = Turnout\nSERVER = %s\nDATABASE = " TEST_DATABASE
                     "\nUID = " APP_USER "\nPWD = %s\n%s\n",
                     sources[i][0], fleet->hosts, password, sources[i][1]);
    printf("Wrote two DSNs to a private odbc.ini, with SERVER = %s\n", fleet->hosts);
}

static void show_writes(SQLHDBC dbc)
{
    printf("\nWrites go to the source (DSN shop, haMode=replication)\n");
    odbc_exec(dbc, "CREATE TABLE orders (id INT PRIMARY KEY, written_on INT)");
    for (int id = 1; id <= ORDERS; id++)
        order_write(dbc, id);
    fleet_wait_replicated(fleet);
}

/* Returns the replica that answered last. */
static int show_reads(SQLHDBC dbc)
{
    printf("\nWith SQL_ATTR_ACCESS_MODE read-only, reads spread over the replicas\n");
    odbc_set(dbc, SQL_ATTR_ACCESS_MODE, SQL_MODE_READ_ONLY);
    int reads[SERVERS] = {0};
    int last = SOURCE;
    for (int i = 0; i < READS; i++) {
        last = orders_read(dbc);
        reads[last]++;
        printf("  SELECT -> %s\n", name_of(last));
    }
    expect(!reads[SOURCE] && reads[1] && reads[2], "reads on both replicas and none on the source");
    return last;
}

static void show_replica_killed(SQLHDBC dbc, int survivor)
{
    int victim = survivor == 1 ? 2 : 1;
    printf("\nkill -9 %s, whose turn is next\n", name_of(victim));
    server_kill(fleet->servers[victim]);
    for (int i = 0; i < 2; i++) {
        int64_t began = monotonic_us();
        expect(orders_read(dbc) == survivor, "the read on the other replica");
        if (i == 0)
            printf("  SELECT -> %s, no error; switched in %.1f ms\n", name_of(survivor),
                   milliseconds_since(began));
        else
            printf("  SELECT -> %s\n", name_of(survivor));
    }
    fleet_revive(fleet, victim);
    printf("  %s restarted\n", name_of(victim));
}

static void show_failover(SQLHDBC dbc)
{
    printf("\nkill -9 the source (DSN shop-failover, haMode=failover)\n");
    expect(orders_read(dbc) == SOURCE, "a first read on the source");
    server_kill(fleet->servers[SOURCE]);
    int64_t began = monotonic_us();
    int secondary = orders_read(dbc);
    printf("  SELECT -> %s, no error; failed over in %.1f ms\n", name_of(secondary),
           milliseconds_since(began));
    expect(odbc_get(dbc, SQL_ATTR_ACCESS_MODE) == SQL_MODE_READ_ONLY, "a read-only connection");

    SQLHSTMT stmt = odbc_statement(dbc);
    SQLRETURN result = odbc_try(stmt, "INSERT INTO orders VALUES (99, @@server_id)");
    expect(result == SQL_ERROR, "the write on a replica to be refused");
    const char *reason = odbc_diagnostics(SQL_HANDLE_STMT, stmt);
    expect(strstr(reason, "(1290)") || strstr(reason, "(1792)"), "a refusal for being read-only");
    printf("  INSERT -> refused: the connection is read-only until the source returns\n");
    odbc_free(stmt);
}

static void show_fall_back(SQLHDBC dbc)
{
    printf("\nThe source returns\n");
    server_restart(fleet->servers[SOURCE]);
    int64_t returned = monotonic_us();
    int64_t began;
    wait_until((began = monotonic_us(), orders_read(dbc) == SOURCE));
    printf("  SELECT -> the source; fell back in %.1f ms, %.2f s after its return\n",
           milliseconds_since(began), milliseconds_since(returned) / 1000);
    expect(odbc_get(dbc, SQL_ATTR_ACCESS_MODE) == SQL_MODE_READ_WRITE, "a writable connection");
    order_write(dbc, ORDERS + 1);

    fleet_wait_replicated(fleet);
    for (int i = 0; i < SERVERS; i++)
        expect(server_integer(fleet->servers[i], "SELECT COUNT(*) FROM orders") == ORDERS + 1,
               "each order once on every server");
    printf("\nAll three servers hold the %d orders, once each.\n", ORDERS + 1);
}

static void cluster_keep(void)
{
    const char *folder = sandbox_folder();
    printf("\nThe servers are still running. Query them with:\n"
           "  ODBCSYSINI=%s ODBCINI=%s/odbc.ini isql -v shop-failover\n",
           folder, folder);
    for (int i = 0; i < SERVERS; i++)
        printf("Kill %s with: kill -9 %d\n", name_of(i), fleet->servers[i]->pid);
    printf("Stop them and remove their files with:\n  sh %s\n", sandbox_keep());
}

int main(int argc, char **argv)
{
    setvbuf(stdout, NULL, _IOLBF, 0);
    cluster_start();

    SQLHDBC dbc = odbc_connect("DSN=shop");
    show_writes(dbc);
    show_replica_killed(dbc, show_reads(dbc));
    odbc_close(dbc);

    dbc = odbc_connect("DSN=shop-failover");
    show_failover(dbc);
    show_fall_back(dbc);
    odbc_close(dbc);

    if (argc > 1 && strcmp(argv[1], "--keep") == 0)
        cluster_keep();
    else
        fleet_destroy(fleet);
    return EXIT_SUCCESS;
}
