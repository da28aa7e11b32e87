/* A source that stays connected but has been made read-only, and replicas that take its place. */
#include "support/lineup.h"

#define FOLLOWING "haMode=replication;followPromotion=true;"

enum {
    ERROR_READ_ONLY = 1290
};

static int start_fleet(void **state)
{
    (void)state;
    fixture_use_fleet(fleet_start((struct fleet_options){.replicas = 2}));
    lineup_create_table();
    server_sql(server, "CREATE PROCEDURE add_two() SQL SECURITY INVOKER"
                       " BEGIN INSERT INTO t (id) VALUES (1);"
                       " DO GET_LOCK('gate', 90); INSERT INTO t (id) VALUES (2); END");
    return 0;
}

static struct server *node(int index)
{
    return fleet->servers[index];
}

static void insert(SQLHDBC dbc, int id)
{
    SQLHSTMT stmt = odbc_statement(dbc);
    assert_returns(STMT, stmt, odbc_try(stmt, "INSERT INTO t (id) VALUES (%d)", id), SQL_SUCCESS);
    odbc_free(stmt);
}

static void assert_write_refused(SQLHDBC dbc)
{
    SQLHSTMT stmt = odbc_statement(dbc);
    assert_fails(STMT, stmt, odbc_try(stmt, "INSERT INTO t (id) VALUES (99)"), "HY000");
    assert_record(STMT, stmt, 1, "HY000", ERROR_READ_ONLY);
}

static void a_refused_write_runs_on_the_writable_host_in_every_mode(void **state)
{
    (void)state;
    SQLHDBC connections[] = {
        lineup_connect(WRITABLE),
        lineup_connect("haMode=sequential"),
        lineup_connect(
            "haMode=loadbalance;loadBalanceStrategy=serverAffinity;serverAffinityOrder=%s",
            lineup.host[0]),
        lineup_connect(FOLLOWING),
        lineup_connect(
            "haMode=replication;loadBalanceStrategy=serverAffinity;"
            "serverAffinityOrder=%s;SERVER=%s,%s,address=(host=127.0.0.1)(port=%d)(type=source)",
            lineup.host[0], lineup.host[0], lineup.host[1], relay_port(lineup.relays[2])),
    };
    for (int i = 0; i < 5; i++)
        odbc_exec(connections[i], "SET time_zone = '+02:00'");
    fleet_promote(fleet, 2);
    for (int i = 0; i < 5; i++) {
        insert(connections[i], i + 1);
        assert_int_equal(lineup_read(connections[i]), 2);
        assert_string_equal(odbc_text(connections[i], "SELECT @@time_zone"), "+02:00");
    }
    assert_string_equal(lineup_ids(node(2)), "1;2;3;4;5");
}

static void writes_go_to_no_host_that_may_not_take_them(void **state)
{
    (void)state;
    SQLHDBC failover = lineup_connect("failOverReadOnly=true");
    SQLHDBC replication = lineup_connect("haMode=replication");
    fleet_promote(fleet, 1);
    assert_write_refused(failover);
    assert_write_refused(replication);
    assert_int_equal(lineup_connections(1) + lineup_connections(2), 0);
    assert_int_equal(lineup_read(failover), 0);
    assert_int_equal(lineup_read(replication), 0);
}

static void the_search_takes_one_pass_until_a_write_has_been_seen(void **state)
{
    (void)state;
    SQLHDBC dbc = lineup_connect(WRITABLE "retriesAllDown=2");
    server_set_read_only(node(0), true);
    assert_write_refused(dbc);
    assert_int_equal(lineup_connections(1), 1);

    server_set_read_only(node(0), false);
    insert(lineup_connect(WRITABLE), 1);
    server_set_read_only(node(0), true);
    assert_write_refused(dbc);
    assert_int_equal(lineup_connections(1), 1 + 2);
}

static void write_or_promote_late(int number)
{
    if (number == 0) {
        insert(dbc, 2);
        return;
    }
    wait_until(lineup_connections(1) > 0 && lineup_connections(2) > 0);
    fleet_promote(fleet, 1);
}

static void a_write_waits_out_the_gap_before_the_promotion(void **state)
{
    (void)state;
    lineup_reconnect(FOLLOWING);
    insert(dbc, 1);
    server_set_read_only(node(0), true);
    run_together(2, write_or_promote_late);
    assert_string_equal(lineup_ids(node(1)), "1;2");
}

static void the_same_error_from_another_cause_starts_no_search(void **state)
{
    (void)state;
    SQLHDBC dbc = lineup_connect(WRITABLE ADMIN_LOGIN);
    SQLHSTMT stmt = odbc_statement(dbc);
    insert(dbc, 1);
    assert_fails(STMT, stmt, odbc_try(stmt, "SELECT 1 INTO OUTFILE '/outside-secure-file-priv'"),
                 "HY000");
    assert_record(STMT, stmt, 1, "HY000", ERROR_READ_ONLY);
    assert_fails(STMT, stmt,
                 odbc_try(stmt, "SIGNAL SQLSTATE 'HY000' SET MYSQL_ERRNO = 1836, "
                                "MESSAGE_TEXT = 'Running in read-only mode'"),
                 "HY000");
    assert_int_equal(lineup_connections(0) + lineup_connections(1) + lineup_connections(2), 1);
}

