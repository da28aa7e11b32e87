/* The four modes on a source with two replicas: which server answers, and when that changes. */
#include "support/lineup.h"

static int start_fleet(void **state)
{
    (void)state;
    fixture_use_fleet(fleet_start((struct fleet_options){.replicas = 2}));
    server_sql(server, "CREATE TABLE t (id INT)");
    return 0;
}

static int open_case(void **state)
{
    lineup_begin_fleet_case(state);
    dbc = odbc_allocate();
    return 0;
}

static SQLRETURN try_connect(const char *keys)
{
    SQLDisconnect(dbc);
    return odbc_try_connect(dbc, "SERVER=%s;%s;retriesAllDown=1", lineup.hosts, keys);
}

static void connect_with(const char *keys)
{
    assert_returns(DBC, dbc, try_connect(keys), SQL_SUCCESS);
}

/* The place of the server that answers a statement. */
static int answering(SQLHDBC connection)
{
    long long id = odbc_integer(connection, "SELECT @@server_id");
    int index = 0;
    while (index < fleet->count && fleet->servers[index]->id != id)
        index++;
    return index;
}

static void commit(void)
{
    assert_returns(DBC, dbc, SQLEndTran(SQL_HANDLE_DBC, dbc, SQL_COMMIT), SQL_SUCCESS);
}

static SQLRETURN ask_for(SQLULEN access_mode)
{
    return SQLSetConnectAttr(dbc, SQL_ATTR_ACCESS_MODE, (SQLPOINTER)access_mode, 0);
}

static void assert_at(int index, SQLULEN access_mode)
{
    assert_int_equal(answering(dbc), index);
    assert_int_equal(odbc_get(dbc, SQL_ATTR_ACCESS_MODE), access_mode);
    assert_int_equal(odbc_integer(dbc, "%s", installation_spell("SELECT @@tx_read_only")),
                     access_mode == SQL_MODE_READ_ONLY);
}

/* A bit for each server that answers in `count` transactions. */
static unsigned spread_over(int count)
{
    unsigned seen = 0;
    for (int i = 0; i < count; i++) {
        seen |= 1U << answering(dbc);
        commit();
    }
    return seen;
}

static void connecting_skips_a_dead_host_with_plain_success(void **state)
{
    (void)state;
    lineup_kill(0);
    connect_with("");
    assert_at(1, SQL_MODE_READ_ONLY);
}

static void finding_no_host_names_each_with_its_cause(void **state)
{
    (void)state;
    for (int i = 0; i < LINEUP_SIZE; i++)
        relay_set_door(lineup.relays[i], i == 0 ? RELAY_REFUSE : RELAY_HANG_UP);
    assert_fails(DBC, dbc, try_connect("retriesAllDown=3"), "08001");
    for (int i = 0; i < LINEUP_SIZE; i++)
        assert_message(DBC, dbc, lineup.host[i]);
    assert_message(DBC, dbc, "refused");
    assert_int_equal(lineup_connections(1), 3);
}

static void one_host_and_no_mode_gets_one_pass(void **state)
{
    (void)state;
    relay_set_door(lineup.relays[0], RELAY_HANG_UP);
    assert_fails(DBC, dbc, odbc_try_connect(dbc, "SERVER=%s", lineup.host[0]), "08001");
    assert_int_equal(lineup_connections(0), 1);
}

static void a_refused_login_ends_the_search_and_marks_no_host(void **state)
{
    (void)state;
    assert_fails(DBC, dbc, try_connect("haMode=sequential;UID=" APP_USER ";PWD=wrong"), "28000");
    assert_int_equal(try_connect("haMode=sequential;DATABASE=missing"), SQL_ERROR);
    assert_message(DBC, dbc, "missing");
    assert_int_equal(lineup_connections(1), 0);
    connect_with("haMode=sequential");
    assert_int_equal(answering(dbc), 0);
}

static void connect_timeout_passes_over_a_host_that_never_greets(void **state)
{
    (void)state;
    relay_set_door(lineup.relays[0], RELAY_NO_GREETING);
    connect_with("connectTimeout=1000");
    assert_int_equal(answering(dbc), 1);
}

