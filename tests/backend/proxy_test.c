/* What a proxy such as ProxySQL needs: ordinary queries, and few statements left on the server. */
#include "support/fixture.h"

enum {
    CACHE_SIZE = 16
};

static void the_catalog_sends_only_ordinary_queries(void **state)
{
    server_sql(server, "CREATE TABLE test.t (a INT)");
    fixture_open(state);
    long long field_lists = server_status(server, "Com_show_fields");
    long long prepares = server_status(server, "Com_stmt_prepare");
    assert_ok(STMT, stmt,
              SQLColumns(stmt, NULL, 0, NULL, 0, (SQLCHAR *)"t", SQL_NTS, (SQLCHAR *)"%", SQL_NTS));
    assert_contains(odbc_rows(stmt), "test,NULL,t,a,4,INT,");
    assert_int_equal(server_status(server, "Com_show_fields"), field_lists);
    assert_int_equal(server_status(server, "Com_stmt_prepare"), prepares);
}

static void freed_statements_do_not_pile_up_on_the_server(void **state)
{
    (void)state;
    fixture_connect("PSCACHESIZE=%d", CACHE_SIZE);
    for (int i = 0; i < 2000; i++) {
        char sql[32];
        must_print(sql, sizeof sql, "SELECT %d", i);
        SQLHSTMT each = odbc_statement(dbc);
        assert_ok(STMT, each, SQLPrepare(each, (SQLCHAR *)sql, SQL_NTS));
        assert_ok(STMT, each, SQLExecute(each));
        assert_string_equal(odbc_rows(each), sql + sizeof "SELECT");
        odbc_free(each);
    }
    assert_in_range(server_status(server, "Prepared_stmt_count"), 1, 2 * CACHE_SIZE);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_catalog_sends_only_ordinary_queries),
        cmocka_unit_test(freed_statements_do_not_pile_up_on_the_server),
    };
    return run_tests_named(argc, argv, tests, fixture_start, fixture_stop);
}
