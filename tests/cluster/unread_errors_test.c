/*
 * The server can roll a transaction back with an error that the application does not get to see.
 * It must still be told before anything else runs, or the rest would commit alone.
 */
#include "support/fixture.h"
#include "turnout.h"

static SQLHSTMT cursor;

static int start_server(void **state)
{
    (void)state;
    server = server_start(&(struct server_options){
        .options = (const char *const[]){"--innodb-rollback-on-timeout", NULL}});
    server_sql(server, "CREATE TABLE t (id INT); CREATE TABLE ballast (id INT);"
                       "CREATE TABLE stock (id INT PRIMARY KEY);"
                       "INSERT INTO stock VALUES (1), (2), (3)");
    return 0;
}

static void connect_with(const char *keys)
{
    fixture_connect("%s", keys);
    cursor = odbc_statement(dbc);
}

static int open_case(void **state)
{
    (void)state;
    server_sql(server, "DELETE FROM t");
    connect_with("");
    odbc_set(dbc, SQL_ATTR_AUTOCOMMIT, SQL_AUTOCOMMIT_OFF);
    odbc_set(dbc, SQL_ATTR_TXN_ISOLATION, SQL_TXN_SERIALIZABLE);
    return 0;
}

/* The server picks the transaction that has written less. */
static void lose_a_deadlock_after_one_row(const char *locking)
{
    server_sql(server, "BEGIN; INSERT INTO ballast VALUES (1), (2), (3), (4), (5), (6),"
                       " (7), (8), (9); SELECT id FROM stock WHERE id = 3 FOR UPDATE");
    assert_ok(STMT, cursor,
              odbc_try(cursor, "SELECT REPEAT('x', 40000) FROM stock ORDER BY id %s", locking));
    assert_ok(STMT, cursor, SQLFetch(cursor));
    server_sql(server, "SELECT id FROM stock WHERE id = 1 FOR UPDATE; ROLLBACK");
}

static void assert_nothing_more_commits(void)
{
    assert_fails(STMT, stmt, odbc_try(stmt, "INSERT INTO t VALUES (2)"), "25S03");
    assert_record(STMT, stmt, 1, "25S03", TURNOUT_ERROR_ROLLED_BACK);
    assert_fails(DBC, dbc, SQLEndTran(SQL_HANDLE_DBC, dbc, SQL_COMMIT), "25S03");
    assert_string_equal(odbc_text(dbc, "SELECT id FROM t"), "");
}

static void while_the_cursor_is_closed(void **state)
{
    (void)state;
    odbc_exec(dbc, "INSERT INTO t VALUES (1)");
    lose_a_deadlock_after_one_row("");
    SQLFreeStmt(cursor, SQL_CLOSE);
    assert_nothing_more_commits();
}

static void while_the_rows_make_way_for_another_statement(void **state)
{
    (void)state;
    odbc_exec(dbc, "INSERT INTO t VALUES (1)");
    lose_a_deadlock_after_one_row("FOR UPDATE");
    assert_nothing_more_commits();
}

static void in_the_read_that_opened_the_transaction(void **state)
{
    (void)state;
    lose_a_deadlock_after_one_row("FOR UPDATE");
    assert_nothing_more_commits();
}

static void while_the_rows_make_way_for_the_commit(void **state)
{
    (void)state;
    odbc_exec(dbc, "INSERT INTO t VALUES (1)");
    lose_a_deadlock_after_one_row("FOR UPDATE");
    assert_fails(DBC, dbc, SQLEndTran(SQL_HANDLE_DBC, dbc, SQL_COMMIT), "25S03");
}

static void a_deadlock_that_is_fetched_is_an_ordinary_error(void **state)
{
    (void)state;
    lose_a_deadlock_after_one_row("FOR UPDATE");
    assert_ok(STMT, cursor, SQLFetch(cursor));
    assert_fails(STMT, cursor, SQLFetch(cursor), "40001");
    assert_ok(STMT, stmt, odbc_try(stmt, "INSERT INTO t VALUES (2)"));
}

/* A commit that is stopped while it waits for a global read lock is rolled back. */
static SQLRETURN write_then_time_out(const char *committing)
{
    odbc_exec(dbc, "INSERT INTO t VALUES (1)");
    server_sql(server, "FLUSH TABLES WITH READ LOCK");
    SQLSetStmtAttr(stmt, SQL_ATTR_QUERY_TIMEOUT, (SQLPOINTER)1, 0);
    SQLRETURN result = odbc_try(stmt, "%s", committing);
    server_sql(server, "UNLOCK TABLES");
    return result;
}

static void behind_a_timeout(void **state)
{
    (void)state;
    SQLRETURN result = write_then_time_out("COMMIT");
    assert_fails(STMT, stmt, result, "25S03");
    assert_record(STMT, stmt, 1, "25S03", TURNOUT_ERROR_ROLLED_BACK);
    assert_record(STMT, stmt, 2, "HYT00", ANY_NATIVE);
    assert_string_equal(odbc_text(dbc, "SELECT id FROM t"), "");
}

