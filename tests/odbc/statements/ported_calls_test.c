/* Calls as programs written for MySQL's and MariaDB's drivers make them. */
#include "base/span.h"
#include "support/one_server.h"

#define VENDORS "compatibility=vendors;"
#define N(text) (SQLCHAR *)(text), SQL_NTS

/* One column of all the rows that are left. */
static const char *column_of(SQLUSMALLINT column)
{
    static char all[512];
    size_t size = 0;
    for (all[0] = '\0'; SQLFetch(stmt) == SQL_SUCCESS; size = strlen(all))
        must_print(all + size, sizeof all - size, "%s%s", size > 0 ? ";" : "", get_text(column));
    ok(SQLCloseCursor(stmt));
    return all;
}

static SQLLEN attribute_of(SQLUSMALLINT column, SQLUSMALLINT id)
{
    SQLLEN number = -99;
    ok(SQLColAttribute(stmt, column, id, NULL, 0, NULL, &number));
    return number;
}

static SQLUINTEGER info_of(SQLUSMALLINT item)
{
    SQLUINTEGER value = 0;
    assert_ok(DBC, dbc, SQLGetInfo(dbc, item, &value, sizeof value, NULL));
    return value;
}

static void the_vendors_call_a_write_a_plain_success(void **state)
{
    (void)state;
    static const char too_long[] = "INSERT IGNORE INTO t (name) VALUES (REPEAT('x', 21))";
    for (int is_vendors = 0; is_vendors < 2; is_vendors++) {
        SQLRETURN found_none = is_vendors ? SQL_SUCCESS : SQL_NO_DATA;
        SQLRETURN warned = is_vendors ? SQL_SUCCESS : SQL_SUCCESS_WITH_INFO;
        fixture_connect("MULTI_STATEMENTS=1;%s", is_vendors ? VENDORS : "");
        assert_int_equal(run("UPDATE t SET n = 1 WHERE id = 0"), found_none);
        assert_int_equal(run("DELETE FROM t WHERE id = 0"), found_none);
        assert_int_equal(row_count(), 0);
        assert_int_equal(run(too_long), warned);
        assert_contains(odbc_text(dbc, "SHOW WARNINGS"), "1265");
        ok(odbc_try(stmt, "DO 1; %s", too_long));
        assert_int_equal(SQLMoreResults(stmt), warned);

        char name[] = "a name that is far too long";
        odbc_exec(dbc, "SET sql_mode = ''");
        ok(run("SELECT name FROM t"));
        ok(SQLBindCol(stmt, 1, SQL_C_CHAR, name, sizeof name, NULL));
        assert_int_equal(SQLBulkOperations(stmt, SQL_ADD), warned);
        ok(SQLFreeStmt(stmt, SQL_CLOSE));

        SQLINTEGER sizes[12] = {[5] = 21};
        SQLUSMALLINT statuses[COUNT_OF(sizes)];
        odbc_bind_array(stmt, sizes, COUNT_OF(sizes), statuses);
        assert_int_equal(run("INSERT IGNORE INTO t (name) VALUES (REPEAT('x', ?))"), warned);
        assert_int_equal(statuses[5], is_vendors ? SQL_PARAM_SUCCESS : SQL_PARAM_SUCCESS_WITH_INFO);
    }
}

static void call_with_output(SQLSMALLINT direction, SQLINTEGER *value)
{
    ok(SQLBindParameter(stmt, 1, direction, SQL_C_SLONG, SQL_INTEGER, 0, 0, value, 0, NULL));
    ok(run("{call twice(?)}"));
    assert_string_equal(odbc_rows(stmt), "own");
    ok(SQLMoreResults(stmt));
}

static void assert_only_the_count_is_left(void)
{
    SQLSMALLINT columns = -1;
    ok(SQLNumResultCols(stmt, &columns));
    assert_int_equal(columns, 0);
    ends(SQLMoreResults(stmt));
}

