/* Descriptors, and the statement attributes that stand beside them. */
#include "base/span.h"
#include "support/one_server.h"

#define desc_ok(desc, call) assert_returns(DESC, desc, call, SQL_SUCCESS)

static SQLHDESC descriptor(SQLINTEGER attribute)
{
    SQLHDESC desc = NULL;
    ok(SQLGetStmtAttr(stmt, attribute, &desc, 0, NULL));
    return desc;
}

static SQLHDESC new_descriptor(void)
{
    SQLHDESC desc = NULL;
    assert_ok(DBC, dbc, SQLAllocHandle(SQL_HANDLE_DESC, dbc, &desc));
    return desc;
}

static SQLSMALLINT small_field(SQLHDESC desc, SQLSMALLINT record, SQLSMALLINT field)
{
    SQLSMALLINT values[2] = {-99, -99};
    desc_ok(desc, SQLGetDescField(desc, record, field, values, 0, NULL));
    assert_int_equal(values[1], -99);
    return values[0];
}

static void *pointer_field(SQLHDESC desc, SQLSMALLINT record, SQLSMALLINT field)
{
    void *pointer = &pointer;
    desc_ok(desc, SQLGetDescField(desc, record, field, &pointer, 0, NULL));
    return pointer;
}

static void set_field(SQLHDESC desc, SQLSMALLINT record, SQLSMALLINT field, SQLLEN number)
{
    desc_ok(desc, SQLSetDescField(desc, record, field, (SQLPOINTER)number, 0));
}

static void binding_and_unbinding_show_in_the_row_descriptor(void **state)
{
    (void)state;
    SQLHDESC ard = descriptor(SQL_ATTR_APP_ROW_DESC);
    SQL_TIMESTAMP_STRUCT when;
    SQLLEN length = 0;
    ok(SQLBindCol(stmt, 1, SQL_C_TYPE_TIMESTAMP, &when, 0, &length));
    ok(SQLBindCol(stmt, 4, SQL_C_TYPE_TIMESTAMP, &when, 0, NULL));
    assert_int_equal(small_field(ard, 0, SQL_DESC_COUNT), 4);
    assert_int_equal(small_field(ard, 0, SQL_DESC_ALLOC_TYPE), SQL_DESC_ALLOC_AUTO);
    assert_int_equal(small_field(ard, 1, SQL_DESC_TYPE), SQL_DATETIME);
    assert_int_equal(small_field(ard, 1, SQL_DESC_DATETIME_INTERVAL_CODE), SQL_CODE_TIMESTAMP);
    assert_int_equal(small_field(ard, 2, SQL_DESC_CONCISE_TYPE), SQL_C_DEFAULT);
    assert_ptr_equal(pointer_field(ard, 1, SQL_DESC_INDICATOR_PTR), &length);
    ok(SQLBindCol(stmt, 4, SQL_C_TYPE_TIMESTAMP, NULL, 0, NULL));
    assert_int_equal(small_field(ard, 0, SQL_DESC_COUNT), 1);
    assert_returns(DESC, ard, SQLGetDescField(ard, 2, SQL_DESC_TYPE, &length, 0, NULL),
                   SQL_NO_DATA);

    set_field(ard, 1, SQL_DESC_PRECISION, 3);
    assert_null(pointer_field(ard, 1, SQL_DESC_DATA_PTR));
    set_field(ard, 0, SQL_DESC_ARRAY_SIZE, 9);
    assert_int_equal(get_number(SQL_ATTR_ROW_ARRAY_SIZE), 9);
}

