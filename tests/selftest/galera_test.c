/* The support library's Galera cluster does what the other tests rely on. */
#include "support/fixture.h"
#include "support/galera.h"

#include <stdio.h>

enum {
    ERROR_NOT_READY = 1047
};

static int start_cluster(void **state)
{
    (void)state;
    fixture_use_fleet(galera_start(NULL));
    server_sql(fleet->servers[0], "CREATE TABLE t (id INT PRIMARY KEY)");
    galera_restore(fleet);
    return 0;
}

static void assert_write_reaches_all(struct server *writer, int id)
{
    server_sql(writer, "INSERT INTO t VALUES (%d)", id);
    galera_restore(fleet);
    for (int i = 0; i < fleet->count; i++)
        assert_int_equal(server_integer(fleet->servers[i], "SELECT MAX(id) FROM t"), id);
}

static void a_killed_node_rejoins_with_what_it_missed(void **state)
{
    (void)state;
    server_kill(fleet->servers[0]);
    assert_write_reaches_all(fleet->servers[1], 1);
}

static void an_isolated_node_is_not_ready_until_it_rejoins(void **state)
{
    (void)state;
    galera_isolate(fleet->servers[2]);
    assert_int_equal(server_try_sql(fleet->servers[2], "SELECT * FROM t"), ERROR_NOT_READY);
    assert_write_reaches_all(fleet->servers[0], 2);
}

int main(int argc, char **argv)
{
    if (galera_obstacle()) {
        printf("Skipped: %s\n", galera_obstacle());
        return EXIT_SKIPPED;
    }
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_killed_node_rejoins_with_what_it_missed),
        cmocka_unit_test(an_isolated_node_is_not_ready_until_it_rejoins),
    };
    return run_tests_named(argc, argv, tests, start_cluster, fixture_stop);
}
