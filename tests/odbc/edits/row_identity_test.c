/* An edit reaches its own row or none: with no key, and after the key has changed. */
#include "support/one_server.h"

static SQLHSTMT other;

static void open_static(const char *definition, const char *rows)
{
    server_sql(server,
               "DROP TABLE IF EXISTS bins; CREATE TABLE bins (%s); INSERT INTO bins VALUES %s",
               definition, rows);
    SQLFreeStmt(stmt, SQL_CLOSE);
    other = odbc_statement(dbc);
    ok(set_number(SQL_ATTR_CURSOR_TYPE, SQL_CURSOR_STATIC));
    ok(SQLSetCursorName(stmt, (SQLCHAR *)"c", SQL_NTS));
    ok(prepare("SELECT * FROM bins"));
    ok(SQLExecute(stmt));
}

static void go_to(SQLLEN row)
{
    assert_ok(STMT, stmt, SQLFetchScroll(stmt, SQL_FETCH_ABSOLUTE, row));
}

static void update(SQLLEN row, const char *assignments)
{
    go_to(row);
    assert_ok(STMT, other, odbc_try(other, "UPDATE bins SET %s WHERE CURRENT OF c", assignments));
}

static SQLRETURN delete_row(SQLLEN row)
{
    go_to(row);
    return SQLSetPos(stmt, 1, SQL_DELETE, SQL_LOCK_NO_CHANGE);
}

static void a_row_is_followed_to_its_new_key(void **state)
{
    (void)state;
    open_static("k INT KEY, c CHAR(1)", "(1, 'a'), (2, 'b')");
    update(1, "c = CONCAT(c, ''), bins.`K` = 9");
    SQLINTEGER key = 1;
    odbc_bind_array(other, &key, 1, NULL);
    update(2, "k = ?");
    ok(delete_row(1));
    assert_table("SELECT * FROM bins", "1,b");
    ok(delete_row(2));
    assert_table("SELECT * FROM bins", "");
}

static void a_row_whose_new_key_is_unknown_is_refused(void **state)
{
    (void)state;
    open_static("k INT KEY, c CHAR(1)", "(1, 'a'), (2, 'b')");
    update(1, "k = k + 8");
    update(2, "k = 1");
    fails(delete_row(1), "HY109");
    ok(SQLSetPos(stmt, 1, SQL_REFRESH, SQL_LOCK_NO_CHANGE));
    assert_string_equal(get_text(2), "a");
    assert_fails(STMT, other, odbc_try(other, "DELETE FROM bins WHERE CURRENT OF c"), "HY109");
    assert_table("SELECT * FROM bins", "1,b;9,a");
}

static void a_key_that_was_ignored_is_not_taken_up(void **state)
{
    (void)state;
    fixture_connect("FOUND_ROWS=1");
    open_static("k INT KEY, c CHAR(1)", "(1, 'a'), (2, 'b')");
    go_to(1);
    assert_ok(STMT, other, odbc_try(other, "UPDATE IGNORE bins SET k = 2 WHERE CURRENT OF c"));
    ok(delete_row(1));
    assert_table("SELECT * FROM bins", "2,b");
}

static void a_number_for_a_text_key_finds_no_other_row(void **state)
{
    (void)state;
    open_static("k VARCHAR(3) KEY, c CHAR(1)", "('09', 'a'), ('5', 'b')");
    update(2, "k = 9");
    ok(delete_row(2));
    assert_table("SELECT * FROM bins", "09,a");
}

static void without_a_key_one_row_of_the_very_same_bytes_is_edited(void **state)
{
    (void)state;
    open_static("s VARCHAR(4), l VARCHAR(4) CHARSET latin1, n INT",
                "('a', 'é', NULL), ('A', 'é', NULL), ('a ', 'é', NULL), ('a', 'e', NULL),"
                "('a', 'e', NULL), ('a', 'e', 0)");
    ok(delete_row(2));
    ok(delete_row(3));
    ok(delete_row(4));
    update(1, "n = 7");
    update(1, "s = NULL");
    assert_table("SELECT s, HEX(l), n FROM bins", "NULL,E9,7;a,65,NULL;a,65,0");
}

static void without_a_key_every_type_is_matched(void **state)
{
    (void)state;
    const char *row = "(0.1, 0.1, 1.50, '2020-01-02 03:04:05.6', '-30:00:00', 5, 2001, 'x',"
                      " X'00FF', '{\"a\": [1]}', POINT(1, 2), 18446744073709551615)";
    open_static("f FLOAT, d DOUBLE, m DECIMAL(5,2), ts DATETIME(1), tm TIME, b BIT(9), y YEAR,"
                " e ENUM('x'), raw BLOB, j JSON, g POINT, u BIGINT UNSIGNED",
                row);
    ok(delete_row(1));
    assert_table("SELECT COUNT(*) FROM bins", "0");
}

static void without_a_key_a_bound_update_is_followed(void **state)
{
    (void)state;
    open_static("n INT, c CHAR(1)", "(1, 'a'), (2, 'a')");
    SQLINTEGER n = 0;
    ok(SQLBindCol(stmt, 1, SQL_C_SLONG, &n, 0, NULL));
    go_to(1);
    const SQLINTEGER values[] = {1, 2, 3};
    for (int i = 0; i < 3; i++) {
        n = values[i];
        ok(SQLSetPos(stmt, 1, SQL_UPDATE, SQL_LOCK_NO_CHANGE));
    }
    assert_table("SELECT n FROM bins ORDER BY n", "2;3");
}

