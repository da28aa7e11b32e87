/* What the application sees when a link fails, row by row, and what the data then shows. */
#include "base/span.h"
#include "support/lineup.h"

static int start_server(void **state)
{
    fixture_start(state);
    server_sql(server, "CREATE TABLE t (id INT); CREATE DATABASE other;"
                       "CREATE TABLE other.t (id INT); INSERT INTO other.t VALUES (77);"
                       "CREATE TABLE digits (n INT);"
                       "INSERT INTO digits VALUES (0),(1),(2),(3),(4),(5),(6),(7),(8),(9)");
    server_sql(server,
               "CREATE PROCEDURE add_and_commit() BEGIN INSERT INTO t VALUES (2); COMMIT; END");
    server_sql(server, "CREATE PROCEDURE add_anyway() BEGIN START TRANSACTION READ WRITE; "
                       "INSERT INTO t VALUES (1); COMMIT; END");
    server_sql(server, "CREATE PROCEDURE count_digits() SELECT COUNT(*) FROM digits");
    server_sql(server, "CREATE FUNCTION add_one() RETURNS INT DETERMINISTIC "
                       "BEGIN INSERT INTO t VALUES (1); RETURN 1; END");
    return 0;
}

static void connect_with(const char *keys)
{
    lineup_reconnect(
        WRITABLE "retriesAllDown=2;secondsBeforeRetrySource=0;queriesBeforeRetrySource=0;%s", keys);
}

static int open_case(void **state)
{
    server_kill_sessions(server);
    server_set_read_only(server, false);
    server_sql(server, "DROP TABLE IF EXISTS made");
    lineup_begin_case(state);
    connect_with("");
    return 0;
}

static void cut(enum relay_point point, const char *runs)
{
    relay_arm(lineup_relay_of(dbc), (struct relay_fault){.point = point, .runs = runs});
}

static SQLRETURN end_transaction(SQLSMALLINT how)
{
    return SQLEndTran(SQL_HANDLE_DBC, dbc, how);
}

static void begin_with_a_write(void)
{
    odbc_set(dbc, SQL_ATTR_AUTOCOMMIT, SQL_AUTOCOMMIT_OFF);
    odbc_exec(dbc, "INSERT INTO t VALUES (1)");
}

static void assert_plain_success(const char *sql)
{
    assert_returns(STMT, stmt, odbc_try(stmt, "%s", sql), SQL_SUCCESS);
}

static void assert_refused(const char *sql, const char *sqlstate, SQLINTEGER native)
{
    assert_fails(STMT, stmt, odbc_try(stmt, "%s", sql), sqlstate);
    assert_record(STMT, stmt, 1, sqlstate, native);
}

static void assert_write_unknown(const char *sql)
{
    assert_refused(sql, "25S03", TURNOUT_ERROR_OUTCOME_UNKNOWN);
    assert_record(STMT, stmt, 2, "40003", ANY_NATIVE);
}

static void assert_rolled_back(const char *sql)
{
    assert_refused(sql, "25S03", TURNOUT_ERROR_ROLLED_BACK);
}

static void a_write_on_a_link_found_closed_runs_once_on_the_next_host(void **state)
{
    (void)state;
    lineup_cut(dbc);
    assert_plain_success("INSERT INTO t VALUES (1)");
    assert_int_equal(lineup_index_of(dbc), 1);
    assert_string_equal(lineup_ids(server), "1");
}

