/* MS Query's calls (legacy Excel): an ODBC 2 application with narrow text. */
#include "replay.h"

#define TEXT(text) (SQLCHAR *)(text), SQL_NTS

static SQLHENV env;

static int start(void **state)
{
    shop_open(state);
    odbc_add_ini("[shop]\nDriver = Turnout\nSERVER = %s\nDATABASE = test\n", fleet->hosts);
    assert_int_equal(SQLAllocEnv(&env), SQL_SUCCESS);
    assert_ok(ENV, env, SQLAllocConnect(env, &dbc));
    assert_ok(DBC, dbc, SQLConnect(dbc, TEXT("shop"), TEXT(APP_USER), TEXT(APP_PASSWORD)));
    return 0;
}

static int stop(void **state)
{
    fixture_stop(state);
    SQLFreeEnv(env);
    return 0;
}

static int statement_allocate(void **state)
{
    (void)state;
    assert_ok(DBC, dbc, SQLAllocStmt(dbc, &stmt));
    return 0;
}

static int statement_drop(void **state)
{
    (void)state;
    assert_ok(STMT, stmt, SQLFreeStmt(stmt, SQL_DROP));
    return 0;
}

static void its_questions_are_answered(void **state)
{
    (void)state;
    static const struct info_question questions[] = {
        {SQL_DATA_SOURCE_NAME, INFO_TEXT, "shop"},
        {SQL_ACTIVE_STATEMENTS, INFO_16, "0"},
        {SQL_DATA_SOURCE_READ_ONLY, INFO_TEXT, "N"},
        {SQL_DRIVER_NAME, INFO_TEXT, NULL},
        {SQL_SEARCH_PATTERN_ESCAPE, INFO_TEXT, "\\"},
        {SQL_CORRELATION_NAME, INFO_16, NULL},
        {SQL_NON_NULLABLE_COLUMNS, INFO_16, "1"},
        {SQL_CATALOG_NAME_SEPARATOR, INFO_TEXT, "."},
        {SQL_FILE_USAGE, INFO_16, "0"},
        {SQL_CATALOG_TERM, INFO_TEXT, "database"},
        {SQL_DATABASE_NAME, INFO_TEXT, "test"},
        {SQL_MAX_SCHEMA_NAME_LEN, INFO_16, "0"},
        {SQL_IDENTIFIER_QUOTE_CHAR, INFO_TEXT, "`"},
        {SQL_ODBC_API_CONFORMANCE, INFO_16, NULL},
    };
    info_ask(dbc, questions, COUNT_OF(questions));
}

static void it_lists_databases_then_owners_then_tables(void **state)
{
    (void)state;
    assert_ok(STMT, stmt, SQLTables(stmt, TEXT("%"), TEXT(""), TEXT(""), TEXT("")));
    const char *databases = column_values(stmt, 1);
    assert_contains(databases, "archive;");
    assert_contains(databases, ";test");

    assert_ok(STMT, stmt, SQLTables(stmt, TEXT(""), TEXT("%"), TEXT(""), TEXT("")));
    assert_string_equal(column_values(stmt, 2), "");

    assert_ok(
        STMT, stmt,
        SQLTables(stmt, TEXT("test"), TEXT(NULL), TEXT(NULL), TEXT("'TABLE','VIEW','SYNONYM'")));
    assert_string_equal(column_values(stmt, 3), "customers;orders;totals");
}

/* SQL_C_DEFAULT must mean two bytes for these columns, whatever the buffer's stated length. */
struct guarded {
    SQLSMALLINT value, guard;
    SQLLEN length;
};

enum {
    GUARD = 0x5a5a
};

static void guarded_bind(SQLUSMALLINT column, struct guarded *cell)
{
    cell->guard = GUARD;
    assert_ok(
        STMT, stmt,
        SQLBindCol(stmt, column, SQL_C_DEFAULT, &cell->value, sizeof cell->value, &cell->length));
}

