/* Every server type into the C types, each value read in every way. */
#include "base/span.h"
#include "support/fixture.h"
#include "support/ways.h"

#define DIGITS_65 "12345678901234567890123456789012345.123456789012345678901234567891"
#define UUID_TEXT "01234567-89ab-4def-8123-456789abcdef"
#define UUID_FIELDS "01234567 89AB 4DEF 8123456789ABCDEF"

/* A case with a type stores its value in a column of that type; those after it read the same. */
struct value_case {
    const char *type;
    const char *stored;
    struct wanted wanted;
    const char *expected;
};

#define AGAIN NULL, NULL
#define expect_cases(ways, cases) cases_expect(ways, cases, COUNT_OF(cases))

static void cases_expect(const struct ways *ways, const struct value_case *cases, size_t count)
{
    static int tables;
    char sql[256] = "";
    for (const struct value_case *item = cases; item < cases + count; item++) {
        if (item->type) {
            tables++;
            server_sql(server,
                       "SET NAMES utf8mb4, sql_mode = 'ALLOW_INVALID_DATES'; CREATE TABLE test.t%d "
                       "(v %s) ENGINE=MyISAM; INSERT INTO test.t%d VALUES (%s)",
                       tables, item->type, tables, item->stored);
            must_print(sql, sizeof sql, "SELECT v FROM t%d /* %s */", tables, item->type);
        }
        ways_expect(ways, sql, item->wanted, item->expected);
    }
}

#define expect_cases_with(keys, cases) cases_expect_with(keys, cases, COUNT_OF(cases))

static void cases_expect_with(const char *keys, const struct value_case *cases, size_t count)
{
    struct ways ways = ways_open(server, keys);
    cases_expect(&ways, cases, count);
    ways_close(&ways);
}

static void integers_are_exact_or_out_of_range(void **state)
{
    (void)state;
    static const struct value_case cases[] = {
        {"BIGINT UNSIGNED",
         "18446744073709551615",
         {.c_type = SQL_C_UBIGINT},
         "18446744073709551615"},
        {AGAIN, {.c_type = SQL_C_CHAR}, "18446744073709551615"},
        {AGAIN, {.c_type = SQL_C_SBIGINT}, "[22003]"},
        {AGAIN, {.c_type = SQL_C_NUMERIC}, "18446744073709551615e0"},
        {AGAIN, {.c_type = SQL_C_DEFAULT, .shown_as = SQL_C_UBIGINT}, "18446744073709551615"},
        {"BIGINT", "-9223372036854775808", {.c_type = SQL_C_SBIGINT}, "-9223372036854775808"},
        {AGAIN, {.c_type = SQL_C_WCHAR}, "-9223372036854775808"},
        {AGAIN, {.c_type = SQL_C_UBIGINT}, "[22003]"},
        {AGAIN, {.c_type = SQL_C_SLONG}, "[22003]"},
        {"INT UNSIGNED", "2147483648", {.c_type = SQL_C_ULONG}, "2147483648"},
        {AGAIN, {.c_type = SQL_C_SLONG}, "[22003]"},
        {"MEDIUMINT", "-128", {.c_type = SQL_C_STINYINT}, "-128"},
        {AGAIN, {.c_type = SQL_C_SLONG}, "-128"},
        {AGAIN, {.c_type = SQL_C_DOUBLE}, "-128"},
        {AGAIN, {.c_type = SQL_C_BIT}, "[01S07] 1"},
        {AGAIN, {.c_type = SQL_C_BINARY}, "80FFFFFF"},
        {AGAIN, {.c_type = SQL_C_BINARY, .capacity = 3}, "[22003]"},
        {AGAIN, {.c_type = SQL_C_CHAR, .capacity = 5}, "-128"},
        {AGAIN, {.c_type = SQL_C_CHAR, .capacity = 4}, "[22003]"},
        {AGAIN, {.c_type = SQL_C_TYPE_DATE}, "[07006]"},
        {AGAIN, {.c_type = SQL_C_INTERVAL_MONTH}, "-0 128"},
        {AGAIN, {.c_type = SQL_C_INTERVAL_MONTH, .leading_precision = 2}, "[22015]"},
        {AGAIN, {.c_type = SQL_C_INTERVAL_MONTH, .leading_precision = 3}, "-0 128"},
        {AGAIN, {.c_type = SQL_C_INTERVAL_DAY_TO_HOUR}, "[07006]"},
        {"TINYINT UNSIGNED", "255", {.c_type = SQL_C_UTINYINT}, "255"},
        {AGAIN, {.c_type = SQL_C_STINYINT}, "[22003]"},
        {"INT(5) ZEROFILL", "12", {.c_type = SQL_C_CHAR}, "00012"},
        {AGAIN, {.c_type = SQL_C_USHORT}, "12"},
        {"TINYINT", "7", {.c_type = SQL_C_BIT}, "[01S07] 1"},
        {"INT", "256", {.c_type = SQL_C_BIT}, "[01S07] 1"},
        {"YEAR", "0", {.c_type = SQL_C_CHAR}, "0000"},
        {"YEAR", "2155", {.c_type = SQL_C_SSHORT}, "2155"},
        {"INT", "NULL", {.c_type = SQL_C_SLONG}, "NULL"},
    };
    expect_cases(&plain_ways, cases);
}

