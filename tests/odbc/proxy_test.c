/* What a proxy such as ProxySQL needs: ordinary queries, and few statements left on the server. */
#include "support/odbc.h"

#include <stdio.h>

enum {
    CACHE_SIZE = 16
};

static struct server *server;
static SQLHDBC dbc;

static void the_catalog_sends_only_ordinary_queries(void **state)
{
    (void)state;
    server_sql(server, "CREATE TABLE test.t (a INT)");
    long long field_lists = server_status(server, "Com_show_fields");
    long long prepares = server_status(server, "Com_stmt_prepare");
    SQLHSTMT stmt = odbc_statement(dbc);
    assert_ok(STMT, stmt,
              SQLColumns(stmt, NULL, 0, NULL, 0, (SQLCHAR *)"t", SQL_NTS, (SQLCHAR *)"%", SQL_NTS));
    assert_contains(odbc_rows(stmt), "test,NULL,t,a,4,INT,");
    odbc_free(stmt);
    assert_int_equal(server_status(server, "Com_show_fields"), field_lists);
    assert_int_equal(server_status(server, "Com_stmt_prepare"), prepares);
}

static void freed_statements_do_not_pile_up_on_the_server(void **state)
{
    (void)state;
    for (int i = 0; i < 2000; i++) {
        char sql[32];
        (void)snprintf(sql, sizeof sql, "SELECT %d", i);
        SQLHSTMT stmt = odbc_statement(dbc);
        assert_ok(STMT, stmt, SQLPrepare(stmt, (SQLCHAR *)sql, SQL_NTS));
        assert_ok(STMT, stmt, SQLExecute(stmt));
        assert_string_equal(odbc_rows(stmt), sql + sizeof "SELECT");
        odbc_free(stmt);
    }
    assert_in_range(server_status(server, "Prepared_stmt_count"), 1, 2 * CACHE_SIZE);
}

static int start(void **state)
{
    (void)state;
    server = server_start(NULL);
    dbc = odbc_connect("SERVER=%s;PSCACHESIZE=%d", server->host, CACHE_SIZE);
    return 0;
}

static int stop(void **state)
{
    (void)state;
    if (dbc)
        odbc_close(dbc);
    server_destroy(server);
    return 0;
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_catalog_sends_only_ordinary_queries),
        cmocka_unit_test(freed_statements_do_not_pile_up_on_the_server),
    };
    return run_tests_named(argc, argv, tests, start, stop);
}