static void an_open_transaction_is_lost_whole(void **state)
{
    (void)state;
    SQLHDBC writing = lineup_connect(WRITABLE);
    SQLHDBC committing = lineup_connect(WRITABLE);
    SQLHDBC beginning = lineup_connect(WRITABLE);
    odbc_set(writing, SQL_ATTR_AUTOCOMMIT, SQL_AUTOCOMMIT_OFF);
    odbc_set(committing, SQL_ATTR_AUTOCOMMIT, SQL_AUTOCOMMIT_OFF);
    odbc_set(beginning, SQL_ATTR_AUTOCOMMIT, SQL_AUTOCOMMIT_OFF);
    insert(writing, 1);
    insert(committing, 2);
    fleet_promote(fleet, 1);

    SQLHSTMT stmt = odbc_statement(writing);
    assert_fails(STMT, stmt, odbc_try(stmt, "INSERT INTO t (id) VALUES (3)"), "25S03");
    assert_record(STMT, stmt, 1, "25S03", TURNOUT_ERROR_ROLLED_BACK);
    assert_fails(DBC, writing, SQLEndTran(SQL_HANDLE_DBC, writing, SQL_COMMIT), "25S03");
    assert_fails(DBC, committing, SQLEndTran(SQL_HANDLE_DBC, committing, SQL_COMMIT), "25S03");
    assert_record(DBC, committing, 1, "25S03", TURNOUT_ERROR_ROLLED_BACK);

    SQLHDBC all[] = {writing, committing, beginning};
    for (int i = 0; i < 3; i++) {
        insert(all[i], 10 + i);
        assert_ok(DBC, all[i], SQLEndTran(SQL_HANDLE_DBC, all[i], SQL_COMMIT));
    }
    fleet_wait_replicated(fleet);
    assert_string_equal(lineup_ids(node(0)), "10;11;12");
}

static const char *half_done_sql;

static void run_or_demote_half_way(int number)
{
    if (number == 0) {
        SQLRETURN result = odbc_try(stmt, "%s", half_done_sql);
        while (result == SQL_SUCCESS)
            result = SQLMoreResults(stmt);
        assert_returns(STMT, stmt, result, SQL_ERROR);
        assert_message(STMT, stmt, "[25S03] (50001)");
        return;
    }
    wait_until(server_sessions(node(0), "state = 'User lock'") == 1);
    fleet_promote(fleet, 1);
    server_sql(node(0), "DO RELEASE_LOCK('gate')");
}

static void assert_not_run_again(const char *sql)
{
    lineup_reconnect(WRITABLE "MULTI_STATEMENTS=1");
    half_done_sql = sql;
    assert_int_equal(server_integer(node(0), "SELECT GET_LOCK('gate', 90)"), 1);
    run_together(2, run_or_demote_half_way);
    assert_string_equal(lineup_ids(node(1)), "1");
    insert(dbc, 3);
}

static void a_procedure_refused_half_way_is_not_run_again(void **state)
{
    (void)state;
    assert_not_run_again("CALL add_two()");
}

static void a_batch_refused_half_way_is_not_run_again(void **state)
{
    (void)state;
    assert_not_run_again("INSERT INTO t (id) VALUES (1); DO GET_LOCK('gate', 90);"
                         "INSERT INTO t (id) VALUES (2)");
}

static void prepared_writes_and_arrays_follow_the_writable_host(void **state)
{
    (void)state;
    SQLHSTMT stmts[2];
    SQLINTEGER ids[] = {1, 2, 3, 4};
    for (int i = 0; i < 2; i++) {
        stmts[i] = odbc_statement(lineup_connect(WRITABLE));
        assert_ok(STMT, stmts[i],
                  SQLPrepare(stmts[i], (SQLCHAR *)"INSERT INTO t (id) VALUES (?)", SQL_NTS));
        SQLBindParameter(stmts[i], 1, SQL_PARAM_INPUT, SQL_C_SLONG, SQL_INTEGER, 0, 0, &ids[i], 0,
                         NULL);
    }
    assert_ok(STMT, stmts[1], SQLSetStmtAttr(stmts[1], SQL_ATTR_PARAMSET_SIZE, (SQLPOINTER)3, 0));
    fleet_promote(fleet, 2);
    for (int i = 0; i < 2; i++)
        assert_returns(STMT, stmts[i], SQLExecute(stmts[i]), SQL_SUCCESS);
    assert_string_equal(lineup_ids(node(2)), "1;2;3;4");
}