static void decimals_lose_no_digit_in_silence(void **state)
{
    (void)state;
    static const struct value_case cases[] = {
        {"DECIMAL(10,3)",
         "-12345.678",
         {.c_type = SQL_C_NUMERIC, .precision = 10, .scale = 3},
         "-12345678e-3"},
        {AGAIN, {.c_type = SQL_C_NUMERIC, .precision = 10, .scale = 5}, "-1234567800e-5"},
        {AGAIN, {.c_type = SQL_C_NUMERIC, .precision = 7, .scale = 3}, "[22003]"},
        {AGAIN, {.c_type = SQL_C_NUMERIC}, "[01S07] -12345e0"},
        {AGAIN, {.c_type = SQL_C_DOUBLE}, "-12345.678"},
        {AGAIN, {.c_type = SQL_C_SLONG}, "[01S07] -12345"},
        {AGAIN, {.c_type = SQL_C_DEFAULT, .shown_as = SQL_C_CHAR}, "-12345.678"},
        {AGAIN, {.c_type = SQL_C_CHAR, .capacity = 9}, "[01004] -12345.6/10"},
        {AGAIN, {.c_type = SQL_C_WCHAR, .capacity = 14}, "[01004] -12345/20"},
        {AGAIN, {.c_type = SQL_C_CHAR, .capacity = 6}, "[22003]"},
        {AGAIN, {.c_type = SQL_C_INTERVAL_SECOND, .leading_precision = 5}, "-0 0 0 12345 678000"},
        {"DECIMAL(65,30)", DIGITS_65, {.c_type = SQL_C_CHAR}, DIGITS_65},
        {AGAIN, {.c_type = SQL_C_NUMERIC, .precision = 38, .scale = 30}, "[22003]"},
        {AGAIN, {.c_type = SQL_C_DOUBLE}, "1.2345678901234569e+34"},
        {"DECIMAL(65,0)", "REPEAT('9', 65)", {.c_type = SQL_C_NUMERIC}, "[22003]"},
        {AGAIN, {.c_type = SQL_C_FLOAT}, "[22003]"},
        {"DECIMAL(8,2) ZEROFILL", "1.5", {.c_type = SQL_C_CHAR}, "000001.50"},
        {AGAIN, {.c_type = SQL_C_BIT}, "[01S07] 1"},
        {"DECIMAL(5,5)", "-0.00001", {.c_type = SQL_C_WCHAR}, "-0.00001"},
        {AGAIN, {.c_type = SQL_C_ULONG}, "[01S07] 0"},
        {AGAIN, {.c_type = SQL_C_BIT}, "[01S07] 0"},
    };
    expect_cases(&plain_ways, cases);
}

static void floating_point_is_what_the_server_prints(void **state)
{
    (void)state;
    static const struct value_case cases[] = {
        {"DOUBLE", "0.1e0 + 0.2e0", {.c_type = SQL_C_DOUBLE}, "0.30000000000000004"},
        {AGAIN, {.c_type = SQL_C_CHAR}, "0.30000000000000004"},
        {AGAIN, {.c_type = SQL_C_FLOAT}, "0.3"},
        {AGAIN, {.c_type = SQL_C_NUMERIC, .precision = 5, .scale = 2}, "[01S07] 30e-2"},
        {"DOUBLE", "-1.5e300", {.c_type = SQL_C_WCHAR}, "-1.5e300"},
        {AGAIN, {.c_type = SQL_C_BIT}, "[01S07] 1"},
        {AGAIN, {.c_type = SQL_C_CHAR, .capacity = 7}, "[22003]"},
        {AGAIN, {.c_type = SQL_C_FLOAT}, "[22003]"},
        {AGAIN, {.c_type = SQL_C_SBIGINT}, "[22003]"},
        {"DOUBLE", "POW(2, 63)", {.c_type = SQL_C_UBIGINT}, "9223372036854775808"},
        {AGAIN, {.c_type = SQL_C_SBIGINT}, "[22003]"},
        {"DOUBLE", "-0e0", {.c_type = SQL_C_DOUBLE}, "0"},
        {"FLOAT", "1.1", {.c_type = SQL_C_DOUBLE}, "1.1"},
        {AGAIN, {.c_type = SQL_C_DEFAULT, .shown_as = SQL_C_FLOAT}, "1.1"},
        {"FLOAT", "1234565", {.c_type = SQL_C_CHAR}, "1234560"},
        {"FLOAT(10,3)", "1234.5678", {.c_type = SQL_C_CHAR}, "1234.568"},
        {AGAIN, {.c_type = SQL_C_DOUBLE}, "1234.568"},
        {"DOUBLE(12,3) ZEROFILL", "1.5", {.c_type = SQL_C_CHAR}, "00000001.500"},
    };
    expect_cases(&plain_ways, cases);
    ways_expect(&plain_ways, "SELECT PI() + 0e0", (struct wanted){.c_type = SQL_C_CHAR},
                "3.141592653589793");
}

