/* Power Query's calls (Power BI, and Excel's Get Data): ODBC 3, wide, and pooled. */
#include "replay.h"

#include "support/sandbox.h"

#include <sqlucode.h>
#include <stdlib.h>
#include <string.h>

#define WIDE(text) ((SQLWCHAR *)u"" text)

/* For LeakSanitizer: unixODBC's pool drops its iconv handles each time it reuses a connection. */
const char *__lsan_default_suppressions(void)
{
    return "leak:iconv_open";
}

static int start(void **state)
{
    shop_open(state);
    odbc_add_ini("[shop]\nDriver = Turnout\nSERVER = %s\nDATABASE = test\nUID = " APP_USER
                 "\nPWD = " APP_PASSWORD "\n",
                 relay_host(fixture_relay()));
    free(sandbox_write("odbcinst.ini", "a", "CPTimeout = 600\n[ODBC]\nPooling = Yes\n"));
    return 0;
}

static SQLHDBC tool_connect(void)
{
    SQLHDBC dbc = odbc_allocate();
    SQLWCHAR completed[1024];
    SQLSMALLINT length;
    odbc_set(dbc, SQL_ATTR_LOGIN_TIMEOUT, 15);
    assert_returns(DBC, dbc,
                   SQLDriverConnectW(dbc, NULL, WIDE("dsn=shop"), SQL_NTS, completed,
                                     COUNT_OF(completed), &length, SQL_DRIVER_NOPROMPT),
                   SQL_SUCCESS);
    return dbc;
}

static const struct info_question questions[] = {
    {SQL_DRIVER_NAME, INFO_TEXT, NULL},
    {SQL_DRIVER_VER, INFO_TEXT, NULL},
    {SQL_DRIVER_ODBC_VER, INFO_TEXT, "03.80"},
    {SQL_DBMS_NAME, INFO_TEXT, NULL},
    {SQL_DBMS_VER, INFO_TEXT, NULL},
    {SQL_IDENTIFIER_QUOTE_CHAR, INFO_TEXT, "`"},
    {SQL_SCHEMA_USAGE, INFO_32, "0"},
    {SQL_SCHEMA_TERM, INFO_TEXT, ""},
    {SQL_CATALOG_NAME, INFO_TEXT, "Y"},
    {SQL_CATALOG_USAGE, INFO_32, NULL},
    {SQL_CATALOG_TERM, INFO_TEXT, "database"},
    {SQL_CATALOG_LOCATION, INFO_16, "1"},
    {SQL_CATALOG_NAME_SEPARATOR, INFO_TEXT, "."},
    {SQL_MAX_IDENTIFIER_LEN, INFO_16, NULL},
    {SQL_SEARCH_PATTERN_ESCAPE, INFO_TEXT, "\\"},
    {SQL_SPECIAL_CHARACTERS, INFO_TEXT, NULL},
    {SQL_SQL_CONFORMANCE, INFO_32, NULL},
    {SQL_ODBC_INTERFACE_CONFORMANCE, INFO_32, NULL},
    {SQL_GROUP_BY, INFO_16, NULL},
    {SQL_COLUMN_ALIAS, INFO_TEXT, "Y"},
    {SQL_ORDER_BY_COLUMNS_IN_SELECT, INFO_TEXT, "N"},
    {SQL_CONCAT_NULL_BEHAVIOR, INFO_16, "0"},
    {SQL_MAX_COLUMNS_IN_SELECT, INFO_16, NULL},
    {SQL_MAX_COLUMNS_IN_GROUP_BY, INFO_16, NULL},
    {SQL_MAX_COLUMNS_IN_ORDER_BY, INFO_16, NULL},
    {SQL_SQL92_PREDICATES, INFO_32, NULL},
    {SQL_SQL92_RELATIONAL_JOIN_OPERATORS, INFO_32, NULL},
    {SQL_SQL92_VALUE_EXPRESSIONS, INFO_32, NULL},
    {SQL_AGGREGATE_FUNCTIONS, INFO_32, NULL},
    {SQL_STRING_FUNCTIONS, INFO_32, NULL},
    {SQL_NUMERIC_FUNCTIONS, INFO_32, NULL},
    {SQL_TIMEDATE_FUNCTIONS, INFO_32, NULL},
    {SQL_SYSTEM_FUNCTIONS, INFO_32, NULL},
    {SQL_CONVERT_FUNCTIONS, INFO_32, NULL},
    {SQL_TIMEDATE_ADD_INTERVALS, INFO_32, NULL},
    {SQL_TIMEDATE_DIFF_INTERVALS, INFO_32, NULL},
    {SQL_CONVERT_WCHAR, INFO_32, NULL},
    {SQL_CONVERT_WVARCHAR, INFO_32, NULL},
    {SQL_CONVERT_WLONGVARCHAR, INFO_32, NULL},
    {SQL_CONVERT_GUID, INFO_32, NULL},
    {SQL_GETDATA_EXTENSIONS, INFO_32, NULL},
};

