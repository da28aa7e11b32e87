/* Under iODBC, whose SQLWCHAR is wchar_t: four bytes, which it passes on as they are. */
#include "base/span.h"
#include "support/odbc.h"
#include "support/sandbox.h"

#include <locale.h>
#include <stdlib.h>
#include <wchar.h>

#define ok(call) assert_ok(STMT, stmt, call)
#define AWKWARD L"a😀é€"
#define AWKWARD_HEX "61F09F9880C3A9E282AC"
#define assert_wide_equal(got, wanted) assert_memory_equal((got), (wanted), sizeof(wanted))

/* iODBC 3.52 leaks a string. This excuses all that is allocated under it, so no leak shows here. */
const char *__lsan_default_suppressions(void); /* NOLINT: the sanitizer's name */
const char *__lsan_default_suppressions(void)  /* NOLINT */
{
    return "leak:libiodbc.so";
}

static struct server *server;
static SQLHENV env;
static SQLHDBC dbc;
static SQLHSTMT stmt;

static void file_name_in(const char *variable, const char *file, const char *text)
{
    char *path = sandbox_write(file, "w", text);
    setenv(variable, path, 1);
    free(path);
}

static int start(void **state)
{
    (void)state;
    /* iODBC widens narrow arguments by the locale. */
    assert_non_null(setlocale(LC_CTYPE, "C.UTF-8"));
    server = server_start(NULL);
    server_sql(server, "CREATE TABLE `naïve` (id INT PRIMARY KEY, `é` TEXT, b BLOB, c CHAR(3))");
    setenv("HOME", sandbox_folder(), 1);
    setenv("ODBCSYSINI", sandbox_folder(), 1);
    file_name_in("ODBCINI", "user.ini", "");
    file_name_in("SYSODBCINI", "system.ini", "");
    file_name_in("ODBCINSTINI", "user-drivers.ini", "");
    file_name_in("SYSODBCINSTINI", "drivers.ini", "[Turnout]\nDriver = " DRIVER_PATH "\n");
    assert_int_equal(SQLAllocHandle(SQL_HANDLE_ENV, SQL_NULL_HANDLE, &env), SQL_SUCCESS);
    assert_ok(ENV, env, SQLSetEnvAttr(env, SQL_ATTR_ODBC_VERSION, (SQLPOINTER)SQL_OV_ODBC3, 0));
    return 0;
}

static int stop(void **state)
{
    (void)state;
    SQLFreeHandle(SQL_HANDLE_ENV, env);
    server_destroy(server);
    return 0;
}

static int allocate(void **state)
{
    (void)state;
    server_sql(server, "DELETE FROM `naïve`");
    return SQLAllocHandle(SQL_HANDLE_DBC, env, &dbc);
}

static int release(void **state)
{
    (void)state;
    SQLDisconnect(dbc);
    return SQLFreeHandle(SQL_HANDLE_DBC, dbc);
}

static void connect_with(const char *keys)
{
    SQLWCHAR in[512];
    SQLWCHAR out[512];
    SQLSMALLINT length = 0;
    assert_true(swprintf(in, COUNT_OF(in), L"DRIVER=Turnout;SERVER=%s;%s;%s", server->host,
                         APP_LOGIN ";GET_SERVER_PUBLIC_KEY=1", keys) > 0);
    assert_ok(DBC, dbc,
              SQLDriverConnectW(dbc, NULL, in, SQL_NTS, out, COUNT_OF(out), &length,
                                SQL_DRIVER_NOPROMPT));
    assert_non_null(wcsstr(out, L"UID=" APP_USER));
    stmt = odbc_statement(dbc);
}

static void fetch_first(SQLWCHAR *sql)
{
    ok(SQLFreeStmt(stmt, SQL_CLOSE));
    ok(SQLExecDirectW(stmt, sql, SQL_NTS));
    ok(SQLFetch(stmt));
}