static void the_vendors_give_output_parameters_as_a_result_too(void **state)
{
    (void)state;
    server_sql(server,
               "CREATE PROCEDURE twice(INOUT n INT) BEGIN SELECT 'own'; SET n = 2 * n; END");
    SQLINTEGER value = 4;
    call_with_output(SQL_PARAM_INPUT_OUTPUT, &value);
    assert_int_equal(value, 8);
    assert_only_the_count_is_left();

    fixture_connect(VENDORS);
    call_with_output(SQL_PARAM_INPUT_OUTPUT, &value);
    assert_int_equal(value, 16);
    assert_string_equal(odbc_rows(stmt), "16");
    ok(SQLMoreResults(stmt));
    assert_only_the_count_is_left();

    fixture_connect("NO_CACHE=0");
    call_with_output(SQL_PARAM_INPUT, &value);
    assert_string_equal(odbc_rows(stmt), "32");
}

static void the_vendors_let_a_generated_key_be_left_empty(void **state)
{
    (void)state;
    for (int is_vendors = 0; is_vendors < 2; is_vendors++) {
        fixture_connect("%s", is_vendors ? VENDORS : "");
        SQLSMALLINT nullable = -1;
        ok(run("SELECT id, k FROM t, thousand LIMIT 1"));
        ok(SQLDescribeCol(stmt, 1, NULL, 0, NULL, NULL, NULL, NULL, &nullable));
        assert_int_equal(nullable, is_vendors ? SQL_NULLABLE : SQL_NO_NULLS);
        assert_int_equal(attribute_of(1, SQL_DESC_NULLABLE), nullable);
        assert_int_equal(attribute_of(2, SQL_DESC_NULLABLE), SQL_NO_NULLS);
        ok(SQLColumns(stmt, N(NULL), N(NULL), N("t"), N("id")));
        assert_string_equal(column_of(11), is_vendors ? "1" : "0");
        ok(SQLColumns(stmt, N(NULL), N(NULL), N("t"), N("id")));
        assert_string_equal(column_of(18), is_vendors ? "YES" : "NO");
        ok(SQLColumns(stmt, N(NULL), N(NULL), N("thousand"), N(NULL)));
        assert_string_equal(column_of(11), "0");
        ok(SQLSpecialColumns(stmt, SQL_BEST_ROWID, N(NULL), N(NULL), N("t"), SQL_SCOPE_CURROW,
                             SQL_NO_NULLS));
        assert_string_equal(column_of(2), "id");
    }
}

static const char *scroll(SQLSMALLINT orientation, SQLLEN offset)
{
    ok(SQLFetchScroll(stmt, orientation, offset));
    return get_text(1);
}

static void the_default_cursor_scrolls_until_it_has_dropped_a_row(void **state)
{
    (void)state;
    ok(prepare("SELECT name FROM t ORDER BY id"));
    ok(SQLExecute(stmt));
    assert_string_equal(scroll(SQL_FETCH_LAST, 0), "g");
    assert_string_equal(scroll(SQL_FETCH_ABSOLUTE, 2), "b");
    assert_string_equal(scroll(SQL_FETCH_NEXT, 0), "c");
    assert_int_equal(get_number(SQL_ATTR_CURSOR_TYPE), SQL_CURSOR_STATIC);
    ok(SQLCloseCursor(stmt));
    ok(SQLExecute(stmt));
    assert_string_equal(scroll(SQL_FETCH_NEXT, 0), "a");
    fails(SQLFetchScroll(stmt, SQL_FETCH_FIRST, 0), "HY106");
    assert_string_equal(scroll(SQL_FETCH_NEXT, 0), "b");
}

static void a_cursor_that_was_asked_to_be_forward_only_stays_so(void **state)
{
    (void)state;
    fixture_connect(VENDORS);
    ok(set_number(SQL_ATTR_CURSOR_TYPE, SQL_CURSOR_FORWARD_ONLY));
    ok(run("SELECT 1"));
    fails(SQLFetchScroll(stmt, SQL_FETCH_LAST, 0), "HY106");
    fixture_connect(VENDORS "FORWARD_CURSOR=1");
    assert_int_equal(info_of(SQL_DYNAMIC_CURSOR_ATTRIBUTES1), 0);
    ok(run("SELECT 1"));
    fails(SQLFetchScroll(stmt, SQL_FETCH_LAST, 0), "HY106");
    fixture_connect(VENDORS "NO_CACHE=1");
    ok(run("SELECT 1"));
    ok(SQLFetch(stmt));
    fails(SQLFetchScroll(stmt, SQL_FETCH_LAST, 0), "HY106");
}

