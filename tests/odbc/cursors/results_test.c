/* Describing and reading results, forwards. */
#include "base/span.h"
#include "support/one_server.h"

static SQLSMALLINT column_count(void)
{
    SQLSMALLINT count = -1;
    ok(SQLNumResultCols(stmt, &count));
    return count;
}

static const char *column_text(SQLUSMALLINT column, SQLUSMALLINT field)
{
    static char text[64];
    ok(SQLColAttribute(stmt, column, field, text, sizeof text, NULL, NULL));
    return text;
}

static SQLLEN column_number(SQLUSMALLINT column, SQLUSMALLINT field)
{
    SQLLEN number = -99;
    ok(SQLColAttribute(stmt, column, field, NULL, 0, NULL, &number));
    return number;
}

static void a_prepared_query_is_described_without_running(void **state)
{
    (void)state;
    ok(prepare("\r\nSELECT SLEEP(1000), id FROM t"));
    assert_int_equal(column_count(), 2);
    assert_string_equal(column_text(2, SQL_DESC_NAME), "id");
    ends(SQLMoreResults(stmt));
    ok(prepare("DELETE FROM t"));
    assert_int_equal(column_count(), 0);
    fails(SQLDescribeCol(stmt, 1, NULL, 0, NULL, NULL, NULL, NULL, NULL), "07005");
    assert_table("SELECT COUNT(*) FROM t", "7");
    fails(prepare("SELECT FROM"), "42000");
}

static void the_reply_decides_whether_there_is_a_result(void **state)
{
    (void)state;
    ok(run("OPTIMIZE TABLE digits"));
    assert_int_equal(column_count(), 4);
    assert_contains(odbc_rows(stmt), "OK");
    ok(run("SELECT 1 INTO @x"));
    assert_int_equal(column_count(), 0);
    fails(SQLFetch(stmt), "24000");
    fails(SQLCloseCursor(stmt), "24000");
}

static void columns_say_where_they_come_from(void **state)
{
    (void)state;
    ok(run("SELECT id AS k, n + 1 AS sum FROM t AS u"));
    assert_string_equal(column_text(1, SQL_DESC_LABEL), "k");
    assert_string_equal(column_text(1, SQL_DESC_BASE_COLUMN_NAME), "id");
    assert_string_equal(column_text(1, SQL_DESC_TABLE_NAME), "u");
    assert_string_equal(column_text(1, SQL_DESC_BASE_TABLE_NAME), "t");
    assert_string_equal(column_text(1, SQL_DESC_CATALOG_NAME), "test");
    assert_string_equal(column_text(1, SQL_DESC_SCHEMA_NAME), "");
    assert_int_equal(column_number(1, SQL_DESC_AUTO_UNIQUE_VALUE), SQL_TRUE);
    assert_int_equal(column_number(1, SQL_DESC_NULLABLE), SQL_NO_NULLS);
    assert_int_equal(column_number(2, SQL_DESC_UPDATABLE), SQL_ATTR_READONLY);
    assert_int_equal(column_number(1, SQL_DESC_COUNT), 2);
    fails(SQLColAttribute(stmt, 3, SQL_DESC_TYPE, NULL, 0, NULL, NULL), "07009");
    fails(SQLColAttribute(stmt, 1, SQL_DESC_DATA_PTR, NULL, 0, NULL, NULL), "HY091");

    char name[3];
    SQLSMALLINT length = 0;
    warns(SQLDescribeCol(stmt, 2, (SQLCHAR *)name, sizeof name, &length, NULL, NULL, NULL, NULL),
          "01004");
    assert_string_equal(name, "su");
    assert_int_equal(length, 3);
}

static void keys_change_how_columns_are_named(void **state)
{
    (void)state;
    fixture_connect("FULL_COLUMN_NAMES=1;NO_CATALOG=1");
    ok(run("SELECT id, 1 AS one FROM t"));
    assert_string_equal(column_text(1, SQL_DESC_NAME), "t.id");
    assert_string_equal(column_text(2, SQL_DESC_NAME), "one");
    assert_string_equal(column_text(1, SQL_DESC_CATALOG_NAME), "");
}

