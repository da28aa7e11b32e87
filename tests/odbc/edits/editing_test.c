/* SQLSetPos, SQLBulkOperations and WHERE CURRENT OF. */
#include "base/span.h"
#include "support/one_server.h"

enum {
    ROWSET = 3
};

static struct {
    char mark[8];
    SQLLEN mark_length;
    SQLINTEGER id;
    SQLLEN id_length;
    char name[8];
    SQLLEN name_length;
} rows[ROWSET];
static SQLUSMALLINT statuses[ROWSET];

static void open_rowset(const char *sql)
{
    ok(set_number(SQL_ATTR_CURSOR_TYPE, SQL_CURSOR_STATIC));
    ok(set_number(SQL_ATTR_ROW_ARRAY_SIZE, ROWSET));
    ok(set_number(SQL_ATTR_ROW_BIND_TYPE, sizeof rows[0]));
    ok(set_pointer(SQL_ATTR_ROW_STATUS_PTR, statuses));
    ok(SQLBindCol(stmt, 1, SQL_C_SLONG, &rows[0].id, 0, &rows[0].id_length));
    ok(SQLBindCol(stmt, 2, SQL_C_CHAR, rows[0].name, sizeof rows[0].name, &rows[0].name_length));
    ok(run(sql));
    assert_ok(STMT, stmt, SQLFetch(stmt));
}

static void open_with_bookmarks(void)
{
    ok(set_number(SQL_ATTR_USE_BOOKMARKS, SQL_UB_VARIABLE));
    ok(SQLBindCol(stmt, 0, SQL_C_VARBOOKMARK, rows[0].mark, sizeof rows[0].mark,
                  &rows[0].mark_length));
    open_rowset("SELECT id, name FROM t ORDER BY id");
}

static void set_name(size_t row, const char *name)
{
    rows[row - 1].name_length = snprintf(rows[row - 1].name, sizeof rows[0].name, "%s", name);
}

static SQLRETURN set_pos(SQLSETPOSIROW row, SQLUSMALLINT operation)
{
    return SQLSetPos(stmt, row, operation, SQL_LOCK_NO_CHANGE);
}

static void an_update_changes_its_row_and_the_cursor_sees_it(void **state)
{
    (void)state;
    open_rowset("SELECT id, name, n, id * 2 FROM t ORDER BY id");
    set_name(2, "it's");
    rows[1].id = 12;
    ok(set_pos(2, SQL_UPDATE));
    assert_int_equal(statuses[1], SQL_ROW_UPDATED);
    assert_int_equal(row_count(), 1);
    rows[1].id_length = SQL_COLUMN_IGNORE;
    rows[1].name_length = SQL_NULL_DATA;
    ok(set_pos(2, SQL_UPDATE));
    assert_table("SELECT * FROM t WHERE n < 40", "1,a,10;3,c,30;12,NULL,20");

    memset(rows, 0, sizeof rows);
    ok(SQLFetchScroll(stmt, SQL_FETCH_ABSOLUTE, 2));
    assert_int_equal(rows[0].id, 12);
    assert_int_equal(rows[0].name_length, SQL_NULL_DATA);
    assert_int_equal(statuses[0], SQL_ROW_UPDATED);
    assert_string_equal(get_text(3), "20");
    assert_string_equal(get_text(4), "4");
}

static void a_whole_rowset_is_edited_but_for_ignored_rows(void **state)
{
    (void)state;
    SQLUSMALLINT operations[ROWSET] = {SQL_ROW_PROCEED, SQL_ROW_IGNORE, SQL_ROW_PROCEED};
    ok(set_pointer(SQL_ATTR_ROW_OPERATION_PTR, operations));
    open_rowset("SELECT id, name FROM t ORDER BY id");
    set_name(1, "x");
    set_name(2, "y");
    ok(set_pos(0, SQL_UPDATE));
    assert_int_equal(statuses[2], SQL_ROW_UPDATED);
    ok(SQLFetch(stmt));
    ok(set_pos(0, SQL_DELETE));
    assert_int_equal(row_count(), 2);
    assert_table("SELECT id, name FROM t", "1,x;2,b;3,c;5,e;7,g");

    ok(SQLFetchScroll(stmt, SQL_FETCH_RELATIVE, 0));
    assert_memory_equal(statuses,
                        ((SQLUSMALLINT[]){SQL_ROW_DELETED, SQL_ROW_SUCCESS, SQL_ROW_DELETED}),
                        sizeof statuses);
    fails(SQLGetData(stmt, 2, SQL_C_CHAR, rows[0].name, 8, NULL), "HY109");
    fails(set_pos(1, SQL_UPDATE), "HY109");
}

