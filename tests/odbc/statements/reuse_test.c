/* An execution gives what it would as its statement's first, whatever ran before it. */
#include "support/one_server.h"

#include <stdlib.h>

struct value {
    SQLSMALLINT sql_type;
    const char *text; /* NULL for NULL */
};

#define INTEGER(text) ((struct value){SQL_BIGINT, text})
#define TEXT(text) ((struct value){SQL_VARCHAR, text})
#define DECIMAL(text) ((struct value){SQL_DECIMAL, text})
#define REAL(text) ((struct value){SQL_DOUBLE, text})
#define TIMESTAMP(text) ((struct value){SQL_TYPE_TIMESTAMP, text})

static void bind_on(SQLHSTMT handle, SQLUSMALLINT number, struct value value)
{
    static SQLLEN null = SQL_NULL_DATA;
    assert_ok(STMT, handle,
              SQLBindParameter(handle, number, SQL_PARAM_INPUT, SQL_C_CHAR, value.sql_type, 30, 6,
                               (SQLPOINTER)value.text, 0, value.text ? NULL : &null));
}

/* On a new handle, which shares the link's prepared statements with all others. */
static const char *run_on(SQLHDBC connection, const char *sql, struct value value)
{
    SQLHSTMT handle = odbc_statement(connection);
    bind_on(handle, 1, value);
    SQLRETURN code = SQLExecDirect(handle, (SQLCHAR *)sql, SQL_NTS);
    if (code != SQL_NO_DATA)
        assert_ok(STMT, handle, code);
    SQLSMALLINT columns = 0;
    SQLNumResultCols(handle, &columns);
    const char *rows = columns > 0 ? odbc_rows(handle) : "";
    odbc_free(handle);
    return rows;
}

static int open_with_kv(void **state)
{
    server_sql(server, "DROP TABLE IF EXISTS kv;"
                       "CREATE TABLE kv (id INT AUTO_INCREMENT KEY, v VARCHAR(40))");
    return open_session(state);
}

#define with_kv(test) cmocka_unit_test_setup_teardown(test, open_with_kv, fixture_close)
#define assert_values(rows) assert_table("SELECT v FROM kv ORDER BY id", rows)

static const char insert[] = "INSERT INTO kv (v) VALUES (?)";

static void text_is_stored_as_it_is_after_any_other_type(void **state)
{
    (void)state;
    const struct value earlier[] = {INTEGER("7"), DECIMAL("7.5"), REAL("7.5"),
                                    TIMESTAMP("2020-01-02 03:04:05")};
    ok(prepare(insert));
    for (size_t i = 0; i < sizeof earlier / sizeof *earlier; i++) {
        server_sql(server, "DELETE FROM kv");
        bind_on(stmt, 1, earlier[i]);
        ok(SQLExecute(stmt));
        server_sql(server, "DELETE FROM kv");
        bind_on(stmt, 1, TEXT("007"));
        ok(SQLExecute(stmt));
        run_on(dbc, insert, TEXT("2020-1-2"));
        assert_values("007;2020-1-2");
    }
}

static void text_is_compared_as_text_after_a_number(void **state)
{
    (void)state;
    server_sql(server, "INSERT INTO kv (v) VALUES ('123'), ('0123')");
    assert_string_equal(run_on(dbc, "SELECT id FROM kv WHERE v = ?", INTEGER("123")), "1;2");
    assert_string_equal(run_on(dbc, "SELECT id FROM kv WHERE v = ?", TEXT("0123")), "2");
    run_on(dbc, "DELETE FROM kv WHERE v = ?", INTEGER("999"));
    run_on(dbc, "DELETE FROM kv WHERE v = ?", TEXT("0123"));
    assert_values("123");
}

static void a_call_takes_text_as_it_is_after_a_number(void **state)
{
    (void)state;
    server_sql(server, "CREATE PROCEDURE keep(x VARCHAR(40)) INSERT INTO kv (v) VALUES (x)");
    run_on(dbc, "CALL keep(?)", INTEGER("7"));
    run_on(dbc, "CALL keep(?)", TEXT("007"));
    assert_values("7;007");
}

