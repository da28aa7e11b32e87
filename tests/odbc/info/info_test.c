/* SQLGetInfo, and the escapes that it advertises: each advertised bit is run on the server. */
#include "base/buffer.h"
#include "support/fixture.h"

static SQLUINTEGER number_of(SQLHDBC connection, SQLUSMALLINT item)
{
    union {
        SQLUSMALLINT small;
        SQLUINTEGER large;
    } value = {0};
    SQLSMALLINT size = 0;
    assert_ok(DBC, connection, SQLGetInfo(connection, item, &value, sizeof value, &size));
    return size == sizeof value.small ? value.small : value.large;
}

static const char *text_of(SQLHDBC connection, SQLUSMALLINT item)
{
    static char text[256];
    assert_ok(DBC, connection, SQLGetInfo(connection, item, text, sizeof text, NULL));
    return text;
}

static bool is_among(unsigned item, const SQLUSMALLINT *items)
{
    while (*items != UINT16_MAX && *items != item)
        items++;
    return *items == item;
}

#define ITEMS(...) ((const SQLUSMALLINT[]){__VA_ARGS__, UINT16_MAX})

/* By the reference: 0 for text, else the bytes of the number. */
static SQLSMALLINT width_of(unsigned item)
{
    if (is_among(item, ITEMS(2, 6, 7, 10, 11, 13, 14, 16, 17, 18, 19, 20, 21, 25, 27, 29, 36, 37,
                             38, 39, 40, 41, 42, 45, 47, 73, 77, 87, 89, 90, 94, 103, 111, 113, 171,
                             10000, 10002, 10003, 10004)))
        return 0;
    return is_among(item, ITEMS(0, 1, 9, 12, 15, 22, 23, 24, 28, 30, 31, 32, 33, 34, 35, 46, 74, 75,
                                84, 85, 88, 93, 97, 98, 99, 100, 101, 106, 107, 114, 116, 10005))
               ? 2
               : 4;
}

static void check_item(SQLUSMALLINT item)
{
    char value[4096];
    SQLSMALLINT size = -1;
    memset(value, 'x', sizeof value);
    if (SQLGetInfo(dbc, item, value, sizeof value, &size) != SQL_SUCCESS)
        fail_msg("item %u: %s", item, odbc_diagnostics(SQL_HANDLE_DBC, dbc));
    SQLSMALLINT width = width_of(item);
    if (width ? size != width || value[width] != 'x' : (size_t)size != strnlen(value, sizeof value))
        fail_msg("item %u has size %d", item, size);
}

static void every_item_is_answered_in_its_own_width(void **state)
{
    (void)state;
    static const SQLUSMALLINT ranges[][2] = {{0, 2},     {6, 75},        {77, 134},     {136, 162},
                                             {163, 173}, {10000, 10005}, {10021, 10025}};
    for (size_t i = 0; i < COUNT_OF(ranges); i++) {
        for (SQLUSMALLINT item = ranges[i][0]; item <= ranges[i][1]; item++)
            check_item(item);
    }
    SQLUINTEGER value;
    assert_fails(DBC, dbc, SQLGetInfo(dbc, 180, &value, sizeof value, NULL), "HY096");
    assert_fails(DBC, dbc, SQLGetInfo(dbc, 1750, &value, sizeof value, NULL), "HY096");
}

static void the_data_source_is_described_without_a_query(void **state)
{
    (void)state;
    char version[48];
    int number = installation()->version;
    must_print(version, sizeof version, "%02d.%02d.%04d ", number / 10000, number / 100 % 100,
               number % 100);
    long long before = server_status(server, "Com_select");
    assert_memory_equal(text_of(dbc, SQL_DBMS_VER), version, strlen(version));
    assert_string_equal(text_of(dbc, SQL_DBMS_NAME),
                        installation()->is_mariadb ? "MariaDB" : "MySQL");
    assert_string_equal(text_of(dbc, SQL_DRIVER_NAME), "libturnout.so");
    assert_string_equal(text_of(dbc, SQL_SERVER_NAME), server->host);
    assert_string_equal(text_of(dbc, SQL_USER_NAME), APP_USER);
    assert_string_equal(text_of(dbc, SQL_DATABASE_NAME), TEST_DATABASE);
    assert_string_equal(text_of(dbc, SQL_DATA_SOURCE_READ_ONLY), "N");
    assert_string_equal(text_of(dbc, SQL_IDENTIFIER_QUOTE_CHAR), "`");
    assert_string_equal(text_of(dbc, SQL_CATALOG_NAME_SEPARATOR), ".");
    assert_string_equal(text_of(dbc, SQL_SCHEMA_TERM), "");
    assert_int_equal(number_of(dbc, SQL_SCHEMA_USAGE), 0);
    assert_int_equal(number_of(dbc, SQL_DEFAULT_TXN_ISOLATION), SQL_TXN_REPEATABLE_READ);
    assert_int_equal(server_status(server, "Com_select"), before);
}