static void a_refresh_shows_what_others_did(void **state)
{
    (void)state;
    open_rowset("SELECT id, name FROM t ORDER BY id");
    server_sql(server, "UPDATE t SET name = 'new' WHERE id = 2; DELETE FROM t WHERE id = 3");
    set_name(1, "junk");
    /* The reference applies these to updates and deletions only. */
    SQLUSMALLINT operations[ROWSET] = {SQL_ROW_PROCEED, SQL_ROW_IGNORE, SQL_ROW_PROCEED};
    ok(set_pointer(SQL_ATTR_ROW_OPERATION_PTR, operations));
    ok(set_pos(0, SQL_REFRESH));
    assert_string_equal(rows[0].name, "a");
    assert_string_equal(rows[1].name, "new");
    assert_memory_equal(statuses,
                        ((SQLUSMALLINT[]){SQL_ROW_SUCCESS, SQL_ROW_UPDATED, SQL_ROW_DELETED}),
                        sizeof statuses);
}

static void comparing_values_finds_a_conflict(void **state)
{
    (void)state;
    ok(set_number(SQL_ATTR_CONCURRENCY, SQL_CONCUR_VALUES));
    open_rowset("SELECT id, name, n FROM t ORDER BY id");
    server_sql(server, "UPDATE t SET n = 11 WHERE id = 1");
    set_name(1, "mine");
    warns(set_pos(1, SQL_UPDATE), "01001");
    warns(set_pos(1, SQL_DELETE), "01001");
    assert_table("SELECT * FROM t WHERE id = 1", "1,a,11");
    ok(set_pos(1, SQL_REFRESH));
    set_name(1, "mine");
    ok(set_pos(1, SQL_UPDATE));
    assert_table("SELECT * FROM t WHERE id = 1", "1,mine,11");
}

static void rows_that_cannot_be_identified_are_refused(void **state)
{
    (void)state;
    static const char *const queries[] = {
        "SELECT n, name FROM t",
        "SELECT a.id, b.name FROM t a, t b",
        "SELECT * FROM (SELECT n DIV 10 + 1 AS id, name FROM t) t",
        "SELECT id, name FROM t UNION SELECT 1, 'z'",
        "SELECT id + 0 AS id, name FROM t",
        "SELECT a, 'x' FROM pairs",
        "SELECT c, 'x' FROM pairs",
    };
    server_sql(server, "CREATE TABLE pairs (a INT, b INT, c INT UNIQUE, PRIMARY KEY (a, b));"
                       "INSERT INTO pairs VALUES (1, 1, NULL), (1, 2, NULL)");
    for (size_t i = 0; i < COUNT_OF(queries); i++) {
        open_rowset(queries[i]);
        fails(set_pos(1, SQL_DELETE), "HY000");
        ok(set_pos(1, SQL_REFRESH));
        ok(SQLCloseCursor(stmt));
    }
    assert_table("SELECT (SELECT COUNT(*) FROM t), COUNT(*) FROM pairs", "7,2");
}