static void the_vendors_default_cursor_scrolls_at_any_time(void **state)
{
    (void)state;
    fixture_connect(VENDORS);
    ok(run("SELECT k, REPEAT('x', 3000) FROM thousand ORDER BY k"));
    for (int row = 0; row < 500; row++)
        ok(SQLFetch(stmt));
    assert_string_equal(scroll(SQL_FETCH_PRIOR, 0), "498");
    assert_string_equal(scroll(SQL_FETCH_FIRST, 0), "0");
    assert_string_equal(scroll(SQL_FETCH_LAST, 0), "999");
    ok(SQLCloseCursor(stmt));

    ok(set_number(SQL_ATTR_ROW_ARRAY_SIZE, 3));
    ok(run("SELECT name, id FROM t ORDER BY id"));
    ok(SQLFetch(stmt));
    ok(SQLSetPos(stmt, 2, SQL_DELETE, SQL_LOCK_NO_CHANGE));
    assert_string_equal(scroll(SQL_FETCH_NEXT, 0), "d");
    assert_string_equal(scroll(SQL_FETCH_NEXT, 0), "g");
    ends(SQLFetch(stmt));
    assert_string_equal(scroll(SQL_FETCH_PRIOR, 0), "e");
    SQLUSMALLINT statuses[3];
    ok(set_pointer(SQL_ATTR_ROW_STATUS_PTR, statuses));
    assert_string_equal(scroll(SQL_FETCH_FIRST, 0), "a");
    assert_int_equal(statuses[1], SQL_ROW_DELETED);
}

/* As Erlang's odbc decides, and then asks. */
static void the_vendors_claim_scrolling_for_the_dynamic_cursor(void **state)
{
    (void)state;
    const SQLUINTEGER scrolls = SQL_CA1_ABSOLUTE | SQL_CA1_RELATIVE;
    assert_int_equal(info_of(SQL_DYNAMIC_CURSOR_ATTRIBUTES1), 0);
    fixture_connect(VENDORS);
    assert_int_equal(info_of(SQL_DYNAMIC_CURSOR_ATTRIBUTES1) & scrolls, scrolls);
    assert_int_equal(info_of(SQL_DYNAMIC_CURSOR_ATTRIBUTES2), 0);
    ok(set_number(SQL_ATTR_CURSOR_SCROLLABLE, SQL_SCROLLABLE));
    ok(run("SELECT name FROM t ORDER BY id"));
    assert_int_equal(row_count(), 7);
    assert_string_equal(scroll(SQL_FETCH_ABSOLUTE, 5), "e");
    assert_string_equal(scroll(SQL_FETCH_RELATIVE, -2), "c");
}

static SQLRETURN sleeping_gave;

static void sleep_or_cancel(int role)
{
    if (role == 0) {
        sleeping_gave = run("SELECT SLEEP(30) FROM t WHERE id = 1");
        return;
    }
    wait_until(server_sessions(server, "info LIKE 'SELECT SLEEP%'") == 1);
    SQLCancelHandle(SQL_HANDLE_DBC, dbc);
}

static void cancelling_the_connection_stops_only_a_running_statement(void **state)
{
    (void)state;
    SQLHSTMT idle = odbc_query(dbc, "SELECT 1");
    run_together(2, sleep_or_cancel);
    fails(sleeping_gave, "HY008");
    ok(run("SELECT 2"));
    assert_ok(DBC, dbc, SQLCancelHandle(SQL_HANDLE_DBC, dbc));
    assert_string_equal(odbc_rows(stmt), "2");
    assert_string_equal(odbc_rows(idle), "1");
}

static void asynchronous_calls_are_declined_with_a_warning(void **state)
{
    (void)state;
    assert_warns(DBC, dbc,
                 SQLSetConnectAttr(dbc, SQL_ATTR_ASYNC_ENABLE, (SQLPOINTER)SQL_ASYNC_ENABLE_ON, 0),
                 "01S02");
    assert_int_equal(odbc_get(dbc, SQL_ATTR_ASYNC_ENABLE), SQL_ASYNC_ENABLE_OFF);
    warns(set_number(SQL_ATTR_ASYNC_ENABLE, SQL_ASYNC_ENABLE_ON), "01S02");
    assert_int_equal(get_number(SQL_ATTR_ASYNC_ENABLE), SQL_ASYNC_ENABLE_OFF);
    ok(set_number(SQL_ATTR_ASYNC_ENABLE, SQL_ASYNC_ENABLE_OFF));
}