static void every_word_that_the_server_reserves_is_a_keyword(void **state)
{
    (void)state;
    enum {
        ERROR_SYNTAX = 1064
    };
    if (server_try_sql(server, "SELECT 1 FROM information_schema.KEYWORDS") != 0)
        skip();
    char own[4096];
    assert_returns(DBC, dbc, SQLGetInfo(dbc, SQL_KEYWORDS, own, sizeof own, NULL), SQL_SUCCESS);
    struct buffer listed = {0};
    struct buffer missing = {0};
    /* unixODBC's header lacks the comma between ROWS and SCHEMA. */
    buffer_append_format(&listed, ",%s," SQL_ODBC_KEYWORDS ",ROWS,SCHEMA,", own);
    SQLHSTMT words = odbc_query(dbc, "SELECT UPPER(word) FROM information_schema.KEYWORDS"
                                     " WHERE word REGEXP '^[A-Za-z]'");
    int reserved = 0;
    for (char word[80], entry[82]; SQL_SUCCEEDED(SQLFetch(words));) {
        assert_ok(STMT, words, SQLGetData(words, 1, SQL_C_CHAR, word, sizeof word, NULL));
        if (server_try_sql(server, "CREATE TABLE nowhere.t (%s INT)", word) != ERROR_SYNTAX &&
            server_try_sql(server, "SELECT 1 AS %s FROM %s AS %s", word, word, word) !=
                ERROR_SYNTAX)
            continue;
        reserved++;
        must_print(entry, sizeof entry, ",%s,", word);
        if (!strstr(buffer_text(&listed), entry))
            buffer_append_format(&missing, "%s ", word);
    }
    assert_string_equal(buffer_text(&missing), "");
    assert_in_range(reserved, 200, 400);
    odbc_free(words);
    buffer_free(&listed);
    buffer_free(&missing);
}

static void keys_change_what_is_advertised(void **state)
{
    (void)state;
    static const struct {
        const char *key;
        SQLUSMALLINT item;
        SQLUINTEGER without, with;
    } cases[] = {
        {"NO_TRANSACTIONS", SQL_TXN_CAPABLE, SQL_TC_DDL_COMMIT, SQL_TC_NONE},
        {"NO_CATALOG", SQL_CATALOG_LOCATION, SQL_CL_START, 0},
        {"MULTI_STATEMENTS", SQL_BATCH_ROW_COUNT, 0, SQL_BRC_EXPLICIT},
        {"FORWARD_CURSOR", SQL_SCROLL_OPTIONS, SQL_SO_FORWARD_ONLY | SQL_SO_STATIC,
         SQL_SO_FORWARD_ONLY},
        {"DYNAMIC_CURSOR", SQL_SCROLL_OPTIONS, SQL_SO_FORWARD_ONLY | SQL_SO_STATIC,
         SQL_SO_FORWARD_ONLY | SQL_SO_STATIC | SQL_SO_DYNAMIC},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        SQLHDBC keyed = odbc_connect("SERVER=%s;%s=1", server->host, cases[i].key);
        assert_int_equal(number_of(dbc, cases[i].item), cases[i].without);
        assert_int_equal(number_of(keyed, cases[i].item), cases[i].with);
        odbc_close(keyed);
    }
    SQLHDBC keyed = odbc_connect("SERVER=%s;NO_CATALOG=1;accessMode=readOnly", server->host);
    assert_string_equal(text_of(keyed, SQL_CATALOG_NAME), "N");
    assert_string_equal(text_of(keyed, SQL_CATALOG_TERM), "");
    assert_string_equal(text_of(keyed, SQL_DATA_SOURCE_READ_ONLY), "Y");
    odbc_close(keyed);
}

struct example {
    SQLUINTEGER bit;
    const char *call;
    const char *value;
};

/* The examples must cover exactly the bits that `item` advertises. */
static void check_examples(SQLUSMALLINT item, const char *before, const char *after,
                           const struct example *examples, size_t count)
{
    SQLUINTEGER covered = 0;
    for (const struct example *example = examples; example < examples + count; example++) {
        const char *value = odbc_text(dbc, "SELECT %s%s%s", before, example->call, after);
        if (strcmp(value, example->value) != 0)
            fail_msg("%s gave \"%s\", not \"%s\"", example->call, value, example->value);
        covered |= example->bit;
    }
    assert_int_equal(number_of(dbc, item), covered);
}

