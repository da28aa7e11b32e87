/* How columns are described, and seeded rows on which the two protocols must agree. */
#include "base/buffer.h"
#include "support/fixture.h"
#include "support/ways.h"

#include <inttypes.h>
#include <stdlib.h>

enum {
    ROWS = 120,
    SEED = 20240229,
};

static SQLLEN attribute(SQLHSTMT stmt, size_t column, SQLUSMALLINT field)
{
    SQLLEN value = 0;
    assert_ok(STMT, stmt,
              SQLColAttribute(stmt, (SQLUSMALLINT)column, field, NULL, 0, NULL, &value));
    return value;
}

/* "name type size digits display octets", and "unsigned" for a number that is. */
static const char *described(SQLHSTMT stmt, size_t column)
{
    static char text[128];
    SQLCHAR name[32];
    SQLSMALLINT type = 0;
    SQLSMALLINT digits = 0;
    SQLULEN size = 0;
    assert_ok(STMT, stmt,
              SQLColAttribute(stmt, (SQLUSMALLINT)column, SQL_DESC_TYPE_NAME, name, sizeof name,
                              NULL, NULL));
    assert_ok(
        STMT, stmt,
        SQLDescribeCol(stmt, (SQLUSMALLINT)column, NULL, 0, NULL, &type, &size, &digits, NULL));
    bool is_unsigned = attribute(stmt, column, SQL_DESC_UNSIGNED) &&
                       attribute(stmt, column, SQL_DESC_NUM_PREC_RADIX);
    must_print(text, sizeof text, "%s %d %lu %d %ld %ld%s", name, type, (unsigned long)size, digits,
               (long)attribute(stmt, column, SQL_DESC_DISPLAY_SIZE),
               (long)attribute(stmt, column, SQL_DESC_OCTET_LENGTH),
               is_unsigned ? " unsigned" : "");
    return text;
}

#define LARGEST " 2147483647 0 2147483647 2147483647"

static const struct {
    const char *type;
    const char *described;
    const char *on_mysql; /* where that differs; "" where it lacks the type */
} declared[] = {
    {"TINYINT(1)", "TINYINT -6 3 0 4 1", NULL},
    {"MEDIUMINT", "MEDIUMINT 4 7 0 8 4", NULL},
    {"INT(15) ZEROFILL", "INT UNSIGNED 4 10 0 15 4 unsigned", NULL},
    {"BIGINT UNSIGNED", "BIGINT UNSIGNED -5 20 0 20 8 unsigned", NULL},
    {"YEAR", "YEAR 5 4 0 4 2 unsigned", NULL},
    {"DECIMAL(65,30)", "DECIMAL 3 65 30 67 67", NULL},
    {"DECIMAL(60,35)", "DECIMAL 3 60 35 62 62", ""},
    {"DECIMAL(5,5)", "DECIMAL 3 5 5 8 8", NULL},
    {"DECIMAL(10) UNSIGNED", "DECIMAL 3 10 0 12 12 unsigned", NULL},
    {"FLOAT", "FLOAT 7 7 0 14 4", NULL},
    {"DOUBLE", "DOUBLE 8 15 0 24 8", NULL},
    {"BIT(1)", "BIT -7 1 0 1 1", NULL},
    {"BIT(12)", "BIT -2 2 0 4 2", NULL},
    {"DATE", "DATE 91 10 0 10 6", NULL},
    {"TIME(2)", "TIME 92 11 2 13 6", NULL},
    {"DATETIME(6)", "DATETIME 93 26 6 26 16", NULL},
    {"TIMESTAMP NULL", "TIMESTAMP 93 19 0 19 16", NULL},
    {"CHAR(5) CHARSET latin1", "CHAR 1 5 0 5 20", NULL},
    {"VARCHAR(300) COLLATE utf8mb4_bin", "VARCHAR 12 300 0 300 1200", NULL},
    {"ENUM('a', 'unsigned')", "ENUM 1 8 0 8 32", NULL},
    {"SET('a', 'bc')", "SET 1 4 0 4 16", NULL},
    {"TINYTEXT", "TINYTEXT -1 255 0 255 1020", NULL},
    {"TEXT CHARSET utf8", "TEXT -1 65535 0 65535 262140", NULL},
    {"TEXT CHARSET utf16", "TEXT -1 65535 0 65535 262140", NULL},
    {"MEDIUMTEXT", "MEDIUMTEXT -1 16777215 0 16777215 67108860", NULL},
    {"LONGTEXT", "LONGTEXT -1" LARGEST, NULL},
    {"JSON", "LONGTEXT -1" LARGEST, "JSON -1" LARGEST},
    {"BINARY(3)", "BINARY -2 3 0 6 3", NULL},
    {"VARBINARY(3)", "VARBINARY -3 3 0 6 3", NULL},
    {"BLOB", "BLOB -4 65535 0 131070 65535", NULL},
    {"LONGBLOB", "LONGBLOB -4" LARGEST, NULL},
    {"POLYGON", "GEOMETRY -4" LARGEST, NULL},
    {"UUID", "UUID 1 36 0 36 144", ""},
    {"INET6", "INET6 1 39 0 39 156", ""},
};

