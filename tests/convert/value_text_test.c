/* Text in SQL, names and long values, across the encodings of a connection. */
#include "base/buffer.h"
#include "convert/charset.h"
#include "support/fixture.h"
#include "support/ways.h"

#include <stdlib.h>

static const struct wanted narrow = {.c_type = SQL_C_CHAR};
static const struct wanted wide = {.c_type = SQL_C_WCHAR};

/* The driver manager recodes wide calls itself unless the connection was made with one. */
static SQLHDBC connect_wide(const char *keys)
{
    union c_buffer text;
    SQLHDBC dbc = odbc_allocate();
    char *all =
        must_format("DRIVER=" DRIVER_PATH ";SERVER=%s;" APP_LOGIN ";%s", server->host, keys);
    c_text_read(all, SQL_C_WCHAR, &text);
    free(all);
    assert_ok(DBC, dbc,
              SQLDriverConnectW(dbc, NULL, text.wide, SQL_NTS, NULL, 0, NULL, SQL_DRIVER_NOPROMPT));
    return dbc;
}

static SQLRETURN try_wide(SQLHSTMT stmt, const char *sql)
{
    union c_buffer text;
    c_text_read(sql, SQL_C_WCHAR, &text);
    SQLFreeStmt(stmt, SQL_CLOSE);
    return SQLExecDirectW(stmt, text.wide, SQL_NTS);
}

static void an_emoji_survives_in_sql_text_and_as_a_parameter(void **state)
{
    (void)state;
    server_sql(server, "CREATE TABLE test.emoji (s VARCHAR(10)) CHARSET utf8mb4");
    union c_buffer value;
    c_text_read("a😀é", SQL_C_WCHAR, &value);
    for (int side = 0; side < 2; side++) {
        SQLHDBC dbc = connect_wide(side ? "NO_SSPS=1" : "");
        SQLHSTMT stmt = odbc_statement(dbc);
        assert_ok(STMT, stmt,
                  SQLBindParameter(stmt, 1, SQL_PARAM_INPUT, SQL_C_WCHAR, SQL_WVARCHAR, 10, 0,
                                   &value, 0, NULL));
        assert_ok(STMT, stmt, try_wide(stmt, "INSERT INTO emoji VALUES ('a😀é'), (?)"));
        odbc_close(dbc);
        odbc_exec(plain_ways.connections[side], "INSERT INTO emoji VALUES ('a😀é')");
    }
    assert_string_equal(server_text(server, "SELECT HEX(s), COUNT(*) FROM test.emoji GROUP BY 1"),
                        "61F09F9880C3A9,6");
    ways_expect(&plain_ways, "SELECT s FROM emoji", wide, "a😀é");
    ways_expect(&plain_ways, "SELECT s FROM emoji", narrow, "a😀é");
}

static void assert_pieces_join(SQLHDBC dbc, SQLSMALLINT c_type, struct span whole)
{
    char piece[256];
    size_t room = sizeof piece - (c_type == SQL_C_WCHAR ? sizeof(SQLWCHAR) : 1);
    SQLHSTMT stmt = odbc_query(dbc, "SELECT s FROM essay");
    assert_ok(STMT, stmt, SQLFetch(stmt));
    for (size_t done = 0; done < whole.size; done += room) {
        SQLLEN left = 0;
        SQLRETURN result = SQLGetData(stmt, 1, c_type, piece, sizeof piece, &left);
        assert_int_equal(left, whole.size - done);
        if ((size_t)left > room)
            assert_warns(STMT, stmt, result, "01004");
        else
            assert_returns(STMT, stmt, result, SQL_SUCCESS);
        assert_memory_equal(piece, whole.data + done, (size_t)left < room ? (size_t)left : room);
    }
    assert_returns(STMT, stmt, SQLGetData(stmt, 1, c_type, piece, sizeof piece, NULL), SQL_NO_DATA);
    odbc_free(stmt);
}

static void long_text_in_pieces_joins_to_the_original(void **state)
{
    (void)state;
    struct buffer utf8 = {0};
    for (int item = 0; item < 5000; item++)
        buffer_append_format(&utf8, "%d aé表😀;", item);
    server_sql(server, "CREATE TABLE test.essay (s LONGTEXT); INSERT INTO test.essay VALUES ('%s')",
               buffer_text(&utf8));
    char *utf16 = must_allocate(2 * utf8.size);
    size_t size = c_text_recode("UTF-16LE", "UTF-8", utf8.data, utf8.size, utf16, 2 * utf8.size);
    for (int side = 0; side < 2; side++) {
        assert_pieces_join(plain_ways.connections[side], SQL_C_CHAR, buffer_span(&utf8));
        assert_pieces_join(plain_ways.connections[side], SQL_C_WCHAR, (struct span){utf16, size});
    }
    free(utf16);
    buffer_free(&utf8);
}