static void state_left_on_the_demoted_host_is_reported_before_the_write(void **state)
{
    (void)state;
    SQLHDBC dbc = lineup_connect(WRITABLE);
    SQLHSTMT stmt = odbc_statement(dbc);
    odbc_exec(dbc, "SET @id = 5");
    fleet_promote(fleet, 1);
    assert_fails(STMT, stmt, odbc_try(stmt, "INSERT INTO t (id) VALUES (@id)"), "08S02");
    insert(dbc, 1);
    assert_string_equal(lineup_ids(node(1)), "1");
}

static void neither_fall_back_nor_balancing_returns_to_a_read_only_host(void **state)
{
    (void)state;
    SQLHDBC failover = lineup_connect(WRITABLE "queriesBeforeRetrySource=1");
    SQLHDBC balanced =
        lineup_connect("haMode=loadbalance;loadBalanceAutoCommitStatementThreshold=1;"
                       "loadBalanceStrategy=serverAffinity;serverAffinityOrder=%s",
                       lineup.hosts);
    fleet_promote(fleet, 1);
    insert(failover, 1);
    insert(balanced, 2);
    for (int i = 0; i < 6; i++) {
        assert_int_equal(lineup_read(failover), 1);
        assert_int_equal(lineup_read(balanced), 1);
    }
    fleet_promote(fleet, 0);
    wait_until(lineup_read(failover) == 0);
    insert(balanced, 3);
    assert_int_equal(lineup_index_of(balanced), 0);
}

static void a_demotion_drops_the_hosts_idle_links_from_the_pool(void **state)
{
    (void)state;
    SQLHDBC dbc = lineup_connect(WRITABLE "pooling=true");
    lineup_close(lineup_connect(WRITABLE "pooling=true"));
    assert_int_equal(lineup_open_links(0), 2);
    fleet_promote(fleet, 1);
    insert(dbc, 1);
    wait_until(lineup_open_links(0) == 0);
}

static void follow_promotion_finds_the_new_source_when_the_old_one_is_gone(void **state)
{
    (void)state;
    SQLHDBC dbc = lineup_connect(FOLLOWING);
    fleet_promote(fleet, 2);
    lineup_kill(0);
    insert(dbc, 1);
    insert(lineup_connect(FOLLOWING), 2);
    for (int i = 0; i < 3; i++) {
        odbc_set(dbc, SQL_ATTR_ACCESS_MODE, SQL_MODE_READ_ONLY);
        assert_int_equal(lineup_read(dbc), 1);
        odbc_set(dbc, SQL_ATTR_ACCESS_MODE, SQL_MODE_READ_WRITE);
        insert(dbc, 3 + i);
    }
    fleet_promote(fleet, 1);
    insert(dbc, 6);
    assert_string_equal(lineup_ids(node(1)), "1;2;3;4;5;6");
}

static void follow_promotion_will_not_choose_between_two_writable_replicas(void **state)
{
    (void)state;
    SQLHDBC dbc = lineup_connect(FOLLOWING);
    insert(dbc, 1);
    fleet_promote(fleet, 1);
    server_set_read_only(node(2), false);
    SQLHSTMT stmt = odbc_statement(dbc);
    assert_fails(STMT, stmt, odbc_try(stmt, "INSERT INTO t (id) VALUES (99)"), "HY000");
    assert_message(STMT, stmt, "two writable replicas");
    SQLHDBC late = lineup_allocate();
    assert_fails(DBC, late, lineup_try_connect(late, FOLLOWING), "08001");

    server_set_read_only(node(2), true);
    insert(dbc, 2);
    fleet_wait_replicated(fleet);
    assert_string_equal(lineup_ids(node(2)), "1;2");
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        fleet_test(a_refused_write_runs_on_the_writable_host_in_every_mode),
        fleet_test(writes_go_to_no_host_that_may_not_take_them),
        fleet_test(the_search_takes_one_pass_until_a_write_has_been_seen),
        fleet_test(a_write_waits_out_the_gap_before_the_promotion),
        fleet_test(the_same_error_from_another_cause_starts_no_search),
        fleet_test(an_open_transaction_is_lost_whole),
        fleet_test(a_procedure_refused_half_way_is_not_run_again),
        fleet_test(a_batch_refused_half_way_is_not_run_again),
        fleet_test(prepared_writes_and_arrays_follow_the_writable_host),
        fleet_test(state_left_on_the_demoted_host_is_reported_before_the_write),
        fleet_test(neither_fall_back_nor_balancing_returns_to_a_read_only_host),
        fleet_test(a_demotion_drops_the_hosts_idle_links_from_the_pool),
        fleet_test(follow_promotion_finds_the_new_source_when_the_old_one_is_gone),
        fleet_test(follow_promotion_will_not_choose_between_two_writable_replicas),
    };
    return run_tests_named(argc, argv, tests, start_fleet, fixture_stop);
}
