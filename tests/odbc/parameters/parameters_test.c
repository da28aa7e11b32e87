/* Parameters: single, long, sent at execution time, and returned by procedures. */
#include "base/span.h"
#include "support/one_server.h"

#include <stdlib.h>

static void make_notes(void)
{
    server_sql(server,
               "DROP TABLE IF EXISTS notes; CREATE TABLE notes (s LONGTEXT) CHARSET utf8mb4");
}

static void a_prepared_statement_reads_its_buffers_at_each_execution(void **state)
{
    (void)state;
    SQLINTEGER id = 2;
    ok(prepare("SELECT name FROM t WHERE id = ?"));
    ok(bind_integer(1, &id, NULL));
    ok(SQLExecute(stmt));
    assert_string_equal(odbc_rows(stmt), "b");
    id = 5;
    ok(SQLExecute(stmt));
    assert_string_equal(odbc_rows(stmt), "e");
}

static void markers_are_counted_outside_strings_and_comments(void **state)
{
    (void)state;
    SQLSMALLINT count = 0;
    ok(prepare("SELECT ?, '?', ? /* ? */"));
    ok(SQLNumParams(stmt, &count));
    assert_int_equal(count, 2);
    fails(SQLDescribeParam(stmt, 3, NULL, NULL, NULL, NULL), "07009");
}

static void an_unbound_marker_is_refused_before_anything_runs(void **state)
{
    (void)state;
    SQLINTEGER id = 1;
    ok(bind_integer(2, &id, NULL));
    fails(run("DELETE FROM t WHERE id > ? OR id = ?"), "07002");
    ok(bind_integer(1, &id, NULL));
    ok(SQLFreeStmt(stmt, SQL_RESET_PARAMS));
    fails(run("DELETE FROM t WHERE id > ?"), "07002");
    assert_table("SELECT COUNT(*) FROM t", "7");
}

static void null_empty_and_default_values_differ(void **state)
{
    (void)state;
    SQLLEN lengths[] = {SQL_NULL_DATA, 0};
    ok(bind_text(1, "x", 2, &lengths[0]));
    ok(bind_text(2, "x", 2, &lengths[1]));
    ok(run("SELECT ?, CONCAT('<', ?, '>')"));
    assert_string_equal(odbc_rows(stmt), "NULL,<>");
    lengths[0] = SQL_DEFAULT_PARAM;
    fails(run("SELECT ?, ?"), "07S01");
}

static void a_timestamp_sent_as_a_time_needs_no_date(void **state)
{
    (void)state;
    SQL_TIMESTAMP_STRUCT value = {.hour = 3, .minute = 4, .second = 5};
    ok(SQLBindParameter(stmt, 1, SQL_PARAM_INPUT, SQL_C_TYPE_TIMESTAMP, SQL_TYPE_TIME, 8, 0, &value,
                        0, NULL));
    ok(run("SELECT TIME_FORMAT(?, '%T')"));
    assert_string_equal(odbc_rows(stmt), "03:04:05");
    value.hour = 24;
    fails(run("SELECT ?"), "22007");
}

static void a_long_value_is_not_cut_to_its_described_size(void **state)
{
    (void)state;
    enum {
        LENGTH = 100000
    };
    static char text[LENGTH + 1];
    memset(text, 'x', LENGTH);
    make_notes();
    SQLSMALLINT type = 0;
    SQLSMALLINT digits = 0;
    SQLULEN size = 1;
    ok(prepare("INSERT INTO notes VALUES (?)"));
    ok(SQLDescribeParam(stmt, 1, &type, &size, &digits, NULL));
    assert_int_equal(size, 65535);
    assert_true(digits >= 6);
    ok(SQLBindParameter(stmt, 1, SQL_PARAM_INPUT, SQL_C_CHAR, type, size, digits, text, 0, NULL));
    ok(SQLExecute(stmt));
    ok(SQLBindParameter(stmt, 1, SQL_PARAM_INPUT, SQL_C_CHAR, type, 255, 0, text, 255, NULL));
    ok(SQLExecute(stmt));
    assert_table("SELECT CHAR_LENGTH(s) FROM notes", "100000;100000");
}

