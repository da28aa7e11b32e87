/* Static and dynamic cursors, and bookmarks. */
#include "base/span.h"
#include "support/one_server.h"

enum {
    ROWSET = 3
};

static SQLINTEGER ids[ROWSET];
static SQLULEN fetched;

static void open_cursor(SQLULEN type, SQLLEN rowset, const char *sql)
{
    ok(set_number(SQL_ATTR_CURSOR_TYPE, (SQLLEN)type));
    ok(set_number(SQL_ATTR_ROW_ARRAY_SIZE, rowset));
    ok(set_pointer(SQL_ATTR_ROWS_FETCHED_PTR, &fetched));
    ok(SQLBindCol(stmt, 1, SQL_C_SLONG, ids, 0, NULL));
    ok(run(sql));
}

/* The ids of a fetch's rowset as digits, with "!" after them for 01S06. */
static const char *scroll(SQLSMALLINT orientation, SQLLEN offset)
{
    static char found[ROWSET + 2];
    memset(found, 0, sizeof found);
    SQLRETURN code = SQLFetchScroll(stmt, orientation, offset);
    for (size_t row = 0; row < fetched; row++)
        found[row] = (char)('0' + ids[row]);
    if (code == SQL_SUCCESS_WITH_INFO) {
        warns(code, "01S06");
        found[fetched] = '!';
    } else {
        assert_returns(STMT, stmt, code, fetched ? SQL_SUCCESS : SQL_NO_DATA);
    }
    return found;
}

static void every_direction_follows_the_positioning_rules(void **state)
{
    (void)state;
    static const struct {
        SQLSMALLINT orientation;
        SQLLEN offset;
        const char *rows;
    } steps[] = {
        {SQL_FETCH_PRIOR, 0, ""},
        {SQL_FETCH_RELATIVE, 0, ""},
        {SQL_FETCH_RELATIVE, 2, "234"},
        {SQL_FETCH_PRIOR, 0, "123!"},
        {SQL_FETCH_PRIOR, 0, ""},
        {SQL_FETCH_NEXT, 0, "123"},
        {SQL_FETCH_NEXT, 0, "456"},
        {SQL_FETCH_NEXT, 0, "7"},
        {SQL_FETCH_NEXT, 0, ""},
        {SQL_FETCH_NEXT, 0, ""},
        {SQL_FETCH_RELATIVE, 0, ""},
        {SQL_FETCH_PRIOR, 0, "567"},
        {SQL_FETCH_RELATIVE, -5, ""},
        {SQL_FETCH_ABSOLUTE, 3, "345"},
        {SQL_FETCH_RELATIVE, -3, "123!"},
        {SQL_FETCH_RELATIVE, -1, ""},
        {SQL_FETCH_LAST, 0, "567"},
        {SQL_FETCH_RELATIVE, 0, "567"},
        {SQL_FETCH_RELATIVE, INT64_MAX, ""},
        {SQL_FETCH_RELATIVE, -2, "67"},
        {SQL_FETCH_FIRST, 0, "123"},
        {SQL_FETCH_ABSOLUTE, -7, "123"},
        {SQL_FETCH_ABSOLUTE, -8, ""},
        {SQL_FETCH_ABSOLUTE, 8, ""},
        {SQL_FETCH_ABSOLUTE, INT64_MIN, ""},
        {SQL_FETCH_ABSOLUTE, 0, ""},
        {SQL_FETCH_NEXT, 0, "123"},
    };
    open_cursor(SQL_CURSOR_STATIC, ROWSET, "SELECT id FROM t ORDER BY id");
    for (size_t i = 0; i < COUNT_OF(steps); i++) {
        const char *rows = scroll(steps[i].orientation, steps[i].offset);
        if (strcmp(rows, steps[i].rows) != 0)
            fail_msg("step %zu gave \"%s\", not \"%s\"", i, rows, steps[i].rows);
    }
    ok(set_number(SQL_ATTR_ROW_ARRAY_SIZE, 2));
    assert_string_equal(scroll(SQL_FETCH_NEXT, 0), "45");
}

