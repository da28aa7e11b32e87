/* Parameters of every C type, prepared on the server and in the client. */
#include "base/span.h"
#include "support/fixture.h"
#include "support/sandbox.h"
#include "support/ways.h"

#include <locale.h>
#include <stdlib.h>

#define UUID_TEXT "01234567-89ab-4def-8123-456789abcdef"
#define UUID_FIELDS "01234567 89AB 4DEF 8123456789ABCDEF"
#define AWKWARD "'\"\\ \\' ? -- /* é😀"

/* `expected` is the server's own text of what it stored, after any "[SQLSTATE]". */
struct send_case {
    const char *column;
    SQLSMALLINT c_type;
    SQLSMALLINT sql_type;
    const char *given;
    const char *expected;
};

static void case_send(SQLHDBC dbc, const struct send_case *item)
{
    union c_buffer value;
    SQLLEN length =
        item->given ? (SQLLEN)c_text_read(item->given, item->c_type, &value) : SQL_NULL_DATA;
    server_sql(server, "DELETE FROM test.sent");
    SQLHSTMT stmt = odbc_statement(dbc);
    assert_ok(STMT, stmt,
              SQLBindParameter(stmt, 1, SQL_PARAM_INPUT, item->c_type, item->sql_type, 1, 0, &value,
                               0, &length));
    char *sql = must_format("INSERT INTO sent (%s) VALUES (?)", item->column);
    assert_ok(STMT, stmt, SQLPrepare(stmt, (SQLCHAR *)sql, SQL_NTS));
    free(sql);
    SQLRETURN result = SQLExecute(stmt);

    char outcome[C_TEXT_SIZE];
    bool in_hex = strcmp(item->column, "bytes") == 0 || strcmp(item->column, "bits") == 0;
    must_print(
        outcome, sizeof outcome, "%.7s%s",
        result == SQL_SUCCESS ? "" : odbc_diagnostics(SQL_HANDLE_STMT, stmt),
        server_text(server, "SELECT %s(%s) FROM test.sent", in_hex ? "HEX" : "", item->column));
    if (strcmp(outcome, item->expected) != 0)
        support_fail("%s, of C type %d and SQL type %d, gave \"%s\", not \"%s\"\n%s", item->given,
                     item->c_type, item->sql_type, outcome, item->expected,
                     odbc_diagnostics(SQL_HANDLE_STMT, stmt));
    odbc_free(stmt);
}

static void cases_send(const struct ways *ways, const struct send_case *cases, size_t count)
{
    for (size_t i = 0; i < 2 * count; i++)
        case_send(ways->connections[i % 2], &cases[i / 2]);
}