static void the_drivers_own_work_is_redone(void **state)
{
    (void)state;
    const struct relay_fault next_request = {.point = RELAY_AFTER_REQUEST};
    relay_arm(lineup_relay_of(dbc), next_request);
    assert_returns(STMT, stmt, SQLPrepare(stmt, (SQLCHAR *)"INSERT INTO t VALUES (1)", SQL_NTS),
                   SQL_SUCCESS);
    assert_int_equal(lineup_index_of(dbc), 1);
    assert_string_equal(lineup_ids(server), "");
    assert_ok(STMT, stmt, SQLExecute(stmt));

    relay_arm(lineup_relay_of(dbc), next_request);
    assert_returns(STMT, stmt,
                   SQLTables(stmt, NULL, 0, NULL, 0, (SQLCHAR *)"digits", SQL_NTS, NULL, 0),
                   SQL_SUCCESS);
    assert_contains(odbc_rows(stmt), "digits");
    assert_int_equal(lineup_index_of(dbc), 2);

    relay_arm(lineup_relay_of(dbc), next_request);
    odbc_set(dbc, SQL_ATTR_TXN_ISOLATION, SQL_TXN_READ_COMMITTED);
    assert_string_equal(odbc_text(dbc, "%s", installation_spell("SELECT @@tx_isolation")),
                        "READ-COMMITTED");
    assert_int_equal(lineup_index_of(dbc), 1);
    assert_string_equal(lineup_ids(server), "1");
}

static void own_work_that_succeeds_does_not_hide_a_lost_transaction(void **state)
{
    (void)state;
    begin_with_a_write();
    lineup_cut(dbc);
    assert_ok(STMT, stmt, SQLPrepare(stmt, (SQLCHAR *)"INSERT INTO t VALUES (2)", SQL_NTS));
    assert_fails(STMT, stmt, SQLExecute(stmt), "25S03");
    assert_fails(DBC, dbc, end_transaction(SQL_COMMIT), "25S03");
    assert_string_equal(lineup_ids(server), "");
}

static void a_rollback_is_redone(void **state)
{
    (void)state;
    begin_with_a_write();
    cut(RELAY_BEFORE_REQUEST, "ROLLBACK");
    assert_returns(DBC, dbc, end_transaction(SQL_ROLLBACK), SQL_SUCCESS);
    odbc_exec(dbc, "INSERT INTO t VALUES (2)");
    assert_ok(DBC, dbc, end_transaction(SQL_COMMIT));
    assert_string_equal(lineup_ids(server), "2");
}

static void a_plain_read_is_redone_wherever_it_is_cut_before_a_row(void **state)
{
    (void)state;
    const enum relay_point points[] = {RELAY_BEFORE_REQUEST, RELAY_AFTER_REQUEST, RELAY_IN_REPLY};
    for (size_t i = 0; i < COUNT_OF(points); i++) {
        int before = lineup_index_of(dbc);
        relay_arm(lineup_relay_of(dbc),
                  (struct relay_fault){.point = points[i], .runs = "digits", .bytes = 10});
        assert_plain_success("SELECT n FROM digits WHERE n < 3 ORDER BY n");
        assert_string_equal(odbc_rows(stmt), "0;1;2");
        assert_int_not_equal(lineup_index_of(dbc), before);
    }
}

static void a_select_that_may_write_is_not_redone(void **state)
{
    (void)state;
    cut(RELAY_AFTER_REQUEST, "add_one");
    assert_write_unknown("SELECT add_one()");
    assert_string_equal(lineup_ids(server), "1");
    cut(RELAY_AFTER_REQUEST, "FOR UPDATE");
    assert_write_unknown("SELECT id FROM t FOR UPDATE");
}

static void anything_in_a_read_only_session_is_redone(void **state)
{
    (void)state;
    odbc_set(dbc, SQL_ATTR_ACCESS_MODE, SQL_MODE_READ_ONLY);
    cut(RELAY_AFTER_REQUEST, "DO 1");
    assert_plain_success("DO 1");
    cut(RELAY_BEFORE_REQUEST, "INSERT");
    assert_refused("INSERT INTO t VALUES (1)", "25006", 1792);
    assert_int_equal(lineup_index_of(dbc), 2);
    assert_string_equal(lineup_ids(server), "");
}

static void a_write_that_lifts_read_only_for_itself_is_not_redone(void **state)
{
    (void)state;
    odbc_set(dbc, SQL_ATTR_ACCESS_MODE, SQL_MODE_READ_ONLY);
    odbc_exec(dbc, "SET TRANSACTION READ WRITE");
    cut(RELAY_AFTER_REQUEST, "INSERT");
    assert_write_unknown("INSERT INTO t VALUES (1)");
    assert_string_equal(lineup_ids(server), "1");
}