static void fields_alone_bind_a_column_with_a_scale(void **state)
{
    (void)state;
    SQLHDESC ard = descriptor(SQL_ATTR_APP_ROW_DESC);
    SQL_NUMERIC_STRUCT bound = {0};
    SQL_NUMERIC_STRUCT asked = {0};
    SQLLEN length = 0;
    SQLLEN indicator = 7;
    set_field(ard, 1, SQL_DESC_TYPE, SQL_C_NUMERIC);
    set_field(ard, 1, SQL_DESC_PRECISION, 5);
    set_field(ard, 1, SQL_DESC_SCALE, 2);
    desc_ok(ard, SQLSetDescField(ard, 1, SQL_DESC_OCTET_LENGTH_PTR, &length, 0));
    desc_ok(ard, SQLSetDescField(ard, 1, SQL_DESC_INDICATOR_PTR, &indicator, 0));
    desc_ok(ard, SQLSetDescField(ard, 1, SQL_DESC_DATA_PTR, &bound, 0));
    ok(run("SELECT 1.25"));
    ok(SQLFetch(stmt));
    assert_int_equal(bound.val[0], 125);
    assert_int_equal(length, sizeof bound);
    assert_int_equal(indicator, 0);
    ok(SQLGetData(stmt, 1, SQL_ARD_TYPE, &asked, sizeof asked, NULL));
    assert_memory_equal(&asked, &bound, sizeof bound);
}

static void records_alone_bind_a_parameter(void **state)
{
    (void)state;
    SQLHDESC apd = descriptor(SQL_ATTR_APP_PARAM_DESC);
    SQLHDESC ipd = descriptor(SQL_ATTR_IMP_PARAM_DESC);
    SQL_DATE_STRUCT day = {2024, 2, 29};
    desc_ok(apd, SQLSetDescRec(apd, 1, SQL_DATETIME, SQL_CODE_DATE, 0, 0, 0, &day, NULL, NULL));
    set_field(ipd, 1, SQL_DESC_TYPE, SQL_DATETIME);
    set_field(ipd, 1, SQL_DESC_DATETIME_INTERVAL_CODE, SQL_CODE_DATE);
    assert_int_equal(small_field(ipd, 1, SQL_DESC_CONCISE_TYPE), SQL_TYPE_DATE);
    desc_ok(ipd, SQLSetDescField(ipd, 1, SQL_DESC_NAME, "day", SQL_NTS));
    assert_int_equal(small_field(ipd, 1, SQL_DESC_UNNAMED), SQL_NAMED);
    ok(run("SELECT DAYOFYEAR(?)"));
    assert_string_equal(odbc_rows(stmt), "60");

    SQLHDESC copy = new_descriptor();
    desc_ok(copy, SQLCopyDesc(apd, copy));
    assert_ptr_equal(pointer_field(copy, 1, SQL_DESC_DATA_PTR), &day);
    assert_int_equal(small_field(copy, 0, SQL_DESC_ALLOC_TYPE), SQL_DESC_ALLOC_USER);
}

static void bad_fields_and_records_are_refused(void **state)
{
    (void)state;
    SQLHDESC ard = descriptor(SQL_ATTR_APP_ROW_DESC);
    SQLHDESC ipd = descriptor(SQL_ATTR_IMP_PARAM_DESC);
    char buffer[32];
    assert_fails(DESC, ard, SQLGetDescField(ard, 1, SQL_DESC_NAME, buffer, 32, NULL), "HY091");
    assert_fails(DESC, ard, SQLSetDescField(ard, 0, SQL_DESC_ALLOC_TYPE, NULL, 0), "HY091");
    assert_fails(DESC, ipd, SQLSetDescField(ipd, 0, SQL_DESC_SCALE, NULL, 0), "07009");
    assert_fails(DESC, ard, SQLSetDescRec(ard, 1, SQL_DATETIME, 9, 0, 0, 0, buffer, NULL, NULL),
                 "HY021");
    assert_int_equal(small_field(ard, 0, SQL_DESC_COUNT), 0);
    set_field(ard, 1, SQL_DESC_TYPE, SQL_C_NUMERIC);
    set_field(ard, 1, SQL_DESC_PRECISION, 39);
    assert_fails(DESC, ard, SQLSetDescField(ard, 1, SQL_DESC_DATA_PTR, buffer, 0), "HY021");
    ok(run("SELECT 1"));
    SQLHDESC ird = descriptor(SQL_ATTR_IMP_ROW_DESC);
    assert_fails(DESC, ird, SQLSetDescField(ird, 1, SQL_DESC_SCALE, NULL, 0), "HY016");
    assert_fails(DESC, ird, SQLCopyDesc(ard, ird), "HY016");
}