static void delete_by_awkward_key(void)
{
    server_sql(server, "SET NAMES utf8mb4; DROP TABLE IF EXISTS `o``dd`; CREATE TABLE `o``dd` "
                       "(`a``?` BIGINT UNSIGNED NOT NULL, "
                       "b VARCHAR(9) NOT NULL, c VARBINARY(4) NOT NULL, d DATETIME(6) NOT NULL, e "
                       "BIT(9) NOT NULL, "
                       "f DECIMAL(30,10) NOT NULL, g FLOAT, h TIME, i YEAR, j ENUM('x','y'), k "
                       "DOUBLE, l MEDIUMINT, m INT, "
                       "UNIQUE (`a``?`, b, c, d, e, f)) CHARSET utf8mb4;"
                       "INSERT INTO `o``dd` SELECT 18446744073709551614 + d, 'é''\\\\', X'FF0027', "
                       "'2024-02-29 01:02:03.000450', 257, 12345678901234567890.0000000001, 0.1, "
                       "'-30:00:00', 2024, "
                       "'y', 0.1e0 + 0.2e0, -5, NULL FROM digits WHERE d < 2");
    ok(set_number(SQL_ATTR_CONCURRENCY, SQL_CONCUR_VALUES));
    ok(run("SELECT * FROM `o``dd` ORDER BY 1"));
    ok(SQLFetch(stmt));
    ok(set_pos(1, SQL_DELETE));
    assert_table("SELECT `a``?` FROM `o``dd`", "18446744073709551615");
}

static void keys_of_any_type_and_name_find_their_row(void **state)
{
    (void)state;
    delete_by_awkward_key();
    fixture_connect("EDSERVER=1");
    delete_by_awkward_key();
    fixture_connect("NO_SSPS=1");
    delete_by_awkward_key();
}

static void a_float_key_never_finds_the_row_that_it_rounds_to(void **state)
{
    (void)state;
    static const char *const ways[] = {"", "NO_SSPS=1"};
    server_sql(server, "CREATE TABLE rounded (k FLOAT PRIMARY KEY, name CHAR(5));"
                       "INSERT INTO rounded VALUES (1234567, 'mine'), (1234570, 'other')");
    for (size_t way = 0; way < COUNT_OF(ways); way++) {
        fixture_connect("%s", ways[way]);
        ok(run("SELECT k FROM rounded WHERE name = 'mine'"));
        ok(SQLFetch(stmt));
        SQLRETURN code = set_pos(1, SQL_DELETE);
        assert_table("SELECT name FROM rounded WHERE k = 1234570", "other");
        if (code == SQL_SUCCESS)
            server_sql(server, "INSERT INTO rounded VALUES (1234567, 'mine')");
        else
            fails(code, "HY000");
    }
}

static void a_value_cut_short_by_the_fetch_is_not_written_back(void **state)
{
    (void)state;
    server_sql(server, "UPDATE t SET name = LEFT('0123456789', 7 + id) WHERE id < 3");
    open_rowset("SELECT id, name FROM t ORDER BY id");
    fails(set_pos(1, SQL_UPDATE), "22001");
    fails(set_pos(2, SQL_UPDATE), "22001");
    rows[0].id_length = rows[0].name_length = SQL_COLUMN_IGNORE;
    fails(set_pos(1, SQL_UPDATE), "21S02");
    assert_table("SELECT name FROM t WHERE id < 3", "01234567;012345678");
}

static void a_cut_is_seen_wherever_the_fetch_put_its_terminator(void **state)
{
    (void)state;
    static const struct {
        const char *value;
        SQLSMALLINT c_type;
        SQLLEN capacity;
    } cases[] = {
        {"abcdefé", SQL_C_CHAR, 8},
        {"abcd😀", SQL_C_CHAR, 8},
        {"ab😀", SQL_C_WCHAR, 8},
        {"abcd", SQL_C_WCHAR, 9},
    };
    SQLWCHAR buffer[8];
    SQLLEN length = 0;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        odbc_exec(dbc, "UPDATE t SET name = '%s' WHERE id = 1", cases[i].value);
        memset(buffer, 'x', sizeof buffer);
        ok(SQLBindCol(stmt, 2, cases[i].c_type, buffer, cases[i].capacity, &length));
        ok(run("SELECT id, name FROM t WHERE id = 1"));
        warns(SQLFetch(stmt), "01004");
        fails(set_pos(1, SQL_UPDATE), "22001");
        ok(SQLCloseCursor(stmt));
    }
}