static void lengths_count_characters_or_bytes_as_each_function_says(void **state)
{
    (void)state;
    SQLWCHAR name[8];
    SQLSMALLINT length = 0;
    connect_with("");
    ok(SQLExecDirectW(stmt, L"SELECT HEX('😀') AS `naïve` and more", 26));
    ok(SQLDescribeColW(stmt, 1, name, 6, &length, NULL, NULL, NULL, NULL));
    assert_wide_equal(name, L"naïve");
    assert_int_equal(length, 5);
    assert_warns(STMT, stmt, SQLColAttributeW(stmt, 1, SQL_DESC_NAME, name, 16, &length, NULL),
                 "01004");
    assert_wide_equal(name, L"naï");
    assert_int_equal(length, 20);
    assert_string_equal(odbc_rows(stmt), "F09F9880");

    assert_ok(DBC, dbc, SQLGetInfoW(dbc, SQL_USER_NAME, name, sizeof name, &length));
    assert_wide_equal(name, L"" APP_USER);
    assert_ok(DBC, dbc, SQLSetConnectAttrW(dbc, SQL_ATTR_CURRENT_CATALOG, L"mysql?", 20));
    assert_string_equal(odbc_text(dbc, "SELECT DATABASE()"), "mysql");
}

static void messages_and_the_catalog_are_wide(void **state)
{
    (void)state;
    SQLWCHAR sqlstate[6];
    SQLWCHAR text[200];
    SQLSMALLINT length = 0;
    connect_with("");
    assert_int_equal(SQLExecDirectW(stmt, L"SELECT `€uro`", SQL_NTS), SQL_ERROR);
    assert_int_equal(
        SQLGetDiagRecW(SQL_HANDLE_STMT, stmt, 1, sqlstate, NULL, text, COUNT_OF(text), &length),
        SQL_SUCCESS);
    assert_wide_equal(sqlstate, L"42S22");
    assert_non_null(wcsstr(text, L"'€uro'"));
    assert_int_equal(length, wcslen(text));

    ok(SQLColumnsW(stmt, NULL, 0, NULL, 0, L"naïve", SQL_NTS, L"é?", 1));
    ok(SQLFetch(stmt));
    ok(SQLGetData(stmt, 4, SQL_C_WCHAR, text, sizeof text, NULL));
    assert_wide_equal(text, L"é");
}

static void each_kind_of_value_is_fetched_as_wide_text(void **state)
{
    (void)state;
    static const SQLWCHAR *const wanted[] = {
        AWKWARD, L"é", L"", L"-12", L"1.50", L"2024-02-29 01:02:03", L"00FF", L"é  "};
    SQLWCHAR cells[COUNT_OF(wanted)][24];
    SQLLEN lengths[COUNT_OF(wanted)];
    server_sql(server, "INSERT INTO `naïve` VALUES (-12, 'a😀é€', X'00FF', 'é')");
    connect_with("PAD_SPACE=1");
    for (size_t i = 0; i < COUNT_OF(wanted); i++) {
        wmemset(cells[i], L'x', COUNT_OF(cells[i]));
        ok(SQLBindCol(stmt, i + 1, SQL_C_WCHAR, cells[i], sizeof cells[i], &lengths[i]));
    }
    fetch_first(L"SELECT `é`, CONVERT('é' USING latin1), '', id, 1.50,"
                " TIMESTAMP'2024-02-29 01:02:03', b, c FROM `naïve`");
    for (size_t i = 0; i < COUNT_OF(wanted); i++) {
        assert_int_equal(lengths[i], wcslen(wanted[i]) * sizeof(SQLWCHAR));
        assert_memory_equal(cells[i], wanted[i], lengths[i] + sizeof(SQLWCHAR));
    }
}

static void long_values_come_in_pieces_of_whole_units(void **state)
{
    (void)state;
    static const SQLWCHAR *const pieces[][2] = {{L"a😀é", L"€"}, {L"00F", L"F"}};
    SQLWCHAR piece[5];
    SQLLEN length = 0;
    connect_with("");
    fetch_first(L"SELECT '" AWKWARD "', X'00FF'");
    for (int i = 0; i < 2; i++) {
        assert_warns(STMT, stmt,
                     SQLGetData(stmt, i + 1, SQL_C_WCHAR, piece, sizeof piece - 1, &length),
                     "01004");
        assert_int_equal(length, 16);
        assert_memory_equal(piece, pieces[i][0], 16);
        ok(SQLGetData(stmt, i + 1, SQL_C_WCHAR, piece, sizeof piece, &length));
        assert_int_equal(length, 4);
        assert_memory_equal(piece, pieces[i][1], 8);
    }

    ok(SQLFreeStmt(stmt, SQL_CLOSE));
    ok(SQLSetStmtAttr(stmt, SQL_ATTR_MAX_LENGTH, (SQLPOINTER)10, 0));
    fetch_first(L"SELECT '" AWKWARD "'");
    ok(SQLGetData(stmt, 1, SQL_C_WCHAR, piece, sizeof piece, &length));
    assert_wide_equal(piece, L"a😀");
}