static void attribute_1212_says_whether_a_column_is_in_the_primary_key(void **state)
{
    (void)state;
    server_sql(server,
               "CREATE TABLE pair (a INT, b INT, c INT NOT NULL UNIQUE, PRIMARY KEY (a, b))");
    ok(prepare("SELECT a, b AS other, c, a + 1 FROM pair"));
    for (int is_executed = 0; is_executed < 2; is_executed++) {
        for (SQLUSMALLINT column = 1; column <= 4; column++)
            assert_int_equal(attribute_of(column, 1212), column <= 2);
        ok(SQLExecute(stmt));
    }
}

static void a_new_isolation_level_waits_for_the_next_transaction(void **state)
{
    (void)state;
    static const char read[] = "SELECT n FROM t WHERE id = 1";
    odbc_set(dbc, SQL_ATTR_AUTOCOMMIT, SQL_AUTOCOMMIT_OFF);
    odbc_exec(dbc, "DELETE FROM t WHERE id = 7");
    assert_int_equal(odbc_integer(dbc, read), 10);
    assert_warns(
        DBC, dbc,
        SQLSetConnectAttr(dbc, SQL_ATTR_TXN_ISOLATION, (SQLPOINTER)SQL_TXN_READ_COMMITTED, 0),
        "01000");
    server_sql(server, "UPDATE t SET n = 11 WHERE id = 1");
    assert_int_equal(odbc_integer(dbc, read), 10);
    assert_ok(DBC, dbc, SQLEndTran(SQL_HANDLE_DBC, dbc, SQL_ROLLBACK));
    assert_table("SELECT COUNT(*) FROM t", "7");
    assert_int_equal(odbc_integer(dbc, read), 11);
    server_sql(server, "UPDATE t SET n = 12 WHERE id = 1");
    assert_int_equal(odbc_integer(dbc, read), 12);
}

static void the_default_isolation_level_is_not_the_current_one(void **state)
{
    (void)state;
    odbc_set(dbc, SQL_ATTR_TXN_ISOLATION, SQL_TXN_SERIALIZABLE);
    assert_int_equal(info_of(SQL_DEFAULT_TXN_ISOLATION), SQL_TXN_REPEATABLE_READ);
    server_sql(server, "SET GLOBAL TRANSACTION ISOLATION LEVEL READ COMMITTED");
    fixture_connect("%s", "");
    server_sql(server, "SET GLOBAL TRANSACTION ISOLATION LEVEL REPEATABLE READ");
    odbc_exec(dbc, "SET SESSION TRANSACTION ISOLATION LEVEL READ UNCOMMITTED");
    assert_int_equal(info_of(SQL_DEFAULT_TXN_ISOLATION), SQL_TXN_READ_COMMITTED);
    assert_int_equal(odbc_get(dbc, SQL_ATTR_TXN_ISOLATION), SQL_TXN_READ_UNCOMMITTED);
}

static void a_backslash_in_a_pattern_escapes_anything_unless_a_name_has_it(void **state)
{
    (void)state;
    server_sql(server, "CREATE TABLE `pay-day` (`a b` INT, c INT); CREATE TABLE `x\\-y` (a INT);"
                       "CREATE TABLE `x-y` (a INT)");
    ok(SQLTables(stmt, N(NULL), N(NULL), N("pay\\-day"), N(NULL)));
    assert_string_equal(column_of(3), "pay-day");
    ok(SQLColumns(stmt, N(NULL), N("te\\st"), N("p\\ay\\-%"), N("a\\ b")));
    assert_string_equal(column_of(4), "a b");
    ok(SQLTables(stmt, N(NULL), N(NULL), N("x\\-y"), N(NULL)));
    assert_string_equal(column_of(3), "x\\-y");
}