static void max_length_cuts_between_characters_without_a_warning(void **state)
{
    (void)state;
    SQLHSTMT stmt = odbc_statement(plain_ways.connections[0]);
    assert_ok(STMT, stmt, SQLSetStmtAttr(stmt, SQL_ATTR_MAX_LENGTH, (SQLPOINTER)4, 0));
    assert_ok(STMT, stmt, odbc_try(stmt, "SELECT 'abcé', X'0102030405', 1234567"));
    assert_string_equal(odbc_rows(stmt), "abc,0102,1234567");
    odbc_free(stmt);
}

static void charset_is_the_encoding_of_all_narrow_text(void **state)
{
    (void)state;
    struct ways ways = ways_open(server, "CHARSET=latin1");
    ways_expect(&ways, "SELECT HEX('\xE9\x80')", narrow, "C3A9E282AC");
    ways_expect(&ways, "SELECT '\xE9\x80'", narrow, "\xE9\x80");
    ways_expect(&ways, "SELECT '\xE9\x80'", wide, "é€");
    ways_expect(&ways, "SELECT _utf8mb4 X'61F09F9880'", narrow, "[01000] a?");

    SQLHSTMT stmt = odbc_query(ways.connections[0], "SELECT 1 AS caf\xE9");
    SQLCHAR name[16];
    assert_ok(STMT, stmt, SQLDescribeCol(stmt, 1, name, sizeof name, NULL, NULL, NULL, NULL, NULL));
    assert_string_equal((char *)name, "caf\xE9");
    assert_int_equal(odbc_try(stmt, "SELECT caf\xE9"), SQL_ERROR);
    assert_message(STMT, stmt, "'caf\xE9'");
    ways_close(&ways);

    SQLHDBC dbc = odbc_allocate();
    assert_fails(DBC, dbc, odbc_try_connect(dbc, "SERVER=%s;CHARSET=klingon", server->host),
                 "HY000");
    assert_message(DBC, dbc, "CHARSET");
    odbc_close(dbc);
}

static void set_names_changes_narrow_text_but_not_wide(void **state)
{
    (void)state;
    struct ways ways = ways_open(server, "");
    ways_exec(&ways, "SET NAMES sjis");
    ways_expect(&ways, "SELECT '\x95\x5C'", narrow, "\x95\x5C");
    ways_expect(&ways, "SELECT '\x95\x5C~'", wide, "表~");
    ways_exec(&ways, "SET character_set_results = NULL");
    ways_expect(&ways, "SELECT _latin1 X'E9'", narrow, "\xE9");
    ways_expect(&ways, "SELECT _latin1 X'E9'", wide, "é");
    ways_expect(&ways, "SELECT _utf16 X'00E9'", narrow, "é");
    ways_expect(&ways, "SELECT _utf32 X'00000037'", (struct wanted){.c_type = SQL_C_SLONG}, "7");
    ways_close(&ways);

    SQLHDBC dbc = connect_wide("");
    odbc_exec(dbc, "SET NAMES gbk");
    SQLHSTMT stmt = odbc_statement(dbc);
    assert_ok(STMT, stmt, try_wide(stmt, "SELECT HEX('縗')"));
    assert_string_equal(odbc_rows(stmt), "BF5C");
    assert_fails(STMT, stmt, try_wide(stmt, "SELECT '😀'"), "22018");
    odbc_close(dbc);
}

/* iconv does both in silence. A backslash would undo the escaping of the quote after it. */
static void no_character_becomes_a_backslash_or_nothing(void **state)
{
    (void)state;
    static const char *const sessions[] = {"sjis", "cp932", "ujis", "eucjpms"};
    SQLHDBC connection = connect_wide("");
    SQLHSTMT statement = odbc_statement(connection);
    for (size_t i = 0; i < COUNT_OF(sessions); i++) {
        odbc_exec(connection, "SET NAMES %s", sessions[i]);
        assert_fails(STMT, statement, try_wide(statement, "SELECT '表¥'', 2 -- '"), "22018");
        assert_fails(STMT, statement, try_wide(statement, "SELECT '‾'"), "22018");
    }
    odbc_exec(connection, "SET NAMES latin1");
    assert_fails(STMT, statement, try_wide(statement, "SELECT 'a\U000E0041'"), "22018");
    assert_ok(STMT, statement, try_wide(statement, "SELECT HEX('¥')"));
    assert_string_equal(odbc_rows(statement), "A5");
    odbc_close(connection);

    struct ways ways = ways_open(server, "CHARSET=sjis");
    ways_expect(&ways, "SELECT _utf8mb4 X'61C2A562F3A08181E8A1A8'", narrow, "[01000] a?b?\x95\x5C");
    ways_close(&ways);
    ways = ways_open(server, "CHARSET=gb18030");
    ways_expect(&ways, "SELECT _utf8mb4 X'F3A08181'", narrow, "\xD3\x36\x9C\x33");
    ways_close(&ways);
}