static void a_read_answers_as_on_a_new_connection(void **state)
{
    (void)state;
    const char *reads[] = {"SELECT ?", "SELECT COALESCE(?, n) FROM t WHERE id = 1",
                           "SELECT COALESCE(?, 9007199254740993)", "SELECT SUM(n * ?) FROM t"};
    const struct value values[] = {REAL("0.5"),  TEXT(NULL),   TEXT("99999999999999999999"),
                                   TEXT("08"),   INTEGER("3"), TEXT("1e30"),
                                   TEXT("1e1"),  TEXT("1.50"), TEXT("5"),
                                   DECIMAL("2"), INTEGER("4")};
    for (size_t i = 0; i < sizeof values / sizeof *values; i++) {
        SQLHDBC fresh = odbc_connect("SERVER=%s", server->host);
        for (size_t j = 0; j < sizeof reads / sizeof *reads; j++)
            assert_string_equal(run_on(dbc, reads[j], values[i]),
                                run_on(fresh, reads[j], values[i]));
        odbc_close(fresh);
    }
}

static void a_user_variable_has_its_present_type(void **state)
{
    (void)state;
    server_sql(server, "INSERT INTO kv (v) VALUES ('')");
    bind_on(stmt, 1, INTEGER("1"));
    odbc_exec(dbc, "SET @x = 1");
    ok(prepare("UPDATE kv SET v = @x WHERE id = ?"));
    const char *values[] = {"1", "1.75", "abc"};
    for (int i = 0; i < 3; i++) {
        odbc_exec(dbc, i < 2 ? "SET @x = %s" : "SET @x = '%s'", values[i]);
        ok(SQLExecute(stmt));
        assert_values(values[i]);
        assert_string_equal(run_on(dbc, "SELECT v FROM kv WHERE v = @x AND id = ?", INTEGER("1")),
                            values[i]);
    }
}

static void an_array_keeps_its_text_after_a_number(void **state)
{
    (void)state;
    char texts[12][4];
    for (int i = 0; i < 12; i++)
        must_print(texts[i], sizeof texts[i], "00%d", i % 10);
    run_on(dbc, insert, INTEGER("7"));
    ok(set_number(SQL_ATTR_PARAMSET_SIZE, 12));
    ok(bind_text(1, texts, sizeof *texts, NULL));
    ok(run(insert));
    assert_values("7;000;001;002;003;004;005;006;007;008;009;000;001");
}

static void each_row_of_an_array_types_its_own_expression(void **state)
{
    (void)state;
    char times[12][24];
    for (int i = 0; i < 12; i++)
        must_print(times[i], sizeof times[i], "2020-01-01 00:00:00%s", i % 2 ? ".5" : "");
    ok(set_number(SQL_ATTR_PARAMSET_SIZE, 12));
    ok(SQLBindParameter(stmt, 1, SQL_PARAM_INPUT, SQL_C_CHAR, SQL_TYPE_TIMESTAMP, 26, 6, times,
                        sizeof *times, NULL));
    ok(run("INSERT INTO kv (v) VALUES (? + INTERVAL 1 DAY)"));
    assert_table("SELECT v, COUNT(*) FROM kv GROUP BY v ORDER BY v",
                 "2020-01-02 00:00:00,6;2020-01-02 00:00:00.500000,6");
}

static void a_replay_stores_what_the_first_run_did(void **state)
{
    (void)state;
    fixture_connect("haMode=sequential;transactionReplay=1");
    odbc_set(dbc, SQL_ATTR_AUTOCOMMIT, SQL_AUTOCOMMIT_OFF);
    SQLHSTMT divide = odbc_statement(dbc);
    bind_on(divide, 1, INTEGER("3"));
    assert_ok(STMT, divide,
              SQLPrepare(divide, (SQLCHAR *)"INSERT INTO kv VALUES (?, 1 / 3)", SQL_NTS));
    run_on(dbc, "INSERT INTO kv VALUES (1, ?)", INTEGER("7"));
    run_on(dbc, "DELETE FROM kv WHERE id = ?", INTEGER("1"));
    run_on(dbc, "INSERT INTO kv VALUES (1, ?)", TEXT("007"));
    assert_ok(STMT, divide, SQLExecute(divide));
    odbc_exec(dbc, "SET div_precision_increment = 12");
    bind_on(divide, 1, INTEGER("4"));
    assert_ok(STMT, divide, SQLExecute(divide));
    char *before = must_format("%s", odbc_text(dbc, "SELECT v FROM kv ORDER BY id"));
    server_kill_sessions(server);
    assert_ok(DBC, dbc, SQLEndTran(SQL_HANDLE_DBC, dbc, SQL_COMMIT));
    assert_values(before);
    assert_contains(before, "007;0.3333");
    free(before);
}