static void an_empty_pattern_matches_every_column_and_for_the_vendors_every_table(void **state)
{
    (void)state;
    server_sql(server, "CREATE DATABASE few; CREATE TABLE few.one (a INT, b INT);"
                       "CREATE PROCEDURE few.p(x INT) DO 1");
    for (int is_vendors = 0; is_vendors < 2; is_vendors++) {
        fixture_connect("UID=" ADMIN_USER ";PWD=" ADMIN_PASSWORD ";DATABASE=few;%s",
                        is_vendors ? VENDORS : "");
        ok(SQLColumns(stmt, N(NULL), N(NULL), N("one"), N("")));
        assert_string_equal(column_of(4), "a;b");
        ok(SQLProcedureColumns(stmt, N(NULL), N(NULL), N("p"), N("")));
        assert_string_equal(column_of(4), "x");
        ok(SQLColumns(stmt, N(NULL), N(NULL), N(""), N(NULL)));
        assert_string_equal(column_of(4), is_vendors ? "a;b" : "");
        ok(SQLTables(stmt, N("few"), N(NULL), N(""), N(NULL)));
        assert_string_equal(column_of(3), is_vendors ? "one" : "");
        ok(SQLTables(stmt, N(""), N("%"), N(""), N("")));
        assert_string_equal(column_of(3), "");
        ok(SQLTables(stmt, N(""), N(""), N(""), N("")));
        assert_string_equal(column_of(3), "");
    }
}

static void a_name_stops_at_its_nul(void **state)
{
    (void)state;
    char database[32] = "information_schema\0junk";
    SQLWCHAR wide[8] = {'t', 'e', 's', 't', 0, 0xD800};
    char table[16] = "digits\0\xff";
    assert_ok(DBC, dbc,
              SQLSetConnectAttr(dbc, SQL_ATTR_CURRENT_CATALOG, database, sizeof database));
    assert_string_equal(odbc_text(dbc, "SELECT DATABASE()"), "information_schema");
    assert_ok(DBC, dbc, SQLSetConnectAttrW(dbc, SQL_ATTR_CURRENT_CATALOG, wide, sizeof wide));
    ok(SQLColumns(stmt, N(NULL), N(NULL), (SQLCHAR *)table, sizeof table, N(NULL)));
    assert_string_equal(column_of(4), "d");
}

static void sql_loses_its_padding_but_is_never_cut_at_a_nul(void **state)
{
    (void)state;
    char padded[64] = "SELECT HEX('a\0b')";
    char spliced[64] = "DELETE FROM t\0 WHERE id = 1";
    ok(SQLExecDirect(stmt, (SQLCHAR *)padded, sizeof padded));
    assert_string_equal(odbc_rows(stmt), "610062");
    fails(SQLExecDirect(stmt, (SQLCHAR *)spliced, sizeof spliced), "42000");
    assert_table("SELECT COUNT(*) FROM t", "7");
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        on_one_server(the_vendors_call_a_write_a_plain_success),
        on_one_server(the_vendors_give_output_parameters_as_a_result_too),
        on_one_server(the_vendors_let_a_generated_key_be_left_empty),
        on_one_server(the_default_cursor_scrolls_until_it_has_dropped_a_row),
        on_one_server(a_cursor_that_was_asked_to_be_forward_only_stays_so),
        on_one_server(the_vendors_default_cursor_scrolls_at_any_time),
        on_one_server(the_vendors_claim_scrolling_for_the_dynamic_cursor),
        on_one_server(cancelling_the_connection_stops_only_a_running_statement),
        on_one_server(asynchronous_calls_are_declined_with_a_warning),
        on_one_server(attribute_1212_says_whether_a_column_is_in_the_primary_key),
        on_one_server(a_new_isolation_level_waits_for_the_next_transaction),
        on_one_server(the_default_isolation_level_is_not_the_current_one),
        on_one_server(a_backslash_in_a_pattern_escapes_anything_unless_a_name_has_it),
        on_one_server(an_empty_pattern_matches_every_column_and_for_the_vendors_every_table),
        on_one_server(a_name_stops_at_its_nul),
        on_one_server(sql_loses_its_padding_but_is_never_cut_at_a_nul),
    };
    return run_tests_named(argc, argv, tests, start_server, fixture_stop);
}
