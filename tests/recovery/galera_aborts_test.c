/*
 * Galera aborts a transaction at any moment that another node's write needs its row, and says so
 * once, to whatever command comes next. The moment cannot be chosen, so this tries many.
 */
#include "support/fixture.h"
#include "support/galera.h"

#include <pthread.h>
#include <stdatomic.h>

enum {
    ROWS = 12, /* enough to be sent in bulk, between commands of the driver's own */
    ABORTS = 300,
};

static atomic_bool must_stop;

static void *write_on_another_node(void *unused)
{
    for (int i = 0; !must_stop; i++) {
        server_try_sql(fleet->servers[1], "UPDATE hot SET n = n + 1");
        sleep_ms(i % 3);
    }
    return unused;
}

static void a_transaction_is_whole_or_reported_aborted(void **state)
{
    (void)state;
    server_sql(server, "CREATE TABLE hot (id INT KEY, n INT); INSERT INTO hot VALUES (1, 0);"
                       "CREATE TABLE t (id INT AUTO_INCREMENT KEY, n INT)");
    SQLHSTMT insert = odbc_statement(dbc);
    SQLINTEGER values[ROWS] = {0};
    odbc_bind_array(insert, values, ROWS, NULL);
    assert_ok(STMT, insert, SQLPrepare(insert, (SQLCHAR *)"INSERT INTO t (n) VALUES (?)", SQL_NTS));

    pthread_t writer;
    assert_int_equal(pthread_create(&writer, NULL, write_on_another_node, NULL), 0);
    long long commits = 0;
    int aborts = 0;
    int64_t limit = monotonic_us() + WAIT_LIMIT_SECONDS * 1000000LL;
    while (aborts < ABORTS && monotonic_us() < limit) {
        bool committed = odbc_try(stmt, "BEGIN") == SQL_SUCCESS &&
                         odbc_try(stmt, "UPDATE hot SET n = n + 1") == SQL_SUCCESS &&
                         SQLExecute(insert) == SQL_SUCCESS &&
                         odbc_try(stmt, "COMMIT") == SQL_SUCCESS;
        commits += committed;
        aborts += !committed;
        if (!committed)
            odbc_try(stmt, "ROLLBACK");
    }
    must_stop = true;
    pthread_join(writer, NULL);
    assert_true(aborts > 0 && commits > 0);
    galera_catch_up(server);
    assert_int_equal(server_integer(server, "SELECT COUNT(*) FROM t"), commits * ROWS);
}

static int start_servers(void **state)
{
    (void)state;
    fixture_use_fleet(galera_start(NULL));
    return 0;
}

int main(int argc, char **argv)
{
    if (galera_obstacle()) {
        print_message("Skipped: %s\n", galera_obstacle());
        return EXIT_SKIPPED;
    }
    const struct CMUnitTest tests[] = {connected_test(a_transaction_is_whole_or_reported_aborted)};
    return run_tests_named(argc, argv, tests, start_servers, fixture_stop);
}