static void a_login_timeout_is_shared_among_the_hosts(void **state)
{
    (void)state;
    relay_set_door(lineup.relays[0], RELAY_NO_GREETING);
    odbc_set(dbc, SQL_ATTR_LOGIN_TIMEOUT, 3);
    connect_with("connectTimeout=600000");
    assert_int_equal(answering(dbc), 1);

    lineup_kill(1);
    lineup_kill(2);
    SQLDisconnect(dbc);
    odbc_set(dbc, SQL_ATTR_LOGIN_TIMEOUT, 1);
    assert_fails(DBC, dbc, try_connect("retriesAllDown=100000"), "HYT00");
}

static void a_query_timeout_cuts_a_search_short_and_the_connection_lives(void **state)
{
    (void)state;
    connect_with("retriesAllDown=100000");
    lineup_kill_all();
    SQLHSTMT stmt = odbc_statement(dbc);
    assert_ok(STMT, stmt, SQLSetStmtAttr(stmt, SQL_ATTR_QUERY_TIMEOUT, (SQLPOINTER)1, 0));
    assert_fails(STMT, stmt, odbc_try(stmt, "SELECT 1"), "HYT00");
    lineup_mend(2);
    assert_int_equal(answering(dbc), 2);
}

static void run_five_steps(const char *keys, SQLULEN on_secondary)
{
    connect_with(keys);
    assert_at(0, SQL_MODE_READ_WRITE);
    assert_returns(DBC, dbc, ask_for(SQL_MODE_READ_ONLY), SQL_SUCCESS);
    assert_at(0, SQL_MODE_READ_ONLY);
    server_kill(fleet->servers[0]);
    assert_at(1, SQL_MODE_READ_ONLY);
    if (on_secondary == SQL_MODE_READ_ONLY)
        assert_warns(DBC, dbc, ask_for(SQL_MODE_READ_WRITE), "01S02");
    else
        assert_returns(DBC, dbc, ask_for(SQL_MODE_READ_WRITE), SQL_SUCCESS);
    assert_at(1, on_secondary);
    server_restart(fleet->servers[0]);
    wait_until(answering(dbc) == 0);
    assert_at(0, SQL_MODE_READ_WRITE);
    odbc_exec(dbc, "INSERT INTO t VALUES (1)");
    assert_string_equal(lineup_ids(fleet->servers[0]), "1");
}

static void failover_is_read_only_on_a_secondary_by_default(void **state)
{
    (void)state;
    run_five_steps("queriesBeforeRetrySource=5", SQL_MODE_READ_ONLY);
}

static void failover_can_leave_the_access_mode_to_the_application(void **state)
{
    (void)state;
    run_five_steps("failOverReadOnly=false;queriesBeforeRetryMaster=5", SQL_MODE_READ_WRITE);
}

static void a_writable_secondary_still_refuses_writes(void **state)
{
    (void)state;
    server_set_read_only(fleet->servers[1], false);
    connect_with("");
    lineup_kill(0);
    SQLHSTMT stmt = odbc_statement(dbc);
    assert_fails(STMT, stmt, odbc_try(stmt, "INSERT INTO t VALUES (1)"), "25006");
    assert_string_equal(lineup_ids(fleet->servers[1]), "");
}

static void a_secondary_refuses_a_read_write_transaction(void **state)
{
    (void)state;
    server_set_read_only(fleet->servers[1], false);
    connect_with("MULTI_STATEMENTS=1");
    lineup_kill(0);
    SQLHSTMT stmt = odbc_statement(dbc);
    assert_fails(STMT, stmt, odbc_try(stmt, "START TRANSACTION READ WRITE"), "25006");
    assert_fails(STMT, stmt, odbc_try(stmt, "SET TRANSACTION READ WRITE"), "25006");
    assert_fails(STMT, stmt,
                 odbc_try(stmt, "SET SESSION TRANSACTION READ WRITE; INSERT INTO t VALUES (1)"),
                 "25006");
    odbc_exec(dbc, "%s", installation_spell("SET @@tx_read_only = 1"));
    odbc_exec(dbc, "SET SESSION TRANSACTION READ WRITE");
    assert_fails(STMT, stmt, odbc_try(stmt, "INSERT INTO t VALUES (1)"), "25006");
    assert_string_equal(lineup_ids(fleet->servers[1]), "");
}