static void blocks_fill_columns_and_mark_the_rows_past_the_end(void **state)
{
    (void)state;
    SQLINTEGER ids[3];
    char names[3][4];
    SQLLEN lengths[3];
    SQLUSMALLINT statuses[3];
    SQLULEN fetched = 0;
    ok(set_number(SQL_ATTR_ROW_ARRAY_SIZE, 3));
    ok(set_pointer(SQL_ATTR_ROW_STATUS_PTR, statuses));
    ok(set_pointer(SQL_ATTR_ROWS_FETCHED_PTR, &fetched));
    ok(SQLBindCol(stmt, 1, SQL_C_DEFAULT, ids, 0, NULL));
    ok(SQLBindCol(stmt, 2, SQL_C_CHAR, names, sizeof names[0], lengths));
    ok(run("SELECT id, NULLIF(name, 'b') FROM t WHERE id < 5 ORDER BY id"));
    ok(SQLFetch(stmt));
    assert_int_equal(fetched, 3);
    assert_memory_equal(ids, ((SQLINTEGER[]){1, 2, 3}), sizeof ids);
    assert_memory_equal(lengths, ((SQLLEN[]){1, SQL_NULL_DATA, 1}), sizeof lengths);
    assert_string_equal(names[2], "c");
    ok(SQLFetch(stmt));
    assert_int_equal(fetched, 1);
    assert_int_equal(ids[0], 4);
    assert_memory_equal(statuses, ((SQLUSMALLINT[]){SQL_ROW_SUCCESS, SQL_ROW_NOROW, SQL_ROW_NOROW}),
                        sizeof statuses);
    ends(SQLFetch(stmt));
    assert_int_equal(fetched, 0);
    assert_int_equal(row_count(), 4);
}

static void blocks_fill_structures_at_the_bind_offset(void **state)
{
    (void)state;
    struct {
        SQLINTEGER id;
        SQLLEN length;
        char name[2];
    } rows[4];
    SQLLEN offset = 0;
    ok(set_number(SQL_ATTR_ROW_ARRAY_SIZE, 2));
    ok(set_number(SQL_ATTR_ROW_BIND_TYPE, sizeof rows[0]));
    ok(set_pointer(SQL_ATTR_ROW_BIND_OFFSET_PTR, &offset));
    ok(SQLBindCol(stmt, 1, SQL_C_SLONG, &rows[0].id, 0, NULL));
    ok(SQLBindCol(stmt, 2, SQL_C_CHAR, rows[0].name, 2, &rows[0].length));
    ok(run("SELECT id, name FROM t ORDER BY id"));
    ok(SQLFetch(stmt));
    offset = 2 * sizeof rows[0];
    ok(SQLFetch(stmt));
    for (int row = 0; row < 4; row++) {
        assert_int_equal(rows[row].id, row + 1);
        assert_int_equal(rows[row].name[0], 'a' + row);
        assert_int_equal(rows[row].length, 1);
    }
}

static void a_bad_value_spoils_only_its_row_and_says_where_it_is(void **state)
{
    (void)state;
    SQLINTEGER numbers[3];
    char texts[3][2];
    SQLUSMALLINT statuses[3];
    ok(set_number(SQL_ATTR_ROW_ARRAY_SIZE, 3));
    ok(set_pointer(SQL_ATTR_ROW_STATUS_PTR, statuses));
    ok(SQLBindCol(stmt, 1, SQL_C_CHAR, texts, 2, NULL));
    ok(SQLBindCol(stmt, 2, SQL_C_SLONG, numbers, 0, NULL));
    ok(run("SELECT IF(id = 1, name, 'long'), IF(id = 2, 'x', id) FROM t ORDER BY id"));
    warns(SQLFetch(stmt), "22018");
    assert_record(STMT, stmt, 2, "01004", 0);
    SQLLEN row = 0;
    SQLINTEGER column = 0;
    ok(SQLGetDiagField(SQL_HANDLE_STMT, stmt, 1, SQL_DIAG_ROW_NUMBER, &row, 0, NULL));
    ok(SQLGetDiagField(SQL_HANDLE_STMT, stmt, 1, SQL_DIAG_COLUMN_NUMBER, &column, 0, NULL));
    assert_int_equal(row, 2);
    assert_int_equal(column, 2);
    assert_memory_equal(
        statuses, ((SQLUSMALLINT[]){SQL_ROW_SUCCESS, SQL_ROW_ERROR, SQL_ROW_SUCCESS_WITH_INFO}),
        sizeof statuses);

    ok(SQLSetPos(stmt, 3, SQL_POSITION, SQL_LOCK_NO_CHANGE));
    assert_string_equal(get_text(1), "long");
    ok(SQLSetPos(stmt, 1, SQL_POSITION, SQL_LOCK_NO_CHANGE));
    assert_string_equal(get_text(1), "a");
}

