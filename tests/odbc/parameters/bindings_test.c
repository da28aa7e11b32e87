/* Bindings that leave something unsaid: a type, a scale, digits or a length. */
#include "base/span.h"
#include "support/c_text.h"
#include "support/one_server.h"

#define VENDORS "compatibility=vendors"

struct description {
    SQLSMALLINT type;
    SQLULEN size;
    SQLSMALLINT digits;
};

static struct description describe(SQLUSMALLINT number)
{
    struct description given = {0};
    ok(SQLDescribeParam(stmt, number, &given.type, &given.size, &given.digits, NULL));
    return given;
}

static void bind_as(SQLUSMALLINT number, SQLSMALLINT c_type, struct description as, void *value)
{
    ok(SQLBindParameter(stmt, number, SQL_PARAM_INPUT, c_type, as.type, as.size, as.digits, value,
                        0, NULL));
}

static const char *rows_then_close(void)
{
    const char *rows = odbc_rows(stmt);
    ok(SQLFreeStmt(stmt, SQL_CLOSE));
    return rows;
}

static const char *executed(void)
{
    ok(SQLExecute(stmt));
    return rows_then_close();
}

static const char *rows_of(const char *sql)
{
    ok(run(sql));
    return rows_then_close();
}

static SQLHDESC descriptor_of(SQLINTEGER attribute)
{
    SQLHDESC descriptor = NULL;
    ok(SQLGetStmtAttr(stmt, attribute, &descriptor, 0, NULL));
    return descriptor;
}

static void set_field(SQLINTEGER attribute, SQLSMALLINT number, SQLSMALLINT field, intptr_t value)
{
    SQLHDESC descriptor = descriptor_of(attribute);
    assert_ok(DESC, descriptor, SQLSetDescField(descriptor, number, field, (SQLPOINTER)value, 0));
}

static void described_numbers_compare_as_numbers(void **state)
{
    (void)state;
    static const struct {
        SQLSMALLINT c_type;
        const char *values[2];
    } cases[] = {
        {SQL_C_SLONG, {"9", "10"}},
        {SQL_C_STINYINT, {"-2", "-1"}},
        {SQL_C_UBIGINT, {"9", "18446744073709551615"}},
        {SQL_C_DOUBLE, {"9.5", "10"}},
        {SQL_C_FLOAT, {"9.5", "10"}},
        {SQL_C_NUMERIC, {"95e-1", "10e0"}},
    };
    static const char *const keys[] = {"", "NO_SSPS=1", "wideColumns=1", VENDORS};
    for (size_t key = 0; key < COUNT_OF(keys); key++) {
        fixture_connect("%s", keys[key]);
        for (size_t i = 0; i < COUNT_OF(cases); i++) {
            union c_buffer values[2];
            ok(prepare("SELECT ? < ?"));
            for (SQLUSMALLINT at = 0; at < 2; at++) {
                c_text_read(cases[i].values[at], cases[i].c_type, &values[at]);
                bind_as(at + 1, cases[i].c_type, describe(at + 1), &values[at]);
            }
            assert_string_equal(executed(), "1");
        }
    }
}

static void described_numbers_are_stored_as_bits(void **state)
{
    (void)state;
    SQLINTEGER five = 5;
    SQLCHAR truth = 1;
    server_sql(server, "CREATE TABLE bits (byte BIT(8), flag BIT(1))");
    ok(prepare("INSERT INTO bits VALUES (?, ?)"));
    bind_as(1, SQL_C_SLONG, describe(1), &five);
    bind_as(2, SQL_C_BIT, describe(2), &truth);
    ok(SQLExecute(stmt));
    assert_table("SELECT byte + 0, flag + 0 FROM bits", "5,1");
}

static void a_description_is_known_however_it_comes_back(void **state)
{
    (void)state;
    static const char sql[] = "SELECT ? < '10'";
    SQLINTEGER nine = 9;
    ok(prepare(sql));
    struct description given = describe(1);
    bind_as(1, SQL_C_SLONG, (struct description){.type = given.type}, &nine);
    assert_string_equal(executed(), "1");
    /* npm's odbc prepares only to describe. */
    assert_string_equal(rows_of(sql), "1");

    fixture_connect("%s", "");
    bind_as(1, SQL_C_SLONG, given, &nine);
    assert_string_equal(rows_of(sql), "1");

    fixture_connect("%s", "");
    ok(prepare(sql));
    set_field(SQL_ATTR_IMP_PARAM_DESC, 1, SQL_DESC_CONCISE_TYPE, describe(1).type);
    set_field(SQL_ATTR_APP_PARAM_DESC, 1, SQL_DESC_CONCISE_TYPE, SQL_C_SLONG);
    set_field(SQL_ATTR_APP_PARAM_DESC, 1, SQL_DESC_DATA_PTR, (intptr_t)&nine);
    assert_string_equal(executed(), "1");
}