static void wide_pieces_may_split_a_surrogate_pair(void **state)
{
    (void)state;
    static const size_t lengths[] = {127, 128, 255};
    make_notes();
    SQLLEN later = SQL_LEN_DATA_AT_EXEC(0);
    ok(prepare("INSERT INTO notes VALUES (?)"));
    ok(SQLBindParameter(stmt, 1, SQL_PARAM_INPUT, SQL_C_WCHAR, SQL_WLONGVARCHAR, 0, 0,
                        (SQLPOINTER)7, 0, &later));
    for (size_t i = 0; i < 3; i++) {
        SQLWCHAR text[256] = {0xD83D, 0xDE00};
        for (size_t at = 2; at <= lengths[i]; at++)
            text[at] = 0xE9;
        SQLPOINTER token = NULL;
        needs_data(SQLExecute(stmt));
        needs_data(SQLParamData(stmt, &token));
        assert_ptr_equal(token, (SQLPOINTER)7);
        ok(SQLPutData(stmt, text, 2));
        ok(SQLPutData(stmt, text + 1, (SQLLEN)(2 * lengths[i])));
        ok(SQLParamData(stmt, &token));
    }
    assert_table("SELECT CHAR_LENGTH(s), HEX(LEFT(s, 2)) FROM notes",
                 "127,F09F9880C3A9;128,F09F9880C3A9;255,F09F9880C3A9");
}

static void several_values_are_asked_for_in_order(void **state)
{
    (void)state;
    SQLLEN later = SQL_DATA_AT_EXEC;
    SQLINTEGER number = 42;
    SQLPOINTER token = NULL;
    char first = 0;
    char third = 0;
    ok(bind_text(1, &first, 0, &later));
    ok(bind_integer(2, &number, &later));
    ok(bind_text(3, &third, 0, &later));
    needs_data(run("SELECT ?, ?, ?"));
    needs_data(SQLParamData(stmt, &token));
    assert_ptr_equal(token, &first);
    ok(SQLPutData(stmt, "ab", SQL_NTS));
    ok(SQLPutData(stmt, "cdX", 2));
    needs_data(SQLParamData(stmt, &token));
    ok(SQLPutData(stmt, &number, 0));
    needs_data(SQLParamData(stmt, &token));
    assert_ptr_equal(token, &third);
    ok(SQLPutData(stmt, NULL, SQL_NULL_DATA));
    ok(SQLParamData(stmt, &token));
    assert_string_equal(odbc_rows(stmt), "abcd,42,NULL");
}

static void a_bad_piece_or_a_cancel_ends_the_execution(void **state)
{
    (void)state;
    SQLLEN later = SQL_DATA_AT_EXEC;
    SQLINTEGER id = 1;
    SQLPOINTER token = NULL;
    ok(prepare("DELETE FROM t WHERE id = ?"));
    ok(bind_integer(1, &id, &later));
    needs_data(SQLExecute(stmt));
    needs_data(SQLParamData(stmt, &token));
    ok(SQLPutData(stmt, &id, 0));
    fails(SQLPutData(stmt, &id, 0), "HY019");

    needs_data(SQLExecute(stmt));
    needs_data(SQLParamData(stmt, &token));
    ok(SQLPutData(stmt, &id, 0));
    ok(SQLCancel(stmt));
    assert_table("SELECT COUNT(*) FROM t", "7");
    later = 0;
    id = 2;
    ok(SQLExecute(stmt));
    assert_table("SELECT id FROM t WHERE id < 4", "1;3");
}

static void call_with_outputs(void)
{
    server_sql(server, "DROP PROCEDURE IF EXISTS p; CREATE PROCEDURE p(a INT, INOUT b INT, "
                       "OUT c VARCHAR(20), OUT d INT) BEGIN SELECT name FROM t WHERE id = a; "
                       "SET b = a + b, c = 'a long answer'; END");
    SQLINTEGER a = 2;
    SQLINTEGER b = 40;
    SQLINTEGER d = 1;
    char c[7] = "";
    SQLLEN c_length = 0;
    SQLLEN d_length = 0;
    ok(bind_integer(1, &a, NULL));
    ok(SQLBindParameter(stmt, 2, SQL_PARAM_INPUT_OUTPUT, SQL_C_DEFAULT, SQL_INTEGER, 0, 0, &b, 0,
                        NULL));
    ok(SQLBindParameter(stmt, 3, SQL_PARAM_OUTPUT, SQL_C_CHAR, SQL_VARCHAR, 20, 0, c, sizeof c,
                        &c_length));
    ok(SQLBindParameter(stmt, 4, SQL_PARAM_OUTPUT, SQL_C_SLONG, SQL_INTEGER, 0, 0, &d, 0,
                        &d_length));
    warns(run("{call p(?, ?, ?, ?)}"), "01004");
    assert_int_equal(b, 42);
    assert_string_equal(c, "a long");
    assert_int_equal(c_length, 13);
    assert_int_equal(d_length, SQL_NULL_DATA);
    assert_string_equal(odbc_rows(stmt), "b");
    SQLSMALLINT columns = 0;
    while (SQLMoreResults(stmt) == SQL_SUCCESS) {
        ok(SQLNumResultCols(stmt, &columns));
        assert_int_equal(columns, 0);
    }
}