static void the_first_connection_reads_capabilities_without_a_request(void **state)
{
    (void)state;
    SQLHDBC dbc = tool_connect();
    relay_reset(fixture_relay());
    info_ask(dbc, questions, COUNT_OF(questions));
    for (SQLUSMALLINT item = SQL_CONVERT_BIGINT; item <= SQL_CONVERT_LONGVARBINARY; item++)
        info_ask(dbc, &(struct info_question){item, INFO_32, NULL}, 1);
    SQLUINTEGER unused;
    assert_fails(DBC, dbc, SQLGetInfoW(dbc, 180, &unused, sizeof unused, NULL), "HY096");
    assert_fails(DBC, dbc, SQLGetInfoW(dbc, 1750, &unused, sizeof unused, NULL), "HY096");
    assert_int_equal(relay_counts(fixture_relay()).requests, 0);
    odbc_close(dbc);
}

static void the_navigator_sees_every_database_and_the_relationships(void **state)
{
    (void)state;
    SQLHDBC dbc = tool_connect();
    SQLHSTMT stmt = odbc_statement(dbc);
    assert_ok(STMT, stmt, SQLTablesW(stmt, WIDE("%"), SQL_NTS, NULL, 0, NULL, 0, NULL, 0));
    int found = 0;
    while (SQLFetch(stmt) == SQL_SUCCESS) {
        SQLWCHAR name[65] = {0};
        SQLLEN length;
        assert_ok(STMT, stmt, SQLGetData(stmt, 2, SQL_C_WCHAR, name, sizeof name, &length));
        assert_int_equal(length, SQL_NULL_DATA);
        assert_ok(STMT, stmt, SQLGetData(stmt, 3, SQL_C_WCHAR, name, sizeof name, &length));
        found += memcmp(name, u"orders", sizeof u"orders") == 0;
    }
    assert_int_equal(found, 2);
    assert_returns(STMT, stmt, SQLMoreResults(stmt), SQL_NO_DATA);

    assert_ok(STMT, stmt,
              SQLForeignKeysW(stmt, NULL, 0, NULL, 0, NULL, 0, WIDE("test"), SQL_NTS, NULL, 0,
                              WIDE("orders"), SQL_NTS));
    assert_int_equal(column_number(stmt, 9, SQL_DESC_CONCISE_TYPE), SQL_SMALLINT);
    assert_string_equal(column_values(stmt, 3), "customers");
    odbc_close(dbc);
}

/* Work is pushed to the server only where the three sources of a type's name agree. */
static void type_names_agree_between_type_info_columns_and_results(void **state)
{
    (void)state;
    SQLHDBC dbc = tool_connect();
    SQLHSTMT stmt = odbc_statement(dbc);
    SQLHSTMT result = odbc_query(dbc, "SELECT * FROM `test`.`orders`");
    char names[512] = "";
    for (int column = 1; column <= ORDER_COLUMNS; column++) {
        char name[64];
        assert_ok(
            STMT, result,
            SQLColAttribute(result, column, SQL_DESC_TYPE_NAME, name, sizeof name, NULL, NULL));
        must_print(strchr(names, 0), sizeof names - strlen(names), "%s%s", *names ? ";" : "", name);

        SQLLEN type = column_number(result, column, SQL_DESC_CONCISE_TYPE);
        assert_ok(STMT, stmt, SQLGetTypeInfoW(stmt, (SQLSMALLINT)type));
        char *offered = must_format(";%s;", column_values(stmt, 1));
        char *wanted = must_format(";%s;", name);
        assert_contains(offered, wanted);
        free(offered);
        free(wanted);
    }
    assert_ok(STMT, stmt,
              SQLColumnsW(stmt, WIDE("test"), SQL_NTS, NULL, 0, WIDE("orders"), SQL_NTS, NULL, 0));
    assert_string_equal(column_values(stmt, 6), names);
    odbc_close(dbc);
}

