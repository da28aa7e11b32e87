/* The support library's own servers do what the other tests rely on. */
#include "support/fixture.h"
#include "support/port.h"

static int start_fleet(void **state)
{
    (void)state;
    fixture_use_fleet(fleet_start(
        (struct fleet_options){.replicas = 2, .semi_sync = installation()->has_semi_sync}));
    server_sql(fleet_source(fleet), "CREATE TABLE t (id INT PRIMARY KEY)");
    return 0;
}

static int restore_fleet(void **state)
{
    (void)state;
    fleet_restore(fleet);
    server_sql(fleet_source(fleet), "DELETE FROM t");
    fleet_wait_replicated(fleet);
    return 0;
}

static void assert_everywhere(const char *rows)
{
    fleet_wait_replicated(fleet);
    for (int i = 0; i < fleet->count; i++) {
        struct server *server = fleet->servers[i];
        assert_string_equal(server_text(server, "SELECT id FROM t ORDER BY id"), rows);
        assert_int_equal(server_integer(server, "SELECT @@read_only"), i != fleet->source);
    }
}

static void a_killed_source_refuses_connections_and_returns_with_its_data(void **state)
{
    (void)state;
    struct server *source = fleet_source(fleet);
    server_sql(source, "INSERT INTO t VALUES (1)");
    server_kill(source);
    assert_int_equal(port_connect(source->address, source->port), -1);
    server_restart(source);
    server_sql(source, "INSERT INTO t VALUES (2)");
    assert_everywhere("1;2");
}

static void a_live_source_is_demoted_by_a_promotion(void **state)
{
    (void)state;
    server_sql(fleet->servers[0], "INSERT INTO t VALUES (1)");
    fleet_promote(fleet, 2);
    server_sql(fleet->servers[2], "INSERT INTO t VALUES (2)");
    assert_everywhere("1;2");
}

static void a_lagging_replica_catches_up_before_it_replaces_a_dead_source(void **state)
{
    (void)state;
    fleet_stop_replication(fleet, 1);
    server_sql(fleet->servers[0], "INSERT INTO t VALUES (1)");
    wait_until(server_integer(fleet->servers[2], "SELECT COUNT(*) FROM t") == 1);
    server_kill(fleet->servers[0]);
    fleet_promote(fleet, 1);
    server_sql(fleet->servers[1], "INSERT INTO t VALUES (2)");
    fleet_revive(fleet, 0);
    assert_everywhere("1;2");
}

static void a_frozen_source_is_replaced_and_rejoins(void **state)
{
    (void)state;
    server_freeze(fleet->servers[0]);
    fleet_promote(fleet, 1);
    server_sql(fleet->servers[1], "INSERT INTO t VALUES (1)");
    fleet_revive(fleet, 0);
    assert_everywhere("1");
}

static void restoring_ends_a_delay(void **state)
{
    (void)state;
    fleet_start_replication(fleet, 1, 3600);
    server_sql(fleet->servers[0], "INSERT INTO t VALUES (1)");
    wait_until(server_integer(fleet->servers[2], "SELECT COUNT(*) FROM t") == 1);
    assert_int_equal(server_integer(fleet->servers[1], "SELECT COUNT(*) FROM t"), 0);
    fleet_restore(fleet);
    assert_everywhere("1");
}

#define CASE(name) cmocka_unit_test_setup(name, restore_fleet)

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        CASE(a_killed_source_refuses_connections_and_returns_with_its_data),
        CASE(a_live_source_is_demoted_by_a_promotion),
        CASE(a_lagging_replica_catches_up_before_it_replaces_a_dead_source),
        CASE(a_frozen_source_is_replaced_and_rejoins),
        CASE(restoring_ends_a_delay),
    };
    return run_tests_named(argc, argv, tests, start_fleet, fixture_stop);
}