static void a_fully_bound_block_can_be_read_again_up_to_its_limit(void **state)
{
    (void)state;
    static char texts[1000][2048];
    ok(set_number(SQL_ATTR_ROW_ARRAY_SIZE, 1000));
    ok(SQLBindCol(stmt, 1, SQL_C_CHAR, texts, sizeof texts[0], NULL));
    ok(run("SELECT LPAD(k, 2000, '0') FROM thousand ORDER BY k"));
    ok(SQLFetch(stmt));
    SQLINTEGER number = 0;
    ok(SQLSetPos(stmt, 500, SQL_POSITION, SQL_LOCK_NO_CHANGE));
    ok(SQLGetData(stmt, 1, SQL_C_SLONG, &number, 0, NULL));
    assert_int_equal(number, 499);
    ok(SQLSetPos(stmt, 600, SQL_POSITION, SQL_LOCK_NO_CHANGE));
    fails(SQLGetData(stmt, 1, SQL_C_SLONG, &number, 0, NULL), "HY109");
}

static void bindings_can_change_between_fetches_and_outlive_the_result(void **state)
{
    (void)state;
    SQLINTEGER number = 0;
    char text[8] = "";
    ok(SQLBindCol(stmt, 1, SQL_C_SLONG, &number, 0, NULL));
    ok(run("SELECT n FROM t ORDER BY id"));
    ok(SQLFetch(stmt));
    ok(SQLBindCol(stmt, 1, SQL_C_CHAR, text, sizeof text, NULL));
    ok(SQLFetch(stmt));
    assert_int_equal(number, 10);
    assert_string_equal(text, "20");
    ok(SQLCloseCursor(stmt));
    ok(run("SELECT name FROM t ORDER BY id"));
    ok(SQLFetch(stmt));
    ok(SQLFreeStmt(stmt, SQL_UNBIND));
    ok(SQLFetch(stmt));
    assert_string_equal(text, "a");
}

static void values_are_read_in_any_order_and_in_pieces(void **state)
{
    (void)state;
    char piece[3];
    SQLLEN left = 0;
    ok(run("SELECT 'abcde', id FROM t ORDER BY id"));
    ok(SQLFetch(stmt));
    assert_string_equal(get_text(2), "1");
    ends(SQLGetData(stmt, 2, SQL_C_CHAR, piece, sizeof piece, &left));
    warns(SQLGetData(stmt, 1, SQL_C_CHAR, piece, sizeof piece, &left), "01004");
    assert_int_equal(left, 5);
    assert_string_equal(odbc_text(dbc, "SELECT 'another statement'"), "another statement");
    assert_string_equal(get_text(1), "cde");
    assert_string_equal(get_text(2), "1");
    assert_string_equal(get_text(1), "abcde");
    ok(SQLFetch(stmt));
    assert_string_equal(get_text(1), "abcde");
    fails(SQLGetData(stmt, 3, SQL_C_CHAR, piece, sizeof piece, &left), "07009");
}