static const struct send_case numbers[] = {
    {"exact", SQL_C_STINYINT, SQL_TINYINT, "-128", "-128.000"},
    {"exact", SQL_C_UTINYINT, SQL_TINYINT, "255", "255.000"},
    {"exact", SQL_C_SSHORT, SQL_SMALLINT, "-32768", "-32768.000"},
    {"exact", SQL_C_USHORT, SQL_TINYINT, "256", "[22003]"},
    {"exact", SQL_C_SLONG, SQL_INTEGER, "-2147483648", "-2147483648.000"},
    {"exact", SQL_C_ULONG, SQL_INTEGER, "4294967295", "4294967295.000"},
    {"exact", SQL_C_SBIGINT, SQL_BIGINT, "-9223372036854775808", "-9223372036854775808.000"},
    {"exact", SQL_C_SBIGINT, SQL_INTEGER, "4294967296", "[22003]"},
    {"huge", SQL_C_UBIGINT, SQL_BIGINT, "18446744073709551615", "18446744073709551615"},
    {"huge", SQL_C_WCHAR, SQL_BIGINT, " 18446744073709551615 ", "18446744073709551615"},
    {"huge", SQL_C_CHAR, SQL_BIGINT, "18446744073709551616", "[22003]"},
    {"huge", SQL_C_CHAR, SQL_INTEGER, "1.5", "[22001]"},
    {"huge", SQL_C_CHAR, SQL_INTEGER, "1 OR 1", "[22018]"},
    {"huge", SQL_C_DOUBLE, SQL_INTEGER, "2.75", "[01S07]2"},
    {"huge", SQL_C_SLONG, SQL_INTEGER, NULL, "NULL"},
    {"huge", SQL_C_BINARY, SQL_INTEGER, "05000000", "5"},
    {"huge", SQL_C_BINARY, SQL_INTEGER, "05", "[22003]"},
    {"exact", SQL_C_NUMERIC, SQL_DECIMAL, "-12345678e-3", "-12345.678"},
    {"exact", SQL_C_NUMERIC, SQL_NUMERIC, "340282366920938463463374607431768211455e0",
     "340282366920938463463374607431768211455.000"},
    {"exact", SQL_C_CHAR, SQL_DECIMAL, "1.2345e2", "123.450"},
    {"exact", SQL_C_CHAR, SQL_DECIMAL, "1e65", "[22003]"},
    {"words", SQL_C_CHAR, SQL_DECIMAL, "1.50", "1.50"},
    {"words", SQL_C_NUMERIC, SQL_VARCHAR, "5e-3", "0.005"},
    {"words", SQL_C_FLOAT, SQL_VARCHAR, "1.1", "1.1"},
    {"words", SQL_C_DOUBLE, SQL_WVARCHAR, "-1e-300", "-1e-300"},
    {"inexact", SQL_C_DOUBLE, SQL_DOUBLE, "0.30000000000000004", "0.30000000000000004"},
    {"inexact", SQL_C_FLOAT, SQL_REAL, "2.75", "2.75"},
    {"inexact", SQL_C_CHAR, SQL_FLOAT, "-2.75e-5", "-0.0000275"},
    {"inexact", SQL_C_DOUBLE, SQL_DOUBLE, "nan", "[22003]"},
    {"inexact", SQL_C_DOUBLE, SQL_REAL, "1e39", "[22003]"},
    {"words", SQL_C_CHAR, SQL_DECIMAL, "", ""},
    {"words", SQL_C_WCHAR, SQL_INTEGER, "", ""},
    {"exact", SQL_C_CHAR, SQL_DECIMAL, "", "[22018]"},
    {"bits", SQL_C_BIT, SQL_BIT, "1", "1"},
    {"bits", SQL_C_BIT, SQL_BIT, "7", "[01S07]1"},
    {"bits", SQL_C_SLONG, SQL_BIT, "2", "[22003]"},
    {"bits", SQL_C_SLONG, SQL_INTEGER, "305", "131"},
    {"bits", SQL_C_BINARY, SQL_BINARY, "0131", "131"},
};