/* `name` is the catalog's for the type, where it is not the result's; else NULL. */
static void assert_catalog_agrees(SQLHSTMT catalog, SQLHSTMT stmt, size_t column, const char *name)
{
    char fields[4][32];
    assert_ok(STMT, catalog, SQLFetch(catalog));
    for (SQLUSMALLINT i = 0; i < 4; i++)
        assert_ok(STMT, catalog,
                  SQLGetData(catalog, 5 + i, SQL_C_CHAR, fields[i], sizeof fields[i], NULL));
    char start[128];
    if (name)
        assert_string_equal(fields[1], name);
    must_print(start, sizeof start, "%s %s %s ", name ? "" : fields[1], fields[0], fields[2]);
    assert_contains(described(stmt, column), start);
    assert_int_equal(strtol(fields[3], NULL, 10), attribute(stmt, column, SQL_DESC_OCTET_LENGTH));
}

static void every_type_is_described_as_the_catalog_lists_it(void **state)
{
    (void)state;
    const char *expected[COUNT_OF(declared)];
    size_t count = 0;
    struct buffer columns = {0};
    for (size_t i = 0; i < COUNT_OF(declared); i++) {
        expected[count] = declared[i].on_mysql && !installation()->is_mariadb
                              ? declared[i].on_mysql
                              : declared[i].described;
        if (expected[count][0])
            buffer_append_format(&columns, ", c%zu %s", count++, declared[i].type);
    }
    server_sql(server, "CREATE TABLE test.declared (%s)", buffer_text(&columns) + 1);
    buffer_free(&columns);

    for (size_t side = 0; side < 2; side++) {
        SQLHSTMT stmt = odbc_query(plain_ways.connections[side], "SELECT * FROM declared");
        SQLHSTMT catalog = odbc_statement(plain_ways.connections[side]);
        assert_ok(STMT, catalog,
                  SQLColumns(catalog, NULL, 0, NULL, 0, (SQLCHAR *)"declared", SQL_NTS, NULL, 0));
        for (size_t i = 0; i < count; i++) {
            assert_string_equal(described(stmt, i + 1), expected[i]);
            assert_catalog_agrees(catalog, stmt, i + 1, NULL);
        }
        odbc_free(catalog);
        odbc_free(stmt);
    }
}

static void an_expression_is_described_within_the_limits_of_its_type(void **state)
{
    (void)state;
    ways_exec(&plain_ways, "SET @d = 1.5");
    for (size_t side = 0; side < 2; side++) {
        SQLHSTMT stmt = odbc_query(plain_ways.connections[side], "SELECT @d");
        assert_contains(described(stmt, 1),
                        installation()->is_mariadb ? "DECIMAL 3 65 38 " : "DECIMAL 3 65 30 ");
        odbc_free(stmt);
    }
}

