/*
 * For test programs whose cases each get a new connection and statement on one server, and a table
 * `t` that holds (1,'a',10) to (7,'g',70).
 */
#ifndef TESTS_SUPPORT_ONE_SERVER_H
#define TESTS_SUPPORT_ONE_SERVER_H

#include "support/fixture.h"

#include <stdio.h>
#include <string.h>

#define on_one_server(test) cmocka_unit_test_setup_teardown(test, open_session, fixture_close)

#define ok(call) assert_returns(STMT, stmt, call, SQL_SUCCESS)
#define fails(call, state) assert_fails(STMT, stmt, call, state)
#define warns(call, state) assert_warns(STMT, stmt, call, state)
#define ends(call) assert_returns(STMT, stmt, call, SQL_NO_DATA)
#define needs_data(call) assert_returns(STMT, stmt, call, SQL_NEED_DATA)
#define assert_table(sql, rows) assert_string_equal(server_text(server, sql), rows)

static inline SQLRETURN set_number(SQLINTEGER attribute, SQLLEN number)
{
    return SQLSetStmtAttr(stmt, attribute, (SQLPOINTER)number, 0);
}

static inline SQLRETURN set_pointer(SQLINTEGER attribute, void *pointer)
{
    return SQLSetStmtAttr(stmt, attribute, pointer, 0);
}

static inline SQLULEN get_number(SQLINTEGER attribute)
{
    SQLULEN number = ~(SQLULEN)0;
    ok(SQLGetStmtAttr(stmt, attribute, &number, 0, NULL));
    return number;
}

static inline SQLRETURN run(const char *sql)
{
    return SQLExecDirect(stmt, (SQLCHAR *)sql, SQL_NTS);
}

static inline SQLRETURN prepare(const char *sql)
{
    return SQLPrepare(stmt, (SQLCHAR *)sql, SQL_NTS);
}

static inline SQLLEN row_count(void)
{
    SQLLEN count = -2;
    ok(SQLRowCount(stmt, &count));
    return count;
}

static inline const char *get_text(SQLUSMALLINT column)
{
    static char text[256];
    SQLLEN length = 0;
    ok(SQLGetData(stmt, column, SQL_C_CHAR, text, sizeof text, &length));
    return length == SQL_NULL_DATA ? "NULL" : text;
}

static inline SQLRETURN bind_integer(SQLUSMALLINT number, SQLINTEGER *value, SQLLEN *length)
{
    return SQLBindParameter(stmt, number, SQL_PARAM_INPUT, SQL_C_SLONG, SQL_INTEGER, 0, 0, value, 0,
                            length);
}

static inline SQLRETURN bind_text(SQLUSMALLINT number, void *text, SQLLEN size, SQLLEN *length)
{
    return SQLBindParameter(stmt, number, SQL_PARAM_INPUT, SQL_C_CHAR, SQL_VARCHAR, 0, 0, text,
                            size, length);
}

static inline int start_server(void **state)
{
    fixture_start(state);
    server_sql(server, "USE test; CREATE TABLE t (id INT PRIMARY KEY AUTO_INCREMENT, "
                       "name VARCHAR(20), n INT) CHARSET utf8mb4;"
                       "CREATE TABLE digits (d INT); "
                       "INSERT INTO digits VALUES (0),(1),(2),(3),(4),(5),(6),(7),(8),(9);"
                       "CREATE TABLE thousand (k INT PRIMARY KEY) AS SELECT a.d * 100 + b.d * 10 + "
                       "c.d AS k FROM digits a, digits b, digits c");
    return 0;
}

static inline int open_session(void **state)
{
    server_sql(server, "DELETE FROM t; INSERT INTO t VALUES (1,'a',10),(2,'b',20),(3,'c',30),"
                       "(4,'d',40),(5,'e',50),(6,'f',60),(7,'g',70)");
    return fixture_open(state);
}

#endif