static void a_buffer_of_no_size_asks_for_the_length_of_any_type(void **state)
{
    (void)state;
    static const char query[] = "SELECT n, 1.25, 2.5e0, DATE '2024-02-29', name FROM t LIMIT 1";
    static const char *const texts[] = {"10", "1.25", "2.5", "2024-02-29", "a"};
    for (int is_prepared = 0; is_prepared < 2; is_prepared++) {
        ok(is_prepared ? prepare(query) : run(query));
        if (is_prepared)
            ok(SQLExecute(stmt));
        ok(SQLFetch(stmt));
        for (SQLUSMALLINT column = 1; column <= (SQLUSMALLINT)COUNT_OF(texts); column++) {
            const char *text = texts[column - 1];
            SQLWCHAR wide[16] = {'?'};
            SQLLEN length = 0;
            warns(SQLGetData(stmt, column, SQL_C_WCHAR, wide, 0, &length), "01004");
            assert_int_equal(length, strlen(text) * sizeof *wide);
            assert_int_equal(wide[0], '?');
            ok(SQLGetData(stmt, column, SQL_C_WCHAR, wide, length + 2, &length));
            for (size_t i = 0; i <= strlen(text); i++)
                assert_int_equal(wide[i], text[i]);
            warns(SQLGetData(stmt, column, SQL_C_CHAR, wide, 0, &length), "01004");
            assert_int_equal(length, strlen(text));
            assert_string_equal(get_text(column), text);
        }
        SQLINTEGER image = 0;
        SQLLEN size = 0;
        warns(SQLGetData(stmt, 1, SQL_C_BINARY, &image, 0, &size), "01004");
        assert_int_equal(size, sizeof image);
        ok(SQLGetData(stmt, 1, SQL_C_BINARY, &image, size, &size));
        assert_int_equal(image, 10);
        ok(SQLCloseCursor(stmt));
    }
}

static void unbound_columns_are_read_from_any_row_of_a_block(void **state)
{
    (void)state;
    SQLINTEGER ids[3];
    ok(set_number(SQL_ATTR_ROW_ARRAY_SIZE, 3));
    ok(SQLBindCol(stmt, 1, SQL_C_SLONG, ids, 0, NULL));
    ok(run("SELECT id, name FROM t ORDER BY id"));
    ok(SQLFetch(stmt));
    ok(SQLFetch(stmt));
    assert_string_equal(get_text(2), "d");
    ok(SQLSetPos(stmt, 3, SQL_POSITION, SQL_LOCK_NO_CHANGE));
    assert_string_equal(get_text(2), "f");
    assert_string_equal(get_text(1), "6");
    assert_int_equal(get_number(SQL_ATTR_ROW_NUMBER), 6);
    fails(SQLSetPos(stmt, 4, SQL_POSITION, SQL_LOCK_NO_CHANGE), "HY107");
    fails(SQLFetchScroll(stmt, SQL_FETCH_PRIOR, 0), "HY106");
}

static void max_rows_and_max_length_limit_queries_in_silence(void **state)
{
    (void)state;
    ok(set_number(SQL_ATTR_MAX_ROWS, 2));
    ok(set_number(SQL_ATTR_MAX_LENGTH, 3));
    ok(run("SELECT REPEAT(name, 9), n * 1000 FROM t ORDER BY id"));
    assert_string_equal(odbc_rows(stmt), "aaa,10000;bbb,20000");
    ends(SQLMoreResults(stmt));
    ok(run("UPDATE t SET n = 0"));
    assert_int_equal(row_count(), 7);
}

static void a_batch_gives_rows_and_counts_in_turn(void **state)
{
    (void)state;
    fixture_connect("MULTI_STATEMENTS=1");
    ok(run("SELECT id FROM t; DELETE FROM t WHERE id > 5; SELECT 'x', 'y'"));
    ok(SQLFetch(stmt));
    ok(SQLMoreResults(stmt));
    assert_int_equal(column_count(), 0);
    assert_int_equal(row_count(), 2);
    ok(SQLMoreResults(stmt));
    assert_string_equal(odbc_rows(stmt), "x,y");
    ends(SQLMoreResults(stmt));
}

static void an_error_late_in_a_batch_is_never_the_end_of_data(void **state)
{
    (void)state;
    fixture_connect("MULTI_STATEMENTS=1");
    ok(run("SELECT 1; SELECT * FROM missing"));
    assert_string_equal(odbc_rows(stmt), "1");
    fails(SQLMoreResults(stmt), "42S02");
    ok(run("DO 1; INSERT INTO t (id) VALUES (1)"));
    fails(SQLFreeStmt(stmt, SQL_CLOSE), "23000");
    ok(run("DO 1"));
}