static void results_smaller_than_a_rowset_scroll_too(void **state)
{
    (void)state;
    open_cursor(SQL_CURSOR_STATIC, ROWSET, "SELECT id FROM t WHERE id < 3 ORDER BY id");
    assert_string_equal(scroll(SQL_FETCH_LAST, 0), "12");
    assert_string_equal(scroll(SQL_FETCH_ABSOLUTE, -3), "12!");
    assert_string_equal(scroll(SQL_FETCH_NEXT, 0), "");
    assert_string_equal(scroll(SQL_FETCH_PRIOR, 0), "12!");
    ok(SQLCloseCursor(stmt));
    ok(run("SELECT id FROM t WHERE 0"));
    assert_string_equal(scroll(SQL_FETCH_LAST, 0), "");
    assert_string_equal(scroll(SQL_FETCH_PRIOR, 0), "");
}

static void a_static_cursor_knows_its_size_and_sees_no_later_change(void **state)
{
    (void)state;
    SQLLEN count = 0;
    ok(set_number(SQL_ATTR_MAX_ROWS, 6));
    open_cursor(SQL_CURSOR_STATIC, ROWSET, "SELECT id, name FROM t ORDER BY id");
    ok(SQLGetDiagField(SQL_HANDLE_STMT, stmt, 0, SQL_DIAG_CURSOR_ROW_COUNT, &count, 0, NULL));
    assert_int_equal(count, 6);
    assert_int_equal(row_count(), 6);
    odbc_exec(dbc, "DELETE FROM t");
    assert_string_equal(scroll(SQL_FETCH_LAST, 0), "456");
    ok(SQLSetPos(stmt, 2, SQL_POSITION, SQL_LOCK_NO_CHANGE));
    assert_string_equal(get_text(2), "e");
    assert_int_equal(get_number(SQL_ATTR_ROW_NUMBER), 5);
}

static void a_cursor_lasts_through_a_commit(void **state)
{
    (void)state;
    odbc_set(dbc, SQL_ATTR_AUTOCOMMIT, SQL_AUTOCOMMIT_OFF);
    open_cursor(SQL_CURSOR_FORWARD_ONLY, ROWSET, "SELECT id FROM t ORDER BY id");
    assert_string_equal(scroll(SQL_FETCH_NEXT, 0), "123");
    assert_ok(DBC, dbc, SQLEndTran(SQL_HANDLE_DBC, dbc, SQL_COMMIT));
    assert_string_equal(scroll(SQL_FETCH_NEXT, 0), "456");
}

static void a_bookmark_leads_back_to_its_row(void **state)
{
    (void)state;
    char marks[ROWSET][8];
    SQLLEN lengths[ROWSET];
    char mark[8];
    SQLLEN size = 0;
    ok(set_number(SQL_ATTR_USE_BOOKMARKS, SQL_UB_VARIABLE));
    ok(SQLBindCol(stmt, 0, SQL_C_VARBOOKMARK, marks, sizeof marks[0], lengths));
    open_cursor(SQL_CURSOR_STATIC, ROWSET, "SELECT id FROM t ORDER BY id");
    ok(SQLColAttribute(stmt, 0, SQL_DESC_OCTET_LENGTH, NULL, 0, NULL, &size));
    assert_string_equal(scroll(SQL_FETCH_ABSOLUTE, 2), "234");
    assert_int_equal(lengths[2], size);
    ok(SQLSetPos(stmt, 3, SQL_POSITION, SQL_LOCK_NO_CHANGE));
    ok(SQLGetData(stmt, 0, SQL_C_VARBOOKMARK, mark, sizeof mark, &size));
    assert_memory_equal(mark, marks[2], (size_t)size);

    ok(set_pointer(SQL_ATTR_FETCH_BOOKMARK_PTR, mark));
    assert_string_equal(scroll(SQL_FETCH_BOOKMARK, 0), "456");
    assert_string_equal(scroll(SQL_FETCH_BOOKMARK, 2), "67");
    assert_string_equal(scroll(SQL_FETCH_BOOKMARK, -4), "");
    memset(mark, 0x7F, sizeof mark);
    fails(SQLFetchScroll(stmt, SQL_FETCH_BOOKMARK, 0), "HY111");
}