static void bits_are_numbers_and_bytes(void **state)
{
    (void)state;
    static const struct value_case cases[] = {
        {"BIT(1)", "1", {.c_type = SQL_C_BIT}, "1"},
        {AGAIN, {.c_type = SQL_C_CHAR}, "1"},
        {AGAIN, {.c_type = SQL_C_DOUBLE}, "1"},
        {AGAIN, {.c_type = SQL_C_BINARY}, "01"},
        {"BIT(12)", "0x131", {.c_type = SQL_C_BINARY}, "0131"},
        {AGAIN, {.c_type = SQL_C_WCHAR}, "0131"},
        {AGAIN, {.c_type = SQL_C_SLONG}, "305"},
        {AGAIN, {.c_type = SQL_C_UTINYINT}, "[22003]"},
        {"BIT(8)", "0x31", {.c_type = SQL_C_SLONG}, "49"},
        {"BIT(64)", "~0", {.c_type = SQL_C_UBIGINT}, "18446744073709551615"},
    };
    expect_cases(&plain_ways, cases);
    server_sql(
        server,
        "CREATE TABLE test.flags (one BIT(1), many BIT(12)); INSERT INTO test.flags VALUES (0, 5)");
    ways_expect(&plain_ways, "SELECT MAX(one) FROM flags", (struct wanted){.c_type = SQL_C_BIT},
                "0");
    ways_expect(&plain_ways, "SELECT MAX(many) FROM flags", (struct wanted){.c_type = SQL_C_BINARY},
                "0005");
}

/* The servers send some of these as bytes and some as digits, and flag neither reliably. */
static const char *const queries_of_bits[] = {
    "SELECT b FROM bits",
    "SELECT COALESCE(b) FROM bits",
    "SELECT ALL (IFNULL(bits.b, b)) AS alias, bits.* FROM bits",
    "SELECT GREATEST(b, b) FROM bits",
    "SELECT IF(id, b, NULL) AS alias FROM bits",
    "SELECT CASE id WHEN 1 THEN b END FROM bits",
    "SELECT IF(id, b, b) FROM bits",
    "SELECT NULLIF(b, NULL) FROM bits",
    "SELECT MAX(b) AS alias FROM bits",
    "SELECT MIN(b) FROM bits GROUP BY id",
    "SELECT COALESCE(MAX(b)) FROM bits",
    "SELECT (SELECT b FROM bits)",
    "SELECT DISTINCT COALESCE(b) FROM bits",
    "SELECT COALESCE(b) FROM bits ORDER BY RAND()",
    "SELECT b FROM bits UNION ALL SELECT b FROM bits",
    "SELECT COALESCE(b) FROM bits UNION ALL SELECT NULL",
    "(SELECT COALESCE(b) FROM bits) UNION (SELECT b FROM bits)",
    "SELECT * FROM (SELECT b FROM bits) derived",
    /* Not every server has these. */
    "SELECT ANY_VALUE(b) FROM bits",
    "SELECT FIRST_VALUE(b) OVER () FROM bits",
    "SELECT LAST_VALUE(id, b) FROM bits",
    "WITH one AS (SELECT MAX(1), 2) SELECT LEAST(b, b) FROM bits, one",
};

static void bits_store(int width, const char *value)
{
    server_sql(server,
               "DROP TABLE IF EXISTS test.bits; CREATE TABLE test.bits (id INT, b BIT(%d));"
               "INSERT INTO test.bits VALUES (1, %s)",
               width, value);
}

