/* Strings that are arguments of ODBC's functions: narrow and wide, in and out. */
#include "support/one_server.h"

#include "support/c_text.h"

#include <uchar.h>

#define ANSI_DRIVER_PATH BUILD_FOLDER "/libturnout-ansi.so"

static void connect_wide(const char *driver)
{
    char keys[512];
    union c_buffer text;
    must_print(keys, sizeof keys, "DRIVER=%s;SERVER=%s;" APP_LOGIN, driver, server->host);
    c_text_read(keys, SQL_C_WCHAR, &text);
    odbc_close(dbc);
    dbc = odbc_allocate();
    assert_ok(DBC, dbc,
              SQLDriverConnectW(dbc, NULL, text.wide, SQL_NTS, NULL, 0, NULL, SQL_DRIVER_NOPROMPT));
    stmt = odbc_statement(dbc);
}

static SQLSMALLINT type_of_column(SQLUSMALLINT column)
{
    SQLSMALLINT type = 0;
    ok(SQLDescribeCol(stmt, column, NULL, 0, NULL, &type, NULL, NULL, NULL));
    return type;
}

static void wide_lengths_count_characters_or_bytes_as_each_function_says(void **state)
{
    (void)state;
    SQLWCHAR name[8];
    SQLSMALLINT length = 0;
    connect_wide(DRIVER_PATH);
    ok(SQLExecDirectW(stmt, u"SELECT HEX('😀') AS `naïve` and more", 27));
    ok(SQLDescribeColW(stmt, 1, name, 6, &length, NULL, NULL, NULL, NULL));
    assert_memory_equal(name, u"naïve", sizeof u"naïve");
    assert_int_equal(length, 5);
    warns(SQLColAttributeW(stmt, 1, SQL_DESC_NAME, name, 8, &length, NULL), "01004");
    assert_memory_equal(name, u"naï", sizeof u"naï");
    assert_int_equal(length, 10);
    assert_string_equal(odbc_rows(stmt), "F09F9880");
}

static void text_is_described_in_the_width_that_the_application_connected_in(void **state)
{
    (void)state;
    ok(run("SELECT name FROM t"));
    assert_int_equal(type_of_column(1), SQL_VARCHAR);
    connect_wide(DRIVER_PATH);
    ok(run("SELECT name FROM t"));
    assert_int_equal(type_of_column(1), SQL_WVARCHAR);
}

static void messages_keep_their_accents_in_both_widths(void **state)
{
    (void)state;
    fails(run("SELECT `€uro` FROM t"), "42S22");
    assert_message(STMT, stmt, "'€uro'");
    connect_wide(DRIVER_PATH);
    SQLWCHAR message[128] = {0};
    SQLWCHAR sqlstate[6];
    assert_int_equal(SQLExecDirectW(stmt, u"SELECT `€uro` FROM t", SQL_NTS), SQL_ERROR);
    ok(SQLGetDiagRecW(SQL_HANDLE_STMT, stmt, 1, sqlstate, NULL, message, 128, NULL));
    assert_memory_equal(sqlstate, u"42S22", sizeof sqlstate);
    assert_non_null(memmem(message, sizeof message, u"'€uro'", 12));
}

static void half_a_surrogate_pair_in_sql_is_refused(void **state)
{
    (void)state;
    SQLWCHAR sql[] = u"DELETE FROM t WHERE name <> '?'";
    sql[29] = 0xD83D;
    fails(SQLExecDirectW(stmt, sql, SQL_NTS), "22018");
    assert_table("SELECT COUNT(*) FROM t", "7");
}

static void charset_is_the_encoding_of_narrow_arguments(void **state)
{
    (void)state;
    char name[8];
    fixture_connect("CHARSET=latin1");
    ok(run("SELECT HEX(CONVERT('\xE9' USING utf8mb4)) AS `\xE9t\xE9`"));
    ok(SQLDescribeCol(stmt, 1, (SQLCHAR *)name, sizeof name, NULL, NULL, NULL, NULL, NULL));
    assert_string_equal(name, "\xE9t\xE9");
    assert_string_equal(odbc_rows(stmt), "C3A9");
    SQLHDBC other = odbc_allocate();
    assert_int_equal(odbc_try_connect(other, "SERVER=%s;CHARSET=klingon", server->host), SQL_ERROR);
    assert_message(DBC, other, "CHARSET");
    odbc_close(other);
}

static void wide_arguments_follow_set_names(void **state)
{
    (void)state;
    SQLWCHAR name[8];
    connect_wide(DRIVER_PATH);
    ok(run("SET NAMES latin1"));
    ok(SQLExecDirectW(stmt, u"SELECT HEX('é') AS `été`", SQL_NTS));
    ok(SQLDescribeColW(stmt, 1, name, 8, NULL, NULL, NULL, NULL, NULL));
    assert_memory_equal(name, u"été", sizeof u"été");
    assert_string_equal(odbc_rows(stmt), "E9");
}

static void native_sql_has_its_escapes_translated(void **state)
{
    (void)state;
    char native[64];
    SQLINTEGER length = 0;
    SQLCHAR sql[] = "{call p(?, '{d}')}";
    assert_ok(DBC, dbc, SQLNativeSql(dbc, sql, SQL_NTS, (SQLCHAR *)native, sizeof native, &length));
    assert_contains(native, "p(?, '{d}')");
    assert_true(native[0] != '{');
    assert_int_equal(length, strlen(native));
    assert_warns(DBC, dbc, SQLNativeSql(dbc, sql, SQL_NTS, (SQLCHAR *)native, 4, NULL), "01004");
}

static void narrow_sql_on_a_wide_connection_is_whole_in_the_ansi_library(void **state)
{
    (void)state;
    char name[32];
    connect_wide(ANSI_DRIVER_PATH);
    assert_string_equal(odbc_text(dbc, "SELECT HEX('é😀')"), "C3A9F09F9880");
    SQLWCHAR wide[4];
    ok(run("SELECT 'é😀'"));
    ok(SQLFetch(stmt));
    ok(SQLGetData(stmt, 1, SQL_C_WCHAR, wide, sizeof wide, NULL));
    assert_memory_equal(wide, u"é😀", sizeof wide);
    assert_ok(DBC, dbc, SQLGetInfo(dbc, SQL_DRIVER_NAME, name, sizeof name, NULL));
    assert_string_equal(name, "libturnout-ansi.so");
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        on_one_server(wide_lengths_count_characters_or_bytes_as_each_function_says),
        on_one_server(text_is_described_in_the_width_that_the_application_connected_in),
        on_one_server(messages_keep_their_accents_in_both_widths),
        on_one_server(half_a_surrogate_pair_in_sql_is_refused),
        on_one_server(charset_is_the_encoding_of_narrow_arguments),
        on_one_server(wide_arguments_follow_set_names),
        on_one_server(native_sql_has_its_escapes_translated),
        on_one_server(narrow_sql_on_a_wide_connection_is_whole_in_the_ansi_library),
    };
    return run_tests_named(argc, argv, tests, start_server, fixture_stop);
}