static void a_procedure_is_redone_only_where_the_server_is_read_only(void **state)
{
    (void)state;
    connect_with("accessMode=readOnly");
    cut(RELAY_AFTER_REQUEST, "CALL");
    assert_write_unknown("CALL add_anyway()");
    assert_string_equal(lineup_ids(server), "1");

    server_set_read_only(server, true);
    connect_with("accessMode=readOnly");
    cut(RELAY_AFTER_REQUEST, "CALL");
    assert_plain_success("CALL count_digits()");
    assert_string_equal(odbc_rows(stmt), "10");
    assert_int_equal(lineup_index_of(dbc), 1);
}

static void begin_is_redone(void **state)
{
    (void)state;
    cut(RELAY_AFTER_REQUEST, "BEGIN");
    assert_plain_success("BEGIN");
    odbc_exec(dbc, "INSERT INTO t VALUES (1)");
    assert_string_equal(lineup_ids(server), "");
    odbc_exec(dbc, "COMMIT");
    assert_string_equal(lineup_ids(server), "1");
}

static void a_read_that_opens_a_transaction_is_redone(void **state)
{
    (void)state;
    odbc_set(dbc, SQL_ATTR_AUTOCOMMIT, SQL_AUTOCOMMIT_OFF);
    cut(RELAY_AFTER_REQUEST, "COUNT");
    assert_plain_success("SELECT COUNT(*) FROM digits");
    assert_string_equal(odbc_rows(stmt), "10");
    odbc_exec(dbc, "INSERT INTO t VALUES (1)");
    assert_string_equal(lineup_ids(server), "");
    assert_ok(DBC, dbc, end_transaction(SQL_COMMIT));
    assert_string_equal(lineup_ids(server), "1");
}

static void a_read_only_transaction_begins_again_with_a_warning(void **state)
{
    (void)state;
    odbc_exec(dbc, "START TRANSACTION READ ONLY");
    assert_int_equal(odbc_integer(dbc, "SELECT COUNT(*) FROM t"), 0);
    server_sql(server, "INSERT INTO t VALUES (5)");
    cut(RELAY_AFTER_REQUEST, "COUNT");
    assert_warns(STMT, stmt, odbc_try(stmt, "SELECT COUNT(*) FROM t"), "01000");
    assert_string_equal(odbc_rows(stmt), "1");
    assert_refused("INSERT INTO t VALUES (6)", "25006", 1792);
    assert_plain_success("COMMIT");
    assert_string_equal(lineup_ids(server), "5");
}

static void assert_snapshot_is_not_replaced(void)
{
    assert_int_equal(odbc_integer(dbc, "SELECT COUNT(*) FROM t"), 0);
    cut(RELAY_AFTER_REQUEST, "COUNT");
    assert_rolled_back("SELECT COUNT(*) FROM t");
    assert_plain_success("ROLLBACK");
}

static void a_snapshot_that_was_asked_for_is_reported_lost(void **state)
{
    (void)state;
    odbc_exec(dbc, "START TRANSACTION READ ONLY, WITH CONSISTENT SNAPSHOT");
    assert_snapshot_is_not_replaced();

    odbc_exec(dbc, "SET TRANSACTION ISOLATION LEVEL SERIALIZABLE");
    odbc_exec(dbc, "START TRANSACTION READ ONLY");
    assert_snapshot_is_not_replaced();

    odbc_set(dbc, SQL_ATTR_TXN_ISOLATION, SQL_TXN_REPEATABLE_READ);
    odbc_exec(dbc, "START TRANSACTION READ ONLY");
    assert_snapshot_is_not_replaced();
}