static void finding_no_row_to_change_is_no_data(void **state)
{
    (void)state;
    ends(run("DELETE FROM t WHERE id = 99"));
    assert_int_equal(row_count(), 0);
    ok(run("CREATE TEMPORARY TABLE scratch (a INT)"));
    ends(run("UPDATE t SET n = 1 WHERE id = 99"));
    ends(run("UPDATE t SET n = 1 WHERE name = 'nobody'"));
    ends(run("INSERT INTO scratch SELECT n FROM t WHERE id = 99"));
    ok(run("UPDATE t SET n = 10 WHERE id = 1"));
    assert_int_equal(row_count(), 0);

    SQLINTEGER id = 1;
    ok(bind_integer(1, &id, NULL));
    ok(prepare("UPDATE t SET n = n WHERE id = ?"));
    ok(SQLExecute(stmt));
    id = 99;
    ends(SQLExecute(stmt));
    fixture_connect("FOUND_ROWS=1");
    ok(run("UPDATE t SET n = n"));
    assert_int_equal(row_count(), 7);
}

static void only_warnings_about_changed_rows_are_reported(void **state)
{
    (void)state;
    ok(run("DROP TABLE IF EXISTS missing"));
    ok(run("SELECT 'x' + 1"));
    assert_string_equal(odbc_rows(stmt), "1");
    warns(run("INSERT IGNORE INTO t VALUES (8, REPEAT('x', 21), 0)"), "01000");
    assert_contains(odbc_text(dbc, "SHOW WARNINGS"), "1265");
}

static void an_unread_result_is_closed_by_what_comes_next(void **state)
{
    (void)state;
    ok(run("SELECT /*+ NO_BNL() */ a.k FROM thousand a, thousand b, thousand c, thousand d"));
    ok(run("DELETE FROM t WHERE id = 7"));
    ok(run("SELECT 1"));
    ok(prepare("SELECT COUNT(*) FROM t"));
    ok(SQLExecute(stmt));
    ok(SQLExecute(stmt));
    assert_string_equal(odbc_rows(stmt), "6");
    ok(run("SELECT 2"));
    ok(SQLGetTypeInfo(stmt, SQL_ALL_TYPES));
    ok(SQLTables(stmt, NULL, 0, NULL, 0, (SQLCHAR *)"digits", SQL_NTS, NULL, 0));
    assert_string_equal(odbc_rows(stmt), "test,NULL,digits,TABLE,");
    ok(run("SELECT 3"));
    ok(SQLCancel(stmt));
    ok(run("SELECT 4"));
    assert_string_equal(odbc_rows(stmt), "4");
}

static void an_error_in_the_unread_part_of_a_batch_stops_what_comes_next(void **state)
{
    (void)state;
    for (int is_stored = 0; is_stored < 2; is_stored++) {
        fixture_connect("MULTI_STATEMENTS=1;NO_CACHE=%d", !is_stored);
        ok(run("SELECT 1; INSERT INTO t (id) VALUES (1)"));
        fails(run("DELETE FROM t"), "23000");
        ok(run("SELECT 1; SELECT * FROM missing"));
        fails(run("DELETE FROM t"), "42S02");
        assert_table("SELECT COUNT(*) FROM t", "7");
    }
    fixture_connect("MULTI_STATEMENTS=1");
    ok(run(
        "SELECT 1; SELECT /*+ NO_BNL() */ 1 FROM thousand a, thousand b, thousand c, thousand d"));
    ok(run("SELECT 2"));
    assert_string_equal(odbc_rows(stmt), "2");
}

static void an_error_before_a_results_first_row_comes_with_the_result(void **state)
{
    (void)state;
    for (int is_stored = 0; is_stored < 2; is_stored++) {
        fixture_connect("MULTI_STATEMENTS=1;NO_CACHE=%d", !is_stored);
        ok(run(
            "SELECT 1; SELECT 2 FROM t WHERE id = 0; SELECT 3; SELECT (SELECT k FROM thousand)"));
        ok(SQLMoreResults(stmt));
        assert_string_equal(odbc_rows(stmt), "");
        ok(SQLMoreResults(stmt));
        assert_int_equal(odbc_integer(dbc, "SELECT 9"), 9);
        assert_string_equal(odbc_rows(stmt), "3");
        fails(SQLMoreResults(stmt), "21000");
        ok(run("SELECT 1; SELECT (SELECT k FROM thousand)"));
        fails(SQLMoreResults(stmt), "21000");
    }
}