static void the_implementation_row_descriptor_describes_a_prepared_query(void **state)
{
    (void)state;
    SQLHDESC ird = descriptor(SQL_ATTR_IMP_ROW_DESC);
    char name[16];
    SQLSMALLINT type = 0;
    SQLSMALLINT precision = 0;
    SQLSMALLINT scale = 0;
    SQLSMALLINT nullable = 0;
    assert_fails(DESC, ird, SQLGetDescField(ird, 0, SQL_DESC_COUNT, &type, 0, NULL), "HY007");
    ok(prepare("SELECT id, CAST(n AS DECIMAL(7, 2)) AS price FROM t"));
    assert_int_equal(small_field(ird, 0, SQL_DESC_COUNT), 2);
    desc_ok(ird, SQLGetDescRec(ird, 2, (SQLCHAR *)name, sizeof name, NULL, &type, NULL, NULL,
                               &precision, &scale, &nullable));
    assert_string_equal(name, "price");
    assert_int_equal(type, SQL_DECIMAL);
    assert_int_equal(precision, 7);
    assert_int_equal(scale, 2);
    assert_int_equal(nullable, SQL_NULLABLE);
}

static void one_descriptor_carries_rows_from_a_query_to_an_insert(void **state)
{
    (void)state;
    server_sql(server, "CREATE TABLE copied (id INT, name TEXT)");
    SQLHDESC shared = new_descriptor();
    SQLINTEGER id = 0;
    char name[8];
    SQLLEN length = 0;
    ok(set_pointer(SQL_ATTR_APP_ROW_DESC, shared));
    ok(SQLBindCol(stmt, 1, SQL_C_SLONG, &id, 0, NULL));
    ok(SQLBindCol(stmt, 2, SQL_C_CHAR, name, sizeof name, &length));
    ok(run("SELECT id, name FROM t WHERE id < 3"));
    SQLHSTMT query = stmt;
    SQLHDESC ird = descriptor(SQL_ATTR_IMP_ROW_DESC);

    stmt = odbc_statement(dbc);
    SQLHDESC ipd = descriptor(SQL_ATTR_IMP_PARAM_DESC);
    ok(set_pointer(SQL_ATTR_APP_PARAM_DESC, shared));
    desc_ok(ipd, SQLCopyDesc(ird, ipd));
    ok(prepare("INSERT INTO copied VALUES (?, ?)"));
    while (SQLFetch(query) == SQL_SUCCESS)
        ok(SQLExecute(stmt));
    assert_table("SELECT * FROM copied", "1,a;2,b");
}

static void freeing_a_descriptor_brings_back_the_statements_own(void **state)
{
    (void)state;
    SQLINTEGER own = 0;
    SQLINTEGER other = 0;
    SQLHDESC desc = new_descriptor();
    ok(SQLBindCol(stmt, 1, SQL_C_SLONG, &own, 0, NULL));
    ok(set_pointer(SQL_ATTR_APP_ROW_DESC, desc));
    ok(SQLBindCol(stmt, 1, SQL_C_SLONG, &other, 0, NULL));
    ok(run("SELECT id FROM t ORDER BY id"));
    ok(SQLFetch(stmt));
    desc_ok(desc, SQLFreeHandle(SQL_HANDLE_DESC, desc));
    ok(SQLFetch(stmt));
    assert_int_equal(other, 1);
    assert_int_equal(own, 2);
}