static void a_read_write_transaction_is_not_restored_on_a_secondary(void **state)
{
    (void)state;
    static const char *const openings[] = {"START TRANSACTION READ WRITE",
                                           "SET TRANSACTION READ WRITE"};
    server_set_read_only(fleet->servers[1], false);
    for (size_t i = 0; i < 2; i++) {
        lineup_mend(0);
        connect_with("transactionReplay=true");
        odbc_exec(dbc, "%s", openings[i]);
        lineup_kill(0);
        SQLHSTMT stmt = odbc_statement(dbc);
        assert_fails(STMT, stmt, odbc_try(stmt, "INSERT INTO t VALUES (1)"), "25S03");
        odbc_exec(dbc, "ROLLBACK");
        assert_at(1, SQL_MODE_READ_ONLY);
    }
    assert_string_equal(lineup_ids(fleet->servers[1]), "");
}

static void leave_the_primary(const char *keys)
{
    lineup_kill(0);
    connect_with(keys);
    lineup_mend(0);
}

static void failover_tries_every_secondary_before_the_primary(void **state)
{
    (void)state;
    leave_the_primary("secondsBeforeRetrySource=0;queriesBeforeRetrySource=0");
    relay_strike(lineup.relays[1], RELAY_CUT_LINK);
    assert_int_equal(answering(dbc), 2);
    relay_strike(lineup.relays[2], RELAY_CUT_LINK);
    for (int i = 0; i < 60; i++)
        assert_int_equal(answering(dbc), 1);
    assert_int_equal(lineup_connections(0), 0);

    lineup_kill(1);
    lineup_kill(2);
    assert_at(0, SQL_MODE_READ_WRITE);
}

static void fall_back_is_due_after_a_count_of_executions(void **state)
{
    (void)state;
    leave_the_primary("secondsBeforeRetrySource=0;queriesBeforeRetrySource=3");
    for (int i = 0; i < 3; i++)
        assert_int_equal(answering(dbc), 1);
    assert_int_equal(lineup_connections(0), 0);
    answering(dbc);
    wait_until(lineup_connections(0) == 1);
    wait_until(answering(dbc) == 0);
}

static void fall_back_is_due_after_a_time(void **state)
{
    (void)state;
    leave_the_primary("secondsBeforeRetryMaster=1;queriesBeforeRetrySource=0");
    wait_until(answering(dbc) == 0);
    assert_int_equal(lineup_connections(0), 1);
}

static void a_failed_fall_back_is_silent_and_starts_the_count_again(void **state)
{
    (void)state;
    leave_the_primary("secondsBeforeRetrySource=0;queriesBeforeRetrySource=10");
    relay_set_door(lineup.relays[0], RELAY_HANG_UP);
    SQLHSTMT stmt = odbc_statement(dbc);
    for (int i = 0; i < 25; i++)
        assert_returns(STMT, stmt, odbc_try(stmt, "SELECT 1"), SQL_SUCCESS);
    wait_until(lineup_connections(0) > 0);
    assert_in_range(lineup_connections(0), 1, 2);
}

static void a_primary_that_hangs_does_not_hold_up_statements(void **state)
{
    (void)state;
    leave_the_primary("queriesBeforeRetrySource=1;connectTimeout=600000");
    server_freeze(fleet->servers[0]);
    for (int i = 0; i < 20; i++)
        assert_int_equal(answering(dbc), 1);
    server_thaw(fleet->servers[0]);
    wait_until(answering(dbc) == 0);
    assert_int_equal(lineup_connections(0), 1);
}

static void fall_back_waits_for_the_end_of_a_transaction(void **state)
{
    (void)state;
    leave_the_primary("queriesBeforeRetrySource=2");
    odbc_exec(dbc, "BEGIN");
    for (int i = 0; i < 5; i++)
        assert_int_equal(answering(dbc), 1);
    odbc_set(dbc, SQL_ATTR_AUTOCOMMIT, SQL_AUTOCOMMIT_OFF);
    assert_int_equal(lineup_connections(0), 0);
    wait_until(spread_over(1) == 1U << 0);
}