static void a_timestamp_keeps_its_fraction_in_a_text_column(void **state)
{
    (void)state;
    run_on(dbc, insert, TIMESTAMP("1999-12-31 23:59:59.999999"));
    server_sql(server, "CREATE PROCEDURE note(x VARCHAR(40)) INSERT INTO kv (v) VALUES (x)");
    run_on(dbc, "CALL note(?)", TIMESTAMP("1999-12-31 23:59:59.000001"));
    assert_values("1999-12-31 23:59:59.999999;1999-12-31 23:59:59.000001");
}

static void a_parameter_keeps_its_collation_on_a_new_link(void **state)
{
    (void)state;
    odbc_exec(dbc, "SET NAMES utf8mb4 COLLATE utf8mb4_bin");
    server_kill_sessions(server);
    assert_string_equal(run_on(dbc, "SELECT COLLATION(?)", TEXT("a")), "utf8mb4_bin");
}

static void a_null_lends_no_type_to_its_expression(void **state)
{
    (void)state;
    assert_string_equal(run_on(dbc, "SELECT COALESCE(?, 9007199254740993)", REAL(NULL)),
                        "9007199254740993");
}

static void a_null_in_a_list_leaves_no_trace(void **state)
{
    (void)state;
    const char *sql = "UPDATE t SET n = 0 WHERE NOT (CAST(name AS BINARY) IN (?, 'b'))";
    run_on(dbc, sql, (struct value){SQL_VARBINARY, NULL});
    run_on(dbc, sql, (struct value){SQL_VARBINARY, "61"});
    assert_table("SELECT id FROM t WHERE n > 0", "1;2");
}

static void a_subquery_that_was_empty_leaves_no_trace(void **state)
{
    (void)state;
    server_sql(server, "INSERT INTO kv (v) VALUES (NULL), ('a'), ('z')");
    const char *sql = "SELECT id FROM kv WHERE NOT (v IN (SELECT name FROM t WHERE id > ?))";
    assert_string_equal(run_on(dbc, sql, INTEGER("11")), "1;2;3");
    assert_string_equal(run_on(dbc, sql, INTEGER("0")), "3");
}

static void a_held_statement_follows_the_sessions_variables(void **state)
{
    (void)state;
    ok(prepare("SELECT 1 / 3, 1 || 2"));
    ok(SQLExecute(stmt));
    assert_string_equal(odbc_rows(stmt), "0.3333,1");
    odbc_exec(dbc, "SET div_precision_increment = 6, sql_mode = 'PIPES_AS_CONCAT'");
    ok(SQLExecute(stmt));
    assert_string_equal(odbc_rows(stmt), "0.333333,12");
}

static void a_held_statement_keeps_the_meaning_of_its_strings(void **state)
{
    (void)state;
    ok(prepare("SELECT HEX(\"\xC3\xA9\\\\\")"));
    odbc_exec(dbc, "SET NAMES latin1, sql_mode = 'ANSI_QUOTES,NO_BACKSLASH_ESCAPES'");
    ok(SQLExecute(stmt));
    assert_string_equal(odbc_rows(stmt), "C3A95C");
}