static void an_expression_of_bits_has_their_value(void **state)
{
    (void)state;
    /* 53 is the byte '5', 13365 is the bytes of '45', and 50056 those of U+00C8 in UTF-8. */
    static const struct {
        int width;
        const char *value;
    } stored[] = {
        {1, "0"},   {1, "1"},      {5, "7"},         {7, "5"},
        {7, "53"},  {8, "5"},      {8, "53"},        {8, "128"},
        {8, "129"}, {8, "200"},    {16, "50056"},    {12, "45"},
        {16, "45"}, {16, "13365"}, {64, "12345678"}, {64, "18446744073709551615"},
    };
    for (size_t i = 0; i < COUNT_OF(stored); i++) {
        bits_store(stored[i].width, stored[i].value);
        size_t count = 0;
        for (size_t query = 0; query < COUNT_OF(queries_of_bits); query++) {
            if (server_try_sql(server, "USE test; %s", queries_of_bits[query]) != 0)
                continue;
            count++;
            ways_expect(&plain_ways, queries_of_bits[query],
                        (struct wanted){.c_type = stored[i].width == 1 ? SQL_C_BIT : SQL_C_UBIGINT},
                        stored[i].value);
        }
        assert_true(count >= COUNT_OF(queries_of_bits) - 4);
    }
}

static void each_column_of_bits_is_read_by_its_own_expression(void **state)
{
    (void)state;
    bits_store(8, "5");
    assert_string_equal(odbc_text(plain_ways.connections[0],
                                  "SELECT IF(id, b, b), COALESCE(b, b), bits.*, bits.*,"
                                  " IF(id, b, b), COALESCE(b, b) FROM bits"),
                        "05,05,1,05,1,05,05,05");
    server_sql(server, "ALTER TABLE test.bits ADD wider BIT(24); UPDATE test.bits SET b = 200");
    ways_expect(&plain_ways, "SELECT IF(id, b, wider) FROM bits",
                (struct wanted){.c_type = SQL_C_SLONG}, "200");
}

/* MySQL 5.7 describes these as VARBINARY. */
static void bits_chosen_over_a_number_are_a_number(void **state)
{
    (void)state;
    if (!installation()->is_mariadb && !installation()->is_mysql8)
        skip();
    static const char *const values[] = {"0", "1", "45", "200"};
    for (size_t i = 0; i < COUNT_OF(values); i++) {
        bits_store(8, values[i]);
        ways_expect(&plain_ways, "SELECT IF(id, b, 0) FROM bits",
                    (struct wanted){.c_type = SQL_C_CHAR}, values[i]);
        ways_expect(&plain_ways, "SELECT CASE WHEN id THEN b ELSE 0.5 END FROM bits",
                    (struct wanted){.c_type = SQL_C_DOUBLE}, values[i]);
    }
    ways_expect(&plain_ways, "SELECT IF(id, -7, b) FROM bits",
                (struct wanted){.c_type = SQL_C_CHAR}, "-7");
}

static void an_output_parameter_of_bits_has_their_value(void **state)
{
    (void)state;
    server_sql(server, "CREATE PROCEDURE test.give(OUT b BIT(8), n INT) SET b = n;"
                       "CREATE FUNCTION test.given(n INT) RETURNS BIT(8) RETURN n");
    SQLHSTMT call = odbc_statement(plain_ways.connections[0]);
    SQLINTEGER got = 0;
    assert_ok(
        STMT, call,
        SQLBindParameter(call, 1, SQL_PARAM_OUTPUT, SQL_C_SLONG, SQL_INTEGER, 0, 0, &got, 0, NULL));
    for (int n = 5; n < 256; n += 48) {
        assert_ok(STMT, call, odbc_try(call, "{call give(?, %d)}", n));
        assert_int_equal(got, n);
        assert_ok(STMT, call, odbc_try(call, "{? = call given(%d)}", n + 1));
        assert_int_equal(got, n + 1);
    }
    odbc_free(call);
}

static void bits_that_could_be_either_come_with_a_warning(void **state)
{
    (void)state;
    const struct wanted number = {.c_type = SQL_C_SLONG};
    bits_store(8, "5");
    server_sql(server, "CREATE VIEW test.hidden AS SELECT COALESCE(b) AS b FROM test.bits");
    ways_expect(&plain_ways, "SELECT b FROM hidden", number,
                installation()->is_mariadb ? "5" : "[01000] 5");
    bits_store(8, "15");
    ways_expect(&plain_ways, "SELECT b FROM hidden", number, "15");
}