static void a_second_statement_leaves_a_streaming_result_intact(void **state)
{
    (void)state;
    SQLHSTMT prepared = odbc_statement(dbc);
    assert_ok(STMT, prepared, SQLPrepare(prepared, (SQLCHAR *)"SELECT ?", SQL_NTS));
    SQLINTEGER number = 0;
    char text[64];
    ok(SQLBindCol(stmt, 1, SQL_C_SLONG, &number, 0, NULL));
    ok(SQLBindCol(stmt, 2, SQL_C_CHAR, text, sizeof text, NULL));
    ok(run("SELECT a.k * 1000 + b.k, LPAD(a.k * 1000 + b.k, 60, '-') FROM thousand a, thousand b "
           "WHERE a.k < 100 ORDER BY 1"));
    for (int row = 0; row < 100000; row++) {
        ok(SQLFetch(stmt));
        assert_int_equal(number, row);
        assert_int_equal(text[59], '0' + row % 10);
        if (row == 0) {
            odbc_free(prepared);
            assert_int_equal(odbc_integer(dbc, "SELECT 1"), 1);
        }
    }
    ends(SQLFetch(stmt));
}

static void a_query_killed_while_it_streams_fails_the_fetch(void **state)
{
    (void)state;
    long long id = odbc_integer(dbc, "SELECT CONNECTION_ID()");
    ok(run("SELECT a.k FROM thousand a, thousand b, thousand c"));
    for (int row = 0; row < 1000; row++)
        ok(SQLFetch(stmt));
    server_sql(server, "KILL QUERY %lld", id);
    SQLRETURN code = SQL_SUCCESS;
    while (code == SQL_SUCCESS)
        code = SQLFetch(stmt);
    fails(code, "HY008");
    assert_record(STMT, stmt, 1, "HY008", 1317);
    fails(SQLFetch(stmt), "24000");
    ok(SQLCloseCursor(stmt));
    assert_int_equal(odbc_integer(dbc, "SELECT CONNECTION_ID()"), id);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        on_one_server(a_prepared_query_is_described_without_running),
        on_one_server(the_reply_decides_whether_there_is_a_result),
        on_one_server(columns_say_where_they_come_from),
        on_one_server(keys_change_how_columns_are_named),
        on_one_server(blocks_fill_columns_and_mark_the_rows_past_the_end),
        on_one_server(blocks_fill_structures_at_the_bind_offset),
        on_one_server(a_bad_value_spoils_only_its_row_and_says_where_it_is),
        on_one_server(a_fully_bound_block_can_be_read_again_up_to_its_limit),
        on_one_server(bindings_can_change_between_fetches_and_outlive_the_result),
        on_one_server(values_are_read_in_any_order_and_in_pieces),
        on_one_server(a_buffer_of_no_size_asks_for_the_length_of_any_type),
        on_one_server(unbound_columns_are_read_from_any_row_of_a_block),
        on_one_server(max_rows_and_max_length_limit_queries_in_silence),
        on_one_server(a_batch_gives_rows_and_counts_in_turn),
        on_one_server(an_error_late_in_a_batch_is_never_the_end_of_data),
        on_one_server(finding_no_row_to_change_is_no_data),
        on_one_server(only_warnings_about_changed_rows_are_reported),
        on_one_server(an_unread_result_is_closed_by_what_comes_next),
        on_one_server(an_error_in_the_unread_part_of_a_batch_stops_what_comes_next),
        on_one_server(an_error_before_a_results_first_row_comes_with_the_result),
        on_one_server(a_second_statement_leaves_a_streaming_result_intact),
        on_one_server(a_query_killed_while_it_streams_fails_the_fetch),
    };
    return run_tests_named(argc, argv, tests, start_server, fixture_stop);
}
