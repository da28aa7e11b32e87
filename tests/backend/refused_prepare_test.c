/* Whatever the server answers to a prepare, no other statement runs in its place. */
#include "support/fixture.h"
#include "support/galera.h"

static SQLINTEGER id;

static int fill_table(void **state)
{
    server_sql(server, "SET GLOBAL max_prepared_stmt_count = DEFAULT; USE test;"
                       "DROP TABLE IF EXISTS t; CREATE TABLE t (id INT KEY, n INT);"
                       "INSERT INTO t VALUES (1, 0), (2, 0), (3, 0)");
    fixture_open(state);
    odbc_bind_array(stmt, &id, 1, NULL);
    return 0;
}

#define with_table(name) cmocka_unit_test_setup_teardown(name, fill_table, fixture_close)

static SQLRETURN run_with(const char *sql, SQLINTEGER value)
{
    id = value;
    return odbc_try(stmt, "%s", sql);
}

static void at_the_limit_of_statements_a_read_is_still_a_read(void **state)
{
    (void)state;
    assert_ok(STMT, stmt, run_with("DELETE FROM t WHERE id = ?", 1));
    server_sql(server, "SET GLOBAL max_prepared_stmt_count = 0");
    assert_ok(STMT, stmt, run_with("SELECT id FROM t WHERE id = ?", 2));
    assert_string_equal(odbc_rows(stmt), "2");
    assert_string_equal(server_text(server, "SELECT id FROM t"), "2;3");
}

static void a_write_that_was_only_prepared_does_not_run(void **state)
{
    (void)state;
    assert_ok(STMT, stmt, SQLPrepare(stmt, (SQLCHAR *)"DELETE FROM t", SQL_NTS));
    server_sql(server, "SET GLOBAL max_prepared_stmt_count = 0");
    assert_string_equal(odbc_text(dbc, "SELECT id FROM t"), "1;2;3");
}

static void a_statement_does_not_leave_its_database_to_go_as_text(void **state)
{
    (void)state;
    server_sql(server, "CREATE DATABASE other; CREATE TABLE other.t AS SELECT * FROM t");
    fixture_connect("PSCACHESIZE=1");
    assert_ok(STMT, stmt, SQLPrepare(stmt, (SQLCHAR *)"DELETE FROM t", SQL_NTS));
    odbc_exec(dbc, "USE other");
    SQLHSTMT evicts = odbc_statement(dbc);
    assert_ok(STMT, evicts, SQLPrepare(evicts, (SQLCHAR *)"SELECT 1", SQL_NTS));
    server_sql(server, "SET GLOBAL max_prepared_stmt_count = 0");
    assert_returns(STMT, stmt, SQLExecute(stmt), SQL_ERROR);
    assert_record(STMT, stmt, 1, "42000", 1461);
    assert_int_equal(server_integer(server, "SELECT COUNT(*) FROM other.t"), 3);
}

/* A change of table aborts every transaction that has used it, as another node's write would. */
static void an_abort_that_is_told_to_a_prepare_commits_nothing(void **state)
{
    (void)state;
    if (galera_obstacle())
        skip();
    odbc_exec(dbc, "BEGIN");
    assert_ok(STMT, stmt, run_with("DELETE FROM t WHERE id = ?", 1));
    server_sql(server, "ALTER TABLE t ADD m INT");
    assert_fails(STMT, stmt, run_with("SELECT id FROM t WHERE id = ?", 2), "40001");
    odbc_exec(dbc, "ROLLBACK");
    assert_string_equal(server_text(server, "SELECT id FROM t"), "1;2;3");
}

static int start_server(void **state)
{
    if (galera_obstacle())
        return fixture_start(state);
    server = galera_start_alone();
    return 0;
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        with_table(at_the_limit_of_statements_a_read_is_still_a_read),
        with_table(a_write_that_was_only_prepared_does_not_run),
        with_table(a_statement_does_not_leave_its_database_to_go_as_text),
        with_table(an_abort_that_is_told_to_a_prepare_commits_nothing),
    };
    return run_tests_named(argc, argv, tests, start_server, fixture_stop);
}