static void text_bound_without_a_length_is_not_shortened_by_an_update(void **state)
{
    (void)state;
    static const SQLSMALLINT c_types[] = {SQL_C_CHAR, SQL_C_WCHAR};
    SQLWCHAR buffer[4];
    SQLINTEGER number = 0;
    server_sql(server, "UPDATE t SET name = IF(id = 1, '0123456789', X'610062') WHERE id < 3");
    ok(SQLBindCol(stmt, 3, SQL_C_SLONG, &number, 0, NULL));
    for (size_t i = 0; i < COUNT_OF(c_types); i++) {
        ok(SQLBindCol(stmt, 2, c_types[i], buffer, sizeof buffer, NULL));
        ok(run("SELECT id, name, n FROM t WHERE id < 3 ORDER BY id"));
        while (SQL_SUCCEEDED(SQLFetch(stmt))) {
            number++;
            ok(set_pos(1, SQL_UPDATE));
        }
    }
    assert_table("SELECT LENGTH(name), n FROM t WHERE id < 3", "10,12;3,22");

    ok(run("SELECT id, name, n FROM t WHERE id = 1"));
    warns(SQLFetch(stmt), "01004");
    buffer[0] = 'X';
    ok(set_pos(1, SQL_UPDATE));
    assert_table("SELECT name FROM t WHERE id = 1", "X12");
}

static void bytes_bound_without_a_length_are_not_written_back(void **state)
{
    (void)state;
    char key[4];
    server_sql(server, "CREATE TABLE coded (k BINARY(4) PRIMARY KEY);"
                       "INSERT INTO coded VALUES (X'01000203')");
    ok(SQLBindCol(stmt, 1, SQL_C_BINARY, key, sizeof key, NULL));
    ok(run("SELECT k FROM coded"));
    ok(SQLFetch(stmt));
    SQLRETURN code = set_pos(1, SQL_UPDATE);
    assert_table("SELECT HEX(k) FROM coded", "01000203");
    fails(code, "HY090");
    ok(set_pos(1, SQL_DELETE));
}

static void a_buffer_that_the_fetch_did_not_fill_is_not_written(void **state)
{
    (void)state;
    SQLINTEGER number = 0;
    SQLLEN length = 0;
    server_sql(server,
               "UPDATE t SET name = IF(id = 2, 'b', '5'), n = IF(id = 3, NULL, n) WHERE id < 5");
    ok(SQLBindCol(stmt, 2, SQL_C_SLONG, &rows[0].id, 0, &rows[0].id_length));
    ok(SQLBindCol(stmt, 3, SQL_C_SLONG, &number, 0, NULL));
    ok(run("SELECT id, name, n FROM t ORDER BY id"));
    ok(SQLFetch(stmt));
    fails(SQLFetch(stmt), "22018");
    fails(set_pos(1, SQL_UPDATE), "HY109");
    rows[0].id_length = SQL_COLUMN_IGNORE;
    number++;
    ok(set_pos(1, SQL_UPDATE));
    fails(SQLFetch(stmt), "22002");
    fails(set_pos(1, SQL_UPDATE), "HY109");
    ok(SQLBindCol(stmt, 3, SQL_C_SLONG, &number, 0, &length));
    ok(SQLFetch(stmt));
    number++;
    ok(set_pos(1, SQL_UPDATE));
    assert_table("SELECT name, n FROM t WHERE id < 5", "5,10;b,21;5,NULL;5,41");
    ok(SQLCloseCursor(stmt));

    char unfilled[] = "x";
    ok(SQLBindCol(stmt, 2, SQL_C_CHAR, unfilled, 0, &rows[0].name_length));
    ok(run("SELECT id, name FROM t WHERE id = 7"));
    warns(SQLFetch(stmt), "01004");
    fails(set_pos(1, SQL_UPDATE), "HY109");
}

