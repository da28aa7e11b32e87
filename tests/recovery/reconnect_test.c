/* Connections that have died, and links that the server closed for being idle. */
#include "support/lineup.h"

static SQLHSTMT die(SQLHDBC dbc)
{
    SQLHSTMT stmt = odbc_statement(dbc);
    lineup_kill_all();
    assert_returns(STMT, stmt, odbc_try(stmt, "SELECT 1"), SQL_ERROR);
    assert_message(STMT, stmt, "[08S01]");
    assert_int_equal(odbc_get(dbc, SQL_ATTR_CONNECTION_DEAD), SQL_CD_TRUE);
    return stmt;
}

static void the_dead_attribute_is_truthful_and_free_on_a_live_link(void **state)
{
    (void)state;
    SQLHDBC dbc = lineup_connect(ONE_PASS);
    unsigned requests = relay_counts(lineup.relays[0]).requests;
    assert_int_equal(odbc_get(dbc, SQL_ATTR_CONNECTION_DEAD), SQL_CD_FALSE);
    assert_int_equal(relay_counts(lineup.relays[0]).requests, requests);
    lineup_kill(0);
    assert_int_equal(odbc_get(dbc, SQL_ATTR_CONNECTION_DEAD), SQL_CD_FALSE);
    lineup_kill_all();
    assert_int_equal(odbc_get(dbc, SQL_ATTR_CONNECTION_DEAD), SQL_CD_TRUE);
}

static void a_dead_connection_stays_dead_by_default(void **state)
{
    (void)state;
    SQLHDBC dbc = lineup_connect(ONE_PASS);
    SQLHSTMT stmt = die(dbc);
    lineup_mend(0);
    assert_fails(STMT, stmt, odbc_try(stmt, "SELECT 1"), "08003");
    assert_int_equal(odbc_get(dbc, SQL_ATTR_CONNECTION_DEAD), SQL_CD_TRUE);
    assert_int_equal(lineup_connections(0), 0);
}

static void auto_reconnect_searches_again_on_the_next_call(void **state)
{
    (void)state;
    SQLHDBC dbc = lineup_connect(ONE_PASS "autoReconnect=true");
    odbc_exec(dbc, "SET time_zone = '+02:00'");
    SQLHSTMT stmt = die(dbc);
    assert_fails(STMT, stmt, odbc_try(stmt, "INSERT INTO t (id) VALUES (1)"), "08S01");
    lineup_mend(2);
    assert_int_equal(odbc_get(dbc, SQL_ATTR_CONNECTION_DEAD), SQL_CD_TRUE);
    odbc_exec(dbc, "INSERT INTO t (id) VALUES (2)");
    assert_int_equal(odbc_get(dbc, SQL_ATTR_CONNECTION_DEAD), SQL_CD_FALSE);
    assert_string_equal(odbc_text(dbc, "SELECT id, @@time_zone FROM t"), "2,+02:00");
}

static void auto_reconnect_for_pools_also_searches_when_asked_if_dead(void **state)
{
    (void)state;
    SQLHDBC dbc = lineup_connect(ONE_PASS "autoReconnectForPools=true");
    die(dbc);
    lineup_mend(1);
    assert_int_equal(odbc_get(dbc, SQL_ATTR_CONNECTION_DEAD), SQL_CD_FALSE);
    assert_int_equal(lineup_connections(1), 1);
    die(dbc);
    lineup_mend(2);
    assert_int_equal(lineup_read(dbc), 2);
}

static void a_revived_connection_never_continues_half_a_transaction(void **state)
{
    (void)state;
    SQLHDBC dbc = lineup_connect(ONE_PASS "autoReconnectForPools=true");
    odbc_set(dbc, SQL_ATTR_AUTOCOMMIT, SQL_AUTOCOMMIT_OFF);
    odbc_exec(dbc, "INSERT INTO t (id) VALUES (1)");
    SQLHSTMT stmt = die(dbc);
    lineup_mend(1);
    assert_int_equal(odbc_get(dbc, SQL_ATTR_CONNECTION_DEAD), SQL_CD_FALSE);
    assert_fails(STMT, stmt, odbc_try(stmt, "INSERT INTO t (id) VALUES (2)"), "25S03");
    assert_fails(DBC, dbc, SQLEndTran(SQL_HANDLE_DBC, dbc, SQL_COMMIT), "25S03");
    odbc_exec(dbc, "INSERT INTO t (id) VALUES (3)");
    assert_ok(DBC, dbc, SQLEndTran(SQL_HANDLE_DBC, dbc, SQL_COMMIT));
    assert_string_equal(lineup_ids(server), "3");
}

static void links_closed_by_wait_timeout_are_replaced_and_blame_no_host(void **state)
{
    (void)state;
    enum {
        READER,
        WRITER,
        PINNED,
        IN_TRANSACTION,
        ONE_OF_TWO,
        COUNT
    };
    SQLHDBC dbc[COUNT];
    for (int i = 0; i < COUNT; i++)
        dbc[i] = lineup_connect("SERVER=%s%s%s", server->host, i == ONE_OF_TWO ? "," : "",
                                i == ONE_OF_TWO ? lineup.host[1] : "");
    odbc_exec(dbc[PINNED], "SET @gone = 1");
    odbc_exec(dbc[IN_TRANSACTION], "BEGIN");
    odbc_exec(dbc[IN_TRANSACTION], "INSERT INTO t (id) VALUES (2)");
    for (int i = 0; i < COUNT; i++)
        odbc_exec(dbc[i], "SET wait_timeout = 1");
    wait_until(server_sessions(server, "TRUE") == 0);

    assert_int_equal(odbc_integer(dbc[READER], "SELECT @@wait_timeout"), 1);
    odbc_exec(dbc[WRITER], "INSERT INTO t (id) VALUES (1)");
    SQLHSTMT stmt = odbc_statement(dbc[PINNED]);
    assert_fails(STMT, stmt, odbc_try(stmt, "SELECT @gone"), "08S02");
    stmt = odbc_statement(dbc[IN_TRANSACTION]);
    assert_fails(STMT, stmt, odbc_try(stmt, "COMMIT"), "25S03");
    assert_int_equal(
        odbc_integer(dbc[ONE_OF_TWO], "%s", installation_spell("SELECT @@tx_read_only")), 0);
    assert_int_equal(lineup_connections(1), 0);
    assert_string_equal(lineup_ids(server), "1");
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        lineup_test(the_dead_attribute_is_truthful_and_free_on_a_live_link),
        lineup_test(a_dead_connection_stays_dead_by_default),
        lineup_test(auto_reconnect_searches_again_on_the_next_call),
        lineup_test(auto_reconnect_for_pools_also_searches_when_asked_if_dead),
        lineup_test(a_revived_connection_never_continues_half_a_transaction),
        lineup_test(links_closed_by_wait_timeout_are_replaced_and_blame_no_host),
    };
    return run_tests_named(argc, argv, tests, lineup_start_server, fixture_stop);
}