static void a_changed_column_is_compared_and_stored_by_its_new_type(void **state)
{
    (void)state;
    const char *time = "2020-01-01 01:01:01.500000";
    const char *removal = "DELETE FROM kv WHERE v = ?";
    const char *select = "SELECT v FROM kv WHERE v = ?";
    run_on(dbc, removal, TEXT("7"));
    run_on(dbc, select, TEXT("7"));
    server_sql(server, "ALTER TABLE kv MODIFY v BIGINT;"
                       "INSERT INTO kv (v) VALUES (9007199254740992), (9007199254740993)");
    run_on(dbc, removal, TEXT("7"));
    run_on(dbc, select, TEXT("7"));
    assert_string_equal(run_on(dbc, select, TEXT("9007199254740993")), "9007199254740993");
    run_on(dbc, removal, TEXT("9007199254740993"));
    assert_values("9007199254740992");

    server_sql(server, "DELETE FROM kv; ALTER TABLE kv MODIFY v DATETIME(6)");
    run_on(dbc, insert, TIMESTAMP(time));
    server_sql(server, "DELETE FROM kv; ALTER TABLE kv MODIFY v VARCHAR(40)");
    run_on(dbc, insert, TIMESTAMP(time));
    assert_values(time);
}

static void the_connections_own_change_of_a_column_is_followed(void **state)
{
    (void)state;
    const char *select = "SELECT v FROM kv WHERE v = ?";
    odbc_exec(dbc, "ALTER TABLE kv MODIFY v INT");
    run_on(dbc, select, TEXT("7"));
    odbc_exec(dbc, "ALTER TABLE kv MODIFY v VARCHAR(9)");
    odbc_exec(dbc, "INSERT INTO kv (v) VALUES ('7'), ('007')");
    assert_string_equal(run_on(dbc, select, TEXT("007")), "007");
}

static void a_count_of_rows_may_be_bound_as_text(void **state)
{
    (void)state;
    run_on(dbc, "DELETE FROM t WHERE name <> 'limit' ORDER BY id LIMIT ?", TEXT("5"));
    assert_table("SELECT id FROM t", "6;7");
    fixture_connect("NO_SSPS=1");
    assert_string_equal(run_on(dbc, "SELECT id FROM t LIMIT 1 OFFSET ?", TEXT("1")), "7");
    assert_string_equal(run_on(dbc, "SELECT (SELECT 1 LIMIT 1), ?", TEXT("01")), "1,01");
}

static void steady_types_need_no_second_prepare(void **state)
{
    (void)state;
    const struct value values[] = {TEXT("a"), TEXT(NULL), INTEGER("1"), TEXT("-5"), INTEGER("2")};
    long long prepares = 0;
    for (int round = 0; round < 2; round++) {
        prepares = server_status(server, "Com_stmt_prepare");
        for (size_t i = 0; i < sizeof values / sizeof *values; i++) {
            run_on(dbc, insert, values[i]);
            run_on(dbc, "SELECT id FROM t WHERE name = ?", values[i]);
        }
    }
    assert_int_equal(server_status(server, "Com_stmt_prepare"), prepares);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        with_kv(text_is_stored_as_it_is_after_any_other_type),
        with_kv(text_is_compared_as_text_after_a_number),
        with_kv(a_call_takes_text_as_it_is_after_a_number),
        with_kv(a_read_answers_as_on_a_new_connection),
        with_kv(a_user_variable_has_its_present_type),
        with_kv(an_array_keeps_its_text_after_a_number),
        with_kv(each_row_of_an_array_types_its_own_expression),
        with_kv(a_replay_stores_what_the_first_run_did),
        with_kv(a_timestamp_keeps_its_fraction_in_a_text_column),
        with_kv(a_parameter_keeps_its_collation_on_a_new_link),
        with_kv(a_null_lends_no_type_to_its_expression),
        with_kv(a_null_in_a_list_leaves_no_trace),
        with_kv(a_subquery_that_was_empty_leaves_no_trace),
        with_kv(a_held_statement_follows_the_sessions_variables),
        with_kv(a_held_statement_keeps_the_meaning_of_its_strings),
        with_kv(a_changed_column_is_compared_and_stored_by_its_new_type),
        with_kv(the_connections_own_change_of_a_column_is_followed),
        with_kv(a_count_of_rows_may_be_bound_as_text),
        with_kv(steady_types_need_no_second_prepare),
    };
    return run_tests_named(argc, argv, tests, start_server, fixture_stop);
}