static void a_failed_row_of_a_rowset_is_left_as_it_is(void **state)
{
    (void)state;
    server_sql(server, "UPDATE t SET n = NULL WHERE id = 2");
    ok(SQLBindCol(stmt, 3, SQL_C_SLONG, &rows[0].id, 0, NULL));
    ok(set_number(SQL_ATTR_USE_BOOKMARKS, SQL_UB_VARIABLE));
    ok(SQLBindCol(stmt, 0, SQL_C_VARBOOKMARK, rows[0].mark, sizeof rows[0].mark, NULL));
    open_rowset("SELECT 0, name, n, id FROM t ORDER BY id");
    set_name(3, "new");
    warns(set_pos(0, SQL_UPDATE), "HY109");
    warns(SQLBulkOperations(stmt, SQL_UPDATE_BY_BOOKMARK), "HY109");
    assert_memory_equal(statuses,
                        ((SQLUSMALLINT[]){SQL_ROW_UPDATED, SQL_ROW_ERROR, SQL_ROW_UPDATED}),
                        sizeof statuses);
    assert_table("SELECT name, n FROM t WHERE id < 4", "a,10;b,NULL;new,30");
}

static void a_column_bound_after_the_fetch_replaces_any_value(void **state)
{
    (void)state;
    SQLINTEGER number = 5;
    ok(run("SELECT id, name FROM t WHERE id = 1"));
    ok(SQLFetch(stmt));
    ok(SQLBindCol(stmt, 2, SQL_C_SLONG, &number, 0, NULL));
    ok(set_pos(1, SQL_UPDATE));
    assert_table("SELECT name FROM t WHERE id = 1", "5");
}

static void an_update_does_not_store_what_the_fetch_rounded_or_cut(void **state)
{
    (void)state;
    static const struct {
        const char *type;
        const char *value;
        SQLSMALLINT c_type;
    } cases[] = {
        {"FLOAT", "1234567", SQL_C_FLOAT},
        {"FLOAT", "1234567", SQL_C_CHAR},
        {"DECIMAL(30,2)", "12345678901234567890.25", SQL_C_DOUBLE},
        {"DECIMAL(9,2)", "1.25", SQL_C_SLONG},
        {"DATETIME", "'2024-02-29 01:02:03'", SQL_C_TYPE_DATE},
        {"DATE", "'2020-00-15'", SQL_C_TYPE_DATE},
        {"VARCHAR(9)", "'007'", SQL_C_SLONG},
        {"VARCHAR(30)", "'longer than the limit'", SQL_C_CHAR},
    };
    SQLDOUBLE value[8];
    SQLLEN length = 0;
    odbc_exec(dbc, "SET sql_mode = ''");
    ok(set_number(SQL_ATTR_MAX_LENGTH, 10));
    ok(SQLBindCol(stmt, 2, SQL_C_CHAR, rows[0].name, sizeof rows[0].name, &rows[0].name_length));
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        odbc_exec(dbc, "CREATE TABLE lossy (id INT PRIMARY KEY, name CHAR(5), v %s, twin %s)",
                  cases[i].type, cases[i].type);
        odbc_exec(dbc, "INSERT INTO lossy VALUES (1, 'old', %s, v)", cases[i].value);
        ok(SQLBindCol(stmt, 3, cases[i].c_type, value, sizeof value, &length));
        ok(run("SELECT id, name, v FROM lossy"));
        assert_ok(STMT, stmt, SQLFetch(stmt));
        set_name(1, "new");
        ok(set_pos(1, SQL_UPDATE));
        assert_table("SELECT name, v <=> twin FROM lossy", "new,1");

        memcpy(value, &(SQL_DATE_STRUCT){2001, 2, 3}, sizeof(SQL_DATE_STRUCT));
        if (cases[i].c_type == SQL_C_DOUBLE)
            value[0] = 5;
        length = cases[i].c_type == SQL_C_CHAR ? snprintf((char *)value, sizeof value, "5") : 0;
        assert_ok(STMT, stmt, set_pos(1, SQL_UPDATE));
        assert_table("SELECT v <=> twin FROM lossy", "0");
        ok(SQLCloseCursor(stmt));
        odbc_exec(dbc, "DROP TABLE lossy");
    }
}