static void sequential_takes_the_first_usable_host_and_stays(void **state)
{
    (void)state;
    connect_with("haMode=sequential;queriesBeforeRetrySource=1");
    assert_at(0, SQL_MODE_READ_WRITE);
    lineup_kill(0);
    assert_at(1, SQL_MODE_READ_WRITE);
    lineup_mend(0);
    assert_int_equal(spread_over(10), 1U << 1);
}

static void sequential_starts_from_the_top_after_each_failure(void **state)
{
    (void)state;
    leave_the_primary("haMode=sequential;loadBalanceBlocklistTimeout=0");
    assert_int_equal(answering(dbc), 1);
    lineup_kill(1);
    assert_int_equal(answering(dbc), 0);
}

static void round_robin_moves_at_each_commit_and_reuses_its_links(void **state)
{
    (void)state;
    connect_with("haMode=loadbalance;loadBalanceStrategy=roundRobin");
    odbc_set(dbc, SQL_ATTR_AUTOCOMMIT, SQL_AUTOCOMMIT_OFF);
    for (int i = 0; i < 9; i++) {
        assert_int_equal(answering(dbc), i % 3);
        assert_int_equal(odbc_integer(dbc, "SELECT COUNT(*) FROM t"), 0);
        assert_int_equal(answering(dbc), i % 3);
        odbc_exec(dbc, i % 2 ? "COMMIT" : "ROLLBACK");
    }
    for (int i = 0; i < LINEUP_SIZE; i++)
        assert_int_equal(lineup_connections(i), 1);
}

static void random_reaches_every_host(void **state)
{
    (void)state;
    connect_with("haMode=loadbalance");
    odbc_set(dbc, SQL_ATTR_AUTOCOMMIT, SQL_AUTOCOMMIT_OFF);
    assert_int_equal(spread_over(100), 7);
}

static void with_autocommit_only_the_threshold_moves_a_connection(void **state)
{
    (void)state;
    connect_with("haMode=loadbalance;ha.loadBalanceStrategy=roundRobin");
    for (int i = 0; i < 10; i++)
        assert_int_equal(answering(dbc), 0);
    connect_with("haMode=loadbalance;loadBalanceStrategy=roundRobin;"
                 "loadBalanceAutoCommitStatementThreshold=2");
    for (int i = 0; i < 12; i++)
        assert_int_equal(answering(dbc), (1 + i / 2) % 3);
}

static void server_affinity_follows_its_order(void **state)
{
    (void)state;
    assert_ok(DBC, dbc,
              odbc_try_connect(dbc,
                               "SERVER=%s;haMode=loadbalance;loadBalanceStrategy=serverAffinity;"
                               "serverAffinityOrder=%s,%s",
                               lineup.hosts, lineup.host[2], lineup.host[1]));
    for (int index = 2; index > 0; index--) {
        assert_int_equal(spread_over(10), 1U << index);
        lineup_kill(index);
    }
    assert_int_equal(answering(dbc), 0);
}

static void least_connections_evens_out_the_process(void **state)
{
    (void)state;
    int counts[3] = {0};
    for (int i = 0; i < 6; i++) {
        SQLHDBC another = lineup_connect("haMode=loadbalance;loadBalanceStrategy=leastConnections");
        assert_int_equal(++counts[answering(another)], i / 3 + 1);
    }
}

static void best_response_time_measures_each_host_and_then_avoids_the_slow(void **state)
{
    (void)state;
    connect_with("haMode=loadbalance;loadBalanceStrategy=bestResponseTime");
    unsigned seen = 0;
    for (int i = 0; i < 3; i++) {
        seen |= 1U << lineup_index_of(dbc);
        odbc_exec(dbc, "DO SLEEP(IF(@@server_id = %d, 1.5, 0))", fleet->servers[1]->id);
        commit();
    }
    assert_int_equal(seen, 7);
    assert_int_equal(spread_over(10) & 1U << 1, 0);
}

static void a_failed_host_is_blocked_for_the_whole_process(void **state)
{
    (void)state;
    relay_set_door(lineup.relays[0], RELAY_HANG_UP);
    for (int i = 0; i < 5; i++) {
        connect_with("haMode=loadbalance;loadBalanceStrategy=roundRobin");
        assert_int_equal(spread_over(4), 6);
    }
    assert_int_equal(lineup_connections(0), 1);

    lineup_mend(0);
    lineup_kill(1);
    lineup_kill(2);
    assert_int_equal(answering(dbc), 0);
}