static const struct send_case moments[] = {
    {"stamp", SQL_C_TYPE_TIMESTAMP, SQL_TYPE_TIMESTAMP, "2024-02-29 01:02:03.000450000",
     "2024-02-29 01:02:03.000450"},
    {"stamp", SQL_C_TYPE_TIMESTAMP, SQL_TYPE_TIMESTAMP, "2024-02-29 01:02:03.000450001",
     "[01S07]2024-02-29 01:02:03.000450"},
    {"stamp", SQL_C_TYPE_TIMESTAMP, SQL_TYPE_TIMESTAMP, "2024-02-29 23:59:59.999999900",
     "[01S07]2024-02-29 23:59:59.999999"},
    {"stamp", SQL_C_CHAR, SQL_TYPE_TIMESTAMP, "2024-02-29 01:02:03.1234560001",
     "[01S07]2024-02-29 01:02:03.123456"},
    {"stamp", SQL_C_TYPE_TIMESTAMP, SQL_TYPE_TIMESTAMP, "2023-02-29 01:02:03", "[22007]"},
    {"stamp", SQL_C_TYPE_TIMESTAMP, SQL_TYPE_DATE, "2024-02-29 01:02:03", "[22008]"},
    {"stamp", SQL_C_TYPE_DATE, SQL_TYPE_TIMESTAMP, "1000-01-01", "1000-01-01 00:00:00.000000"},
    {"stamp", SQL_C_TYPE_DATE, SQL_TYPE_DATE, "9999-12-31", "9999-12-31 00:00:00.000000"},
    {"stamp", SQL_C_WCHAR, SQL_TYPE_TIMESTAMP, "{ts '2024-02-29 01:02:03.5'}",
     "2024-02-29 01:02:03.500000"},
    {"stamp", SQL_C_CHAR, SQL_TYPE_DATE, "yesterday", "[22018]"},
    {"words", SQL_C_TYPE_TIMESTAMP, SQL_VARCHAR, "2024-02-29 01:02:03.000000001",
     "2024-02-29 01:02:03.000000001"},
    {"clock", SQL_C_TYPE_TIME, SQL_TYPE_TIME, "23:59:59", "23:59:59.000"},
    {"clock", SQL_C_TYPE_TIME, SQL_TYPE_TIME, "24:00:00", "[22007]"},
    {"clock", SQL_C_TYPE_TIMESTAMP, SQL_TYPE_TIME, "2024-02-29 01:02:03.250000000",
     "[01S07]01:02:03.250"},
    {"clock", SQL_C_CHAR, SQL_TYPE_TIME, "2024-02-29 01:02:03.25", "[01S07]01:02:03.250"},
    {"clock", SQL_C_TYPE_TIMESTAMP, SQL_TYPE_TIME, "2024-02-29 01:02:03", "01:02:03.000"},
    {"clock", SQL_C_TYPE_DATE, SQL_TYPE_TIME, "2024-02-29", "[07006]"},
    {"clock", SQL_C_CHAR, SQL_TYPE_TIME, "-838:59:59", "-838:59:59.000"},
    {"clock", SQL_C_CHAR, SQL_TYPE_TIME, "839:00:00", "[22007]"},
    {"clock", SQL_C_INTERVAL_DAY_TO_SECOND, SQL_TYPE_TIME, "-1 2 3 4 500000", "-26:03:04.500"},
    {"words", SQL_C_INTERVAL_DAY_TO_SECOND, SQL_INTERVAL_HOUR_TO_SECOND, "1 2 3 4 500000",
     "26:03:04.500000"},
    {"words", SQL_C_INTERVAL_DAY_TO_SECOND, SQL_INTERVAL_DAY, "1 2 3 4 0", "[22015]"},
    {"words", SQL_C_CHAR, SQL_INTERVAL_SECOND, "1.123456000", "1.123456"},
    {"words", SQL_C_CHAR, SQL_INTERVAL_SECOND, "1.123456789", "[22015]"},
    {"words", SQL_C_INTERVAL_YEAR_TO_MONTH, SQL_VARCHAR, "-1 2", "-1-02"},
    {"exact", SQL_C_INTERVAL_MINUTE, SQL_INTEGER, "0 0 90", "90.000"},
};

static const struct send_case strings[] = {
    {"words", SQL_C_CHAR, SQL_VARCHAR, AWKWARD, AWKWARD},
    {"words", SQL_C_WCHAR, SQL_WLONGVARCHAR, AWKWARD, AWKWARD},
    {"words", SQL_C_WCHAR, SQL_WVARCHAR, "", ""},
    {"document", SQL_C_WCHAR, SQL_WLONGVARCHAR, "{\"k\": \"é😀\"}", "{\"k\": \"é😀\"}"},
    {"bytes", SQL_C_BINARY, SQL_VARBINARY, "00FF275C", "00FF275C"},
    {"bytes", SQL_C_BINARY, SQL_VARCHAR, "00FF275C", "00FF275C"},
    {"bytes", SQL_C_CHAR, SQL_VARBINARY, "00ff27", "00FF27"},
    {"bytes", SQL_C_CHAR, SQL_VARBINARY, "0g", "[22018]"},
    {"bytes", SQL_C_GUID, SQL_BINARY, UUID_FIELDS, "0123456789AB4DEF8123456789ABCDEF"},
    {"words", SQL_C_GUID, SQL_GUID, UUID_FIELDS, UUID_TEXT},
};

static void every_c_type_is_stored_exactly_or_refused(void **state)
{
    (void)state;
    cases_send(&plain_ways, numbers, COUNT_OF(numbers));
    cases_send(&plain_ways, moments, COUNT_OF(moments));
    cases_send(&plain_ways, strings, COUNT_OF(strings));
}

static void a_conversion_outside_the_tables_is_restricted(void **state)
{
    (void)state;
    static const struct send_case cases[] = {
        {"huge", SQL_C_TYPE_DATE, SQL_INTEGER, "2024-02-29", "[07006]"},
        {"stamp", SQL_C_SLONG, SQL_TYPE_DATE, "20240229", "[07006]"},
        {"bytes", SQL_C_DOUBLE, SQL_VARBINARY, "1", "[07006]"},
    };
    cases_send(&plain_ways, cases, COUNT_OF(cases));
}