static void an_update_does_not_store_what_the_session_recoded(void **state)
{
    (void)state;
    static const char *const sessions[] = {"NAMES utf8mb4", "NAMES utf8", "NAMES latin1",
                                           "NAMES utf8mb4, character_set_results = NULL"};
    SQLLEN lengths[3];
    char values[3][16];
    server_sql(server, "CREATE TABLE recoded (id INT PRIMARY KEY, wide CHAR(5) CHARSET utf8mb4, "
                       "narrow CHAR(5) CHARSET latin1, small TINYINT UNSIGNED)");
    for (SQLUSMALLINT i = 0; i < 3; i++)
        ok(SQLBindCol(stmt, i + 2, i == 0 ? SQL_C_CHAR : SQL_C_BINARY, values[i], sizeof values[i],
                      &lengths[i]));
    for (size_t i = 0; i < COUNT_OF(sessions); i++) {
        server_sql(server, "REPLACE recoded VALUES (1, X'F09F9880', X'E961', 250)");
        odbc_exec(dbc, "SET %s", sessions[i]);
        ok(run("SELECT * FROM recoded"));
        ok(SQLFetch(stmt));
        ok(set_pos(1, SQL_UPDATE));
        assert_table("SELECT HEX(wide), HEX(narrow), small FROM recoded", "F09F9880,E961,250");
        values[1][lengths[1] - 1] = 'b';
        ok(set_pos(1, SQL_UPDATE));
        assert_table("SELECT HEX(narrow) FROM recoded", "E962");
        ok(SQLCloseCursor(stmt));
    }
}

static void a_column_selected_twice_takes_the_value_that_was_changed(void **state)
{
    (void)state;
    SQLINTEGER numbers[2];
    SQLLEN lengths[2];
    server_sql(server, "UPDATE t SET n = NULL WHERE id = 3");
    for (SQLUSMALLINT i = 0; i < 2; i++)
        ok(SQLBindCol(stmt, i + 2, SQL_C_SLONG, &numbers[i], 0, &lengths[i]));
    ok(run("SELECT id, n, n AS again FROM t ORDER BY id"));
    for (int row = 0; row < 3; row++) {
        ok(SQLFetch(stmt));
        numbers[row % 2] = row;
        lengths[row % 2] = 0;
        ok(set_pos(1, SQL_UPDATE));
    }
    assert_table("SELECT n FROM t WHERE id < 4", "0;1;2");
}

static void a_read_only_cursor_and_row_locks_are_refused(void **state)
{
    (void)state;
    ok(set_number(SQL_ATTR_CONCURRENCY, SQL_CONCUR_READ_ONLY));
    open_rowset("SELECT id, name FROM t");
    fails(set_pos(1, SQL_DELETE), "HY092");
    fails(SQLSetPos(stmt, 1, SQL_POSITION, SQL_LOCK_EXCLUSIVE), "HYC00");
}

static void an_update_can_take_data_at_execution(void **state)
{
    (void)state;
    open_rowset("SELECT id, name FROM t ORDER BY id");
    rows[2].name_length = SQL_LEN_DATA_AT_EXEC(0);
    SQLPOINTER token = NULL;
    needs_data(set_pos(3, SQL_UPDATE));
    needs_data(SQLParamData(stmt, &token));
    assert_ptr_equal(token, rows[2].name);
    ok(SQLPutData(stmt, "longer than ", SQL_NTS));
    ok(SQLPutData(stmt, "that", SQL_NTS));
    ok(SQLParamData(stmt, &token));
    assert_table("SELECT name FROM t WHERE id = 3", "longer than that");
    assert_string_equal(get_text(2), "longer than that");
}

static void added_rows_get_statuses_and_bookmarks(void **state)
{
    (void)state;
    open_with_bookmarks();
    rows[0].id = 20;
    rows[2].id_length = SQL_COLUMN_IGNORE;
    set_name(3, "auto");
    warns(SQLBulkOperations(stmt, SQL_ADD), "23000");
    assert_memory_equal(statuses, ((SQLUSMALLINT[]){SQL_ROW_ADDED, SQL_ROW_ERROR, SQL_ROW_ADDED}),
                        sizeof statuses);
    assert_int_equal(row_count(), 2);
    assert_table("SELECT name FROM t WHERE id > 7", "a;auto");

    char mark[sizeof rows[0].mark];
    memcpy(mark, rows[2].mark, sizeof mark);
    ok(set_pointer(SQL_ATTR_FETCH_BOOKMARK_PTR, mark));
    ok(SQLFetchScroll(stmt, SQL_FETCH_BOOKMARK, 0));
    assert_string_equal(rows[0].name, "auto");
    assert_int_equal(rows[0].id, server_integer(server, "SELECT MAX(id) FROM t"));
}