static void type_info_gives_the_largest_sizes(void **state)
{
    (void)state;
    static const struct {
        SQLSMALLINT type;
        const char *start;
    } cases[] = {
        {SQL_TYPE_TIMESTAMP, "DATETIME,93,26,"},
        {SQL_DECIMAL, "DECIMAL,3,65,"},
        {SQL_WVARCHAR, "VARCHAR,-9,65533,"},
        {SQL_LONGVARBINARY, "LONGBLOB,-4,2147483647,"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        SQLHSTMT stmt = odbc_statement(plain_ways.connections[0]);
        assert_ok(STMT, stmt, SQLGetTypeInfo(stmt, cases[i].type));
        assert_memory_equal(odbc_rows(stmt), cases[i].start, strlen(cases[i].start));
        odbc_free(stmt);
    }
}

static void keys_change_descriptions(void **state)
{
    (void)state;
    static const char query[] = "SELECT * FROM keyed";
    server_sql(server, "CREATE TABLE test.keyed (a LONGTEXT, b BIGINT, c TIME, d DATE NOT NULL)");
    SQLHDBC dbc = odbc_connect(
        "SERVER=%s;maxColumnSize=4000;NO_BIGINT=1;timeAsText=1;ZERO_DATE_TO_MIN=1", server->host);
    SQLHSTMT stmt = odbc_query(dbc, query);
    assert_string_equal(described(stmt, 1), "LONGTEXT -1 4000 0 4000 16000");
    assert_string_equal(described(stmt, 2), "BIGINT 4 10 0 20 4");
    assert_string_equal(described(stmt, 3), "TIME 12 10 0 10 40");
    assert_int_equal(attribute(stmt, 4, SQL_DESC_NULLABLE), SQL_NO_NULLS);
    odbc_close(dbc);

    stmt = odbc_query(plain_ways.connections[0], query);
    assert_int_equal(attribute(stmt, 4, SQL_DESC_NULLABLE), SQL_NULLABLE);
    odbc_free(stmt);
}

static void the_vendors_descriptions_suit_their_values(void **state)
{
    (void)state;
    static const char *const expected[][2] = {
        {"tinyint 5 3 0 4 2", "TINYINT"},
        {"tinyint 5 3 0 3 2", "TINYINT UNSIGNED"},
        {"smallint 4 5 0 5 4", "SMALLINT UNSIGNED"},
        {"mediumint 4 8 0 8 4", "MEDIUMINT UNSIGNED"},
        {"integer -5 10 0 10 8", "INT UNSIGNED"},
        {"integer 4 10 0 11 4", "INT"},
        {"varbinary -3 9 0 9 9", "VARBINARY"},
        {"varchar 12 9 0 9 36", "VARCHAR"},
    };
    server_sql(server,
               "CREATE TABLE test.wider (a TINYINT, b TINYINT UNSIGNED, c SMALLINT UNSIGNED, "
               "d MEDIUMINT UNSIGNED, e INT UNSIGNED, f INT, g VARBINARY(9), h VARCHAR(9))");
    SQLHDBC dbc = odbc_connect("SERVER=%s;compatibility=vendors", server->host);
    SQLHSTMT stmt = odbc_query(dbc, "SELECT * FROM wider");
    SQLHSTMT catalog = odbc_statement(dbc);
    assert_ok(STMT, catalog,
              SQLColumns(catalog, NULL, 0, NULL, 0, (SQLCHAR *)"wider", SQL_NTS, NULL, 0));
    for (size_t i = 0; i < COUNT_OF(expected); i++) {
        assert_string_equal(described(stmt, i + 1), expected[i][0]);
        assert_catalog_agrees(catalog, stmt, i + 1, expected[i][1]);
    }
    assert_int_equal(attribute(stmt, 5, SQL_DESC_UNSIGNED), SQL_FALSE);

    /* A client that creates tables takes the first row. */
    catalog = odbc_statement(dbc);
    assert_ok(STMT, catalog, SQLGetTypeInfo(catalog, SQL_SMALLINT));
    const char *rows = odbc_rows(catalog);
    assert_memory_equal(rows, "SMALLINT,5,", strlen("SMALLINT,5,"));
    assert_contains(rows, ";TINYINT,5,");
    odbc_close(dbc);
}

enum source {
    ANY_INTEGER,
    ANY_REAL,
    ANY_DATE,
    ANY_TIME,
    ANY_TEXT,
};

static const struct {
    const char *type;
    enum source source;
} seeded[] = {
    {"TINYINT", ANY_INTEGER},
    {"SMALLINT UNSIGNED", ANY_INTEGER},
    {"MEDIUMINT", ANY_INTEGER},
    {"INT(8) ZEROFILL", ANY_INTEGER},
    {"BIGINT", ANY_INTEGER},
    {"BIGINT UNSIGNED", ANY_INTEGER},
    {"YEAR", ANY_INTEGER},
    {"BIT(20)", ANY_INTEGER},
    {"FLOAT", ANY_REAL},
    {"DOUBLE", ANY_REAL},
    {"FLOAT(12,4)", ANY_REAL},
    {"DOUBLE(40,18)", ANY_REAL},
    {"DOUBLE(9,2) ZEROFILL", ANY_REAL},
    {"DECIMAL(12,2)", ANY_REAL},
    {"DECIMAL(65,30)", ANY_REAL},
    {"DECIMAL(9,3) ZEROFILL", ANY_REAL},
    {"DATE", ANY_DATE},
    {"DATETIME", ANY_DATE},
    {"DATETIME(4)", ANY_DATE},
    {"TIMESTAMP(6) NULL", ANY_DATE},
    {"TIME", ANY_TIME},
    {"TIME(5)", ANY_TIME},
    {"VARCHAR(20)", ANY_TEXT},
    {"BLOB", ANY_TEXT},
};

static void literal_append(struct buffer *sql, enum source source, uint64_t *seed)
{
    static const char *const words[] = {"", "0", "-1.5", "é😀", "2020-01-02", "12:00:00"};
    uint64_t bits = random_next(seed);
    bits >>= random_next(seed) % 64;
    const char *sign = random_next(seed) % 3 ? "" : "-";
    unsigned part[4];
    for (size_t i = 0; i < COUNT_OF(part); i++)
        part[i] = random_next(seed) % 8 ? (unsigned)(random_next(seed) % 1000000) : 0;
    if (source == ANY_INTEGER)
        buffer_append_format(sql, "%s%" PRIu64, sign, bits);
    else if (source == ANY_REAL)
        buffer_append_format(sql, "%s%" PRIu64 "e%d", sign, bits,
                             part[0] % 8 ? -(int)(part[1] % 20) : (int)(part[1] % 90) - 60);
    else if (source == ANY_DATE)
        buffer_append_format(sql, "'%u-%u-%u %u:%u:%u.%06u'", 1960 + part[0] % 80, part[1] % 13,
                             part[2] % 32, part[3] % 24, part[3] % 59, part[3] % 60, part[3]);
    else if (source == ANY_TIME)
        buffer_append_format(sql, "'%s%u:%u:%u.%06u'", sign, part[0] % (bits % 2 ? 24 : 838),
                             part[1] % 60, part[2] % 60, part[3]);
    else
        buffer_append_format(sql, "'%s'", words[part[0] % COUNT_OF(words)]);
}

static void seeded_table_make(void)
{
    uint64_t seed = SEED;
    struct buffer sql = {0};
    buffer_append_text(&sql, "SET NAMES utf8mb4, sql_mode = 'ALLOW_INVALID_DATES'; CREATE TABLE "
                             "test.seeded (id INT PRIMARY KEY");
    for (size_t i = 0; i < COUNT_OF(seeded); i++)
        buffer_append_format(&sql, ", c%zu %s", i, seeded[i].type);
    buffer_append_text(&sql, "); INSERT INTO test.seeded VALUES ");
    for (int row = 0; row < ROWS; row++) {
        buffer_append_format(&sql, "%s(%d", row > 0 ? "," : "", row);
        for (size_t i = 0; i < COUNT_OF(seeded); i++) {
            buffer_append_byte(&sql, ',');
            literal_append(&sql, seeded[i].source, &seed);
        }
        buffer_append_byte(&sql, ')');
    }
    server_sql(server, "%s", buffer_text(&sql));
    buffer_free(&sql);
}

static void cell_show(char *text, SQLHSTMT stmt, size_t column, SQLSMALLINT c_type)
{
    union c_buffer value;
    SQLLEN length = 0;
    struct wanted wanted = {.c_type = c_type, .capacity = C_TEXT_SIZE / 2};
    SQLRETURN result =
        SQLGetData(stmt, (SQLUSMALLINT)column, c_type, &value, wanted.capacity, &length);
    ways_show(text, stmt, result, wanted, &value, length);
}

/* Prepared, the first connection reads binary rows; the second always reads text. */
static void assert_protocols_agree(const char *expression)
{
    static const SQLSMALLINT c_types[] = {
        SQL_C_CHAR,           SQL_C_WCHAR,
        SQL_C_BINARY,         SQL_C_BIT,
        SQL_C_UTINYINT,       SQL_C_SLONG,
        SQL_C_SBIGINT,        SQL_C_UBIGINT,
        SQL_C_FLOAT,          SQL_C_DOUBLE,
        SQL_C_NUMERIC,        SQL_C_TYPE_DATE,
        SQL_C_TYPE_TIME,      SQL_C_INTERVAL_DAY_TO_SECOND,
        SQL_C_TYPE_TIMESTAMP,
    };
    struct buffer sql = {0};
    for (size_t i = 0; i < COUNT_OF(c_types); i++)
        buffer_append_format(&sql, "%s%s", i > 0 ? ", " : "SELECT ", expression);
    buffer_append_text(&sql, " FROM seeded ORDER BY id");
    SQLHSTMT binary = odbc_statement(plain_ways.connections[0]);
    assert_ok(STMT, binary, SQLPrepare(binary, (SQLCHAR *)buffer_text(&sql), SQL_NTS));
    assert_ok(STMT, binary, SQLExecute(binary));
    SQLHSTMT text = odbc_query(plain_ways.connections[1], "%s", sql.data);
    buffer_free(&sql);

    /* A time becomes a timestamp with today's date, which may change between two calls. */
    SQLLEN type = attribute(binary, 1, SQL_DESC_CONCISE_TYPE);
    size_t count = COUNT_OF(c_types) - (type == SQL_TYPE_TIME || type == SQL_VARCHAR);
    for (int row = 0; row < ROWS; row++) {
        assert_ok(STMT, binary, SQLFetch(binary));
        assert_ok(STMT, text, SQLFetch(text));
        for (size_t i = 0; i < count; i++) {
            char shown[2][C_TEXT_SIZE];
            cell_show(shown[0], binary, i + 1, c_types[i]);
            cell_show(shown[1], text, i + 1, c_types[i]);
            if (strcmp(shown[0], shown[1]) != 0)
                support_fail("%s in row %d as C type %d is %s in binary and %s in text", expression,
                             row, c_types[i], shown[0], shown[1]);
        }
    }
    odbc_free(binary);
    odbc_free(text);
}

static void binary_and_text_rows_give_the_same_values(void **state)
{
    (void)state;
    static const char *const expressions[] = {
        "c9 / 3",
        "c10 * 7",
        "c11 / 3",
        "ROUND(c9, 2)",
        "COALESCE(c8)",
        "COALESCE(c10)",
        "c8 + 0",
        "c13 / 7",
        "COALESCE(c3)",
        "IF(id, c6, c6)",
        "COALESCE(c7)",
        "c5 DIV 2",
        "c0 * 1000",
        "IF(id % 2, c0, c2)",
        "FROM_UNIXTIME(c10)",
        "COALESCE(c16, c18)",
        "c18 + INTERVAL 1.5 SECOND",
        "TIMEDIFF(c21, c20)",
        "SEC_TO_TIME(c10)",
        "FROM_UNIXTIME(c9)",
        "UNIX_TIMESTAMP(c19)",
        "IF(id % 2, c17, c18)",
        "DATE(c18)",
        "NULL",
    };
    long long executions = server_status(server, "Com_stmt_execute");
    for (size_t i = 0; i < COUNT_OF(seeded); i++) {
        char name[8];
        must_print(name, sizeof name, "c%zu", i);
        assert_protocols_agree(name);
    }
    for (size_t i = 0; i < COUNT_OF(expressions); i++)
        assert_protocols_agree(expressions[i]);
    assert_int_equal(server_status(server, "Com_stmt_execute") - executions,
                     COUNT_OF(seeded) + COUNT_OF(expressions));
}

/* The driver writes the text itself, so agreeing with itself is not enough. */
static void text_is_the_servers_and_fits_the_display_size(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT_OF(seeded); i++) {
        if (seeded[i].source == ANY_TEXT || strstr(seeded[i].type, "BIT"))
            continue;
        char *sql = must_format("SELECT c%zu FROM test.seeded ORDER BY id", i);
        char *printed = must_format("%s", server_text(server, "%s", sql));
        char *rest = printed;
        SQLHSTMT stmt = odbc_query(plain_ways.connections[0], "%s", sql);
        size_t display_size = (size_t)attribute(stmt, 1, SQL_DESC_DISPLAY_SIZE);
        while (SQLFetch(stmt) == SQL_SUCCESS) {
            char shown[C_TEXT_SIZE];
            const char *wanted = strsep(&rest, ";");
            cell_show(shown, stmt, 1, SQL_C_CHAR);
            assert_in_range(strlen(shown), 1, display_size);
            bool negative_zero = wanted[0] == '-' && strspn(wanted + 1, "0.") == strlen(wanted + 1);
            if (strlen(wanted) <= display_size)
                assert_string_equal(shown, wanted + negative_zero);
            else
                assert_true(strchr(shown, 'e') && strtod(shown, NULL) == strtod(wanted, NULL));
        }
        assert_null(rest);
        odbc_free(stmt);
        free(printed);
        free(sql);
    }
}

static int start(void **state)
{
    ways_start(state);
    seeded_table_make();
    return 0;
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_type_is_described_as_the_catalog_lists_it),
        cmocka_unit_test(an_expression_is_described_within_the_limits_of_its_type),
        cmocka_unit_test(type_info_gives_the_largest_sizes),
        cmocka_unit_test(keys_change_descriptions),
        cmocka_unit_test(the_vendors_descriptions_suit_their_values),
        cmocka_unit_test(binary_and_text_rows_give_the_same_values),
        cmocka_unit_test(text_is_the_servers_and_fits_the_display_size),
    };
    return run_tests_named(argc, argv, tests, start, ways_stop);
}