static void a_number_goes_as_text_when_the_program_asks(void **state)
{
    (void)state;
    SQLINTEGER nine = 9;
    struct description text = {.type = SQL_VARCHAR};
    ok(prepare("SELECT ? < '10', ? < '10', ? < '10'"));
    bind_as(1, SQL_C_SLONG, text, &nine);
    describe(1);
    describe(2);
    bind_as(2, SQL_C_SLONG, (struct description){.type = SQL_VARCHAR, .size = 20}, &nine);
    bind_as(3, SQL_C_SLONG, text, &nine);
    assert_string_equal(executed(), "0,0,0");

    ok(prepare("SELECT ? < '10'"));
    bind_as(1, SQL_C_SLONG, text, &nine);
    assert_string_equal(executed(), "0");
}

static void the_described_size_serves_as_a_precision(void **state)
{
    (void)state;
    union c_buffer value;
    c_text_read("4250e-2", SQL_C_NUMERIC, &value);
    ok(prepare("SELECT ? = 42.5"));
    struct description given = describe(1);
    assert_int_equal(given.size, 65535);
    bind_as(1, SQL_C_NUMERIC, given, &value);
    set_field(SQL_ATTR_APP_PARAM_DESC, 1, SQL_DESC_PRECISION, (intptr_t)given.size);
    set_field(SQL_ATTR_APP_PARAM_DESC, 1, SQL_DESC_DATA_PTR, (intptr_t)&value);
    assert_string_equal(executed(), "1");
}

static void the_apd_alone_sets_a_parameter(void **state)
{
    (void)state;
    static const struct {
        SQLSMALLINT c_type;
        const char *value;
    } cases[] = {
        {SQL_C_SLONG, "9"},
        {SQL_C_WCHAR, "é"},
        {SQL_C_TYPE_DATE, "2024-02-29"},
        {SQL_C_BINARY, "FF"},
    };
    union c_buffer values[COUNT_OF(cases)];
    for (SQLSMALLINT i = 0; i < (SQLSMALLINT)COUNT_OF(cases); i++) {
        c_text_read(cases[i].value, cases[i].c_type, &values[i]);
        set_field(SQL_ATTR_APP_PARAM_DESC, i + 1, SQL_DESC_CONCISE_TYPE, cases[i].c_type);
        set_field(SQL_ATTR_APP_PARAM_DESC, i + 1, SQL_DESC_DATA_PTR, (intptr_t)&values[i]);
    }
    static const char sql[] = "SELECT ? < '10', ?, DAY(?), HEX(?)";
    assert_string_equal(rows_of(sql), "1,é,29,FF");
    /* A later record of the IPD leaves blank ones before it. */
    bind_as(4, SQL_C_CHAR, (struct description){.type = SQL_VARCHAR}, "a");
    assert_string_equal(rows_of(sql), "1,é,29,61");

    set_field(SQL_ATTR_APP_PARAM_DESC, 1, SQL_DESC_CONCISE_TYPE, SQL_C_DEFAULT);
    set_field(SQL_ATTR_APP_PARAM_DESC, 1, SQL_DESC_DATA_PTR, (intptr_t)&values[0]);
    fails(run(sql), "HY004");
}

static void a_time_warns_of_digits_that_it_does_not_declare(void **state)
{
    (void)state;
    SQL_TIMESTAMP_STRUCT value = {2024, 2, 29, 1, 2, 3, 250000000};
    ok(prepare("SELECT MICROSECOND(?)"));
    bind_as(1, SQL_C_TYPE_TIMESTAMP, (struct description){SQL_TYPE_TIME, 10, 1}, &value);
    warns(SQLExecute(stmt), "01S07");
    assert_string_equal(odbc_rows(stmt), "250000");
    bind_as(1, SQL_C_TYPE_TIMESTAMP, (struct description){SQL_TYPE_TIME, 11, 2}, &value);
    assert_string_equal(executed(), "250000");
}

static const char *numeric_sent(const char *text, SQLSMALLINT digits)
{
    static union c_buffer value;
    c_text_read(text, SQL_C_NUMERIC, &value);
    bind_as(1, SQL_C_NUMERIC, (struct description){SQL_DECIMAL, 10, digits}, &value);
    return rows_of("SELECT CAST(? AS DECIMAL(10,3))");
}

static void the_vendors_scale_a_numeric_by_its_decimal_digits(void **state)
{
    (void)state;
    assert_string_equal(numeric_sent("4250e0", 2), "4250.000");
    assert_string_equal(numeric_sent("4250e-3", 0), "4.250");
    fixture_connect(VENDORS);
    assert_string_equal(numeric_sent("4250e0", 2), "42.500");
    assert_string_equal(numeric_sent("4250e-3", 2), "42.500");
    assert_string_equal(numeric_sent("4250e-3", 0), "4250.000");
}