static void an_autocommit_write_in_flight_is_unknown_and_never_sent_again(void **state)
{
    (void)state;
    cut(RELAY_BEFORE_REQUEST, "INSERT");
    assert_write_unknown("INSERT INTO t VALUES (1)");
    assert_string_equal(lineup_ids(server), "");
    cut(RELAY_AFTER_REQUEST, "INSERT");
    assert_write_unknown("INSERT INTO t VALUES (2)");
    assert_string_equal(lineup_ids(server), "2");
    assert_plain_success("INSERT INTO t VALUES (3)");
    assert_string_equal(lineup_ids(server), "2;3");
}

static void a_prepared_write_in_flight_is_unknown_and_its_handle_lives_on(void **state)
{
    (void)state;
    SQLINTEGER id = 1;
    assert_ok(STMT, stmt, SQLPrepare(stmt, (SQLCHAR *)"INSERT INTO t VALUES (?)", SQL_NTS));
    assert_ok(
        STMT, stmt,
        SQLBindParameter(stmt, 1, SQL_PARAM_INPUT, SQL_C_SLONG, SQL_INTEGER, 0, 0, &id, 0, NULL));
    cut(RELAY_AFTER_REQUEST, "INSERT");
    assert_fails(STMT, stmt, SQLExecute(stmt), "25S03");
    id = 2;
    assert_ok(STMT, stmt, SQLExecute(stmt));
    assert_string_equal(lineup_ids(server), "1;2");
}

static void a_commit_in_flight_is_unknown(void **state)
{
    (void)state;
    begin_with_a_write();
    cut(RELAY_BEFORE_REQUEST, "COMMIT");
    assert_fails(DBC, dbc, end_transaction(SQL_COMMIT), "08007");
    assert_record(DBC, dbc, 1, "08007", TURNOUT_ERROR_OUTCOME_UNKNOWN);
    assert_string_equal(lineup_ids(server), "");

    odbc_exec(dbc, "INSERT INTO t VALUES (2)");
    cut(RELAY_AFTER_REQUEST, "COMMIT");
    assert_fails(DBC, dbc, end_transaction(SQL_COMMIT), "08007");
    assert_string_equal(lineup_ids(server), "2");
}

static void every_spelling_of_a_commit_is_unknown(void **state)
{
    (void)state;
    const char *const spellings[] = {"/* done */ commit work", "COMMIT AND CHAIN", "BEGIN",
                                     "CREATE TABLE made (id INT)", "SET autocommit=1"};
    for (size_t i = 0; i < COUNT_OF(spellings); i++) {
        begin_with_a_write();
        cut(RELAY_AFTER_REQUEST, spellings[i]);
        assert_refused(spellings[i], "08007", TURNOUT_ERROR_OUTCOME_UNKNOWN);
        assert_ok(DBC, dbc, end_transaction(SQL_ROLLBACK));
        assert_int_equal(server_integer(server, "SELECT COUNT(*) FROM t"), i + 1);
    }
}

static void turning_autocommit_on_is_a_commit(void **state)
{
    (void)state;
    begin_with_a_write();
    cut(RELAY_AFTER_REQUEST, "COMMIT");
    assert_fails(DBC, dbc,
                 SQLSetConnectAttr(dbc, SQL_ATTR_AUTOCOMMIT, (SQLPOINTER)SQL_AUTOCOMMIT_ON, 0),
                 "08007");
    assert_string_equal(lineup_ids(server), "1");
}

static void nothing_commits_after_a_procedure_of_unknown_outcome(void **state)
{
    (void)state;
    begin_with_a_write();
    cut(RELAY_AFTER_REQUEST, "CALL");
    assert_refused("CALL add_and_commit()", "08007", TURNOUT_ERROR_OUTCOME_UNKNOWN);
    assert_refused("INSERT INTO t VALUES (3)", "25S03", TURNOUT_ERROR_OUTCOME_UNKNOWN);
    assert_fails(DBC, dbc, end_transaction(SQL_COMMIT), "25S03");
    assert_string_equal(lineup_ids(server), "1;2");
}