static void a_row_added_from_past_the_rowset_has_no_status(void **state)
{
    (void)state;
    open_rowset("SELECT id, name FROM t ORDER BY id");
    ok(set_number(SQL_ATTR_ROW_ARRAY_SIZE, ROWSET - 1));
    ok(SQLFetch(stmt));
    rows[ROWSET - 1].id = 20;
    statuses[ROWSET - 1] = UINT16_MAX;
    ok(set_pos(ROWSET, SQL_ADD));
    assert_table("SELECT name FROM t WHERE id = 20", "c");
    assert_int_equal(statuses[ROWSET - 1], UINT16_MAX);
}

static void bookmarks_pick_rows_to_fetch_update_and_delete(void **state)
{
    (void)state;
    open_with_bookmarks();
    char first[sizeof rows[0].mark];
    memcpy(first, rows[0].mark, sizeof first);
    ok(SQLFetchScroll(stmt, SQL_FETCH_LAST, 0));
    memcpy(rows[1].mark, first, sizeof first);
    ok(set_number(SQL_ATTR_ROW_ARRAY_SIZE, 2));
    ok(SQLBulkOperations(stmt, SQL_FETCH_BY_BOOKMARK));
    assert_int_equal(rows[0].id, 5);
    assert_int_equal(rows[1].id, 1);
    set_name(1, "five");
    set_name(2, "one");
    ok(SQLBulkOperations(stmt, SQL_UPDATE_BY_BOOKMARK));
    assert_table("SELECT id, name FROM t WHERE LENGTH(name) > 1", "1,one;5,five");
    ok(SQLBulkOperations(stmt, SQL_DELETE_BY_BOOKMARK));
    assert_table("SELECT id FROM t", "2;3;4;6;7");
}

static void arrays_by_column_need_the_size_of_an_element(void **state)
{
    (void)state;
    char names[2][4] = {"x", "y"};
    SQLUINTEGER marks[2];
    ok(set_number(SQL_ATTR_CURSOR_TYPE, SQL_CURSOR_STATIC));
    ok(set_number(SQL_ATTR_USE_BOOKMARKS, SQL_UB_VARIABLE));
    ok(set_number(SQL_ATTR_ROW_ARRAY_SIZE, 2));
    ok(SQLBindCol(stmt, 0, SQL_C_VARBOOKMARK, marks, sizeof marks[0], NULL));
    ok(run("SELECT id, name FROM t ORDER BY id"));
    ok(SQLFetch(stmt));
    ok(SQLBindCol(stmt, 2, SQL_C_CHAR, names, 0, NULL));
    fails(set_pos(2, SQL_UPDATE), "HY090");
    fails(SQLBulkOperations(stmt, SQL_ADD), "HY090");
    ok(SQLBindCol(stmt, 2, SQL_C_CHAR, names, sizeof names[0], NULL));
    ok(SQLBindCol(stmt, 0, SQL_C_VARBOOKMARK, marks, 0, NULL));
    fails(SQLBulkOperations(stmt, SQL_UPDATE_BY_BOOKMARK), "HY090");
    assert_table("SELECT name FROM t", "a;b;c;d;e;f;g");
}