static void type_info_fits_two_byte_buffers_and_uses_the_old_date_codes(void **state)
{
    (void)state;
    static const SQLUSMALLINT columns[] = {2, 7, 9, 15};
    struct guarded cells[COUNT_OF(columns)];
    assert_ok(STMT, stmt, SQLGetTypeInfo(stmt, SQL_ALL_TYPES));
    for (size_t i = 0; i < COUNT_OF(columns); i++)
        guarded_bind(columns[i], &cells[i]);
    int timestamps = 0;
    while (SQLFetch(stmt) == SQL_SUCCESS) {
        for (size_t i = 0; i < COUNT_OF(columns); i++)
            assert_int_equal(cells[i].guard, GUARD);
        assert_int_equal(cells[0].length, 2);
        assert_int_not_equal(cells[0].value, SQL_TYPE_TIMESTAMP);
        timestamps += cells[0].value == SQL_TIMESTAMP;
    }
    assert_int_not_equal(timestamps, 0);
}

static void columns_fit_two_byte_buffers_and_the_row_identifier_is_the_key(void **state)
{
    (void)state;
    static const SQLSMALLINT types[] = {SQL_INTEGER,   SQL_INTEGER, SQL_DECIMAL,
                                        SQL_TIMESTAMP, SQL_BIT,     SQL_BIGINT};
    struct guarded type;
    assert_ok(STMT, stmt, SQLColumns(stmt, TEXT("test"), TEXT(NULL), TEXT("orders"), TEXT(NULL)));
    guarded_bind(5, &type);
    for (size_t i = 0; i < COUNT_OF(types); i++) {
        assert_returns(STMT, stmt, SQLFetch(stmt), SQL_SUCCESS);
        assert_int_equal(type.value, types[i]);
        assert_int_equal(type.guard, GUARD);
    }
    assert_ok(STMT, stmt, SQLFreeStmt(stmt, SQL_UNBIND));
    assert_ok(STMT, stmt, SQLFreeStmt(stmt, SQL_CLOSE));

    assert_ok(STMT, stmt,
              SQLSpecialColumns(stmt, SQL_BEST_ROWID, TEXT("test"), TEXT(NULL), TEXT("orders"),
                                SQL_SCOPE_CURROW, SQL_NULLABLE));
    assert_string_equal(column_values(stmt, 2), "id");
}

static void its_query_is_prepared_executed_described_and_read(void **state)
{
    (void)state;
    assert_ok(STMT, stmt,
              SQLPrepare(stmt, TEXT("SELECT orders_0.placed, customers_0.name\r\n"
                                    "FROM {oj test.orders orders_0 LEFT OUTER JOIN test.customers"
                                    " customers_0 ON orders_0.customer = customers_0.id}\r\n"
                                    "WHERE (orders_0.placed>{ts '2024-01-01 00:00:00'})"
                                    " AND (orders_0.id=1)")));
    assert_ok(STMT, stmt, SQLExecute(stmt));
    assert_string_equal(described_names(stmt), "placed;name");
    SQLLEN type = 0;
    assert_ok(STMT, stmt, SQLColAttributes(stmt, 1, SQL_COLUMN_TYPE, NULL, 0, NULL, &type));
    assert_int_equal(type, SQL_TIMESTAMP);

    TIMESTAMP_STRUCT placed;
    char name[64];
    SQLLEN length;
    assert_ok(STMT, stmt, SQLBindCol(stmt, 1, SQL_C_TIMESTAMP, &placed, sizeof placed, &length));
    assert_ok(STMT, stmt, SQLBindCol(stmt, 2, SQL_C_CHAR, name, sizeof name, &length));
    assert_returns(STMT, stmt, SQLFetch(stmt), SQL_SUCCESS);
    assert_memory_equal(&placed, (&(TIMESTAMP_STRUCT){2024, 2, 29, 1, 2, 3, 450000}),
                        sizeof placed);
    assert_string_equal(name, "Café 😀");
    assert_returns(STMT, stmt, SQLFetch(stmt), SQL_NO_DATA);
}

#define CASE(name) cmocka_unit_test_setup_teardown(name, statement_allocate, statement_drop)

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        CASE(its_questions_are_answered),
        CASE(it_lists_databases_then_owners_then_tables),
        CASE(type_info_fits_two_byte_buffers_and_uses_the_old_date_codes),
        CASE(columns_fit_two_byte_buffers_and_the_row_identifier_is_the_key),
        CASE(its_query_is_prepared_executed_described_and_read),
    };
    return run_tests_named(argc, argv, tests, start, stop);
}