static void a_commit_that_was_never_sent_is_a_known_rollback(void **state)
{
    (void)state;
    begin_with_a_write();
    lineup_cut(dbc);
    assert_fails(DBC, dbc, end_transaction(SQL_COMMIT), "25S03");
    assert_record(DBC, dbc, 1, "25S03", TURNOUT_ERROR_ROLLED_BACK);
    odbc_exec(dbc, "INSERT INTO t VALUES (2)");
    assert_ok(DBC, dbc, end_transaction(SQL_COMMIT));
    assert_string_equal(lineup_ids(server), "2");
}

static void a_lost_transaction_refuses_everything_until_it_is_ended(void **state)
{
    (void)state;
    begin_with_a_write();
    cut(RELAY_AFTER_REQUEST, "INSERT");
    assert_rolled_back("INSERT INTO t VALUES (2)");
    assert_int_equal(lineup_index_of(dbc), 1);
    assert_rolled_back("INSERT INTO t VALUES (3)");
    assert_rolled_back("SELECT 1");
    assert_rolled_back("BEGIN");
    assert_returns(DBC, dbc, end_transaction(SQL_ROLLBACK), SQL_SUCCESS);
    odbc_exec(dbc, "INSERT INTO t VALUES (4)");
    assert_ok(DBC, dbc, end_transaction(SQL_COMMIT));
    assert_string_equal(lineup_ids(server), "4");
}

static void a_transaction_begun_as_text_is_lost_in_the_same_way(void **state)
{
    (void)state;
    odbc_exec(dbc, "BEGIN");
    odbc_exec(dbc, "INSERT INTO t VALUES (1)");
    lineup_cut(dbc);
    assert_rolled_back("INSERT INTO t VALUES (2)");
    assert_rolled_back("INSERT INTO t VALUES (3)");
    assert_rolled_back("COMMIT");
    assert_plain_success("INSERT INTO t VALUES (4)");
    assert_string_equal(lineup_ids(server), "4");
}

static void the_write_that_opens_a_transaction_is_rolled_back(void **state)
{
    (void)state;
    odbc_set(dbc, SQL_ATTR_AUTOCOMMIT, SQL_AUTOCOMMIT_OFF);
    cut(RELAY_AFTER_REQUEST, "INSERT");
    assert_rolled_back("INSERT INTO t VALUES (1)");
    assert_rolled_back("INSERT INTO t VALUES (2)");
    assert_fails(DBC, dbc, end_transaction(SQL_COMMIT), "25S03");
    assert_string_equal(lineup_ids(server), "");
}

static void a_transaction_that_a_failed_statement_committed_is_not_called_lost(void **state)
{
    (void)state;
    begin_with_a_write();
    assert_refused("CREATE TABLE t (id INT)", "42S01", 1050);
    lineup_cut(dbc);
    assert_plain_success("INSERT INTO t VALUES (2)");
    assert_ok(DBC, dbc, end_transaction(SQL_COMMIT));
    assert_string_equal(lineup_ids(server), "1;2");
}

#define MANY_ROWS "SELECT a.n, REPEAT('x', 100) FROM digits a, digits b, digits c, digits d"

static void cut_many_rows(void)
{
    relay_arm(lineup_relay_of(dbc),
              (struct relay_fault){.point = RELAY_IN_REPLY, .runs = "REPEAT", .bytes = 50000});
    assert_plain_success(MANY_ROWS);
}

static void assert_fetching_fails_part_way(void)
{
    int rows = 0;
    SQLRETURN fetched;
    while ((fetched = SQLFetch(stmt)) == SQL_SUCCESS)
        rows++;
    assert_fails(STMT, stmt, fetched, "08S01");
    assert_in_range(rows, 400, 500);
}

static void a_result_cut_part_way_fails_its_fetch(void **state)
{
    (void)state;
    cut_many_rows();
    assert_fetching_fails_part_way();
    assert_int_equal(SQLFetch(stmt), SQL_ERROR);
    assert_plain_success("SELECT COUNT(*) FROM digits");
    assert_string_equal(odbc_rows(stmt), "10");
}