static void a_procedure_sets_its_output_parameters(void **state)
{
    (void)state;
    call_with_outputs();
}

static void outputs_are_also_set_when_the_client_prepares(void **state)
{
    (void)state;
    fixture_connect("NO_SSPS=1");
    call_with_outputs();
}

static void the_limit_on_columns_does_not_cut_outputs(void **state)
{
    (void)state;
    ok(set_number(SQL_ATTR_MAX_LENGTH, 2));
    call_with_outputs();
}

static void outputs_that_the_procedure_lacks_are_reported(void **state)
{
    (void)state;
    server_sql(server, "CREATE PROCEDURE one_out(a INT, OUT b INT) SET b = 1;"
                       "CREATE PROCEDURE no_out(a INT, b INT) DO 1");
    SQLINTEGER values[] = {7, 7};
    for (SQLUSMALLINT i = 0; i < 2; i++)
        ok(SQLBindParameter(stmt, i + 1, SQL_PARAM_OUTPUT, SQL_C_SLONG, SQL_INTEGER, 0, 0,
                            &values[i], 0, NULL));
    warns(run("CALL one_out(?, ?)"), "01000");
    warns(run("CALL no_out(?, ?)"), "01000");
    assert_message(STMT, stmt, "the procedure has 0, but 2");
    assert_memory_equal(values, ((SQLINTEGER[]){7, 7}), sizeof values);
    ok(bind_integer(1, values, NULL));
    ok(bind_integer(2, values, NULL));
    ok(run("CALL one_out(?, ?)"));
    assert_string_equal(odbc_rows(stmt), "1");
}

static void a_function_sets_its_return_value(void **state)
{
    (void)state;
    server_sql(server, "CREATE FUNCTION twice(a INT) RETURNS INT DETERMINISTIC RETURN 2 * a");
    SQLINTEGER result = 0;
    SQLINTEGER argument = 21;
    SQLSMALLINT count = 0;
    ok(prepare("{? = call twice(?)}"));
    ok(SQLNumParams(stmt, &count));
    assert_int_equal(count, 2);
    ok(SQLBindParameter(stmt, 1, SQL_PARAM_OUTPUT, SQL_C_SLONG, SQL_INTEGER, 0, 0, &result, 0,
                        NULL));
    ok(bind_integer(2, &argument, NULL));
    ok(SQLExecute(stmt));
    assert_int_equal(result, 42);
    ok(SQLNumResultCols(stmt, &count));
    assert_int_equal(count, 0);
}

static void text_stays_data_when_the_client_prepares(void **state)
{
    (void)state;
    static const char *const settings[] = {"SET sql_mode = ''",
                                           "SET sql_mode = 'NO_BACKSLASH_ESCAPES,ANSI_QUOTES'",
                                           "SET NAMES gbk, sql_mode = ''"};
    static const SQLWCHAR text[] = {0x7E17, '\\', '\'', ' ', 'O', 'R', ' ', '1', '#', '"', '?', 0};
    fixture_connect("NO_SSPS=1");
    long long prepared = server_status(server, "Com_stmt_prepare");
    ok(SQLBindParameter(stmt, 1, SQL_PARAM_INPUT, SQL_C_WCHAR, SQL_WVARCHAR, 0, 0, (void *)text, 0,
                        NULL));
    for (size_t i = 0; i < 3; i++) {
        odbc_exec(dbc, "%s", settings[i]);
        ok(run("SELECT HEX(CONVERT(? USING utf8mb4))"));
        assert_string_equal(odbc_rows(stmt), "E7B8975C27204F52203123223F");
    }
    assert_int_equal(server_status(server, "Com_stmt_prepare"), prepared);
}