static void unbinding_all_columns_leaves_the_bookmark_bound(void **state)
{
    (void)state;
    SQLUINTEGER mark = 0;
    SQLINTEGER id = 0;
    ok(set_number(SQL_ATTR_USE_BOOKMARKS, SQL_UB_VARIABLE));
    ok(SQLBindCol(stmt, 0, SQL_C_VARBOOKMARK, &mark, sizeof mark, NULL));
    ok(SQLBindCol(stmt, 1, SQL_C_SLONG, &id, 0, NULL));
    ok(run("SELECT id FROM t ORDER BY id"));
    ok(SQLFreeStmt(stmt, SQL_UNBIND));
    ok(SQLFetch(stmt));
    assert_int_equal(id, 0);
    assert_int_not_equal(mark, 0);
    mark = 0;
    ok(SQLBindCol(stmt, 0, SQL_C_VARBOOKMARK, NULL, 0, NULL));
    ok(SQLFetch(stmt));
    assert_int_equal(mark, 0);
}

static void a_bookmark_of_the_default_type_keeps_to_its_buffer(void **state)
{
    (void)state;
    SQLUINTEGER marks[ROWSET] = {0};
    ok(set_number(SQL_ATTR_USE_BOOKMARKS, SQL_UB_FIXED));
    ok(SQLBindCol(stmt, 0, SQL_C_DEFAULT, marks, 0, NULL));
    open_cursor(SQL_CURSOR_STATIC, ROWSET, "SELECT id FROM t ORDER BY id");
    assert_string_equal(scroll(SQL_FETCH_NEXT, 0), "123");
    ok(set_pointer(SQL_ATTR_FETCH_BOOKMARK_PTR, &marks[1]));
    assert_string_equal(scroll(SQL_FETCH_BOOKMARK, 0), "234");
    ok(SQLCloseCursor(stmt));

    char mark[] = "xxxx";
    ok(SQLBindCol(stmt, 0, SQL_C_DEFAULT, NULL, 0, NULL));
    ok(set_number(SQL_ATTR_USE_BOOKMARKS, SQL_UB_VARIABLE));
    ok(run("SELECT id FROM t ORDER BY id"));
    ok(SQLFetch(stmt));
    warns(SQLGetData(stmt, 0, SQL_C_DEFAULT, mark, 2, NULL), "01004");
    assert_string_equal(mark + 2, "xx");
}

static void cursor_kinds_that_cannot_be_had_are_replaced(void **state)
{
    (void)state;
    warns(set_number(SQL_ATTR_CURSOR_TYPE, SQL_CURSOR_KEYSET_DRIVEN), "01S02");
    warns(set_number(SQL_ATTR_CURSOR_TYPE, SQL_CURSOR_DYNAMIC), "01S02");
    assert_int_equal(get_number(SQL_ATTR_CURSOR_TYPE), SQL_CURSOR_STATIC);
    assert_int_equal(get_number(SQL_ATTR_CURSOR_SCROLLABLE), SQL_SCROLLABLE);
    assert_int_equal(get_number(SQL_ATTR_CURSOR_SENSITIVITY), SQL_INSENSITIVE);
    warns(set_number(SQL_ATTR_CONCURRENCY, SQL_CONCUR_LOCK), "01S02");
    assert_int_equal(get_number(SQL_ATTR_CONCURRENCY), SQL_CONCUR_VALUES);
    ok(set_number(SQL_ATTR_CURSOR_SCROLLABLE, SQL_NONSCROLLABLE));
    assert_int_equal(get_number(SQL_ATTR_CURSOR_TYPE), SQL_CURSOR_FORWARD_ONLY);
    fixture_connect("FORWARD_CURSOR=1");
    warns(set_number(SQL_ATTR_CURSOR_SCROLLABLE, SQL_SCROLLABLE), "01S02");
    assert_int_equal(get_number(SQL_ATTR_CURSOR_TYPE), SQL_CURSOR_FORWARD_ONLY);
}