static void a_result_cut_while_it_is_stored_keeps_its_rows_and_its_error(void **state)
{
    (void)state;
    cut_many_rows();
    odbc_exec(dbc, "INSERT INTO t VALUES (1)");
    assert_fetching_fails_part_way();
    assert_string_equal(lineup_ids(server), "1");
}

static void a_result_cut_in_a_transaction_loses_that_too(void **state)
{
    (void)state;
    begin_with_a_write();
    cut_many_rows();
    assert_fetching_fails_part_way();
    assert_record(STMT, stmt, 2, "25S03", TURNOUT_ERROR_ROLLED_BACK);
    assert_fails(DBC, dbc, end_transaction(SQL_COMMIT), "25S03");
    assert_string_equal(lineup_ids(server), "");
}

static void results_already_received_stay_readable(void **state)
{
    (void)state;
    assert_plain_success("SELECT n FROM digits WHERE n < 3 ORDER BY n");
    cut(RELAY_AFTER_REQUEST, "SELECT 5");
    assert_int_equal(odbc_integer(dbc, "SELECT 5"), 5);
    assert_string_equal(odbc_rows(stmt), "0;1;2");
}

static void lost_state_is_reported_once_in_place_of_success(void **state)
{
    (void)state;
    odbc_exec(dbc, "SET @id = 1");
    lineup_cut(dbc);
    assert_refused("INSERT INTO t VALUES (@id)", "08S02", TURNOUT_ERROR_STATE_LOST);
    assert_message(STMT, stmt, "@id");
    assert_string_equal(lineup_ids(server), "");
    assert_plain_success("INSERT INTO t VALUES (2)");
    assert_string_equal(lineup_ids(server), "2");
}

static void lost_state_is_an_added_record_after_another_error(void **state)
{
    (void)state;
    odbc_exec(dbc, "CREATE TEMPORARY TABLE scratch (id INT)");
    cut(RELAY_AFTER_REQUEST, "INSERT");
    assert_write_unknown("INSERT INTO t VALUES (1)");
    assert_record(STMT, stmt, 3, "08S02", TURNOUT_ERROR_STATE_LOST);
    assert_plain_success("INSERT INTO t VALUES (2)");
    assert_string_equal(lineup_ids(server), "1;2");
}

static void with_no_host_left_the_connection_is_dead(void **state)
{
    (void)state;
    lineup_kill(1);
    lineup_kill(2);
    relay_arm(lineup_relay_of(dbc), (struct relay_fault){.point = RELAY_AFTER_REQUEST,
                                                         .effect = RELAY_CUT_HOST,
                                                         .runs = "INSERT"});
    assert_write_unknown("INSERT INTO t VALUES (1)");
    assert_record(STMT, stmt, 3, "08S01", ANY_NATIVE);
    lineup_mend(0);
    assert_int_equal(odbc_get(dbc, SQL_ATTR_CONNECTION_DEAD), SQL_CD_TRUE);
    assert_fails(STMT, stmt, odbc_try(stmt, "INSERT INTO t VALUES (2)"), "08003");
    assert_string_equal(lineup_ids(server), "1");
}

static void a_read_that_breaks_every_link_is_not_redone_for_ever(void **state)
{
    (void)state;
    for (int i = 0; i < LINEUP_SIZE * 4; i++)
        relay_arm(lineup.relays[i % LINEUP_SIZE],
                  (struct relay_fault){.point = RELAY_AFTER_REQUEST, .runs = "SELECT 13"});
    assert_fails(STMT, stmt, odbc_try(stmt, "SELECT 13"), "08S01");
    assert_int_equal(odbc_integer(dbc, "SELECT 14"), 14);
}