static void sql_modes_change_no_value(void **state)
{
    (void)state;
    struct ways ways = ways_open(server, "");
    ways_exec(&ways,
              "SET sql_mode = 'NO_BACKSLASH_ESCAPES,ANSI_QUOTES,PIPES_AS_CONCAT,TRADITIONAL'");
    cases_send(&ways, strings, COUNT_OF(strings));
    cases_send(&ways, moments, COUNT_OF(moments));
    ways_close(&ways);
}

static void a_backslash_inside_a_character_stays_there(void **state)
{
    (void)state;
    static const struct {
        const char *set_names;
        struct send_case cases[4];
    } sessions[] = {
        {"SET NAMES gbk",
         {{"words", SQL_C_CHAR, SQL_VARCHAR, "\xBF\x5C'\\", "縗'\\"},
          {"words", SQL_C_WCHAR, SQL_WVARCHAR, "縗'\\", "縗'\\"},
          {"words", SQL_C_WCHAR, SQL_WVARCHAR, "😀", "[22018]"},
          {"bytes", SQL_C_BINARY, SQL_VARBINARY, "BF27BF5C", "BF27BF5C"}}},
        {"SET NAMES sjis",
         {{"words", SQL_C_CHAR, SQL_VARCHAR, "\x95\x5C'", "表'"},
          {"words", SQL_C_WCHAR, SQL_WVARCHAR, "表'\\~", "表'\\~"},
          {"words", SQL_C_WCHAR, SQL_WVARCHAR, "é", "[22018]"},
          {"bytes", SQL_C_BINARY, SQL_VARBINARY, "9527955C", "9527955C"}}},
    };
    for (size_t i = 0; i < COUNT_OF(sessions); i++) {
        struct ways ways = ways_open(server, "");
        ways_exec(&ways, sessions[i].set_names);
        cases_send(&ways, sessions[i].cases, COUNT_OF(sessions[i].cases));
        ways_close(&ways);
    }
}

static void keys_change_what_is_sent(void **state)
{
    (void)state;
    static const struct send_case cases[] = {
        {"stamp", SQL_C_TYPE_TIMESTAMP, SQL_TYPE_DATE, "2024-02-29 01:02:03",
         "2024-02-29 00:00:00.000000"},
        {"stamp", SQL_C_TYPE_TIMESTAMP, SQL_TYPE_TIMESTAMP, "2024-02-29 01:02:03.000450999",
         "2024-02-29 01:02:03.000450"},
        {"stamp", SQL_C_TYPE_DATE, SQL_TYPE_DATE, "0001-01-01", "0000-00-00 00:00:00.000000"},
        {"huge", SQL_C_SBIGINT, SQL_INTEGER, "4294967296", "4294967296"},
        {"words", SQL_C_CHAR, SQL_VARCHAR, "\xE9\x80", "é€"},
    };
    struct ways ways =
        ways_open(server, "NO_DATE_OVERFLOW=1;MIN_DATE_TO_ZERO=1;NO_BIGINT=1;CHARSET=latin1");
    ways_exec(&ways, "SET sql_mode = ''");
    cases_send(&ways, cases, COUNT_OF(cases));
    ways_close(&ways);
}

static void the_vendors_take_characters_as_bytes(void **state)
{
    (void)state;
    static const struct send_case cases[] = {
        {"bytes", SQL_C_CHAR, SQL_VARBINARY, "00ff", "30306666"},
        {"bytes", SQL_C_CHAR, SQL_LONGVARBINARY, "\xFF'\\", "FF275C"},
        {"bytes", SQL_C_WCHAR, SQL_BINARY, "aé", "61C3A9"},
    };
    struct ways ways = ways_open(server, "compatibility=vendors");
    cases_send(&ways, cases, COUNT_OF(cases));
    ways_close(&ways);
}