static void without_a_key_a_row_is_not_taken_for_one_that_it_nearly_became(void **state)
{
    (void)state;
    open_static("n INT, at TIMESTAMP NULL ON UPDATE CURRENT_TIMESTAMP",
                "(1, '2020-01-01'), (2, '2020-01-01')");
    update(1, "n = 2");
    fails(delete_row(1), "HY109");
    assert_table("SELECT COUNT(*) FROM bins", "2");
}

static void without_a_key_an_inexact_value_is_refused(void **state)
{
    (void)state;
    odbc_exec(dbc, "SET NAMES latin1");
    open_static("s VARCHAR(4)", "('?'), (_utf8mb4 X'F09F9880')");
    fails(delete_row(2), "HY000");
    fixture_connect("NO_SSPS=1");
    open_static("f FLOAT", "(1234567), (1234570)");
    fails(delete_row(1), "HY000");
    assert_table("SELECT COUNT(*) FROM bins", "2");
}

static void an_added_row_of_ignored_columns_takes_the_defaults(void **state)
{
    (void)state;
    open_static("k INT AUTO_INCREMENT KEY, n INT DEFAULT 7", "(1, 1)");
    SQLINTEGER n = 0;
    SQLLEN length = SQL_COLUMN_IGNORE;
    fails(SQLBulkOperations(stmt, SQL_ADD), "21S02");
    ok(SQLBindCol(stmt, 2, SQL_C_SLONG, &n, 0, &length));
    ok(SQLBulkOperations(stmt, SQL_ADD));
    assert_table("SELECT * FROM bins", "1,1;2,7");
}

static void the_array_size_serves_until_the_rowset_size_is_set(void **state)
{
    (void)state;
    open_static("n INT", "(1), (2), (3)");
    SQLINTEGER numbers[3];
    SQLUSMALLINT statuses[3];
    SQLULEN count = 0;
    ok(set_number(SQL_ATTR_ROW_ARRAY_SIZE, 3));
    ok(SQLBindCol(stmt, 1, SQL_C_SLONG, numbers, 0, NULL));
    ok(SQLExtendedFetch(stmt, SQL_FETCH_FIRST, 0, &count, statuses));
    ok(SQLSetPos(stmt, 0, SQL_ADD, SQL_LOCK_NO_CHANGE));
    assert_table("SELECT n FROM bins", "1;2;3;1;2;3");
    ok(set_number(SQL_ROWSET_SIZE, 1));
    ok(SQLExtendedFetch(stmt, SQL_FETCH_FIRST, 0, &count, statuses));
    assert_int_equal(count, 1);
}

static void a_length_past_the_buffer_is_written_unless_the_fetch_cut_that_cell(void **state)
{
    (void)state;
    open_static("k INT KEY, s VARCHAR(20)", "(1, 'too long for it'), (2, 'b')");
    char text[16];
    SQLLEN length = 0;
    ok(SQLBindCol(stmt, 2, SQL_C_CHAR, text, 4, &length));
    go_to(1);
    fails(SQLSetPos(stmt, 1, SQL_UPDATE, SQL_LOCK_NO_CHANGE), "22001");
    go_to(2);
    length = snprintf(text, sizeof text, "longer");
    ok(SQLSetPos(stmt, 1, SQL_UPDATE, SQL_LOCK_NO_CHANGE));
    assert_table("SELECT s FROM bins", "too long for it;longer");
}

static void a_fraction_that_a_time_column_lacks_is_reported(void **state)
{
    (void)state;
    open_static("t TIME", "('01:00:00')");
    SQL_TIMESTAMP_STRUCT moment = {2020, 1, 1, 2, 0, 0, 250000000};
    ok(SQLBindCol(stmt, 1, SQL_C_TYPE_TIMESTAMP, &moment, 0, NULL));
    warns(SQLBulkOperations(stmt, SQL_ADD), "01S07");
    assert_table("SELECT t FROM bins", "01:00:00;02:00:00");
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        on_one_server(a_row_is_followed_to_its_new_key),
        on_one_server(a_row_whose_new_key_is_unknown_is_refused),
        on_one_server(a_key_that_was_ignored_is_not_taken_up),
        on_one_server(a_number_for_a_text_key_finds_no_other_row),
        on_one_server(without_a_key_one_row_of_the_very_same_bytes_is_edited),
        on_one_server(without_a_key_every_type_is_matched),
        on_one_server(without_a_key_a_bound_update_is_followed),
        on_one_server(without_a_key_a_row_is_not_taken_for_one_that_it_nearly_became),
        on_one_server(without_a_key_an_inexact_value_is_refused),
        on_one_server(an_added_row_of_ignored_columns_takes_the_defaults),
        on_one_server(the_array_size_serves_until_the_rowset_size_is_set),
        on_one_server(a_length_past_the_buffer_is_written_unless_the_fetch_cut_that_cell),
        on_one_server(a_fraction_that_a_time_column_lacks_is_reported),
    };
    return run_tests_named(argc, argv, tests, start_server, fixture_stop);
}