static void a_blocked_host_returns_when_its_entry_expires(void **state)
{
    (void)state;
    leave_the_primary("haMode=loadbalance;loadBalanceStrategy=roundRobin;"
                      "loadBalanceBlacklistTimeout=200");
    wait_until(spread_over(3) == 7);
}

static void replication_routes_by_access_mode(void **state)
{
    (void)state;
    connect_with("haMode=replication;loadBalanceStrategy=roundRobin");
    assert_int_equal(spread_over(4), 1);
    odbc_exec(dbc, "INSERT INTO t VALUES (1)");
    fleet_wait_replicated(fleet);
    assert_returns(DBC, dbc, ask_for(SQL_MODE_READ_ONLY), SQL_SUCCESS);
    assert_at(1, SQL_MODE_READ_ONLY);
    assert_int_equal(spread_over(4), 6);
    assert_string_equal(odbc_text(dbc, "SELECT id FROM t"), "1");
    assert_returns(DBC, dbc, ask_for(SQL_MODE_READ_WRITE), SQL_SUCCESS);
    assert_at(0, SQL_MODE_READ_WRITE);
    assert_int_equal(lineup_connections(0), 1);
}

static void hosts_can_name_their_roles(void **state)
{
    (void)state;
    assert_ok(DBC, dbc,
              odbc_try_connect(dbc,
                               "haMode=replication;SERVER=(host=127.0.0.1,port=%d,type=slave),"
                               "address=(host=127.0.0.1)(port=%d)(type=master)",
                               relay_port(lineup.relays[2]), relay_port(lineup.relays[0])));
    assert_at(0, SQL_MODE_READ_WRITE);
    assert_ok(DBC, dbc, ask_for(SQL_MODE_READ_ONLY));
    assert_at(2, SQL_MODE_READ_ONLY);
}

static void the_access_mode_cannot_change_in_a_transaction(void **state)
{
    (void)state;
    connect_with("haMode=replication");
    odbc_exec(dbc, "BEGIN");
    odbc_exec(dbc, "INSERT INTO t VALUES (1)");
    assert_fails(DBC, dbc, ask_for(SQL_MODE_READ_ONLY), "HY011");
    assert_at(0, SQL_MODE_READ_WRITE);
    odbc_exec(dbc, "COMMIT");
    assert_string_equal(lineup_ids(fleet->servers[0]), "1");
}

static void a_read_only_dsn_needs_no_source_until_it_asks_for_one(void **state)
{
    (void)state;
    relay_set_door(lineup.relays[0], RELAY_HANG_UP);
    connect_with("haMode=replication;accessMode=readOnly;loadBalanceStrategy=roundRobin");
    assert_at(1, SQL_MODE_READ_ONLY);
    assert_int_equal(lineup_connections(0), 0);
    assert_fails(DBC, dbc, ask_for(SQL_MODE_READ_WRITE), "08S01");
    assert_at(1, SQL_MODE_READ_ONLY);
    lineup_mend(0);
    assert_ok(DBC, dbc, ask_for(SQL_MODE_READ_WRITE));
    assert_at(0, SQL_MODE_READ_WRITE);
}

static void reads_go_from_replica_to_replica_to_source_and_back(void **state)
{
    (void)state;
    connect_with("haMode=replication;accessMode=readOnly;waitReconnectTimeout=300;"
                 "retriesAllDown=100000");
    int first = answering(dbc);
    server_kill(fleet->servers[first]);
    assert_at(3 - first, SQL_MODE_READ_ONLY);
    lineup_kill(3 - first);
    assert_at(0, SQL_MODE_READ_ONLY);
    lineup_mend(3 - first);
    wait_until(answering(dbc) == 3 - first);
}

static void replicas_that_were_all_down_are_left_alone(void **state)
{
    (void)state;
    relay_set_door(lineup.relays[1], RELAY_HANG_UP);
    relay_set_door(lineup.relays[2], RELAY_HANG_UP);
    connect_with("haMode=replication;accessMode=readOnly;waitReconnectTimeout=600000");
    assert_int_equal(spread_over(10), 1);
    assert_int_equal(lineup_connections(1) + lineup_connections(2), 2);
}