static void the_vendors_leave_text_in_its_charset(void **state)
{
    (void)state;
    for (int is_vendors = 0; is_vendors < 2; is_vendors++) {
        const char *stored = is_vendors ? "E9" : "C3A9";
        const struct send_case cases[] = {
            {"bytes", SQL_C_CHAR, SQL_VARCHAR, "\xE9", stored},
            {"bytes", SQL_C_WCHAR, SQL_WVARCHAR, "é", stored},
            {"words", SQL_C_CHAR, SQL_VARCHAR, "\xE9\x80", "é€"},
        };
        struct ways ways = ways_open(server, is_vendors ? "CHARSET=latin1;compatibility=vendors"
                                                        : "CHARSET=latin1");
        cases_send(&ways, cases, COUNT_OF(cases));
        ways_close(&ways);
    }
}

/* For each connection, whether every value came back as it went. */
static bool came_back[COUNT_OF(plain_ways.connections)];

static void round_trip_numbers(int side)
{
    double real = 2.75;
    char text[] = "2.75";
    double reals[4];
    char texts[4][8];
    SQLHSTMT stmt = odbc_statement(plain_ways.connections[side]);
    SQLBindParameter(stmt, 1, SQL_PARAM_INPUT, SQL_C_DOUBLE, SQL_DOUBLE, 15, 0, &real, 0, NULL);
    SQLBindParameter(stmt, 2, SQL_PARAM_INPUT, SQL_C_DOUBLE, SQL_VARCHAR, 9, 0, &real, 0, NULL);
    SQLBindParameter(stmt, 3, SQL_PARAM_INPUT, SQL_C_CHAR, SQL_DOUBLE, 15, 0, text, 0, NULL);
    SQLBindParameter(stmt, 4, SQL_PARAM_INPUT, SQL_C_CHAR, SQL_DECIMAL, 3, 2, text, 0, NULL);
    for (SQLUSMALLINT i = 0; i < 4; i++)
        SQLBindCol(stmt, i + 1, SQL_C_CHAR, texts[i], sizeof texts[i], NULL);
    /* The last column is too small for the quick ways, so it reaches printf and strtod. */
    bool same = odbc_try(stmt, "SELECT ?, ?, ?, ?, 2.75e-300") == SQL_SUCCESS &&
                SQLFetch(stmt) == SQL_SUCCESS;
    for (SQLUSMALLINT i = 0; i < 4 && same; i++)
        same = SQLGetData(stmt, i + 1, SQL_C_DOUBLE, &reals[i], 0, NULL) == SQL_SUCCESS &&
               reals[i] == real && strcmp(texts[i], text) == 0;
    char small[16];
    same = same && SQLGetData(stmt, 5, SQL_C_CHAR, small, sizeof small, NULL) == SQL_SUCCESS &&
           strcmp(small, "2.75e-300") == 0;
    odbc_free(stmt);
    came_back[side] = same;
}

static void a_decimal_comma_locale_changes_no_number(void **state)
{
    (void)state;
    char *path = must_format("%s/de_DE", sandbox_folder());
    process_run((const char *[]){"localedef", "-i", "de_DE", "-f", "ISO-8859-1", path, NULL});
    free(path);
    setenv("LOCPATH", sandbox_folder(), 1);
    assert_non_null(setlocale(LC_NUMERIC, "de_DE"));
    unsetenv("LOCPATH");

    run_together(COUNT_OF(came_back), round_trip_numbers);
    char point = localeconv()->decimal_point[0];
    setlocale(LC_NUMERIC, "C");
    assert_int_equal(point, ',');
    assert_true(came_back[0]);
    assert_true(came_back[1]);
}

static int start(void **state)
{
    ways_start(state);
    server_sql(server, "SET NAMES utf8mb4; CREATE TABLE test.sent (exact DECIMAL(50,3), huge "
                       "BIGINT UNSIGNED, inexact DOUBLE, bits BIT(12), stamp DATETIME(6), clock "
                       "TIME(3), words VARCHAR(100), document JSON, bytes BLOB)");
    return 0;
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_c_type_is_stored_exactly_or_refused),
        cmocka_unit_test(a_conversion_outside_the_tables_is_restricted),
        cmocka_unit_test(sql_modes_change_no_value),
        cmocka_unit_test(a_backslash_inside_a_character_stays_there),
        cmocka_unit_test(keys_change_what_is_sent),
        cmocka_unit_test(the_vendors_take_characters_as_bytes),
        cmocka_unit_test(the_vendors_leave_text_in_its_charset),
        cmocka_unit_test(a_decimal_comma_locale_changes_no_number),
    };
    return run_tests_named(argc, argv, tests, start, ways_stop);
}