static void dates_keep_their_range_and_microseconds(void **state)
{
    (void)state;
    static const struct value_case cases[] = {
        {"DATETIME(6)",
         "'2024-02-29 01:02:03.000450'",
         {.c_type = SQL_C_TYPE_TIMESTAMP},
         "2024-02-29 01:02:03.000450000"},
        {AGAIN, {.c_type = SQL_C_WCHAR}, "2024-02-29 01:02:03.000450"},
        {AGAIN, {.c_type = SQL_C_CHAR, .capacity = 20}, "[01004] 2024-02-29 01:02:03/26"},
        {AGAIN, {.c_type = SQL_C_CHAR, .capacity = 19}, "[22003]"},
        {AGAIN, {.c_type = SQL_C_TYPE_DATE}, "[01S07] 2024-02-29"},
        {AGAIN, {.c_type = SQL_C_TYPE_TIME}, "[01S07] 01:02:03"},
        {AGAIN, {.c_type = SQL_C_DOUBLE}, "[07006]"},
        {"DATETIME(3)",
         "'1000-01-01'",
         {.c_type = SQL_C_TYPE_TIMESTAMP},
         "1000-01-01 00:00:00.000000000"},
        {AGAIN, {.c_type = SQL_C_CHAR}, "1000-01-01 00:00:00.000"},
        {AGAIN, {.c_type = SQL_C_TYPE_DATE}, "1000-01-01"},
        {"TIMESTAMP(2) NULL",
         "'2001-12-31 23:59:59.5'",
         {.c_type = SQL_C_TYPE_TIMESTAMP},
         "2001-12-31 23:59:59.500000000"},
        {"DATE",
         "'9999-12-31'",
         {.c_type = SQL_C_DEFAULT, .shown_as = SQL_C_TYPE_DATE},
         "9999-12-31"},
        {AGAIN, {.c_type = SQL_C_TYPE_TIMESTAMP}, "9999-12-31 00:00:00.000000000"},
        {AGAIN, {.c_type = SQL_C_TYPE_TIME}, "00:00:00"},
        {"DATE", "'2023-02-29'", {.c_type = SQL_C_TYPE_DATE}, "[22007]"},
        {AGAIN, {.c_type = SQL_C_CHAR}, "2023-02-29"},
    };
    expect_cases(&plain_ways, cases);
}

static void a_zero_date_follows_one_rule_on_every_path(void **state)
{
    (void)state;
    static const struct value_case by_default[] = {
        {"DATE NOT NULL", "'0000-00-00'", {.c_type = SQL_C_TYPE_DATE}, "NULL"},
        {AGAIN, {.c_type = SQL_C_CHAR}, "0000-00-00"},
        {"DATE NOT NULL", "'2020-00-15'", {.c_type = SQL_C_TYPE_TIMESTAMP}, "NULL"},
        {AGAIN, {.c_type = SQL_C_WCHAR}, "2020-00-15"},
        {"DATETIME(1)", "0", {.c_type = SQL_C_TYPE_TIMESTAMP}, "NULL"},
        {AGAIN, {.c_type = SQL_C_CHAR}, "0000-00-00 00:00:00.0"},
        {"VARCHAR(9)", "''", {.c_type = SQL_C_TYPE_TIMESTAMP}, "NULL"},
        {AGAIN, {.c_type = SQL_C_TYPE_TIME}, "NULL"},
        {"VARCHAR(9)", "'  '", {.c_type = SQL_C_TYPE_DATE}, "NULL"},
    };
    static const struct value_case as_lowest[] = {
        {"DATE", "'0000-00-00'", {.c_type = SQL_C_TYPE_DATE}, "0001-01-01"},
        {"DATE", "'2020-00-15'", {.c_type = SQL_C_TYPE_DATE}, "2020-01-15"},
        {"TEXT", "''", {.c_type = SQL_C_TYPE_DATE}, "0001-01-01"},
    };
    static const struct value_case as_error[] = {
        {"DATE", "'0000-00-00'", {.c_type = SQL_C_TYPE_DATE}, "[22007]"},
        {AGAIN, {.c_type = SQL_C_CHAR}, "0000-00-00"},
        {"TEXT", "''", {.c_type = SQL_C_TYPE_DATE}, "[22007]"},
    };
    expect_cases(&plain_ways, by_default);
    expect_cases_with("ZERO_DATE_TO_MIN=1", as_lowest);
    expect_cases_with("zeroDateIsError=1", as_error);
}