static void string_functions_give_what_odbc_defines(void **state)
{
    (void)state;
    static const struct example examples[] = {
        {SQL_FN_STR_ASCII, "ASCII('Ab')", "65"},
        {SQL_FN_STR_BIT_LENGTH, "BIT_LENGTH('ab')", "16"},
        {SQL_FN_STR_CHAR, "LCASE({fn CHAR(201)})", "é"},
        {SQL_FN_STR_CHAR_LENGTH, "CHAR_LENGTH('é ')", "2"},
        {SQL_FN_STR_CHARACTER_LENGTH, "CHARACTER_LENGTH('é ')", "2"},
        {SQL_FN_STR_CONCAT, "CONCAT('é', {fn CHAR(66)})", "éB"},
        {SQL_FN_STR_INSERT, "INSERT('abcd', 2, 2, 'X')", "aXd"},
        {SQL_FN_STR_LCASE, "LCASE('AÉ')", "aé"},
        {SQL_FN_STR_LEFT, "LEFT('abc', 2)", "ab"},
        {SQL_FN_STR_LENGTH, "LENGTH(' é  ')", "2"},
        {SQL_FN_STR_LOCATE, "LOCATE('a', 'aba', 2)", "3"},
        {SQL_FN_STR_LOCATE_2, "LOCATE('b', 'aba')", "2"},
        {SQL_FN_STR_LTRIM, "LTRIM(' a ')", "a "},
        {SQL_FN_STR_OCTET_LENGTH, "OCTET_LENGTH('é')", "2"},
        {SQL_FN_STR_POSITION, "POSITION ('b' IN 'abc')", "2"},
        {SQL_FN_STR_REPEAT, "REPEAT('ab', 2)", "abab"},
        {SQL_FN_STR_REPLACE, "REPLACE('aba', 'a', 'c')", "cbc"},
        {SQL_FN_STR_RIGHT, "RIGHT('abc', 2)", "bc"},
        {SQL_FN_STR_RTRIM, "RTRIM(' a ')", " a"},
        {SQL_FN_STR_SOUNDEX, "SOUNDEX('Hello')", "H400"},
        {SQL_FN_STR_SPACE, "SPACE(2)", "  "},
        {SQL_FN_STR_SUBSTRING, "SUBSTRING ('abcd', 2, 2)", "bc"},
        {SQL_FN_STR_UCASE, "UCASE('aé')", "AÉ"},
    };
    check_examples(SQL_STRING_FUNCTIONS, "{fn ", "}", examples, COUNT_OF(examples));
}

static void numeric_functions_give_what_odbc_defines(void **state)
{
    (void)state;
    static const struct example examples[] = {
        {SQL_FN_NUM_ABS, "ABS(-2)", "2.000"},
        {SQL_FN_NUM_ACOS, "ACOS(0.5)", "1.047"},
        {SQL_FN_NUM_ASIN, "ASIN(0.5)", "0.524"},
        {SQL_FN_NUM_ATAN, "ATAN(1)", "0.785"},
        {SQL_FN_NUM_ATAN2, "ATAN2(1, 2)", "0.464"},
        {SQL_FN_NUM_CEILING, "CEILING(1.2)", "2.000"},
        {SQL_FN_NUM_COS, "COS(1)", "0.540"},
        {SQL_FN_NUM_COT, "COT(1)", "0.642"},
        {SQL_FN_NUM_DEGREES, "DEGREES(1)", "57.296"},
        {SQL_FN_NUM_EXP, "EXP(1)", "2.718"},
        {SQL_FN_NUM_FLOOR, "FLOOR(-1.2)", "-2.000"},
        {SQL_FN_NUM_LOG, "LOG(10)", "2.303"},
        {SQL_FN_NUM_LOG10, "LOG10(100)", "2.000"},
        {SQL_FN_NUM_MOD, "MOD(7, 4)", "3.000"},
        {SQL_FN_NUM_PI, "PI()", "3.142"},
        {SQL_FN_NUM_POWER, "POWER(2, 3)", "8.000"},
        {SQL_FN_NUM_RADIANS, "RADIANS(90)", "1.571"},
        {SQL_FN_NUM_RAND, "RAND(3)", "0.906"},
        {SQL_FN_NUM_ROUND, "ROUND(1.26, 1)", "1.300"},
        {SQL_FN_NUM_SIGN, "SIGN(-5)", "-1.000"},
        {SQL_FN_NUM_SIN, "SIN(1)", "0.841"},
        {SQL_FN_NUM_SQRT, "SQRT(2)", "1.414"},
        {SQL_FN_NUM_TAN, "TAN(1)", "1.557"},
        {SQL_FN_NUM_TRUNCATE, "TRUNCATE(1.26, 1)", "1.200"},
    };
    check_examples(SQL_NUMERIC_FUNCTIONS, "CAST({fn ", "} AS DECIMAL(9,3))", examples,
                   COUNT_OF(examples));
}