static void bind_wide(SQLUSMALLINT number, SQLSMALLINT type, SQLWCHAR *text, SQLLEN *length)
{
    ok(SQLBindParameter(stmt, number, SQL_PARAM_INPUT, SQL_C_WCHAR, type, 0, 0, text, 0, length));
}

static void parameters_are_read_whole_counted_or_in_pieces(void **state)
{
    (void)state;
    SQLLEN two = 2 * sizeof(SQLWCHAR);
    SQLLEN later = SQL_DATA_AT_EXEC;
    SQLPOINTER token = NULL;
    connect_with("");
    bind_wide(1, SQL_INTEGER, L"123", &two);
    bind_wide(2, SQL_WLONGVARCHAR, L"", &later);
    bind_wide(3, SQL_VARBINARY, L"00ff", NULL);
    bind_wide(4, SQL_WCHAR, L"😀é", NULL);
    ok(SQLPrepareW(stmt, L"INSERT INTO `naïve` VALUES (?, ?, ?, ?)", SQL_NTS));
    assert_int_equal(SQLExecute(stmt), SQL_NEED_DATA);
    assert_int_equal(SQLParamData(stmt, &token), SQL_NEED_DATA);
    ok(SQLPutData(stmt, AWKWARD, two));
    ok(SQLPutData(stmt, L"é€", SQL_NTS));
    ok(SQLParamData(stmt, &token));
    assert_string_equal(server_text(server, "SELECT id, HEX(`é`), HEX(b), c FROM `naïve`"),
                        "12," AWKWARD_HEX ",00FF,😀é");

    ok(SQLFreeStmt(stmt, SQL_RESET_PARAMS));
    odbc_exec(dbc, "SET NAMES latin1");
    bind_wide(1, SQL_WVARCHAR, L"é€", NULL);
    ok(SQLExecDirectW(stmt, L"SELECT HEX(?), HEX('é')", SQL_NTS));
    assert_string_equal(odbc_rows(stmt), "E980,E9");
}

static void a_unit_that_is_no_character_is_refused(void **state)
{
    (void)state;
    SQLWCHAR bad[][2] = {{0xD83D}, {0x110000}, {-1}};
    SQLLEN length = SQL_NTS;
    connect_with("");
    for (size_t i = 0; i < COUNT_OF(bad); i++) {
        bind_wide(1, SQL_WVARCHAR, bad[i], &length);
        assert_fails(STMT, stmt, SQLExecDirectW(stmt, L"SELECT ?", SQL_NTS), "22018");
    }
    length = 6;
    bind_wide(1, SQL_WVARCHAR, L"ab", &length);
    assert_fails(STMT, stmt, SQLExecDirectW(stmt, L"SELECT ?", SQL_NTS), "HY090");
}

static void a_row_is_edited_from_wide_buffers(void **state)
{
    (void)state;
    SQLWCHAR text[5];
    SQLLEN length = 0;
    server_sql(server, "INSERT INTO `naïve` (id, `é`) VALUES (1, 'too long')");
    connect_with("");
    ok(SQLSetStmtAttr(stmt, SQL_ATTR_CURSOR_TYPE, (SQLPOINTER)SQL_CURSOR_STATIC, 0));
    ok(SQLSetStmtAttr(stmt, SQL_ATTR_CONCURRENCY, (SQLPOINTER)SQL_CONCUR_VALUES, 0));
    ok(SQLBindCol(stmt, 2, SQL_C_WCHAR, text, sizeof text, &length));
    ok(SQLExecDirectW(stmt, L"SELECT id, `é` FROM `naïve`", SQL_NTS));
    assert_warns(STMT, stmt, SQLFetchScroll(stmt, SQL_FETCH_NEXT, 0), "01004");
    wcscpy(text, AWKWARD);
    length = SQL_NTS;
    ok(SQLSetPos(stmt, 1, SQL_UPDATE, SQL_LOCK_NO_CHANGE));
    assert_string_equal(server_text(server, "SELECT HEX(`é`) FROM `naïve`"), AWKWARD_HEX);
}