static void a_time_outside_the_day_is_never_wrapped(void **state)
{
    (void)state;
    static const struct value_case cases[] = {
        {"TIME", "'23:59:59'", {.c_type = SQL_C_TYPE_TIME}, "23:59:59"},
        {AGAIN, {.c_type = SQL_C_TYPE_DATE}, "[07006]"},
        {"TIME", "0", {.c_type = SQL_C_CHAR}, "00:00:00"},
        {"TIME", "'25:00:00'", {.c_type = SQL_C_CHAR}, "25:00:00"},
        {AGAIN, {.c_type = SQL_C_TYPE_TIME}, "[22007]"},
        {AGAIN, {.c_type = SQL_C_TYPE_TIMESTAMP}, "[22007]"},
        {"TIME", "'838:59:59'", {.c_type = SQL_C_WCHAR}, "838:59:59"},
        {AGAIN, {.c_type = SQL_C_INTERVAL_DAY_TO_SECOND}, "34 22 59 59 0"},
        {AGAIN, {.c_type = SQL_C_INTERVAL_DAY_TO_HOUR}, "[01S07] 34 22 0 0 0"},
        {"TIME", "'130:15:00'", {.c_type = SQL_C_INTERVAL_HOUR_TO_SECOND}, "0 130 15 0 0"},
        {AGAIN, {.c_type = SQL_C_INTERVAL_SECOND, .precision = 2}, "0 0 0 468900 0"},
        {AGAIN, {.c_type = SQL_C_INTERVAL_HOUR_TO_SECOND, .leading_precision = 2}, "[22015]"},
        {"TIME(3)", "'-00:30:00.25'", {.c_type = SQL_C_CHAR}, "-00:30:00.250"},
        {AGAIN, {.c_type = SQL_C_TYPE_TIME}, "[22007]"},
        {AGAIN, {.c_type = SQL_C_INTERVAL_MINUTE_TO_SECOND, .precision = 2}, "-0 0 30 0 25"},
    };
    static const struct value_case as_text[] = {
        {"TIME", "'-838:59:59'", {.c_type = SQL_C_DEFAULT, .shown_as = SQL_C_CHAR}, "-838:59:59"},
    };
    expect_cases(&plain_ways, cases);
    expect_cases_with("timeAsText=1", as_text);
}

static void a_time_as_a_timestamp_has_todays_date(void **state)
{
    (void)state;
    SQL_TIMESTAMP_STRUCT stamp;
    SQLHSTMT stmt = odbc_query(plain_ways.connections[0], "SELECT TIME'01:02:03'");
    assert_ok(STMT, stmt, SQLFetch(stmt));
    assert_ok(STMT, stmt, SQLGetData(stmt, 1, SQL_C_TYPE_TIMESTAMP, &stamp, 0, NULL));
    odbc_free(stmt);
    assert_int_equal(stamp.second, 3);
    /* Midnight may have passed since. */
    assert_in_range(server_integer(server, "SELECT DATEDIFF(NOW(), '%d-%u-%u')", stamp.year,
                                   stamp.month, stamp.day),
                    0, 1);
}

static void text_is_read_as_any_type_that_it_spells(void **state)
{
    (void)state;
    static const struct value_case cases[] = {
        {"VARCHAR(60)", "' +1.25E2 '", {.c_type = SQL_C_SLONG}, "125"},
        {AGAIN, {.c_type = SQL_C_DOUBLE}, "125"},
        {AGAIN, {.c_type = SQL_C_TYPE_DATE}, "[22018]"},
        {"VARCHAR(60)", "'12 apples'", {.c_type = SQL_C_SLONG}, "[22018]"},
        {"VARCHAR(60)", "''", {.c_type = SQL_C_DOUBLE}, "[22018]"},
        {AGAIN, {.c_type = SQL_C_WCHAR}, ""},
        {"VARCHAR(60)", "'1e999'", {.c_type = SQL_C_DOUBLE}, "[22003]"},
        {"TEXT",
         "'2024-02-29T01:02:03.123456789'",
         {.c_type = SQL_C_TYPE_TIMESTAMP},
         "2024-02-29 01:02:03.123456789"},
        {"TEXT",
         "'2024-02-29 01:02:03.1234567891'",
         {.c_type = SQL_C_TYPE_TIMESTAMP},
         "[01S07] 2024-02-29 01:02:03.123456789"},
        {"TEXT",
         "'2024-02-29 00:00:00.00000000001'",
         {.c_type = SQL_C_TYPE_DATE},
         "[01S07] 2024-02-29"},
        {AGAIN, {.c_type = SQL_C_TYPE_TIME}, "[01S07] 00:00:00"},
        {"TEXT", "'2024-02-29 01:02:034'", {.c_type = SQL_C_TYPE_TIMESTAMP}, "[22018]"},
        {"TEXT", "'2024-02-29'", {.c_type = SQL_C_TYPE_TIME}, "00:00:00"},
        {"VARBINARY(60)", "'-12.5'", {.c_type = SQL_C_DOUBLE}, "-12.5"},
        {AGAIN, {.c_type = SQL_C_SLONG}, "[01S07] -12"},
        {"BLOB", "'2024-02-29'", {.c_type = SQL_C_TYPE_DATE}, "2024-02-29"},
        {"BLOB", "'" UUID_TEXT "'", {.c_type = SQL_C_GUID}, UUID_FIELDS},
        {"TEXT", "'{t ''1:02:03''}'", {.c_type = SQL_C_TYPE_TIME}, "01:02:03"},
        {AGAIN, {.c_type = SQL_C_TYPE_DATE}, "[22018]"},
        {"TEXT", "'2023-02-29'", {.c_type = SQL_C_TYPE_DATE}, "[22018]"},
        {"TEXT", "'INTERVAL -''1-11'' YEAR TO MONTH'", {.c_type = SQL_C_INTERVAL_MONTH}, "-0 23"},
        {AGAIN, {.c_type = SQL_C_INTERVAL_YEAR}, "[01S07] -1 0"},
        {AGAIN, {.c_type = SQL_C_INTERVAL_DAY}, "[22018]"},
        {"TEXT", "'3 04:05'", {.c_type = SQL_C_INTERVAL_DAY_TO_MINUTE}, "3 4 5 0 0"},
        {"CHAR(36)", "'" UUID_TEXT "'", {.c_type = SQL_C_GUID}, UUID_FIELDS},
        {"CHAR(36)", "'01234567-89ab'", {.c_type = SQL_C_GUID}, "[22018]"},
    };
    expect_cases(&plain_ways, cases);
}