/* Two strings of different collations cannot be compared unless one is a column's. */
static void text_with_a_backslash_has_the_sessions_collation(void **state)
{
    (void)state;
    static const char *const settings[] = {
        "SET NAMES utf8mb4 COLLATE utf8mb4_unicode_ci, sql_mode = ''",
        "SET sql_mode = 'NO_BACKSLASH_ESCAPES,ANSI_QUOTES'",
        "SET NAMES gbk COLLATE gbk_bin",
        "SET sql_mode = ''",
    };
    fixture_connect("NO_SSPS=1;MULTI_STATEMENTS=1");
    for (SQLUSMALLINT number = 1; number <= 3; number++)
        ok(bind_text(number, "\\'\\\\n\\%\\", 0, NULL));
    for (size_t i = 0; i < COUNT_OF(settings); i++) {
        ok(odbc_try(stmt, "%s; SELECT HEX(?)", settings[i]));
        ok(SQLMoreResults(stmt));
        assert_string_equal(odbc_rows(stmt), "5C275C5C6E5C255C");
        ok(odbc_try(stmt, "UPDATE t SET name = NULLIF(?, '') WHERE id = %zu", i + 1));
        ok(odbc_try(stmt, "SELECT HEX(?), COUNT(*) = %zu FROM t WHERE ? <> '' AND name = ?",
                    i + 1));
        assert_string_equal(odbc_rows(stmt), "5C275C5C6E5C255C,1");
    }
    ok(run("CREATE TEMPORARY TABLE paths (path CHAR(9) DEFAULT ?)"));
}

static void text_cannot_end_a_comment_that_the_server_passes_over(void **state)
{
    (void)state;
    static const char *const texts[] = {"*/, 42 -- ", "/*"};
    fixture_connect("NO_SSPS=1");
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        ok(bind_text(1, (void *)texts[i], 0, NULL));
        ok(run("SELECT 1 /*!99999 , ? */"));
        assert_string_equal(odbc_rows(stmt), "1");
        ok(run("SELECT /*!50000 ? */"));
        assert_string_equal(odbc_rows(stmt), texts[i]);
    }
}

static void prepared_statements_do_not_pile_up_on_the_server(void **state)
{
    (void)state;
    for (int i = 0; i < 20000; i++) {
        char sql[32];
        must_print(sql, sizeof sql, "DO %d", i);
        ok(prepare(sql));
        ok(SQLExecute(stmt));
        odbc_free(stmt);
        stmt = odbc_statement(dbc);
    }
    assert_in_range(server_status(server, "Prepared_stmt_count"), 0, 100);
}

static void output_text_keeps_its_accents_and_output_bytes_stay_bytes(void **state)
{
    (void)state;
    server_sql(server,
               "SET NAMES utf8mb4; CREATE PROCEDURE accents(OUT a VARCHAR(9) CHARSET latin1, "
               "OUT b TEXT CHARSET utf8mb4, OUT c VARBINARY(9)) SET a = 'é', b = 'é😀', c = 'é'");
    char texts[3][16];
    for (SQLUSMALLINT i = 0; i < 3; i++)
        ok(SQLBindParameter(stmt, i + 1, SQL_PARAM_OUTPUT, SQL_C_CHAR, SQL_VARCHAR, 9, 0, texts[i],
                            sizeof texts[i], NULL));
    ok(run("CALL accents(?, ?, ?)"));
    assert_string_equal(texts[0], "é");
    assert_string_equal(texts[1], "é😀");
    assert_string_equal(texts[2], "C3A9");
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        on_one_server(a_prepared_statement_reads_its_buffers_at_each_execution),
        on_one_server(markers_are_counted_outside_strings_and_comments),
        on_one_server(an_unbound_marker_is_refused_before_anything_runs),
        on_one_server(null_empty_and_default_values_differ),
        on_one_server(a_timestamp_sent_as_a_time_needs_no_date),
        on_one_server(a_long_value_is_not_cut_to_its_described_size),
        on_one_server(wide_pieces_may_split_a_surrogate_pair),
        on_one_server(several_values_are_asked_for_in_order),
        on_one_server(a_bad_piece_or_a_cancel_ends_the_execution),
        on_one_server(a_procedure_sets_its_output_parameters),
        on_one_server(outputs_are_also_set_when_the_client_prepares),
        on_one_server(the_limit_on_columns_does_not_cut_outputs),
        on_one_server(outputs_that_the_procedure_lacks_are_reported),
        on_one_server(a_function_sets_its_return_value),
        on_one_server(text_stays_data_when_the_client_prepares),
        on_one_server(text_with_a_backslash_has_the_sessions_collation),
        on_one_server(text_cannot_end_a_comment_that_the_server_passes_over),
        on_one_server(prepared_statements_do_not_pile_up_on_the_server),
        on_one_server(output_text_keeps_its_accents_and_output_bytes_stay_bytes),
    };
    return run_tests_named(argc, argv, tests, start_server, fixture_stop);
}