static void custom_sql_is_described_on_one_connection_and_read_on_another(void **state)
{
    (void)state;
    SQLWCHAR *sql = WIDE("select total, code\r\nfrom orders order by id");
    SQLHDBC first = tool_connect();
    SQLHDBC second = tool_connect();
    SQLHSTMT stmt = odbc_statement(first);
    assert_ok(STMT, stmt, SQLExecDirectW(stmt, sql, SQL_NTS));
    assert_int_equal(column_number(stmt, 1, SQL_DESC_CONCISE_TYPE), SQL_DECIMAL);
    assert_int_equal(column_number(stmt, 1, SQL_DESC_NULLABLE), SQL_NULLABLE);
    assert_int_equal(column_number(stmt, 1, SQL_DESC_SCALE), 2);
    assert_int_equal(column_number(stmt, 1, SQL_DESC_NUM_PREC_RADIX), 10);
    assert_in_range(column_number(stmt, 2, SQL_DESC_LENGTH), 4, 8);
    assert_in_range(column_number(stmt, 2, SQL_DESC_OCTET_LENGTH), 12, 16);
    assert_string_equal(described_names(stmt), "total;code");
    assert_returns(STMT, stmt, SQLMoreResults(stmt), SQL_NO_DATA);

    stmt = odbc_statement(second);
    SQLWCHAR total[16];
    SQLLEN length;
    assert_ok(STMT, stmt, SQLExecDirectW(stmt, sql, SQL_NTS));
    assert_ok(STMT, stmt, SQLFetch(stmt));
    assert_ok(STMT, stmt, SQLGetData(stmt, 1, SQL_C_WCHAR, total, sizeof total, &length));
    assert_memory_equal(total, u"-1234.50", sizeof u"-1234.50");
    int rows = 1;
    while (SQLFetch(stmt) == SQL_SUCCESS)
        rows++;
    assert_int_equal(rows, ORDER_COUNT);
    assert_int_equal(odbc_integer(first, "SELECT 1"), 1);
    odbc_close(first);
    odbc_close(second);
}

static void a_folded_query_runs_with_bound_constants_and_convert(void **state)
{
    (void)state;
    SQLHDBC dbc = tool_connect();
    assert_true(info_mask(dbc, SQL_CONVERT_FUNCTIONS) & SQL_FN_CVT_CONVERT);
    assert_true(info_mask(dbc, SQL_CONVERT_DECIMAL) & SQL_CVT_DOUBLE);
    SQLHSTMT stmt = odbc_statement(dbc);
    SQLWCHAR *name = WIDE("Café 😀");
    double least = 0;
    assert_ok(STMT, stmt,
              SQLBindParameter(stmt, 1, SQL_PARAM_INPUT, SQL_C_WCHAR, SQL_WVARCHAR, 7, 0, name, 0,
                               &(SQLLEN){14}));
    assert_ok(STMT, stmt,
              SQLBindParameter(stmt, 2, SQL_PARAM_INPUT, SQL_C_DOUBLE, SQL_DOUBLE, 0, 0, &least, 0,
                               NULL));
    assert_ok(STMT, stmt,
              SQLExecDirectW(stmt,
                             WIDE("select { fn year(`O`.`placed`) } as `C1`, count(1) as `C2`\r\n"
                                  "from (select * from `test`.`orders`) as `O`\r\n"
                                  "left outer join `test`.`customers` as `C`"
                                  " on (`O`.`customer` = `C`.`id`)\r\n"
                                  "where `C`.`name` = ? and { fn convert(`total`, SQL_DOUBLE) } > ?"
                                  "\r\ngroup by { fn year(`O`.`placed`) }"),
                             SQL_NTS));
    assert_string_equal(odbc_rows(stmt), "2024,2047");
    odbc_close(dbc);
}

static void later_steps_reuse_the_pooled_connection(void **state)
{
    (void)state;
    odbc_close(tool_connect());
    relay_reset(fixture_relay());
    SQLHDBC dbc = tool_connect();
    assert_int_equal(odbc_integer(dbc, "SELECT COUNT(*) FROM orders"), ORDER_COUNT);
    assert_int_equal(relay_counts(fixture_relay()).connections, 0);
    odbc_close(dbc);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_first_connection_reads_capabilities_without_a_request),
        cmocka_unit_test(the_navigator_sees_every_database_and_the_relationships),
        cmocka_unit_test(type_names_agree_between_type_info_columns_and_results),
        cmocka_unit_test(custom_sql_is_described_on_one_connection_and_read_on_another),
        cmocka_unit_test(a_folded_query_runs_with_bound_constants_and_convert),
        cmocka_unit_test(later_steps_reuse_the_pooled_connection),
    };
    return run_tests_named(argc, argv, tests, start, fixture_stop);
}