static void strings_arrive_whole_or_flagged(void **state)
{
    (void)state;
    static const struct value_case cases[] = {
        {"VARCHAR(10) CHARSET utf8mb4", "'a😀é'", {.c_type = SQL_C_WCHAR}, "a😀é"},
        {AGAIN, {.c_type = SQL_C_BINARY}, "61F09F9880C3A9"},
        {AGAIN, {.c_type = SQL_C_CHAR, .capacity = 6}, "[01004] a😀/7"},
        {AGAIN, {.c_type = SQL_C_WCHAR, .capacity = 9}, "[01004] a😀/8"},
        {"VARCHAR(10) CHARSET latin1", "'é€'", {.c_type = SQL_C_CHAR}, "é€"},
        {"JSON", "'{\"k\": \"é😀\"}'", {.c_type = SQL_C_WCHAR}, "{\"k\": \"é😀\"}"},
        {AGAIN, {.c_type = SQL_C_CHAR}, "{\"k\": \"é😀\"}"},
        {"ENUM('x', 'é')", "2", {.c_type = SQL_C_WCHAR}, "é"},
        {"SET('x', 'y')", "3", {.c_type = SQL_C_CHAR}, "x,y"},
        {"CHAR(4)", "'é'", {.c_type = SQL_C_CHAR}, "é"},
        {"VARBINARY(4)", "0x00FF27", {.c_type = SQL_C_BINARY}, "00FF27"},
        {AGAIN, {.c_type = SQL_C_BINARY, .capacity = 2}, "[01004] 00FF/3"},
        {AGAIN, {.c_type = SQL_C_WCHAR}, "00FF27"},
        {AGAIN, {.c_type = SQL_C_SLONG}, "[22018]"},
        {"BINARY(16)", "0x0123456789AB4DEF8123456789ABCDEF", {.c_type = SQL_C_GUID}, UUID_FIELDS},
        {"POINT",
         "POINT(1, 2)",
         {.c_type = SQL_C_BINARY},
         "000000000101000000000000000000F03F0000000000000040"},
    };
    static const struct value_case on_mariadb[] = {
        {"UUID", "'" UUID_TEXT "'", {.c_type = SQL_C_GUID}, UUID_FIELDS},
        {AGAIN, {.c_type = SQL_C_WCHAR}, UUID_TEXT},
        {"INET6", "'2001:db8::1'", {.c_type = SQL_C_CHAR}, "2001:db8::1"},
    };
    expect_cases(&plain_ways, cases);
    if (installation()->is_mariadb)
        expect_cases(&plain_ways, on_mariadb);
}