static void a_dynamic_cursor_sees_changes_and_keeps_its_place(void **state)
{
    (void)state;
    fixture_connect("DYNAMIC_CURSOR=1");
    SQLINTEGER least = 2;
    ok(bind_integer(1, &least, NULL));
    open_cursor(SQL_CURSOR_DYNAMIC, 2, "SELECT id, name FROM t WHERE id >= ? ORDER BY n");
    least = 99;
    assert_string_equal(scroll(SQL_FETCH_NEXT, 0), "23");
    server_sql(server, "DELETE FROM t WHERE id IN (2, 3); INSERT INTO t VALUES (9, 'new', 45)");
    assert_string_equal(scroll(SQL_FETCH_NEXT, 0), "49");
    server_sql(server,
               "INSERT INTO t VALUES (8, 'early', 0); UPDATE t SET name = 'D' WHERE id = 4");
    assert_string_equal(scroll(SQL_FETCH_RELATIVE, 0), "49");
    assert_string_equal(get_text(2), "D");
    server_sql(server, "UPDATE t SET n = 99 WHERE id = 9");
    assert_string_equal(scroll(SQL_FETCH_NEXT, 0), "56");
    assert_string_equal(scroll(SQL_FETCH_PRIOR, 0), "84");
}

static void the_cursors_of_an_array_stay_static_after_an_edit(void **state)
{
    (void)state;
    fixture_connect("DYNAMIC_CURSOR=1");
    odbc_bind_array(stmt, (SQLINTEGER[]){1, 2}, 2, NULL);
    ok(set_number(SQL_ATTR_CURSOR_TYPE, SQL_CURSOR_DYNAMIC));
    ok(set_pointer(SQL_ATTR_ROWS_FETCHED_PTR, &fetched));
    ok(SQLBindCol(stmt, 1, SQL_C_SLONG, ids, 0, NULL));
    warns(run("SELECT id FROM t WHERE id = ?"), "01S02");
    assert_string_equal(scroll(SQL_FETCH_NEXT, 0), "1");
    ok(SQLSetPos(stmt, 1, SQL_REFRESH, SQL_LOCK_NO_CHANGE));
    warns(SQLMoreResults(stmt), "01S02");
    assert_string_equal(scroll(SQL_FETCH_NEXT, 0), "2");
}

static void a_query_with_effects_is_never_run_again(void **state)
{
    (void)state;
    fixture_connect("DYNAMIC_CURSOR=1");
    odbc_exec(dbc, "SET @runs = 0");
    ok(set_number(SQL_ATTR_CURSOR_TYPE, SQL_CURSOR_DYNAMIC));
    warns(run("SELECT @runs := @runs + 1"), "01S02");
    assert_int_equal(get_number(SQL_ATTR_CURSOR_TYPE), SQL_CURSOR_STATIC);
    assert_string_equal(odbc_rows(stmt), "1");
    assert_int_equal(odbc_integer(dbc, "SELECT @runs"), 1);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        on_one_server(every_direction_follows_the_positioning_rules),
        on_one_server(results_smaller_than_a_rowset_scroll_too),
        on_one_server(a_static_cursor_knows_its_size_and_sees_no_later_change),
        on_one_server(a_cursor_lasts_through_a_commit),
        on_one_server(a_bookmark_leads_back_to_its_row),
        on_one_server(unbinding_all_columns_leaves_the_bookmark_bound),
        on_one_server(a_bookmark_of_the_default_type_keeps_to_its_buffer),
        on_one_server(cursor_kinds_that_cannot_be_had_are_replaced),
        on_one_server(a_dynamic_cursor_sees_changes_and_keeps_its_place),
        on_one_server(the_cursors_of_an_array_stay_static_after_an_edit),
        on_one_server(a_query_with_effects_is_never_run_again),
    };
    return run_tests_named(argc, argv, tests, start_server, fixture_stop);
}
