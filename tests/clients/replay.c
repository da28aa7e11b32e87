#include "replay.h"

#include <string.h>

enum {
    LIST_SIZE = 16384
};

int shop_open(void **state)
{
    (void)state;
    fixture_use_fleet(fleet_start((struct fleet_options){.replicas = 1}));
    server_sql(server,
               "CREATE TABLE customers (id INT PRIMARY KEY, name VARCHAR(40) NOT NULL);"
               "INSERT INTO customers VALUES (1, 'Café 😀');"
               "CREATE TABLE orders (id INT PRIMARY KEY, customer INT NOT NULL,"
               " total DECIMAL(12,2), placed DATETIME(6), paid BIT(1), units BIGINT UNSIGNED,"
               " code CHAR(4), note LONGTEXT, FOREIGN KEY (customer) REFERENCES customers (id));"
               "INSERT INTO orders VALUES"
               " (1, 1, -1234.50, '2024-02-29 01:02:03.000450', 1, 7, 'é€😀😀', 'first');"
               "CREATE VIEW totals AS SELECT SUM(total) AS total FROM orders;"
               "CREATE DATABASE archive; CREATE TABLE archive.orders (old INT)");
    for (int rows = 1; rows < ORDER_COUNT; rows *= 2)
        server_sql(server,
                   "INSERT INTO orders SELECT id + %d, 1, 2, placed, 0, 1, code, NULL FROM orders",
                   rows);
    fleet_wait_replicated(fleet);
    return 0;
}

static void question_ask(SQLHDBC dbc, const struct info_question *question)
{
    union {
        SQLUSMALLINT small;
        SQLUINTEGER large;
        char text[1024];
    } value;
    memset(&value, '#', sizeof value);
    SQLSMALLINT length = -1;
    if (SQLGetInfo(dbc, question->item, &value, sizeof value, &length) != SQL_SUCCESS)
        support_fail("item %d: %s", question->item, odbc_diagnostics(SQL_HANDLE_DBC, dbc));
    size_t size = question->size ? question->size : strnlen(value.text, sizeof value.text);
    if (length != (SQLSMALLINT)size || (question->size && value.text[size] != '#'))
        support_fail("item %d: length %d, or bytes written past %zu", question->item, length, size);
    if (question->size)
        must_print(value.text, sizeof value.text, "%u",
                   question->size == INFO_16 ? value.small : value.large);
    if (question->answer && strcmp(value.text, question->answer) != 0)
        support_fail("item %d is \"%s\", not \"%s\"", question->item, value.text, question->answer);
}

void info_ask(SQLHDBC dbc, const struct info_question *questions, size_t count)
{
    for (size_t i = 0; i < count; i++)
        question_ask(dbc, &questions[i]);
}

SQLUINTEGER info_mask(SQLHDBC dbc, SQLUSMALLINT item)
{
    SQLUINTEGER mask = 0;
    assert_ok(DBC, dbc, SQLGetInfo(dbc, item, &mask, sizeof mask, NULL));
    return mask;
}

static void list_append(char list[LIST_SIZE], const char *value)
{
    size_t used = strlen(list);
    must_print(list + used, LIST_SIZE - used, "%s%s", used ? ";" : "", value);
}

const char *column_values(SQLHSTMT stmt, SQLUSMALLINT column)
{
    static char list[LIST_SIZE];
    list[0] = '\0';
    for (SQLRETURN result; (result = SQLFetch(stmt)) != SQL_NO_DATA;) {
        char value[256];
        SQLLEN length;
        assert_ok(STMT, stmt, result);
        assert_ok(STMT, stmt, SQLGetData(stmt, column, SQL_C_CHAR, value, sizeof value, &length));
        list_append(list, length == SQL_NULL_DATA ? "NULL" : value);
    }
    assert_ok(STMT, stmt, SQLFreeStmt(stmt, SQL_CLOSE));
    return list;
}

SQLLEN column_number(SQLHSTMT stmt, SQLUSMALLINT column, SQLUSMALLINT field)
{
    SQLLEN number = -99;
    assert_ok(STMT, stmt, SQLColAttribute(stmt, column, field, NULL, 0, NULL, &number));
    return number;
}

const char *described_names(SQLHSTMT stmt)
{
    static char list[LIST_SIZE];
    list[0] = '\0';
    SQLSMALLINT count;
    assert_ok(STMT, stmt, SQLNumResultCols(stmt, &count));
    for (SQLUSMALLINT column = 1; column <= count; column++) {
        char name[256];
        SQLSMALLINT length, type, digits, nullable;
        SQLULEN size;
        assert_ok(STMT, stmt,
                  SQLDescribeCol(stmt, column, (SQLCHAR *)name, sizeof name, &length, &type, &size,
                                 &digits, &nullable));
        assert_int_not_equal(type, SQL_UNKNOWN_TYPE);
        assert_in_range(size, 1, INT32_MAX);
        list_append(list, name);
    }
    return list;
}