static const char *fetched_with_scale_first(bool by_bind_col)
{
    static char text[C_TEXT_SIZE];
    static union c_buffer value;
    set_field(SQL_ATTR_APP_ROW_DESC, 1, SQL_DESC_SCALE, 2);
    set_field(SQL_ATTR_APP_ROW_DESC, 1, SQL_DESC_PRECISION, 9);
    if (by_bind_col) {
        ok(SQLBindCol(stmt, 1, SQL_C_NUMERIC, &value, sizeof value, NULL));
    } else {
        set_field(SQL_ATTR_APP_ROW_DESC, 1, SQL_DESC_TYPE, SQL_C_NUMERIC);
        set_field(SQL_ATTR_APP_ROW_DESC, 1, SQL_DESC_DATA_PTR, (intptr_t)&value);
    }
    ok(odbc_try(stmt, "SELECT 42.55"));
    assert_ok(STMT, stmt, SQLFetch(stmt));
    ok(SQLFreeStmt(stmt, SQL_UNBIND));
    c_text_show(text, SQL_C_NUMERIC, &value, 0);
    must_print(text + strlen(text), sizeof text - strlen(text), " of %d", value.numeric.precision);
    return text;
}

static void the_vendors_keep_a_scale_that_was_set_before_its_type(void **state)
{
    (void)state;
    assert_string_equal(fetched_with_scale_first(false), "42e0 of 38");
    assert_string_equal(fetched_with_scale_first(true), "42e0 of 38");
    fixture_connect(VENDORS);
    assert_string_equal(fetched_with_scale_first(false), "4255e-2 of 9");
    assert_string_equal(fetched_with_scale_first(true), "4255e-2 of 9");
}

static const char *sent_from_short_buffers(void)
{
    static SQLWCHAR wide[] = {'a', 'b', 'c', 'd', 0};
    static SQLLEN terminated = SQL_NTS;
    ok(bind_text(1, "abcd", 3, NULL));
    ok(SQLBindParameter(stmt, 2, SQL_PARAM_INPUT, SQL_C_WCHAR, SQL_WVARCHAR, 0, 0, wide, 5, NULL));
    ok(bind_text(3, "ab\0d", 4, NULL));
    ok(bind_text(4, "abcd", 0, NULL));
    ok(bind_text(5, "abcd", 3, &terminated));
    return rows_of("SELECT ?, ?, LENGTH(?), ?, ?");
}

static void the_vendors_end_text_with_its_buffer(void **state)
{
    (void)state;
    assert_string_equal(sent_from_short_buffers(), "abcd,abcd,2,abcd,abcd");
    fixture_connect(VENDORS);
    assert_string_equal(sent_from_short_buffers(), "abc,ab,2,abcd,abcd");

    /* nanodbc's way, in which BufferLength is not the buffer's. */
    static char text[70001];
    memset(text, 'x', sizeof text - 1);
    ok(prepare("SELECT LENGTH(?)"));
    struct description given = describe(1);
    ok(SQLBindParameter(stmt, 1, SQL_PARAM_INPUT, SQL_C_CHAR, given.type, given.size, given.digits,
                        text, (SQLLEN)given.size, NULL));
    assert_string_equal(executed(), "70000");
}

static void an_edit_does_not_store_what_a_lenient_fetch_altered(void **state)
{
    (void)state;
    server_sql(server,
               "CREATE TABLE loose (k INT PRIMARY KEY, n INT, flag TINYINT, blank VARCHAR(9), "
               "fine VARCHAR(40), day VARCHAR(40)); INSERT INTO loose VALUES (1, 1, 7, '', "
               "'2024-02-29 01:02:03.1234567891', '2024-02-29')");
    static const SQLSMALLINT c_types[] = {SQL_C_SLONG, SQL_C_BIT, SQL_C_TYPE_TIMESTAMP,
                                          SQL_C_TYPE_TIMESTAMP, SQL_C_TYPE_TIME};
    union c_buffer values[COUNT_OF(c_types)];
    SQLLEN lengths[COUNT_OF(c_types)];
    ok(set_number(SQL_ATTR_CURSOR_TYPE, SQL_CURSOR_STATIC));
    ok(run("SELECT n, flag, blank, fine, day, k FROM loose"));
    for (size_t i = 0; i < COUNT_OF(c_types); i++)
        ok(SQLBindCol(stmt, (SQLUSMALLINT)(i + 1), c_types[i], &values[i], 0, &lengths[i]));
    warns(SQLFetch(stmt), "01S07");
    values[0].medium = 2;
    ok(SQLSetPos(stmt, 1, SQL_UPDATE, SQL_LOCK_NO_CHANGE));
    assert_table("SELECT * FROM loose", "1,2,7,,2024-02-29 01:02:03.1234567891,2024-02-29");
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        on_one_server(described_numbers_compare_as_numbers),
        on_one_server(described_numbers_are_stored_as_bits),
        on_one_server(a_description_is_known_however_it_comes_back),
        on_one_server(a_number_goes_as_text_when_the_program_asks),
        on_one_server(the_described_size_serves_as_a_precision),
        on_one_server(the_apd_alone_sets_a_parameter),
        on_one_server(a_time_warns_of_digits_that_it_does_not_declare),
        on_one_server(the_vendors_scale_a_numeric_by_its_decimal_digits),
        on_one_server(the_vendors_keep_a_scale_that_was_set_before_its_type),
        on_one_server(the_vendors_end_text_with_its_buffer),
        on_one_server(an_edit_does_not_store_what_a_lenient_fetch_altered),
    };
    return run_tests_named(argc, argv, tests, start_server, fixture_stop);
}
