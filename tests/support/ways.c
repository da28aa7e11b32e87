#include "support/ways.h"

#include "support/fixture.h"

#include <string.h>

enum way {
    WAY_PREPARED = 1,
    WAY_BOUND = 2,
    WAY_CLIENT_SIDE = 4,
    WAY_COUNT = 8,
};

enum {
    UNTOUCHED = 0x5A
};

struct ways plain_ways;

struct ways ways_open(const struct server *server, const char *keys)
{
    return (struct ways){{odbc_connect("SERVER=%s;%s", server->host, keys),
                          odbc_connect("SERVER=%s;NO_SSPS=1;%s", server->host, keys)}};
}

void ways_close(struct ways *ways)
{
    odbc_close(ways->connections[0]);
    odbc_close(ways->connections[1]);
}

int ways_start(void **state)
{
    fixture_start(state);
    plain_ways = ways_open(server, "");
    return 0;
}

int ways_stop(void **state)
{
    ways_close(&plain_ways);
    return fixture_stop(state);
}

void ways_exec(const struct ways *ways, const char *sql)
{
    odbc_exec(ways->connections[0], "%s", sql);
    odbc_exec(ways->connections[1], "%s", sql);
}

void ways_show(char text[C_TEXT_SIZE], SQLHSTMT stmt, SQLRETURN result, struct wanted wanted,
               const union c_buffer *value, SQLLEN length)
{
    char state[16] = "";
    if (result != SQL_SUCCESS)
        must_print(state, sizeof state, "%.7s",
                   result == SQL_NO_DATA ? "[none]" : odbc_diagnostics(SQL_HANDLE_STMT, stmt));
    if (!SQL_SUCCEEDED(result) || length == SQL_NULL_DATA) {
        must_print(text, C_TEXT_SIZE, "%s%s", state, SQL_SUCCEEDED(result) ? "NULL" : "");
        return;
    }

    SQLSMALLINT c_type = wanted.shown_as ? wanted.shown_as : wanted.c_type;
    size_t terminator = c_type == SQL_C_CHAR ? 1 : c_type == SQL_C_WCHAR ? sizeof(SQLWCHAR) : 0;
    bool truncated = strcmp(state, "[01004]") == 0;
    size_t size = (size_t)length;
    if (truncated)
        size = ((size_t)wanted.capacity - terminator) / (terminator ? terminator : 1) *
               (terminator ? terminator : 1);
    for (size_t i = 0; i < terminator; i++)
        assert_int_equal(value->bytes[size + i], 0);

    char shown[C_TEXT_SIZE];
    c_text_show(shown, c_type, value, size);
    must_print(text, C_TEXT_SIZE, "%s%s%s", state, state[0] ? " " : "", shown);
    if (truncated)
        must_print(text + strlen(text), C_TEXT_SIZE - strlen(text), "/%ld", (long)length);
}

static void field_set(SQLHDESC descriptor, SQLSMALLINT field, intptr_t value)
{
    if (value != 0)
        assert_ok(DESC, descriptor, SQLSetDescField(descriptor, 1, field, (SQLPOINTER)value, 0));
}

/* Setting a field unbinds the column, so the buffer comes last. */
static void row_describe(SQLHSTMT stmt, struct wanted wanted, void *buffer)
{
    SQLHDESC descriptor;
    assert_ok(STMT, stmt, SQLGetStmtAttr(stmt, SQL_ATTR_APP_ROW_DESC, &descriptor, 0, NULL));
    field_set(descriptor, SQL_DESC_CONCISE_TYPE, wanted.c_type);
    field_set(descriptor, SQL_DESC_PRECISION, wanted.precision);
    field_set(descriptor, SQL_DESC_SCALE, wanted.scale);
    field_set(descriptor, SQL_DESC_DATETIME_INTERVAL_PRECISION, wanted.leading_precision);
    field_set(descriptor, SQL_DESC_DATA_PTR, (intptr_t)buffer);
}

static void way_read(SQLHSTMT stmt, unsigned way, const char *sql, struct wanted wanted, char *text)
{
    if (way & WAY_PREPARED) {
        assert_ok(STMT, stmt, SQLPrepare(stmt, (SQLCHAR *)sql, SQL_NTS));
        assert_ok(STMT, stmt, SQLExecute(stmt));
    } else {
        assert_ok(STMT, stmt, SQLExecDirect(stmt, (SQLCHAR *)sql, SQL_NTS));
    }
    union c_buffer value;
    memset(&value, UNTOUCHED, sizeof value);
    SQLLEN length = -99;
    bool described = wanted.precision || wanted.scale || wanted.leading_precision;
    if (way & WAY_BOUND)
        assert_ok(STMT, stmt, SQLBindCol(stmt, 1, wanted.c_type, &value, wanted.capacity, &length));
    if (described)
        row_describe(stmt, wanted, way & WAY_BOUND ? &value : NULL);
    SQLRETURN result = SQLFetch(stmt);
    if (!(way & WAY_BOUND)) {
        assert_returns(STMT, stmt, result, SQL_SUCCESS);
        result = SQLGetData(stmt, 1, described ? SQL_ARD_TYPE : wanted.c_type, &value,
                            wanted.capacity, &length);
    }
    assert_int_equal(value.bytes[wanted.capacity], UNTOUCHED);
    ways_show(text, stmt, result, wanted, &value, length);
}

void ways_expect(const struct ways *ways, const char *sql, struct wanted wanted,
                 const char *expected)
{
    if (wanted.capacity == 0)
        wanted.capacity = C_TEXT_SIZE / 2;
    for (unsigned way = 0; way < WAY_COUNT; way++) {
        char text[C_TEXT_SIZE];
        SQLHSTMT stmt = odbc_statement(ways->connections[way & WAY_CLIENT_SIDE ? 1 : 0]);
        way_read(stmt, way, sql, wanted, text);
        odbc_free(stmt);
        if (strcmp(text, expected) != 0)
            support_fail("%s as C type %d (%s, %s%s) gave \"%s\", not \"%s\"", sql, wanted.c_type,
                         way & WAY_PREPARED ? "prepared" : "direct",
                         way & WAY_BOUND ? "bound" : "SQLGetData",
                         way & WAY_CLIENT_SIDE ? ", NO_SSPS" : "", text, expected);
    }
}