static void positioned_statements_change_the_current_row(void **state)
{
    (void)state;
    SQLHSTMT cursor = odbc_statement(dbc);
    SQLINTEGER step = 5;
    assert_ok(STMT, cursor, SQLSetCursorName(cursor, (SQLCHAR *)"Walk", SQL_NTS));
    assert_ok(STMT, cursor,
              odbc_try(cursor, "SELECT id FROM t WHERE id < 4 ORDER BY id FOR UPDATE"));
    ok(prepare("UPDATE t SET n = n + ? WHERE CURRENT OF walk"));
    ok(bind_integer(1, &step, NULL));
    fails(SQLExecute(stmt), "24000");
    for (int row = 0; row < 2; row++) {
        assert_ok(STMT, cursor, SQLFetch(cursor));
        ok(SQLExecute(stmt));
        assert_int_equal(row_count(), 1);
    }
    assert_ok(STMT, cursor, SQLFetch(cursor));
    fails(run("DELETE FROM thousand WHERE CURRENT OF walk"), "42000");
    fails(run("DELETE FROM t WHERE CURRENT OF stroll"), "34000");
    ok(run("DELETE FROM test.t WHERE CURRENT OF `Walk`"));
    fails(run("DELETE FROM t WHERE CURRENT OF walk"), "HY109");
    assert_table("SELECT id, n FROM t WHERE id < 5", "1,15;2,25;4,40");
}

static void cursor_names_are_made_up_checked_and_unique(void **state)
{
    (void)state;
    char name[32];
    SQLHSTMT other = odbc_statement(dbc);
    open_rowset("SELECT id, name FROM t ORDER BY id");
    ok(SQLGetCursorName(stmt, (SQLCHAR *)name, sizeof name, NULL));
    assert_memory_equal(name, "SQL_CUR", 7);
    ok(set_pos(2, SQL_POSITION));
    assert_ok(STMT, other, odbc_try(other, "DELETE FROM t WHERE CURRENT OF %s", name));
    assert_int_equal(statuses[1], SQL_ROW_DELETED);
    assert_table("SELECT id FROM t WHERE id < 4", "1;3");

    stmt = odbc_statement(dbc);
    fails(SQLSetCursorName(stmt, (SQLCHAR *)"sql_cur9", SQL_NTS), "34000");
    ok(SQLSetCursorName(stmt, (SQLCHAR *)"mine", SQL_NTS));
    stmt = odbc_statement(dbc);
    fails(SQLSetCursorName(stmt, (SQLCHAR *)"MINE", SQL_NTS), "3C000");
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        on_one_server(an_update_changes_its_row_and_the_cursor_sees_it),
        on_one_server(a_whole_rowset_is_edited_but_for_ignored_rows),
        on_one_server(a_refresh_shows_what_others_did),
        on_one_server(comparing_values_finds_a_conflict),
        on_one_server(rows_that_cannot_be_identified_are_refused),
        on_one_server(keys_of_any_type_and_name_find_their_row),
        on_one_server(a_float_key_never_finds_the_row_that_it_rounds_to),
        on_one_server(a_value_cut_short_by_the_fetch_is_not_written_back),
        on_one_server(a_cut_is_seen_wherever_the_fetch_put_its_terminator),
        on_one_server(text_bound_without_a_length_is_not_shortened_by_an_update),
        on_one_server(bytes_bound_without_a_length_are_not_written_back),
        on_one_server(a_buffer_that_the_fetch_did_not_fill_is_not_written),
        on_one_server(a_failed_row_of_a_rowset_is_left_as_it_is),
        on_one_server(a_column_bound_after_the_fetch_replaces_any_value),
        on_one_server(an_update_does_not_store_what_the_fetch_rounded_or_cut),
        on_one_server(an_update_does_not_store_what_the_session_recoded),
        on_one_server(a_column_selected_twice_takes_the_value_that_was_changed),
        on_one_server(a_read_only_cursor_and_row_locks_are_refused),
        on_one_server(an_update_can_take_data_at_execution),
        on_one_server(added_rows_get_statuses_and_bookmarks),
        on_one_server(a_row_added_from_past_the_rowset_has_no_status),
        on_one_server(bookmarks_pick_rows_to_fetch_update_and_delete),
        on_one_server(arrays_by_column_need_the_size_of_an_element),
        on_one_server(positioned_statements_change_the_current_row),
        on_one_server(cursor_names_are_made_up_checked_and_unique),
    };
    return run_tests_named(argc, argv, tests, start_server, fixture_stop);
}