static void date_and_system_functions_give_what_odbc_defines(void **state)
{
    (void)state;
    static const struct example dates[] = {
        {SQL_FN_TD_CURDATE, "CURDATE()", "2024-02-29"},
        {SQL_FN_TD_CURRENT_DATE, "CURRENT_DATE()", "2024-02-29"},
        {SQL_FN_TD_CURRENT_TIME, "CURRENT_TIME(1)", "13:14:15.0"},
        {SQL_FN_TD_CURRENT_TIMESTAMP, "CURRENT_TIMESTAMP", "2024-02-29 13:14:15"},
        {SQL_FN_TD_CURTIME, "CURTIME()", "13:14:15"},
        {SQL_FN_TD_DAYNAME, "DAYNAME(NOW())", "Thursday"},
        {SQL_FN_TD_DAYOFMONTH, "DAYOFMONTH(NOW())", "29"},
        {SQL_FN_TD_DAYOFWEEK, "DAYOFWEEK(NOW())", "5"},
        {SQL_FN_TD_DAYOFYEAR, "DAYOFYEAR(NOW())", "60"},
        {SQL_FN_TD_EXTRACT, "EXTRACT(MONTH FROM NOW())", "2"},
        {SQL_FN_TD_HOUR, "HOUR({t '13:14:15'})", "13"},
        {SQL_FN_TD_MINUTE, "MINUTE(NOW())", "14"},
        {SQL_FN_TD_MONTH, "MONTH(NOW())", "2"},
        {SQL_FN_TD_MONTHNAME, "MONTHNAME(NOW())", "February"},
        {SQL_FN_TD_NOW, "NOW ()", "2024-02-29 13:14:15"},
        {SQL_FN_TD_QUARTER, "QUARTER(NOW())", "1"},
        {SQL_FN_TD_SECOND, "SECOND(NOW())", "15"},
        {SQL_FN_TD_TIMESTAMPADD, "TIMESTAMPADD(SQL_TSI_DAY, 1, CURDATE())", "2024-03-01"},
        {SQL_FN_TD_TIMESTAMPDIFF, "TIMESTAMPDIFF(SQL_TSI_DAY, {d '2024-02-01'}, NOW())", "28"},
        {SQL_FN_TD_WEEK, "WEEK({d '2024-01-01'})", "53"},
        {SQL_FN_TD_YEAR, "YEAR(NOW())", "2024"},
    };
    static const struct example system[] = {
        {SQL_FN_SYS_DBNAME, "DATABASE()", TEST_DATABASE},
        {SQL_FN_SYS_IFNULL, "IFNULL(NULL, 2)", "2"},
        {SQL_FN_SYS_USERNAME, "USER()", APP_USER},
    };
    odbc_exec(dbc, "SET timestamp = UNIX_TIMESTAMP('2024-02-29 13:14:15')");
    check_examples(SQL_TIMEDATE_FUNCTIONS, "{fn ", "}", dates, COUNT_OF(dates));
    check_examples(SQL_SYSTEM_FUNCTIONS, "{fn ", "}", system, COUNT_OF(system));
}

static void timestamps_add_and_subtract_in_every_unit(void **state)
{
    (void)state;
    static const struct {
        SQLUINTEGER bit;
        const char *unit;
        const char *sum;
        const char *difference;
    } units[] = {
        {SQL_FN_TSI_FRAC_SECOND, "FRAC_SECOND, 2000", "2023-01-01 00:00:00.000002",
         "31536000000000000"},
        {SQL_FN_TSI_SECOND, "SECOND, 2", "2023-01-01 00:00:02", "31536000"},
        {SQL_FN_TSI_MINUTE, "MINUTE, 2", "2023-01-01 00:02:00", "525600"},
        {SQL_FN_TSI_HOUR, "HOUR, 2", "2023-01-01 02:00:00", "8760"},
        {SQL_FN_TSI_DAY, "DAY, 2", "2023-01-03 00:00:00", "365"},
        {SQL_FN_TSI_WEEK, "WEEK, 2", "2023-01-15 00:00:00", "52"},
        {SQL_FN_TSI_MONTH, "MONTH, 2", "2023-03-01 00:00:00", "12"},
        {SQL_FN_TSI_QUARTER, "QUARTER, 2", "2023-07-01 00:00:00", "4"},
        {SQL_FN_TSI_YEAR, "YEAR, 2", "2025-01-01 00:00:00", "1"},
    };
    SQLUINTEGER covered = 0;
    for (size_t i = 0; i < COUNT_OF(units); i++) {
        const char *unit = units[i].unit;
        assert_string_equal(
            odbc_text(dbc, "SELECT {fn TIMESTAMPADD(SQL_TSI_%s, {ts '2023-01-01 00:00:00'})}",
                      unit),
            units[i].sum);
        assert_string_equal(
            odbc_text(dbc,
                      "SELECT {fn TIMESTAMPDIFF(SQL_TSI_%.*s, {d '2023-01-01'}, {d '2024-01-01'})}",
                      (int)strcspn(unit, ","), unit),
            units[i].difference);
        covered |= units[i].bit;
    }
    assert_int_equal(number_of(dbc, SQL_TIMEDATE_ADD_INTERVALS), covered);
    assert_int_equal(number_of(dbc, SQL_TIMEDATE_DIFF_INTERVALS), covered);
}

enum family {
    NUMBER,
    TEXT,
    BYTES,
    DATE,
    TIME,
    TIMESTAMP
};