static void reads_can_be_kept_off_the_source(void **state)
{
    (void)state;
    connect_with("haMode=replication;accessMode=readOnly;readFromMasterWhenNoSlaves=false");
    lineup_kill(1);
    lineup_kill(2);
    SQLHSTMT stmt = odbc_statement(dbc);
    assert_fails(STMT, stmt, odbc_try(stmt, "SELECT 1"), "08S01");
    assert_int_equal(lineup_connections(0), 0);
}

static void a_source_that_is_down_refuses_connections_unless_allowed(void **state)
{
    (void)state;
    lineup_kill(0);
    lineup_kill(1);
    assert_fails(DBC, dbc, try_connect("haMode=replication"), "08001");
    connect_with("haMode=replication;allowMasterDownConnections=true");
    assert_at(2, SQL_MODE_READ_ONLY);
    lineup_mend(0);
    assert_ok(DBC, dbc, ask_for(SQL_MODE_READ_WRITE));
    assert_at(0, SQL_MODE_READ_WRITE);
}

static void replicas_can_be_required_at_connect(void **state)
{
    (void)state;
    lineup_kill(1);
    connect_with("haMode=replication;allowReplicaDownConnections=false");
    assert_at(0, SQL_MODE_READ_WRITE);
    lineup_kill(2);
    assert_fails(DBC, dbc, try_connect("haMode=replication;allowSlavesDownConnections=false"),
                 "08001");
    connect_with("haMode=replication");
    assert_at(0, SQL_MODE_READ_WRITE);
}

#define CASE(name) cmocka_unit_test_setup_teardown(name, open_case, lineup_end_case)

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        CASE(connecting_skips_a_dead_host_with_plain_success),
        CASE(finding_no_host_names_each_with_its_cause),
        CASE(one_host_and_no_mode_gets_one_pass),
        CASE(a_refused_login_ends_the_search_and_marks_no_host),
        CASE(connect_timeout_passes_over_a_host_that_never_greets),
        CASE(a_login_timeout_is_shared_among_the_hosts),
        CASE(a_query_timeout_cuts_a_search_short_and_the_connection_lives),
        CASE(failover_is_read_only_on_a_secondary_by_default),
        CASE(failover_can_leave_the_access_mode_to_the_application),
        CASE(a_writable_secondary_still_refuses_writes),
        CASE(a_secondary_refuses_a_read_write_transaction),
        CASE(a_read_write_transaction_is_not_restored_on_a_secondary),
        CASE(failover_tries_every_secondary_before_the_primary),
        CASE(fall_back_is_due_after_a_count_of_executions),
        CASE(fall_back_is_due_after_a_time),
        CASE(a_failed_fall_back_is_silent_and_starts_the_count_again),
        CASE(a_primary_that_hangs_does_not_hold_up_statements),
        CASE(fall_back_waits_for_the_end_of_a_transaction),
        CASE(sequential_takes_the_first_usable_host_and_stays),
        CASE(sequential_starts_from_the_top_after_each_failure),
        CASE(round_robin_moves_at_each_commit_and_reuses_its_links),
        CASE(random_reaches_every_host),
        CASE(with_autocommit_only_the_threshold_moves_a_connection),
        CASE(server_affinity_follows_its_order),
        CASE(least_connections_evens_out_the_process),
        CASE(best_response_time_measures_each_host_and_then_avoids_the_slow),
        CASE(a_failed_host_is_blocked_for_the_whole_process),
        CASE(a_blocked_host_returns_when_its_entry_expires),
        CASE(replication_routes_by_access_mode),
        CASE(hosts_can_name_their_roles),
        CASE(the_access_mode_cannot_change_in_a_transaction),
        CASE(a_read_only_dsn_needs_no_source_until_it_asks_for_one),
        CASE(reads_go_from_replica_to_replica_to_source_and_back),
        CASE(replicas_that_were_all_down_are_left_alone),
        CASE(reads_can_be_kept_off_the_source),
        CASE(a_source_that_is_down_refuses_connections_unless_allowed),
        CASE(replicas_can_be_required_at_connect),
    };
    return run_tests_named(argc, argv, tests, start_fleet, fixture_stop);
}
