/* Under innodb_snapshot_isolation, MariaDB's error 1020 rolls the whole transaction back. */
#include "support/fixture.h"

static int change_row_behind_snapshot(void **state)
{
    fixture_open(state);
    server_sql(server, "USE test; CREATE OR REPLACE TABLE t (id INT KEY, n INT);"
                       "INSERT INTO t VALUES (1, 0), (2, 0), (3, 0)");
    odbc_exec(dbc, "SET innodb_snapshot_isolation = ON");
    odbc_set(dbc, SQL_ATTR_AUTOCOMMIT, SQL_AUTOCOMMIT_OFF);
    assert_int_equal(odbc_integer(dbc, "SELECT SUM(n) FROM t"), 0);
    server_sql(server, "UPDATE t SET n = 5 WHERE id = 2");
    return 0;
}

#define conflict_test(name)                                                                        \
    cmocka_unit_test_setup_teardown(name, change_row_behind_snapshot, fixture_close)

static void it_is_a_serialization_failure_on_the_same_link(void **state)
{
    (void)state;
    long long link = odbc_integer(dbc, "SELECT CONNECTION_ID()");
    odbc_exec(dbc, "UPDATE t SET n = 1 WHERE id = 1");
    assert_fails(STMT, stmt, odbc_try(stmt, "UPDATE t SET n = 1 WHERE id = 2"), "40001");
    assert_record(STMT, stmt, 1, "40001", 1020);
    assert_string_equal(odbc_text(dbc, "SELECT n FROM t"), "0;5;0");
    assert_int_equal(odbc_integer(dbc, "SELECT CONNECTION_ID()"), link);
}

static void an_array_stops_and_its_earlier_rows_count_as_undone(void **state)
{
    (void)state;
    SQLINTEGER ids[] = {1, 2, 3};
    SQLUSMALLINT statuses[3];
    odbc_bind_array(stmt, ids, 3, statuses);
    assert_fails(STMT, stmt, odbc_try(stmt, "UPDATE t SET n = 1 WHERE id = ?"), "40001");
    const SQLUSMALLINT expected[] = {SQL_PARAM_ERROR, SQL_PARAM_ERROR, SQL_PARAM_UNUSED};
    assert_memory_equal(statuses, expected, sizeof expected);
}

static void an_applications_own_error_numbers_mean_nothing(void **state)
{
    (void)state;
    const int numbers[] = {1020, 2002, 2003, 2013};
    odbc_exec(dbc, "UPDATE t SET n = 1 WHERE id = 1");
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++)
        assert_fails(STMT, stmt,
                     odbc_try(stmt, "SIGNAL SQLSTATE '45000' SET MYSQL_ERRNO = %d", numbers[i]),
                     "45000");
    assert_int_equal(odbc_integer(dbc, "SELECT n FROM t WHERE id = 1"), 1);
}

int main(int argc, char **argv)
{
    if (!installation()->is_mariadb) {
        print_message("Skipped: only MariaDB has innodb_snapshot_isolation\n");
        return EXIT_SKIPPED;
    }
    const struct CMUnitTest tests[] = {
        conflict_test(it_is_a_serialization_failure_on_the_same_link),
        conflict_test(an_array_stops_and_its_earlier_rows_count_as_undone),
        conflict_test(an_applications_own_error_numbers_mean_nothing),
    };
    return run_tests_named(argc, argv, tests, fixture_start, fixture_stop);
}