static const struct convertible {
    const char *name;
    SQLUSMALLINT item;
    SQLUINTEGER bit;
    enum family family;
    const char *declaration;
    SQLSMALLINT result_type; /* of a conversion to it, where the servers have just one */
} convertibles[] = {
#define TYPE(name) "SQL_" #name, SQL_CONVERT_##name, SQL_CVT_##name
    {TYPE(BIT), NUMBER, "BIT", 0},
    {TYPE(TINYINT), NUMBER, "TINYINT", 0},
    {TYPE(SMALLINT), NUMBER, "SMALLINT", 0},
    {TYPE(INTEGER), NUMBER, "INT", 0},
    {TYPE(BIGINT), NUMBER, "BIGINT", 0},
    {TYPE(DECIMAL), NUMBER, "DECIMAL", SQL_DECIMAL},
    {TYPE(NUMERIC), NUMBER, "NUMERIC", SQL_DECIMAL},
    {TYPE(REAL), NUMBER, "FLOAT", SQL_DOUBLE},
    {TYPE(FLOAT), NUMBER, "DOUBLE", SQL_DOUBLE},
    {TYPE(DOUBLE), NUMBER, "DOUBLE", SQL_DOUBLE},
    {TYPE(CHAR), TEXT, "CHAR(20)", 0},
    {TYPE(VARCHAR), TEXT, "VARCHAR(20)", 0},
    {TYPE(LONGVARCHAR), TEXT, "TEXT", 0},
    {TYPE(WCHAR), TEXT, "NCHAR(20)", 0},
    {TYPE(WVARCHAR), TEXT, "NVARCHAR(20)", 0},
    {TYPE(WLONGVARCHAR), TEXT, "TEXT CHARSET utf8mb4", 0},
    {TYPE(BINARY), BYTES, "BINARY", 0},
    {TYPE(VARBINARY), BYTES, "VARBINARY(9)", 0},
    {TYPE(LONGVARBINARY), BYTES, "BLOB", 0},
    {TYPE(DATE), DATE, "DATE", SQL_TYPE_DATE},
    {TYPE(TIME), TIME, "TIME", SQL_TYPE_TIME},
    {TYPE(TIMESTAMP), TIMESTAMP, "DATETIME", SQL_TYPE_TIMESTAMP},
};

static const char *const samples[] = {
    "1", "'1'", "'1'", "'2024-02-29'", "'13:14:15'", "'2024-02-29 13:14:15'"};

static void check_conversion(const struct convertible *from, const struct convertible *to)
{
    static const char *const results[] = {"1",          "1",        "31",
                                          "2024-02-29", "13:14:15", "2024-02-29 13:14:15.000000"};
    static const char *const as_text[] = {"1",          "1",        "1",
                                          "2024-02-29", "13:14:15", "2024-02-29 13:14:15"};
    const char *expected = to->family == TEXT ? as_text[from->family] : results[to->family];
    if (from->family == DATE && to->family == TIMESTAMP)
        expected = "2024-02-29 00:00:00.000000";
    if (to->result_type == SQL_DECIMAL)
        expected = "1.000000000000000000000000000000";
    if (from->family == TEXT)
        odbc_exec(dbc, "UPDATE source SET c = %s, n = n + 1", samples[to->family]);

    SQLHSTMT stmt = odbc_query(dbc, "SELECT {fn CONVERT(c, %s)} FROM source", to->name);
    SQLSMALLINT type;
    assert_ok(STMT, stmt, SQLDescribeCol(stmt, 1, NULL, 0, NULL, &type, NULL, NULL, NULL));
    const char *value = odbc_rows(stmt);
    if (strcmp(value, expected) != 0 || (to->result_type && type != to->result_type))
        fail_msg("%s to %s gave %s, of type %d", from->name, to->name, value, type);
    odbc_free(stmt);
}

static void every_advertised_conversion_works(void **state)
{
    (void)state;
    const struct convertible *end = convertibles + COUNT_OF(convertibles);
    assert_int_equal(number_of(dbc, SQL_CONVERT_FUNCTIONS), SQL_FN_CVT_CONVERT);
    for (const struct convertible *from = convertibles; from < end; from++) {
        odbc_exec(dbc, "CREATE TEMPORARY TABLE source (c %s, n INT) ENGINE=MyISAM",
                  from->declaration);
        odbc_exec(dbc, "INSERT source VALUES (%s, 0)", samples[from->family]);
        SQLUINTEGER left = number_of(dbc, from->item);
        assert_true(left & from->bit);
        for (const struct convertible *to = convertibles; to < end; to++) {
            if (left & to->bit)
                check_conversion(from, to);
            left &= ~to->bit;
        }
        assert_int_equal(left, 0);
        odbc_exec(dbc, "DROP TEMPORARY TABLE source");
    }
}

static void a_number_past_64_bits_is_not_converted_to_another(void **state)
{
    (void)state;
    static const char *const too_large[] = {"18446744073709551615", "'9223372036854775808'",
                                            "-9223372036854775809", "1e30", "1e300"};
    assert_string_equal(odbc_text(dbc, "SELECT {fn CONVERT('9223372036854775807', SQL_BIGINT)}, "
                                       "{fn CONVERT(-9223372036854775808, SQL_BIGINT)}, "
                                       "6 / {fn CONVERT(1.5, SQL_INTEGER)} = 3"),
                        "9223372036854775807,-9223372036854775808,1");
    for (size_t i = 0; i < COUNT_OF(too_large); i++) {
        SQLRETURN code = odbc_try(stmt, "SELECT {fn CONVERT(%s, SQL_BIGINT)}", too_large[i]);
        if (SQL_SUCCEEDED(code))
            code = SQLFetch(stmt);
        assert_fails(STMT, stmt, code, "22003");
    }
}

/* Each bit that `item` claims has a statement here, and each statement runs. */
struct claim {
    SQLUSMALLINT item;
    SQLUINTEGER bits;
    const char *sql;
};