static void settings_and_prepared_statements_follow_the_connection(void **state)
{
    (void)state;
    assert_ok(STMT, stmt, SQLPrepare(stmt, (SQLCHAR *)"SELECT COUNT(*) FROM t", SQL_NTS));
    assert_ok(DBC, dbc, SQLSetConnectAttr(dbc, SQL_ATTR_CURRENT_CATALOG, "other", SQL_NTS));
    odbc_set(dbc, SQL_ATTR_TXN_ISOLATION, SQL_TXN_READ_COMMITTED);
    odbc_set(dbc, SQL_ATTR_ACCESS_MODE, SQL_MODE_READ_ONLY);
    odbc_set(dbc, SQL_ATTR_AUTOCOMMIT, SQL_AUTOCOMMIT_OFF);
    lineup_cut(dbc);
    assert_string_equal(
        odbc_text(
            dbc, "%s",
            installation_spell("SELECT DATABASE(), @@autocommit, @@tx_isolation, @@tx_read_only")),
        "other,0,READ-COMMITTED,1");
    assert_int_equal(lineup_index_of(dbc), 1);
    assert_ok(STMT, stmt, SQLExecute(stmt));
    assert_string_equal(odbc_rows(stmt), "0"); /* still of the database that it was prepared in */
    assert_string_equal(odbc_text(dbc, "SELECT id FROM t"), "77");
}

static void several_statements_in_one_call_are_never_redone(void **state)
{
    (void)state;
    connect_with("MULTI_STATEMENTS=1");
    cut(RELAY_AFTER_REQUEST, "INSERT");
    assert_write_unknown("SELECT 1; INSERT INTO t VALUES (1)");
    assert_string_equal(lineup_ids(server), "1");
}

#define CASE(name) cmocka_unit_test_setup_teardown(name, open_case, lineup_end_case)

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        CASE(a_write_on_a_link_found_closed_runs_once_on_the_next_host),
        CASE(the_drivers_own_work_is_redone),
        CASE(own_work_that_succeeds_does_not_hide_a_lost_transaction),
        CASE(a_rollback_is_redone),
        CASE(a_plain_read_is_redone_wherever_it_is_cut_before_a_row),
        CASE(a_select_that_may_write_is_not_redone),
        CASE(anything_in_a_read_only_session_is_redone),
        CASE(a_write_that_lifts_read_only_for_itself_is_not_redone),
        CASE(a_procedure_is_redone_only_where_the_server_is_read_only),
        CASE(begin_is_redone),
        CASE(a_read_that_opens_a_transaction_is_redone),
        CASE(a_read_only_transaction_begins_again_with_a_warning),
        CASE(a_snapshot_that_was_asked_for_is_reported_lost),
        CASE(an_autocommit_write_in_flight_is_unknown_and_never_sent_again),
        CASE(a_prepared_write_in_flight_is_unknown_and_its_handle_lives_on),
        CASE(a_commit_in_flight_is_unknown),
        CASE(every_spelling_of_a_commit_is_unknown),
        CASE(turning_autocommit_on_is_a_commit),
        CASE(nothing_commits_after_a_procedure_of_unknown_outcome),
        CASE(a_commit_that_was_never_sent_is_a_known_rollback),
        CASE(a_lost_transaction_refuses_everything_until_it_is_ended),
        CASE(a_transaction_begun_as_text_is_lost_in_the_same_way),
        CASE(the_write_that_opens_a_transaction_is_rolled_back),
        CASE(a_transaction_that_a_failed_statement_committed_is_not_called_lost),
        CASE(a_result_cut_part_way_fails_its_fetch),
        CASE(a_result_cut_while_it_is_stored_keeps_its_rows_and_its_error),
        CASE(a_result_cut_in_a_transaction_loses_that_too),
        CASE(results_already_received_stay_readable),
        CASE(lost_state_is_reported_once_in_place_of_success),
        CASE(lost_state_is_an_added_record_after_another_error),
        CASE(with_no_host_left_the_connection_is_dead),
        CASE(a_read_that_breaks_every_link_is_not_redone_for_ever),
        CASE(settings_and_prepared_statements_follow_the_connection),
        CASE(several_statements_in_one_call_are_never_redone),
    };
    return run_tests_named(argc, argv, tests, start_server, fixture_stop);
}