static void every_collation_of_the_server_has_its_character_set(void **state)
{
    (void)state;
    const char *table = installation()->is_mariadb && installation()->version >= 101000
                            ? "collation_character_set_applicability"
                            : "collations";
    SQLHSTMT stmt = odbc_query(plain_ways.connections[0],
                               "SELECT id, character_set_name, maxlen FROM information_schema.%s "
                               "JOIN information_schema.character_sets USING (character_set_name) "
                               "WHERE character_set_name <> 'binary'",
                               table);
    SQLUINTEGER id = 0;
    SQLUINTEGER longest = 0;
    char name[32];
    SQLBindCol(stmt, 1, SQL_C_ULONG, &id, 0, NULL);
    SQLBindCol(stmt, 2, SQL_C_CHAR, name, sizeof name, NULL);
    SQLBindCol(stmt, 3, SQL_C_ULONG, &longest, 0, NULL);
    int count = 0;
    for (; SQLFetch(stmt) == SQL_SUCCESS; count++) {
        assert_string_equal(charset_of_collation(id)->name,
                            strcmp(name, "utf8") == 0 ? "utf8mb3" : name);
        assert_int_equal(charset_named(name)->longest, longest);
    }
    assert_true(count > 200);
    odbc_free(stmt);
}

static int start(void **state)
{
    ways_start(state);
    server_sql(server, "SET NAMES utf8mb4");
    return 0;
}

static void the_binary_charset_passes_bytes_through(void **state)
{
    (void)state;
    server_sql(server, "CREATE TABLE test.legacy (k INT, s VARCHAR(9)) CHARSET latin1; "
                       "INSERT INTO test.legacy VALUES (1, 0xC3A9), (2, 0xE9)");
    struct ways ways = ways_open(server, "CHARSET=Binary");
    ways_expect(&ways, "SELECT s FROM legacy WHERE k = 1", narrow, "\xC3\xA9");
    ways_expect(&ways, "SELECT s FROM legacy WHERE k = 2", narrow, "\xE9");
    ways_expect(&ways, "SELECT s FROM legacy WHERE k = 1", wide, "é");
    ways_expect(&ways, "SELECT 'a\xFF'", narrow, "a\xFF");
    for (size_t side = 0; side < 2; side++) {
        SQLHSTMT stmt = odbc_statement(ways.connections[side]);
        assert_ok(STMT, stmt,
                  SQLBindParameter(stmt, 1, SQL_PARAM_INPUT, SQL_C_CHAR, SQL_VARCHAR, 9, 0,
                                   "\xC3\xA9\xFF\\", 0, NULL));
        assert_ok(STMT, stmt,
                  odbc_try(stmt, "INSERT INTO legacy VALUES (3, ?), (3, '\xC3\xA9\xFF\\\\')"));
        assert_ok(STMT, stmt,
                  SQLColumns(stmt, NULL, 0, NULL, 0, (SQLCHAR *)"legacy", SQL_NTS, (SQLCHAR *)"s",
                             SQL_NTS));
        assert_contains(odbc_rows(stmt), ",legacy,s,12,VARCHAR,9,");
        odbc_free(stmt);
    }
    ways_close(&ways);
    assert_string_equal(
        server_text(server, "SELECT HEX(s), COUNT(*) FROM test.legacy WHERE k = 3 GROUP BY 1"),
        "C3A9FF5C,4");
}

static SQLLEN octets_of_nine_characters(SQLHDBC dbc)
{
    SQLLEN octets = 0;
    SQLHSTMT stmt = odbc_query(dbc, "SELECT CAST('a' AS CHAR(9))");
    assert_ok(STMT, stmt, SQLColAttribute(stmt, 1, SQL_DESC_OCTET_LENGTH, NULL, 0, NULL, &octets));
    odbc_close(dbc);
    return octets;
}

static void the_vendors_count_octets_in_the_charset(void **state)
{
    (void)state;
    static const struct {
        const char *keys;
        SQLLEN octets;
    } cases[] = {
        {"CHARSET=latin1", 36},
        {"compatibility=vendors;CHARSET=latin1", 9},
        {"compatibility=vendors;CHARSET=sjis", 18},
        {"compatibility=vendors;CHARSET=utf8", 36},
        {"compatibility=vendors;CHARSET=latin1;wideColumns=1", 36},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_int_equal(
            octets_of_nine_characters(odbc_connect("SERVER=%s;%s", server->host, cases[i].keys)),
            cases[i].octets);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_binary_charset_passes_bytes_through),
        cmocka_unit_test(the_vendors_count_octets_in_the_charset),
        cmocka_unit_test(an_emoji_survives_in_sql_text_and_as_a_parameter),
        cmocka_unit_test(long_text_in_pieces_joins_to_the_original),
        cmocka_unit_test(max_length_cuts_between_characters_without_a_warning),
        cmocka_unit_test(charset_is_the_encoding_of_all_narrow_text),
        cmocka_unit_test(set_names_changes_narrow_text_but_not_wide),
        cmocka_unit_test(no_character_becomes_a_backslash_or_nothing),
        cmocka_unit_test(every_collation_of_the_server_has_its_character_set),
    };
    return run_tests_named(argc, argv, tests, start, ways_stop);
}