static void keys_change_how_values_are_given(void **state)
{
    (void)state;
    static const struct value_case cases[] = {
        {"CHAR(4)", "'é'", {.c_type = SQL_C_CHAR}, "é   "},
        {AGAIN, {.c_type = SQL_C_WCHAR}, "é   "},
        {"VARCHAR(4)", "'é'", {.c_type = SQL_C_CHAR}, "é"},
        {"BIGINT", "-5", {.c_type = SQL_C_DEFAULT, .shown_as = SQL_C_SLONG}, "-5"},
        {"BIGINT", "1e10", {.c_type = SQL_C_DEFAULT, .shown_as = SQL_C_SLONG}, "[22003]"},
        {"VARBINARY(4)", "'ab'", {.c_type = SQL_C_CHAR}, "6162"},
        {"VARCHAR(9)", "'never cut'", {.c_type = SQL_C_CHAR}, "never cut"},
    };
    struct ways ways =
        ways_open(server, "PAD_SPACE=1;NO_BIGINT=1;NO_BINARY_RESULT=1;maxColumnSize=5");
    expect_cases(&ways, cases);
    ways_expect(&ways, "SELECT UNHEX('6162')", (struct wanted){.c_type = SQL_C_CHAR}, "ab");
    ways_close(&ways);
}

static void the_vendors_give_bytes_as_they_are(void **state)
{
    (void)state;
    static const struct value_case cases[] = {
        {"VARBINARY(4)", "0x61FF27", {.c_type = SQL_C_CHAR}, "a\xFF'"},
        {AGAIN, {.c_type = SQL_C_CHAR, .capacity = 3}, "[01004] a\xFF/3"},
        {AGAIN, {.c_type = SQL_C_WCHAR}, "[01000] a\xEF\xBF\xBD'"},
        {AGAIN, {.c_type = SQL_C_DEFAULT, .shown_as = SQL_C_BINARY}, "61FF27"},
        {"BLOB", "'é'", {.c_type = SQL_C_WCHAR}, "é"},
        {"BIT(16)", "0x6162", {.c_type = SQL_C_CHAR}, "ab"},
        {"BIT(1)", "1", {.c_type = SQL_C_CHAR}, "1"},
    };
    static const struct value_case in_latin1[] = {
        {"BLOB", "0xC3A9", {.c_type = SQL_C_CHAR}, "\xC3\xA9"},
        {"BLOB", "0xE9", {.c_type = SQL_C_WCHAR}, "é"},
    };
    expect_cases_with("compatibility=vendors", cases);
    expect_cases_with("compatibility=vendors;CHARSET=latin1", in_latin1);
}

static void the_vendors_default_c_types_are_wider_and_signed(void **state)
{
    (void)state;
    static const struct value_case cases[] = {
        {"INT UNSIGNED", "4e9", {.c_type = SQL_C_DEFAULT, .shown_as = SQL_C_SBIGINT}, "4000000000"},
        {AGAIN, {.c_type = SQL_C_SLONG}, "[22003]"},
        {"TINYINT", "-5", {.c_type = SQL_C_DEFAULT, .shown_as = SQL_C_SSHORT}, "-5"},
        {AGAIN, {.c_type = SQL_C_UTINYINT}, "[22003]"},
        {"SMALLINT UNSIGNED", "65535", {.c_type = SQL_C_DEFAULT, .shown_as = SQL_C_SLONG}, "65535"},
    };
    expect_cases_with("compatibility=vendors", cases);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(integers_are_exact_or_out_of_range),
        cmocka_unit_test(decimals_lose_no_digit_in_silence),
        cmocka_unit_test(floating_point_is_what_the_server_prints),
        cmocka_unit_test(bits_are_numbers_and_bytes),
        cmocka_unit_test(an_expression_of_bits_has_their_value),
        cmocka_unit_test(each_column_of_bits_is_read_by_its_own_expression),
        cmocka_unit_test(bits_chosen_over_a_number_are_a_number),
        cmocka_unit_test(an_output_parameter_of_bits_has_their_value),
        cmocka_unit_test(bits_that_could_be_either_come_with_a_warning),
        cmocka_unit_test(dates_keep_their_range_and_microseconds),
        cmocka_unit_test(a_zero_date_follows_one_rule_on_every_path),
        cmocka_unit_test(a_time_outside_the_day_is_never_wrapped),
        cmocka_unit_test(a_time_as_a_timestamp_has_todays_date),
        cmocka_unit_test(text_is_read_as_any_type_that_it_spells),
        cmocka_unit_test(strings_arrive_whole_or_flagged),
        cmocka_unit_test(keys_change_how_values_are_given),
        cmocka_unit_test(the_vendors_give_bytes_as_they_are),
        cmocka_unit_test(the_vendors_default_c_types_are_wider_and_signed),
    };
    return run_tests_named(argc, argv, tests, ways_start, ways_stop);
}
