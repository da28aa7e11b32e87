/* sequential and loadbalance on a real three-node Galera cluster. */
#include "support/galera.h"
#include "support/lineup.h"

#include <stdio.h>

#define SEQUENTIAL "haMode=sequential;galeraAllowedState=4;"
#define IN_TURN BALANCED "galeraAllowedState=4;"

enum {
    STATE_DESYNCED = 2,
    STATE_SYNCED = 4,
};

static int start_cluster(void **state)
{
    (void)state;
    fixture_use_fleet(galera_start(NULL));
    lineup_create_table();
    galera_restore(fleet);
    return 0;
}

static struct server *node(int index)
{
    return fleet->servers[index];
}

static void desync(int index, bool on)
{
    server_sql(node(index), "SET GLOBAL wsrep_desync = %d", on);
    wait_until(server_status(node(index), "wsrep_local_state") ==
               (on ? STATE_DESYNCED : STATE_SYNCED));
}

static void assert_ids_on(int index, const char *ids)
{
    galera_catch_up(node(index));
    assert_string_equal(lineup_ids(node(index)), ids);
}

static void writes_are_spread_over_all_nodes_and_pin_nothing(void **state)
{
    (void)state;
    SQLHDBC dbc = lineup_connect(IN_TURN);
    int writes[LINEUP_SIZE] = {0};
    for (int id = 1; id <= 6; id++) {
        odbc_exec(dbc, "INSERT INTO t (id) VALUES (%d)", id);
        writes[lineup_index_of(dbc)]++;
    }
    for (int i = 0; i < LINEUP_SIZE; i++) {
        assert_int_equal(writes[i], 2);
        assert_ids_on(i, "1;2;3;4;5;6");
    }
}

static void a_node_in_another_state_is_passed_over_at_connect(void **state)
{
    (void)state;
    desync(0, true);
    assert_int_equal(lineup_read(lineup_connect("haMode=sequential")), 0);
    assert_int_equal(lineup_read(lineup_connect("haMode=sequential;galeraAllowedState=2,4")), 0);
    assert_int_equal(lineup_read(lineup_connect(SEQUENTIAL)), 1);
    SQLHDBC dbc = lineup_connect(IN_TURN);
    for (int i = 0; i < 6; i++)
        assert_int_not_equal(lineup_read(dbc), 0);

    dbc = lineup_allocate();
    assert_fails(DBC, dbc,
                 lineup_try_connect(dbc, "galeraAllowedState=4;SERVER=%s", lineup.host[0]),
                 "08001");
    assert_message(DBC, dbc, "galeraAllowedState");
    desync(0, false);
    assert_int_equal(lineup_read(lineup_connect(SEQUENTIAL)), 0);
}

static void a_conflict_between_nodes_is_the_applications_to_retry(void **state)
{
    (void)state;
    SQLHDBC dbc = lineup_connect(SEQUENTIAL);
    odbc_set(dbc, SQL_ATTR_AUTOCOMMIT, SQL_AUTOCOMMIT_OFF);
    odbc_exec(dbc, "INSERT INTO t (id) VALUES (1), (2)");
    server_sql(node(1), "INSERT INTO t (id) VALUES (1)");
    assert_fails(DBC, dbc, SQLEndTran(SQL_HANDLE_DBC, dbc, SQL_COMMIT), "40001");
    odbc_exec(dbc, "INSERT INTO t (id) VALUES (3)");
    assert_ok(DBC, dbc, SQLEndTran(SQL_HANDLE_DBC, dbc, SQL_COMMIT));
    assert_int_equal(lineup_index_of(dbc), 0);
    assert_ids_on(2, "1;3");
}

static void a_node_cut_off_from_the_cluster_is_left(void **state)
{
    (void)state;
    SQLHDBC reader = lineup_connect(SEQUENTIAL);
    SQLHDBC writer = lineup_connect(SEQUENTIAL);
    SQLHDBC unchecked = lineup_connect("haMode=sequential");
    SQLHDBC half_way = lineup_connect(SEQUENTIAL);
    SQLHDBC balanced = lineup_connect(IN_TURN "loadBalanceBlocklistTimeout=0");
    for (int i = 0; i < LINEUP_SIZE; i++)
        lineup_read(balanced);
    odbc_set(half_way, SQL_ATTR_AUTOCOMMIT, SQL_AUTOCOMMIT_OFF);
    odbc_exec(half_way, "INSERT INTO t (id) VALUES (100)");
    galera_isolate(node(0));
    wait_until(server_status(node(1), "wsrep_cluster_size") == 2 &&
               server_status(node(2), "wsrep_cluster_size") == 2);

    assert_int_equal(odbc_integer(reader, "SELECT COUNT(*) FROM t"), 0);
    assert_int_equal(lineup_index_of(reader), 1);
    odbc_exec(writer, "INSERT INTO t (id) VALUES (1)");
    odbc_exec(unchecked, "INSERT INTO t (id) VALUES (2)");
    for (int id = 3; id <= 6; id++)
        odbc_exec(balanced, "INSERT INTO t (id) VALUES (%d)", id);
    odbc_exec(lineup_connect(SEQUENTIAL "loadBalanceBlocklistTimeout=0"),
              "INSERT INTO t (id) VALUES (7)");

    assert_returns(DBC, half_way, SQLEndTran(SQL_HANDLE_DBC, half_way, SQL_COMMIT), SQL_ERROR);
    odbc_exec(half_way, "INSERT INTO t (id) VALUES (8)");
    assert_ok(DBC, half_way, SQLEndTran(SQL_HANDLE_DBC, half_way, SQL_COMMIT));
    assert_ids_on(2, "1;2;3;4;5;6;7;8");

    galera_revive(node(0));
    assert_int_equal(lineup_read(writer), 1);
}

static void writes_go_on_when_a_node_is_killed(void **state)
{
    (void)state;
    SQLHDBC sequential = lineup_connect(SEQUENTIAL "SERVER=%s", fleet->hosts);
    SQLHDBC balanced = lineup_connect(IN_TURN "SERVER=%s", fleet->hosts);
    for (int id = 1; id <= 3; id++)
        odbc_exec(balanced, "INSERT INTO t (id) VALUES (%d)", id);
    server_kill(node(0));
    odbc_exec(sequential, "INSERT INTO t (id) VALUES (4)");
    assert_string_equal(lineup_host_of(sequential), node(1)->host);
    for (int id = 5; id <= 8; id++)
        odbc_exec(balanced, "INSERT INTO t (id) VALUES (%d)", id);
    assert_ids_on(2, "1;2;3;4;5;6;7;8");
}

int main(int argc, char **argv)
{
    if (galera_obstacle()) {
        printf("Skipped: %s\n", galera_obstacle());
        return EXIT_SKIPPED;
    }
    const struct CMUnitTest tests[] = {
        lineup_test(writes_are_spread_over_all_nodes_and_pin_nothing),
        lineup_test(a_node_in_another_state_is_passed_over_at_connect),
        lineup_test(a_conflict_between_nodes_is_the_applications_to_retry),
        lineup_test(a_node_cut_off_from_the_cluster_is_left),
        lineup_test(writes_go_on_when_a_node_is_killed), /* last: the node stays down */
    };
    return run_tests_named(argc, argv, tests, start_cluster, fixture_stop);
}