#define GRANTEE " claimant@localhost"
#define GRANT_AND_REVOKE(bit, privilege)                                                           \
    {SQL_SQL92_GRANT, SQL_SG_##bit, "GRANT " privilege " ON c TO" GRANTEE},                        \
    {                                                                                              \
        SQL_SQL92_REVOKE, SQL_SR_##bit, "REVOKE " privilege " ON c FROM" GRANTEE                   \
    }
#define KEY_RULE(bit, rule)                                                                        \
    {SQL_SQL92_FOREIGN_KEY_DELETE_RULE, SQL_SFKD_##bit,                                            \
     "ALTER TABLE d ADD FOREIGN KEY (a) REFERENCES c (a) ON DELETE " rule},                        \
    {                                                                                              \
        SQL_SQL92_FOREIGN_KEY_UPDATE_RULE, SQL_SFKU_##bit,                                         \
            "ALTER TABLE d ADD FOREIGN KEY (a) REFERENCES c (a) ON UPDATE " rule                   \
    }
#define VIEW(name)                                                                                 \
    {                                                                                              \
        SQL_INFO_SCHEMA_VIEWS, SQL_ISV_##name, "DESCRIBE information_schema." #name                \
    }

static const struct claim claims[] = {
    {SQL_CREATE_TABLE,
     SQL_CT_CREATE_TABLE | SQL_CT_COLUMN_CONSTRAINT | SQL_CT_COLUMN_DEFAULT |
         SQL_CT_COLUMN_COLLATION | SQL_CT_TABLE_CONSTRAINT | SQL_CT_CONSTRAINT_NAME_DEFINITION,
     "CREATE TABLE c (a INT PRIMARY KEY, b CHAR DEFAULT 'x' COLLATE latin1_bin, "
     "CONSTRAINT u UNIQUE (b))"},
    {SQL_CREATE_TABLE, SQL_CT_CREATE_TABLE, "CREATE TABLE d (a INT)"},
    {SQL_ALTER_TABLE,
     SQL_AT_ADD_COLUMN | SQL_AT_ADD_COLUMN_SINGLE | SQL_AT_ADD_CONSTRAINT |
         SQL_AT_ADD_COLUMN_DEFAULT | SQL_AT_ADD_COLUMN_COLLATION,
     "ALTER TABLE d ADD COLUMN e CHAR DEFAULT 'x' NOT NULL COLLATE latin1_bin"},
    {SQL_ALTER_TABLE, SQL_AT_SET_COLUMN_DEFAULT, "ALTER TABLE d ALTER e SET DEFAULT 'y'"},
    {SQL_ALTER_TABLE, SQL_AT_DROP_COLUMN_DEFAULT, "ALTER TABLE d ALTER e DROP DEFAULT"},
    {SQL_ALTER_TABLE, SQL_AT_ADD_TABLE_CONSTRAINT | SQL_AT_CONSTRAINT_NAME_DEFINITION,
     "ALTER TABLE d ADD CONSTRAINT v UNIQUE (e)"},
    {SQL_ALTER_TABLE, SQL_AT_DROP_COLUMN, "ALTER TABLE d DROP COLUMN e"},
    {SQL_DDL_INDEX, SQL_DI_CREATE_INDEX, "CREATE INDEX i ON d (a)"},
    {SQL_DDL_INDEX, SQL_DI_DROP_INDEX, "DROP INDEX i ON d"},
    {SQL_INDEX_KEYWORDS, SQL_IK_ALL, "CREATE INDEX j ON c (a ASC, b DESC)"},
    KEY_RULE(CASCADE, "CASCADE"),
    KEY_RULE(NO_ACTION, "NO ACTION"),
    KEY_RULE(SET_NULL, "SET NULL"),
    {SQL_CREATE_VIEW, SQL_CV_CREATE_VIEW | SQL_CV_CHECK_OPTION | SQL_CV_CASCADED,
     "CREATE VIEW v AS SELECT a FROM c WITH CASCADED CHECK OPTION"},
    {SQL_DROP_VIEW, SQL_DV_DROP_VIEW, "DROP VIEW v"},
    {SQL_CREATE_VIEW, SQL_CV_LOCAL, "CREATE VIEW v AS SELECT a FROM c WITH LOCAL CHECK OPTION"},
    {SQL_INSERT_STATEMENT, SQL_IS_INSERT_LITERALS, "INSERT INTO c VALUES (1, 'a')"},
    {SQL_INSERT_STATEMENT, SQL_IS_INSERT_SEARCHED, "INSERT INTO d SELECT a FROM c"},
    {SQL_SQL92_ROW_VALUE_CONSTRUCTOR, SQL_SRVC_VALUE_EXPRESSION | SQL_SRVC_NULL | SQL_SRVC_DEFAULT,
     "INSERT INTO c VALUES (1 + 1, NULL), (3, DEFAULT)"},
    {SQL_SQL92_ROW_VALUE_CONSTRUCTOR, SQL_SRVC_ROW_SUBQUERY, "SELECT (1, 2) = (SELECT 1, 2)"},
    {SQL_SQL92_VALUE_EXPRESSIONS, SQL_SVE_CASE | SQL_SVE_COALESCE | SQL_SVE_NULLIF,
     "SELECT CASE 1 WHEN 1 THEN 2 END, COALESCE(NULL, 1), NULLIF(1, 2)"},
    {SQL_SQL92_PREDICATES,
     SQL_SP_BETWEEN | SQL_SP_COMPARISON | SQL_SP_IN | SQL_SP_ISNOTNULL | SQL_SP_ISNULL |
         SQL_SP_LIKE,
     "SELECT 1 BETWEEN 0 AND 2, 1 <> 2, 1 IN (2), 1 IS NOT NULL, 1 IS NULL, 'a' LIKE '_'"},
    {SQL_SQL92_PREDICATES, SQL_SP_EXISTS | SQL_SP_QUANTIFIED_COMPARISON,
     "SELECT EXISTS (SELECT 1), 1 > ALL (SELECT a FROM c)"},
    {SQL_SUBQUERIES,
     SQL_SQ_COMPARISON | SQL_SQ_EXISTS | SQL_SQ_IN | SQL_SQ_QUANTIFIED |
         SQL_SQ_CORRELATED_SUBQUERIES,
     "SELECT a = (SELECT 1), EXISTS (SELECT 1 FROM d WHERE d.a = c.a), a IN (SELECT a FROM d), "
     "a > ANY (SELECT a FROM d) FROM c"},
    {SQL_SQL92_RELATIONAL_JOIN_OPERATORS,
     SQL_SRJO_CROSS_JOIN | SQL_SRJO_INNER_JOIN | SQL_SRJO_LEFT_OUTER_JOIN | SQL_SRJO_NATURAL_JOIN |
         SQL_SRJO_RIGHT_OUTER_JOIN,
     "SELECT 1 FROM c NATURAL JOIN d CROSS JOIN d e INNER JOIN d f ON TRUE "
     "LEFT OUTER JOIN d g ON TRUE RIGHT OUTER JOIN d h ON TRUE"},
    {SQL_OJ_CAPABILITIES,
     SQL_OJ_LEFT | SQL_OJ_RIGHT | SQL_OJ_NESTED | SQL_OJ_NOT_ORDERED | SQL_OJ_INNER |
         SQL_OJ_ALL_COMPARISON_OPS,
     "SELECT 1 FROM {oj c LEFT OUTER JOIN (d RIGHT OUTER JOIN d e ON e.a < d.a) ON d.a = c.a} "
     "INNER JOIN d f ON f.a = d.a"},
    {SQL_UNION, SQL_U_UNION | SQL_U_UNION_ALL, "SELECT 1 UNION SELECT 1 UNION ALL SELECT 1"},
    {SQL_AGGREGATE_FUNCTIONS,
     SQL_AF_ALL | SQL_AF_AVG | SQL_AF_COUNT | SQL_AF_DISTINCT | SQL_AF_MAX | SQL_AF_MIN |
         SQL_AF_SUM,
     "SELECT AVG(ALL a), COUNT(DISTINCT a), MAX(a), MIN(a), SUM(a) FROM c"},
    {SQL_DATETIME_LITERALS, SQL_DL_SQL92_DATE | SQL_DL_SQL92_TIME | SQL_DL_SQL92_TIMESTAMP,
     "SELECT DATE '2024-02-29', TIME '01:02:03', TIMESTAMP '2024-02-29 01:02:03'"},
    {SQL_SQL92_DATETIME_FUNCTIONS,
     SQL_SDF_CURRENT_DATE | SQL_SDF_CURRENT_TIME | SQL_SDF_CURRENT_TIMESTAMP,
     "SELECT CURRENT_DATE, CURRENT_TIME, CURRENT_TIMESTAMP"},
    {SQL_SQL92_NUMERIC_VALUE_FUNCTIONS,
     SQL_SNVF_BIT_LENGTH | SQL_SNVF_CHAR_LENGTH | SQL_SNVF_CHARACTER_LENGTH | SQL_SNVF_EXTRACT |
         SQL_SNVF_OCTET_LENGTH | SQL_SNVF_POSITION,
     "SELECT BIT_LENGTH(b), CHAR_LENGTH(b), CHARACTER_LENGTH(b), EXTRACT(DAY FROM NOW()), "
     "OCTET_LENGTH(b), POSITION('a' IN b) FROM c"},
    {SQL_SQL92_STRING_FUNCTIONS,
     SQL_SSF_CONVERT | SQL_SSF_LOWER | SQL_SSF_UPPER | SQL_SSF_SUBSTRING | SQL_SSF_TRIM_BOTH |
         SQL_SSF_TRIM_LEADING | SQL_SSF_TRIM_TRAILING,
     "SELECT CONVERT(b USING ascii), LOWER(b), UPPER(b), SUBSTRING(b FROM 1 FOR 1), "
     "TRIM(BOTH FROM b), TRIM(LEADING FROM b), TRIM(TRAILING FROM b) FROM c"},
    GRANT_AND_REVOKE(DELETE_TABLE, "DELETE"),
    GRANT_AND_REVOKE(INSERT_TABLE, "INSERT"),
    GRANT_AND_REVOKE(INSERT_COLUMN, "INSERT (a)"),
    GRANT_AND_REVOKE(REFERENCES_TABLE, "REFERENCES"),
    GRANT_AND_REVOKE(REFERENCES_COLUMN, "REFERENCES (a)"),
    GRANT_AND_REVOKE(SELECT_TABLE, "SELECT"),
    GRANT_AND_REVOKE(UPDATE_TABLE, "UPDATE"),
    GRANT_AND_REVOKE(UPDATE_COLUMN, "UPDATE (a)"),
    {SQL_SQL92_GRANT, SQL_SG_WITH_GRANT_OPTION,
     "GRANT SELECT ON c TO" GRANTEE " WITH GRANT OPTION"},
    VIEW(CHARACTER_SETS),
    VIEW(COLLATIONS),
    VIEW(COLUMN_PRIVILEGES),
    VIEW(COLUMNS),
    VIEW(KEY_COLUMN_USAGE),
    VIEW(REFERENTIAL_CONSTRAINTS),
    VIEW(SCHEMATA),
    VIEW(TABLE_CONSTRAINTS),
    VIEW(TABLE_PRIVILEGES),
    VIEW(TABLES),
    VIEW(VIEWS),
    {SQL_DROP_TABLE, SQL_DT_DROP_TABLE, "DROP TABLE d"},
};

static void every_claimed_form_of_sql_runs(void **state)
{
    (void)state;
    server_sql(server, "CREATE USER" GRANTEE);
    SQLHDBC admin = odbc_connect("SERVER=%s;" ADMIN_LOGIN, server->host);
    for (size_t i = 0; i < COUNT_OF(claims); i++) {
        odbc_exec(admin, "%s", claims[i].sql);
        SQLUINTEGER shown = 0;
        for (size_t other = 0; other < COUNT_OF(claims); other++)
            shown |= claims[other].item == claims[i].item ? claims[other].bits : 0;
        if (number_of(dbc, claims[i].item) != shown)
            fail_msg("item %u claims other bits than %#x", claims[i].item, shown);
    }
    odbc_close(admin);
    assert_fails(STMT, stmt, odbc_try(stmt, "SELECT * INTO copy FROM c"), "42000");
}

/* FIPS Transitional, the next level, has SQL-92's CAST; Intermediate adds FULL OUTER JOIN. */
static void no_level_of_sql_is_claimed_that_the_server_lacks(void **state)
{
    (void)state;
    assert_fails(STMT, stmt, odbc_try(stmt, "SELECT CAST(1 AS SMALLINT)"), "42000");
    assert_fails(STMT, stmt,
                 odbc_try(stmt, "SELECT * FROM (SELECT 1) a FULL OUTER JOIN (SELECT 2) b ON TRUE"),
                 "42000");
    assert_int_equal(number_of(dbc, SQL_SQL_CONFORMANCE), SQL_SC_SQL92_ENTRY);
}

static void the_other_escapes_run_in_any_sql_mode(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"SELECT a, b FROM {oj (SELECT 1 a) x LEFT OUTER JOIN (SELECT 2 b) y ON a = b}", "1,NULL"},
        {"SELECT 'a_' LIKE 'a\\_' {escape '\\'}, 'ab' LIKE 'a\\_' {escape '\\'}", "1,0"},
        {"SELECT 'a%' LIKE 'a!%' {escape '!'}", "1"},
        {"SELECT {ts '2024-02-29 01:02:03.000450000'}", "2024-02-29 01:02:03.000450"},
        {"SELECT {d '2024-02-29'} + {interval -'1-1' year to month}", "2023-01-29"},
        {"SELECT {ts '2024-02-29'} + {interval '1 1:1:1.5' day to second}",
         "2024-03-01 01:01:01.500000"},
        {"SELECT {ts '2024-02-29'} + {interval '1.500000000' second} + {interval '1.' second}",
         "2024-02-29 00:00:02.500000"},
        {"SELECT {fn CONVERT('1.25', SQL_DECIMAL(5,1))}, '{fn x}'", "1.3,{fn x}"},
        {"{call twice({fn ABS(-2)})}", "4"},
    };
    server_sql(server, "CREATE PROCEDURE test.twice(n INT) SELECT 2 * n");
    for (int mode = 0; mode < 2; mode++) {
        odbc_exec(dbc, "SET sql_mode = %s", mode ? "DEFAULT" : "'ANSI,NO_BACKSLASH_ESCAPES'");
        for (size_t i = 0; i < COUNT_OF(cases); i++)
            assert_string_equal(odbc_text(dbc, "%s", cases[i][0]), cases[i][1]);
    }
}

static int start(void **state)
{
    fixture_start(state);
    return fixture_open(state);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_item_is_answered_in_its_own_width),
        cmocka_unit_test(the_data_source_is_described_without_a_query),
        cmocka_unit_test(every_word_that_the_server_reserves_is_a_keyword),
        cmocka_unit_test(keys_change_what_is_advertised),
        cmocka_unit_test(string_functions_give_what_odbc_defines),
        cmocka_unit_test(numeric_functions_give_what_odbc_defines),
        cmocka_unit_test(date_and_system_functions_give_what_odbc_defines),
        cmocka_unit_test(timestamps_add_and_subtract_in_every_unit),
        cmocka_unit_test(every_advertised_conversion_works),
        cmocka_unit_test(a_number_past_64_bits_is_not_converted_to_another),
        cmocka_unit_test(every_claimed_form_of_sql_runs),
        cmocka_unit_test(no_level_of_sql_is_claimed_that_the_server_lacks),
        cmocka_unit_test(the_other_escapes_run_in_any_sql_mode),
    };
    return run_tests_named(argc, argv, tests, start, fixture_stop);
}