static void statement_attributes_have_their_defaults_and_read_back(void **state)
{
    (void)state;
    static const struct {
        SQLINTEGER id;
        SQLULEN initial;
        SQLLEN changed;
    } attributes[] = {
        {SQL_ATTR_QUERY_TIMEOUT, 0, 30},
        {SQL_ATTR_MAX_ROWS, 0, 5},
        {SQL_ATTR_MAX_LENGTH, 0, 9},
        {SQL_ATTR_NOSCAN, SQL_NOSCAN_OFF, SQL_NOSCAN_ON},
        {SQL_ATTR_RETRIEVE_DATA, SQL_RD_ON, SQL_RD_OFF},
        {SQL_ATTR_METADATA_ID, SQL_FALSE, SQL_TRUE},
        {SQL_ROWSET_SIZE, 1, 4},
        {SQL_ATTR_ROW_ARRAY_SIZE, 1, 3},
        {SQL_ATTR_PARAMSET_SIZE, 1, 2},
        {SQL_ATTR_ROW_BIND_TYPE, SQL_BIND_BY_COLUMN, 24},
        {SQL_ATTR_PARAM_BIND_TYPE, SQL_BIND_BY_COLUMN, 16},
        {SQL_ATTR_USE_BOOKMARKS, SQL_UB_OFF, SQL_UB_VARIABLE},
        {SQL_ATTR_CONCURRENCY, SQL_CONCUR_READ_ONLY, SQL_CONCUR_VALUES},
        {SQL_ATTR_CURSOR_TYPE, SQL_CURSOR_FORWARD_ONLY, SQL_CURSOR_STATIC},
        {SQL_ATTR_ASYNC_ENABLE, SQL_ASYNC_ENABLE_OFF, SQL_ASYNC_ENABLE_OFF},
        {SQL_ATTR_ENABLE_AUTO_IPD, SQL_FALSE, SQL_FALSE},
        {SQL_ATTR_KEYSET_SIZE, 0, 0},
    };
    for (size_t i = 0; i < COUNT_OF(attributes); i++) {
        assert_int_equal(get_number(attributes[i].id), attributes[i].initial);
        ok(set_number(attributes[i].id, attributes[i].changed));
        assert_int_equal(get_number(attributes[i].id), attributes[i].changed);
    }
    fails(set_number(SQL_ATTR_ROW_ARRAY_SIZE, 0), "HY024");
    warns(set_number(SQL_ATTR_ASYNC_ENABLE, SQL_ASYNC_ENABLE_ON), "01S02");
    fails(set_number(SQL_ATTR_ROW_NUMBER, 1), "HY092");
    fails(set_number(4242, 1), "HY092");
}

static void noscan_and_retrieve_data_take_effect(void **state)
{
    (void)state;
    SQLINTEGER id = 0;
    ok(SQLBindCol(stmt, 1, SQL_C_SLONG, &id, 0, NULL));
    ok(set_number(SQL_ATTR_RETRIEVE_DATA, SQL_RD_OFF));
    ok(run("SELECT id FROM t ORDER BY id"));
    ok(SQLFetch(stmt));
    assert_int_equal(id, 0);
    assert_string_equal(get_text(1), "1");
    ok(SQLCloseCursor(stmt));
    ok(set_number(SQL_ATTR_NOSCAN, SQL_NOSCAN_ON));
    fails(run("{call missing()}"), "42000");
    assert_record(STMT, stmt, 1, "42000", 1064);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        on_one_server(binding_and_unbinding_show_in_the_row_descriptor),
        on_one_server(fields_alone_bind_a_column_with_a_scale),
        on_one_server(records_alone_bind_a_parameter),
        on_one_server(bad_fields_and_records_are_refused),
        on_one_server(the_implementation_row_descriptor_describes_a_prepared_query),
        on_one_server(one_descriptor_carries_rows_from_a_query_to_an_insert),
        on_one_server(freeing_a_descriptor_brings_back_the_statements_own),
        on_one_server(statement_attributes_have_their_defaults_and_read_back),
        on_one_server(noscan_and_retrieve_data_take_effect),
    };
    return run_tests_named(argc, argv, tests, start_server, fixture_stop);
}