static void narrow_calls_work_too(void **state)
{
    (void)state;
    char keys[512];
    must_print(keys, sizeof keys, "DRIVER=Turnout;SERVER=%s;GET_SERVER_PUBLIC_KEY=1;" APP_LOGIN,
               server->host);
    assert_ok(
        DBC, dbc,
        SQLDriverConnect(dbc, NULL, (SQLCHAR *)keys, SQL_NTS, NULL, 0, NULL, SQL_DRIVER_NOPROMPT));
    assert_string_equal(odbc_text(dbc, "SELECT HEX('a😀é€'), 'a😀é€'"), AWKWARD_HEX ",a😀é€");
}

static void add_dsn(const char *file, const char *name, const char *driver)
{
    char *text = must_format("[%s]\nDriver = %s\nSERVER = %s\nGET_SERVER_PUBLIC_KEY = 1\n"
                             "INITSTMT = SET @file = '%s'\n",
                             name, driver, server->host, file);
    free(sandbox_write(file, "a", text));
    free(text);
}

/* The file that held the DSN, and the database that its driver's section gave. */
static const char *origins_of(SQLWCHAR *dsn)
{
    SQLDisconnect(dbc);
    assert_ok(DBC, dbc,
              SQLConnectW(dbc, dsn, SQL_NTS, L"" APP_USER, SQL_NTS, L"" APP_PASSWORD, SQL_NTS));
    return odbc_text(dbc, "SELECT @file, DATABASE()");
}

static void dsns_and_defaults_come_from_the_files_that_iodbc_reads(void **state)
{
    (void)state;
    /* unixODBC would read odbc.ini and odbcinst.ini. */
    add_dsn("odbc.ini", "système", "Turnout");
    free(sandbox_write("odbcinst.ini", "w", "[Own]\nDATABASE = wrong\n[Both]\nDATABASE = wrong\n"));
    add_dsn("system.ini", "système", "Own");
    add_dsn("system.ini", "hidden", "Own");
    add_dsn("user.ini", "hidden", "Both");
    add_dsn(".odbc.ini", "home", "Own");
    free(sandbox_write("drivers.ini", "a",
                       "[Own]\nDriver = " DRIVER_PATH "\nDATABASE = test\n"
                       "[Both]\nDriver = " DRIVER_PATH "\nDATABASE = wrong\n"));
    free(sandbox_write("user-drivers.ini", "a",
                       "[Both]\nDriver = " DRIVER_PATH "\nDATABASE = mysql\n"));
    assert_string_equal(origins_of(L"système"), "system.ini,test");
    assert_string_equal(origins_of(L"hidden"), "user.ini,mysql");
    unsetenv("ODBCINI");
    assert_string_equal(origins_of(L"home"), ".odbc.ini,test");
}

#define on_iodbc(name) cmocka_unit_test_setup_teardown(name, allocate, release)

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        on_iodbc(lengths_count_characters_or_bytes_as_each_function_says),
        on_iodbc(messages_and_the_catalog_are_wide),
        on_iodbc(each_kind_of_value_is_fetched_as_wide_text),
        on_iodbc(long_values_come_in_pieces_of_whole_units),
        on_iodbc(parameters_are_read_whole_counted_or_in_pieces),
        on_iodbc(a_unit_that_is_no_character_is_refused),
        on_iodbc(a_row_is_edited_from_wide_buffers),
        on_iodbc(narrow_calls_work_too),
        on_iodbc(dsns_and_defaults_come_from_the_files_that_iodbc_reads),
    };
    return run_tests_named(argc, argv, tests, start, stop);
}