static void behind_the_timeout_of_a_statement_that_commits_first(void **state)
{
    (void)state;
    SQLRETURN result = write_then_time_out("CREATE TABLE never_made (id INT)");
    assert_string_equal(server_text(server, "SELECT id FROM t"), "");
    assert_fails(STMT, stmt, result, "25S03");
    assert_record(STMT, stmt, 2, "HYT00", ANY_NATIVE);
    assert_fails(DBC, dbc, SQLEndTran(SQL_HANDLE_DBC, dbc, SQL_COMMIT), "25S03");
}

/* With NO_SSPS, a server's refusal to describe a statement is otherwise no error. */
static void while_a_statement_is_described(void **state)
{
    (void)state;
    connect_with("NO_SSPS=1");
    odbc_set(dbc, SQL_ATTR_AUTOCOMMIT, SQL_AUTOCOMMIT_OFF);
    odbc_exec(dbc, "INSERT INTO t VALUES (1)");
    SQLHDBC other = odbc_connect("SERVER=%s;MULTI_STATEMENTS=1", server->host);
    SQLHSTMT renaming =
        odbc_query(other, "DO 0; RENAME TABLE ballast TO u, t TO v, u TO ballast, v TO t");
    wait_until(server_sessions(server, "state = 'Waiting for table metadata lock'") > 0);

    SQLSMALLINT count = 0;
    assert_ok(STMT, stmt, SQLPrepare(stmt, (SQLCHAR *)"SELECT id FROM ballast", SQL_NTS));
    SQLRETURN result = SQLNumResultCols(stmt, &count);
    assert_ok(STMT, renaming, SQLMoreResults(renaming));
    odbc_close(other);
    assert_fails(STMT, stmt, result, "40001");
}

static void assert_the_rest_is_refused(void)
{
    assert_fails(STMT, stmt, odbc_try(stmt, "INSERT INTO t VALUES (2)"), "25S03");
    odbc_exec(dbc, "ROLLBACK");
    assert_string_equal(odbc_text(dbc, "SELECT id FROM t"), "");
}

static void among_the_results_of_the_text_that_began_it(void **state)
{
    (void)state;
    connect_with("MULTI_STATEMENTS=1");
    odbc_exec(dbc, "SET innodb_lock_wait_timeout = 1");
    server_sql(server, "BEGIN; SELECT id FROM stock WHERE id = 2 FOR UPDATE");
    assert_ok(STMT, cursor,
              odbc_try(cursor, "BEGIN; INSERT INTO t VALUES (1); DELETE FROM stock WHERE id = 2"));
    SQLRETURN result = odbc_try(stmt, "DO 0");
    server_sql(server, "ROLLBACK");
    assert_fails(STMT, stmt, result, "25S03");
    assert_the_rest_is_refused();
}

static void with_a_link_that_fails_among_those_results(void **state)
{
    (void)state;
    connect_with("MULTI_STATEMENTS=1");
    assert_ok(STMT, cursor, odbc_try(cursor, "BEGIN; INSERT INTO t VALUES (1); DO SLEEP(100)"));
    wait_until(server_sessions(server, "state = 'User sleep'") > 0);
    server_kill_sessions(server);
    assert_the_rest_is_refused();
}

static void in_the_middle_of_a_parameter_array(void **state)
{
    (void)state;
    SQLINTEGER ids[] = {1, 2, 3};
    SQLUSMALLINT statuses[3];
    odbc_bind_array(stmt, ids, 3, statuses);
    odbc_exec(dbc, "SET innodb_lock_wait_timeout = 1");
    server_sql(server, "BEGIN; SELECT id FROM stock WHERE id = 2 FOR UPDATE");
    SQLRETURN result = odbc_try(stmt, "DELETE FROM stock WHERE id = ?");
    server_sql(server, "ROLLBACK");
    assert_returns(STMT, stmt, result, SQL_ERROR);
    assert_int_equal(statuses[0], SQL_PARAM_ERROR);
    assert_string_equal(odbc_text(dbc, "SELECT id FROM stock ORDER BY id"), "1;2;3");
}

#define CASE(name) cmocka_unit_test_setup_teardown(name, open_case, fixture_close)

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        CASE(while_the_cursor_is_closed),
        CASE(while_the_rows_make_way_for_another_statement),
        CASE(in_the_read_that_opened_the_transaction),
        CASE(while_the_rows_make_way_for_the_commit),
        CASE(behind_a_timeout),
        CASE(behind_the_timeout_of_a_statement_that_commits_first),
        CASE(while_a_statement_is_described),
        CASE(among_the_results_of_the_text_that_began_it),
        CASE(with_a_link_that_fails_among_those_results),
        CASE(in_the_middle_of_a_parameter_array),
        CASE(a_deadlock_that_is_fetched_is_an_ordinary_error),
    };
    return run_tests_named(argc, argv, tests, start_server, fixture_stop);
}
