/* The catalog functions, through the driver manager. */
#include "base/buffer.h"
#include "support/fixture.h"
#include "support/sandbox.h"

#include <stdlib.h>

/* A name argument with its length. NULL goes with SQL_NTS, as MS Query sends it. */
#define N(text) (SQLCHAR *)(text), SQL_NTS

/* `columns` holds the numbers of those to show, as in "1 3"; "*" shows all. */
#define assert_rows(call, columns, expected)                                                       \
    (assert_ok(STMT, stmt, call), assert_string_equal(pick(columns), expected))

static const char *pick(const char *columns)
{
    static struct buffer shown;
    const char *all = columns[0] == '*' ? odbc_rows(stmt) : NULL;
    buffer_clear(&shown);
    for (int row = 0; !all && SQL_SUCCEEDED(SQLFetch(stmt)); row++) {
        for (const char *rest = columns; *rest;) {
            char *end;
            char cell[256];
            SQLLEN size;
            SQLUSMALLINT column = (SQLUSMALLINT)strtol(rest, &end, 10);
            assert_ok(STMT, stmt, SQLGetData(stmt, column, SQL_C_CHAR, cell, sizeof cell, &size));
            buffer_append_format(&shown, "%s%s",
                                 rest > columns ? ","
                                 : row          ? ";"
                                                : "",
                                 size == SQL_NULL_DATA ? "NULL" : cell);
            rest = end;
        }
    }
    assert_ok(STMT, stmt, SQLFreeStmt(stmt, SQL_CLOSE));
    return all ? all : buffer_text(&shown);
}

static void connect_with(const char *keys)
{
    fixture_connect("UID=" ADMIN_USER ";PWD=" ADMIN_PASSWORD ";%s", keys);
}

static SQLRETURN tables(const char *catalog, const char *schema, const char *table,
                        const char *types)
{
    return SQLTables(stmt, N(catalog), N(schema), N(table), N(types));
}

static SQLRETURN columns(const char *catalog, const char *table, const char *column)
{
    return SQLColumns(stmt, N(catalog), N(NULL), N(table), N(column));
}

static SQLRETURN row_key(const char *table)
{
    return SQLSpecialColumns(stmt, SQL_BEST_ROWID, N(NULL), N(NULL), N(table), SQL_SCOPE_CURROW,
                             SQL_NULLABLE);
}

static SQLRETURN foreign_keys(const char *primary, const char *catalog, const char *foreign)
{
    return SQLForeignKeys(stmt, N(NULL), N(NULL), N(primary), N(catalog), N(NULL), N(foreign));
}

static void a_null_catalog_is_the_current_database(void **state)
{
    (void)state;
    connect_with("DATABASE=d1");
    assert_rows(tables(NULL, NULL, NULL, NULL), "*",
                "d1,NULL,t,TABLE,first;d1,NULL,v,TABLE,;d1,NULL,a_view,VIEW,");
    assert_rows(tables("", "", "t", ""), "1 3", "d1,t");
    assert_rows(tables("%", NULL, "t", NULL), "1 3", "d1,t;d2,t");
    assert_rows(tables("d_", "%", "%", "TABLE"), "1 3", "d1,t;d1,v;d2,t");
    assert_rows(columns(NULL, "t", "%"), "1 4", "d1,one");
    assert_rows(columns("%", "t", NULL), "1 4", "d1,one;d2,two");
    assert_rows(SQLPrimaryKeys(stmt, N(NULL), N(NULL), N("v")), "4", "id");
    odbc_exec(dbc, "USE d2");
    assert_rows(tables(NULL, NULL, NULL, NULL), "1 3", "d2,t");
    connect_with("");
    assert_rows(tables(NULL, NULL, "t", NULL), "1", "d1;d2");
}

static void empty_names_ask_for_the_special_lists(void **state)
{
    (void)state;
    connect_with("DATABASE=d1");
    assert_ok(STMT, stmt, tables("%", "", "", ""));
    assert_contains(pick("*"), "d1,NULL,NULL,NULL,NULL;d2,NULL,NULL,NULL,NULL;");
    assert_ok(STMT, stmt, tables("%", NULL, NULL, "TABLE"));
    assert_contains(pick("1 3"), "d1,t;d1,v;d2,t");
    assert_rows(tables("", "%", "", ""), "*", "");
    assert_ok(STMT, stmt, tables("", "", "", "%"));
    assert_contains(pick("3 4"), "NULL,SYSTEM TABLE;NULL,TABLE;NULL,VIEW");
    assert_rows(tables("d1", NULL, NULL, "'SYNONYM', 'view'"), "3", "a_view");
    assert_rows(tables("d1", NULL, NULL, "SYNONYM"), "3", "");
    assert_rows(tables("information_schema", NULL, "tables", NULL), "3 4", "TABLES,SYSTEM TABLE");
}

static void patterns_match_exactly_what_they_say(void **state)
{
    (void)state;
    connect_with("DATABASE=names");
    assert_rows(tables(NULL, NULL, "a_b", NULL), "3", "a!b;a%b;a\\b;a_b;aeb;aéb");
    assert_rows(tables(NULL, NULL, "a\\_b", NULL), "3", "a_b");
    assert_rows(tables(NULL, NULL, "a\\%b", NULL), "3", "a%b");
    assert_rows(tables(NULL, NULL, "a\\\\b", NULL), "3", "a\\b");
    assert_rows(tables(NULL, NULL, "a!_", NULL), "3", "a!b");
    assert_rows(tables(NULL, NULL, "%e%", NULL), "3", "aeb");
    assert_rows(tables(NULL, NULL, "A%", NULL), "3", "AEB");
    assert_rows(columns(NULL, "aeb", "ID"), "3 4", "aeb,id");
    assert_rows(SQLPrimaryKeys(stmt, N(NULL), N(NULL), N("a_b")), "3", "a_b");

    char too_long[300] = "";
    memset(too_long, 'a', sizeof too_long - 1);
    const char *const impossible[] = {"", "aeb ", "😀", "' OR ''='", "../d1/t", too_long};
    for (size_t i = 0; i < COUNT_OF(impossible); i++) {
        assert_rows(columns(NULL, impossible[i], NULL), "3", "");
        assert_rows(SQLPrimaryKeys(stmt, N(impossible[i]), N(NULL), N("t")), "3", "");
    }
}

static void identifiers_are_not_patterns(void **state)
{
    (void)state;
    connect_with("DATABASE=names");
    assert_ok(STMT, stmt, SQLSetStmtAttr(stmt, SQL_ATTR_METADATA_ID, (SQLPOINTER)SQL_TRUE, 0));
    assert_rows(tables("names", "", "a_b ", NULL), "3", "a_b");
    assert_rows(tables("names", "", "aeb", NULL), "3", "aeb");
    assert_rows(tables("NAMES", "", "A_B", NULL), "3", "a_b");
    assert_rows(tables("names", "", "`A_B`", NULL), "3", "");
    assert_rows(tables("\"names\"", "", " `q``'\" ü` ", NULL), "3", "q`'\" ü");
    assert_rows(tables("names", "", "%", NULL), "3", "");
    assert_fails(STMT, stmt, tables("names", "", NULL, NULL), "HY009");
}

static void no_session_setting_changes_an_answer(void **state)
{
    (void)state;
    static const char *const settings[] = {
        "sql_mode = 'ANSI,NO_BACKSLASH_ESCAPES,PAD_CHAR_TO_FULL_LENGTH,HIGH_NOT_PRECEDENCE'",
        "sql_mode = 'ORACLE' /*M! , sql_mode = 'ORACLE,EMPTY_STRING_IS_NULL' */",
        "sql_select_limit = 0, max_sort_length = 64, sql_safe_updates = 1",
        "max_join_size = 1",
        "character_set_results = utf16, character_set_connection = ucs2",
        "character_set_results = NULL, collation_connection = 'binary'",
    };
    for (size_t i = 0; i < COUNT_OF(settings); i++) {
        connect_with("DATABASE=names");
        /* MySQL 8 has no ORACLE mode. */
        if (odbc_try(stmt, "SET %s", settings[i]) == SQL_ERROR && i == 1 &&
            !installation()->is_mariadb)
            continue;
        assert_rows(tables(NULL, NULL, "q`'\" ü", NULL), "3 4", "q`'\" ü,TABLE");
        assert_rows(columns(NULL, "a\\\\b", NULL), "3 4 6 7", "a\\b,id,INT,10");
        assert_rows(row_key("aéb"), "2", "id");
        assert_rows(SQLProcedureColumns(stmt, N("keyed"), N(NULL), N("p"), N("a")), "3 4", "p,a");
        assert_rows(
            SQLForeignKeys(stmt, N(NULL), N(NULL), N(NULL), N("keyed"), N(NULL), N("child")),
            "8 11", "x,0;y,0");
    }
    connect_with("DATABASE=names;CHARSET=utf8mb4");
    odbc_exec(dbc, "SET NAMES latin1, max_join_size = 1");
    assert_rows(tables(NULL, NULL, "aé%", NULL), "3", "aéb");
    assert_int_equal(odbc_integer(dbc, "SELECT @@sql_big_selects"), 0);
}

/* `name` is that of a database, and of a table, a column, an index and a procedure in it. */
static void create_namesakes(const char *name)
{
    struct buffer sql = {0};
    for (const char *at =
             "CREATE DATABASE #; CREATE TABLE #.# (# INT PRIMARY KEY, up INT, KEY # (up),"
             " CONSTRAINT # FOREIGN KEY (up) REFERENCES #.# (#) ON DELETE CASCADE);"
             "CREATE PROCEDURE #.#(# INT) DO 1; GRANT DELETE, UPDATE (#) ON #.# TO reader";
         *at; at++) {
        if (*at == '#')
            buffer_append_format(&sql, "`%s`", name);
        else
            buffer_append_byte(&sql, (uint8_t)*at);
    }
    server_sql(server, "%s", buffer_text(&sql));
    buffer_free(&sql);
}

static void check_namesakes(const char *name, const char *pattern)
{
    char twice[64];
    char with_rule[64];
    must_print(twice, sizeof twice, "%s,%s", name, name);
    must_print(with_rule, sizeof with_rule, "%s,%s,%d", name, name, SQL_CASCADE);
    assert_rows(tables(pattern, NULL, pattern, NULL), "1 3", twice);
    assert_rows(columns(name, pattern, pattern), "3 4", twice);
    assert_rows(SQLPrimaryKeys(stmt, N(name), N(NULL), N(name)), "3 4", twice);
    assert_rows(SQLStatistics(stmt, N(name), N(NULL), N(name), SQL_INDEX_UNIQUE, SQL_QUICK), "3 9",
                twice);
    assert_rows(SQLSpecialColumns(stmt, SQL_BEST_ROWID, N(name), N(NULL), N(name), SQL_SCOPE_CURROW,
                                  SQL_NULLABLE),
                "2", name);
    assert_rows(SQLForeignKeys(stmt, N(name), N(NULL), N(name), N(NULL), N(NULL), N(NULL)),
                "3 7 11", with_rule);
    assert_rows(SQLForeignKeys(stmt, N(NULL), N(NULL), N(NULL), N(name), N(NULL), N(name)),
                "3 7 11", with_rule);
    assert_rows(SQLProcedures(stmt, N(name), N(NULL), N(pattern)), "1 3", twice);
    assert_rows(SQLProcedureColumns(stmt, N(name), N(NULL), N(pattern), N(pattern)), "3 4", twice);
    assert_rows(SQLTablePrivileges(stmt, N(name), N(NULL), N(pattern)), "1 3", twice);
    assert_rows(SQLColumnPrivileges(stmt, N(name), N(NULL), N(name), N(pattern)), "3 4", twice);
}

static void awkward_names_are_found_under_every_way_of_quoting(void **state)
{
    (void)state;
    static const char *const names[][2] = {
        {"o'b", "o'b"},        {"x\\y", "x\\\\y"},     {"d\"q */ ?", "d\"q */ ?"},
        {"中'\\'z", "中'_'z"}, {"l\nf%!", "l\nf\\%!"},
    };
    static const char *const settings[] = {
        "sql_mode = ''",
        "sql_mode = 'NO_BACKSLASH_ESCAPES'",
        "sql_mode = 'ANSI_QUOTES'",
        "sql_mode = 'ANSI,NO_BACKSLASH_ESCAPES', optimizer_switch = 'derived_merge=off'",
        "NAMES gbk",
    };
    for (size_t i = 0; i < COUNT_OF(names); i++)
        create_namesakes(names[i][0]);
    for (size_t setting = 0; setting < COUNT_OF(settings); setting++) {
        connect_with("DATABASE=test;CHARSET=utf8mb4");
        odbc_exec(dbc, "SET %s", settings[setting]);
        for (size_t i = 0; i < COUNT_OF(names); i++)
            check_namesakes(names[i][0], names[i][1]);
        assert_contains(odbc_text(dbc, "SHOW TURNOUT STATUS"), "pinned_by,NULL");
    }
    for (size_t i = 0; i < COUNT_OF(names); i++)
        server_sql(server, "DROP DATABASE `%s`", names[i][0]);
}

/* MySQL 8 takes the setting only as its data is installed. */
static struct server *start_folding_server(void)
{
    const char *const options[] = {"--lower-case-table-names=1", NULL};
    struct server *folding = server_create(&(struct server_options){.options = options});
    if (installation()->is_mysql8) {
        process_run((const char *[]){"/bin/sh", "-c", "rm -r \"$0/data\"", folding->folder, NULL});
        command_line_add(&folding->command, "--initialize-insecure");
        process_run(folding->command.words);
        command_line_drop(&folding->command, "--initialize-insecure");
    }
    server_restart(folding);
    server_sql(folding, "CREATE DATABASE IF NOT EXISTS test; CREATE USER anyone;"
                        "GRANT SELECT ON test.* TO anyone");
    return folding;
}

static void a_server_that_ignores_case_finds_a_table_in_any(void **state)
{
    (void)state;
    struct server *folding = start_folding_server();
    server_sql(folding, "CREATE TABLE test.Mixed (id INT PRIMARY KEY)");
    fixture_connect("UID=anyone;DATABASE=test;SERVER=%s", folding->host);
    assert_rows(tables("TEST", NULL, "MIX%", NULL), "3", "mixed");
    assert_rows(row_key("Mixed"), "2", "id");
    SQLUSMALLINT name_case;
    assert_ok(DBC, dbc, SQLGetInfo(dbc, SQL_IDENTIFIER_CASE, &name_case, 0, NULL));
    assert_int_equal(name_case, SQL_IC_LOWER);
    connect_with("");
    server_destroy(folding);
}

static void keys_decide_what_catalogs_and_schemas_mean(void **state)
{
    (void)state;
    connect_with("DATABASE=d1");
    assert_rows(tables(NULL, "d2", NULL, NULL), "1 2 3", "d2,NULL,t");
    assert_fails(STMT, stmt, tables("d1", "dbo", NULL, NULL), "HYC00");
    connect_with("DATABASE=d1;NO_SCHEMA=1");
    assert_fails(STMT, stmt, tables(NULL, "d2", NULL, NULL), "HYC00");
    connect_with("DATABASE=d1;SCHEMANOERROR=1");
    assert_rows(tables(NULL, "d2", "t", NULL), "1", "d1");
    connect_with("DATABASE=d1;NULLISCURRENT=0");
    assert_rows(tables(NULL, NULL, "t", NULL), "1", "d1;d2");
    connect_with("DATABASE=d1;NO_CATALOG=1");
    assert_rows(tables("%", NULL, "t", NULL), "1 3", "NULL,t");
    assert_rows(tables("%", "", "", ""), "1", "");
    assert_fails(STMT, stmt, tables("d2", NULL, NULL, NULL), "HYC00");
}

static void a_schema_is_a_pattern_wherever_the_name_is(void **state)
{
    (void)state;
    server_sql(server, "CREATE DATABASE my_db; CREATE TABLE my_db.mine (id INT PRIMARY KEY);"
                       "CREATE DATABASE myxdb; CREATE TABLE myxdb.mine (id INT PRIMARY KEY);"
                       "CREATE PROCEDURE my_db.p(a INT) DO 1; CREATE USER owner;"
                       "GRANT DELETE ON my_db.mine TO owner");
    connect_with("DATABASE=d1");
    assert_rows(SQLColumns(stmt, N(NULL), N("my\\_db"), N("mine"), N(NULL)), "1", "my_db");
    assert_rows(SQLColumns(stmt, N(NULL), N("my_db"), N("mine"), N(NULL)), "1", "my_db;myxdb");
    assert_rows(SQLColumns(stmt, N("my_db"), N("my\\_db"), N("mine"), N(NULL)), "1", "my_db");
    assert_rows(SQLColumns(stmt, N("my_db"), N("my_db"), N("mine"), N(NULL)), "1", "my_db");
    assert_rows(columns("my_db", "mine", NULL), "1", "my_db");
    assert_rows(tables("my_db", "my\\_db", "mine", NULL), "1", "my_db");
    assert_rows(tables(NULL, "information\\_schema", "tables", NULL), "3", "TABLES");
    assert_rows(SQLProcedures(stmt, N(NULL), N("my\\_db"), N(NULL)), "3", "p");
    assert_rows(SQLProcedureColumns(stmt, N(NULL), N("my\\_db"), N(NULL), N(NULL)), "4", "a");
    assert_rows(SQLTablePrivileges(stmt, N(NULL), N("my\\_db"), N(NULL)), "6", "DELETE");
    assert_rows(SQLPrimaryKeys(stmt, N(NULL), N("my_db"), N("mine")), "1", "my_db");
    server_sql(server, "DROP USER owner; DROP DATABASE my_db; DROP DATABASE myxdb");
}

static void columns_are_described_in_full(void **state)
{
    (void)state;
    connect_with("DATABASE=keyed");
    assert_rows(columns(NULL, "defaults", "n"), "*",
                "keyed,NULL,defaults,n,3,DECIMAL,9,11,2,10,0,a sum,1.50,3,NULL,NULL,2,NO");
    assert_rows(columns(NULL, "defaults", "at"), "5 7 9 14 15", "93,23,3,9,3");
    assert_rows(columns(NULL, "defaults", "_"), "4 13",
                "r,NULL;n,1.50;s,'it''s \\';w,'NULL';e,'';u,NULL;d,'2024-02-29'");
    /* No default at all is SQL NULL; a default of NULL is that word. */
    for (int i = 0; i < 2; i++) {
        char text[8];
        SQLLEN size;
        assert_ok(STMT, stmt, columns(NULL, "defaults", i ? "u" : "r"));
        assert_ok(STMT, stmt, SQLFetch(stmt));
        assert_ok(STMT, stmt, SQLGetData(stmt, 13, SQL_C_CHAR, text, sizeof text, &size));
        assert_int_equal(size, i ? 4 : SQL_NULL_DATA);
        assert_ok(STMT, stmt, SQLCloseCursor(stmt));
    }
}

static void an_expression_default_is_sql_that_gives_the_same_value(void **state)
{
    (void)state;
    if (!installation()->is_mariadb && !installation()->is_mysql8)
        skip();
    static const char *const expressions[] = {
        "CONCAT('a', 'b')", "CONCAT('it''s', '\\\\', '\"', '\\n', '\\\\%')",
        "UPPER('é中')",     "JSON_ARRAY('x')",
        "`o'b\\é` + 1",     "LOWER('')",
    };
    connect_with("DATABASE=test");
    for (size_t i = 0; i < COUNT_OF(expressions); i++) {
        static const char create[] =
            "CREATE TABLE %s (`o'b\\é` INT DEFAULT 1, c CHAR(9) DEFAULT (%s))";
        odbc_exec(dbc, create, "original", expressions[i]);
        assert_ok(STMT, stmt, columns(NULL, "original", "c"));
        const char *shown = pick("13");
        if (i == 0)
            assert_string_equal(shown, installation()->is_mariadb
                                           ? "concat('a','b')"
                                           : "concat(_utf8mb4'a',_utf8mb4'b')");
        odbc_exec(dbc, create, "copy", shown);
        server_sql(server, "INSERT test.original VALUES (); INSERT test.copy VALUES ()");
        assert_string_equal(odbc_text(dbc, "SELECT HEX(c) FROM copy"),
                            odbc_text(dbc, "SELECT HEX(c) FROM original"));
        odbc_exec(dbc, "DROP TABLE original, copy");
    }
}

static void check_type_agrees(const char *declaration)
{
    server_sql(server, "DROP TABLE IF EXISTS test.typed; CREATE TABLE test.typed (c %s)",
               declaration);
    char name[64];
    char expected[128];
    SQLSMALLINT type, digits, nullable;
    SQLULEN size;
    assert_ok(STMT, stmt, odbc_try(stmt, "SELECT c FROM typed"));
    assert_ok(STMT, stmt, SQLDescribeCol(stmt, 1, NULL, 0, NULL, &type, &size, &digits, &nullable));
    assert_ok(STMT, stmt,
              SQLColAttribute(stmt, 1, SQL_DESC_TYPE_NAME, name, sizeof name, NULL, NULL));
    assert_ok(STMT, stmt, SQLCloseCursor(stmt));
    must_print(expected, sizeof expected, "%d,%s,%lu,%d", type, name, size, nullable);
    assert_rows(columns(NULL, "typed", NULL), "5 6 7 11", expected);

    char listed[512];
    assert_ok(STMT, stmt, SQLGetTypeInfo(stmt, type));
    must_print(listed, sizeof listed, ";%s;", pick("1"));
    must_print(expected, sizeof expected, ";%s;", name);
    assert_contains(listed, expected);
}

static void results_columns_and_type_info_name_types_alike(void **state)
{
    (void)state;
    static const char *const declarations[] = {"BIT",
                                               "BIT(9)",
                                               "BOOL",
                                               "SMALLINT UNSIGNED",
                                               "MEDIUMINT",
                                               "INT(3) ZEROFILL",
                                               "BIGINT NOT NULL",
                                               "DECIMAL(65,30)",
                                               "DECIMAL(5) UNSIGNED",
                                               "FLOAT",
                                               "DOUBLE(9,2)",
                                               "YEAR",
                                               "DATE NOT NULL",
                                               "TIME(3)",
                                               "DATETIME(6)",
                                               "TIMESTAMP NULL",
                                               "CHAR(3) CHARSET latin1",
                                               "CHAR(0)",
                                               "VARCHAR(300) CHARSET utf8mb4",
                                               "TINYTEXT CHARSET latin1",
                                               "TEXT CHARSET utf8mb4",
                                               "MEDIUMTEXT",
                                               "LONGTEXT",
                                               "JSON",
                                               "ENUM('a','b) c')",
                                               "SET('a','bc')",
                                               "BINARY(4)",
                                               "VARBINARY(9)",
                                               "TINYBLOB",
                                               "BLOB",
                                               "LONGBLOB",
                                               "POINT"};
    connect_with("DATABASE=test");
    for (size_t i = 0; i < COUNT_OF(declarations); i++)
        check_type_agrees(declarations[i]);
    if (installation()->is_mariadb) {
        check_type_agrees("UUID");
        check_type_agrees("INET6");
    }
}

static void a_vector_has_its_own_name_where_the_server_has_one(void **state)
{
    (void)state;
    connect_with("DATABASE=test");
    if (server_try_sql(server, "CREATE TABLE test.vectors (v VECTOR(3))") != 0) {
        assert_rows(SQLGetTypeInfo(stmt, SQL_VARBINARY), "1", "VARBINARY");
        return;
    }
    server_sql(server, "CREATE FUNCTION test.nearest(a VECTOR(2)) RETURNS VECTOR(1) RETURN NULL");
    assert_rows(SQLGetTypeInfo(stmt, SQL_VARBINARY), "1 3 6",
                "VARBINARY,65533,max length;VECTOR,65532,dimensions");
    assert_rows(columns(NULL, "vectors", NULL), "5 6 7 8", "-3,VECTOR,12,12");
    assert_rows(SQLProcedureColumns(stmt, N(NULL), N(NULL), N("nearest"), N(NULL)), "6 7 8",
                "-3,VECTOR,4;-3,VECTOR,8");

    float sent[3] = {1, -2.5F, 0};
    SQLLEN size = sizeof sent;
    assert_ok(STMT, stmt,
              SQLBindParameter(stmt, 1, SQL_PARAM_INPUT, SQL_C_BINARY, SQL_VARBINARY, sizeof sent,
                               0, sent, size, &size));
    assert_ok(STMT, stmt, odbc_try(stmt, "INSERT INTO vectors VALUES (?)"));
    assert_string_equal(odbc_text(dbc, "SELECT v FROM vectors"), "0000803F000020C000000000");

    /* MariaDB sends a vector exactly as it sends a VARBINARY. */
    char name[16];
    assert_ok(STMT, stmt, odbc_try(stmt, "SELECT v FROM vectors"));
    assert_ok(STMT, stmt,
              SQLColAttribute(stmt, 1, SQL_DESC_TYPE_NAME, name, sizeof name, NULL, NULL));
    assert_string_equal(name, installation()->is_mariadb ? "VARBINARY" : "VECTOR");
    assert_ok(STMT, stmt, SQLCloseCursor(stmt));
    if (!installation()->is_mariadb)
        check_type_agrees("VECTOR(3)");
}

static void type_info_is_ordered_and_has_real_limits(void **state)
{
    (void)state;
    connect_with("");
    assert_rows(SQLGetTypeInfo(stmt, SQL_TYPE_TIMESTAMP), "1 3 14 15 16 17",
                "DATETIME,26,0,6,9,3;TIMESTAMP,26,0,6,9,3");
    assert_rows(SQLGetTypeInfo(stmt, SQL_WVARCHAR), "1 2 3 4", "VARCHAR,-9,65533,'");
    assert_rows(SQLGetTypeInfo(stmt, SQL_NUMERIC), "1 2 3 15 16",
                installation()->is_mariadb ? "NUMERIC,2,65,38,2" : "NUMERIC,2,65,30,2");
    assert_rows(SQLGetTypeInfo(stmt, SQL_FLOAT), "1 2 3 16", "DOUBLE PRECISION,6,15,6");
    assert_rows(SQLGetTypeInfo(stmt, SQL_INTERVAL_DAY), "1", "");
    assert_fails(STMT, stmt, SQLGetTypeInfo(stmt, 77), "HY004");

    /* MS Query binds these as SQL_C_DEFAULT, into two bytes. */
    static const SQLUSMALLINT small_columns[] = {2, 7, 9, 15};
    SQLSMALLINT cells[COUNT_OF(small_columns)][2] = {{0}};
    SQLLEN sizes[COUNT_OF(small_columns)];
    assert_ok(STMT, stmt, SQLGetTypeInfo(stmt, SQL_ALL_TYPES));
    for (size_t i = 0; i < COUNT_OF(small_columns); i++) {
        cells[i][1] = 1234;
        assert_ok(STMT, stmt,
                  SQLBindCol(stmt, small_columns[i], SQL_C_DEFAULT, cells[i], 2, &sizes[i]));
    }
    SQLSMALLINT last = INT16_MIN;
    for (; SQL_SUCCEEDED(SQLFetch(stmt)); last = cells[0][0])
        assert_true(cells[0][0] >= last);
    assert_int_equal(last, SQL_TYPE_TIMESTAMP);
    for (size_t i = 0; i < COUNT_OF(small_columns); i++)
        assert_int_equal(cells[i][1], 1234);
}

static void an_odbc_2_application_gets_its_own_names_and_codes(void **state)
{
    (void)state;
    SQLHENV environment;
    SQLHDBC old;
    char name[32];
    assert_int_equal(SQLAllocEnv(&environment), SQL_SUCCESS);
    assert_int_equal(SQLAllocConnect(environment, &old), SQL_SUCCESS);
    assert_ok(DBC, old, odbc_try_connect(old, "SERVER=%s", server->host));
    stmt = odbc_statement(old);
    assert_ok(STMT, stmt, columns("keyed", "defaults", "at"));
    assert_ok(STMT, stmt,
              SQLDescribeCol(stmt, 1, (SQLCHAR *)name, sizeof name, NULL, NULL, NULL, NULL, NULL));
    assert_string_equal(name, "TABLE_QUALIFIER");
    assert_string_equal(pick("5"), "11");
    assert_rows(SQLGetTypeInfo(stmt, SQL_DATE), "1 2", "DATE,9");
    assert_rows(tables(NULL, "key%", "parent", NULL), "1", "keyed");
    assert_rows(tables("key%", NULL, "parent", NULL), "1", "");
    odbc_close(old);
    assert_int_equal(SQLFreeEnv(environment), SQL_SUCCESS);
}

static void keys_come_in_the_order_of_their_index(void **state)
{
    (void)state;
    connect_with("DATABASE=keyed");
    assert_rows(SQLPrimaryKeys(stmt, N(NULL), N(NULL), N("parent")), "*",
                "keyed,NULL,parent,b,1,PRIMARY;keyed,NULL,parent,a,2,PRIMARY");
    assert_rows(SQLStatistics(stmt, N(NULL), N(NULL), N("parent"), SQL_INDEX_ALL, SQL_QUICK),
                "4 6 7 8 9 10", "0,PRIMARY,3,1,b,A;0,PRIMARY,3,2,a,A;0,c,3,1,c,A;1,Also,3,1,a,A");
    assert_rows(SQLStatistics(stmt, N(NULL), N(NULL), N("parent"), SQL_INDEX_UNIQUE, SQL_ENSURE),
                "9", "b;a;c");
    assert_rows(row_key("parent"), "*", "2,b,4,INT,10,4,0,1;2,a,4,INT,10,4,0,1");
    assert_rows(row_key("child"), "2", "");
    assert_rows(row_key("defaults"), "2", "r");
    assert_rows(SQLSpecialColumns(stmt, SQL_ROWVER, N(NULL), N(NULL), N("defaults"),
                                  SQL_SCOPE_SESSION, SQL_NO_NULLS),
                "1 2", "NULL,at");
    assert_fails(STMT, stmt, SQLPrimaryKeys(stmt, N(NULL), N(NULL), N(NULL)), "HY009");
}

static void foreign_keys_are_found_from_either_side(void **state)
{
    (void)state;
    connect_with("DATABASE=keyed");
    const char *both = "keyed,NULL,parent,b,keyed,NULL,child,x,1,2,0,link,PRIMARY,7;"
                       "keyed,NULL,parent,a,keyed,NULL,child,y,2,2,0,link,PRIMARY,7";
    assert_rows(foreign_keys("parent", NULL, NULL), "*", both);
    assert_rows(foreign_keys(NULL, NULL, "child"), "*", both);
    assert_rows(foreign_keys("parent", NULL, "child"), "*", both);
    assert_rows(foreign_keys("defaults", NULL, "child"), "*", "");
    assert_rows(foreign_keys(NULL, "test", "far"), "1 3 4 5 13", "keyed,parent,c,test,c");
    assert_rows(foreign_keys("parent", "%", NULL), "7 8", "child,x;child,y;far,z");
    assert_fails(STMT, stmt, foreign_keys(NULL, NULL, NULL), "HY009");

    fixture_connect("UID=reader;DATABASE=keyed");
    assert_rows(foreign_keys(NULL, NULL, "child"), "4 8", "b,x;a,y");
}

static void routines_are_listed_with_their_parameters(void **state)
{
    (void)state;
    connect_with("DATABASE=keyed");
    assert_rows(SQLProcedures(stmt, N(NULL), N(NULL), N(NULL)), "1 3 7 8",
                "keyed,f,,2;keyed,p,works,1");
    assert_rows(SQLProcedureColumns(stmt, N(NULL), N(NULL), N("%"), N("%")), "3 4 5 7 8 18",
                "f,,5,DECIMAL,5,0;f,x,1,INT,10,1;"
                "p,z,1,BIGINT UNSIGNED,20,1;p,a,4,VARCHAR,7,2;p,m,2,DATE,10,3");
    assert_rows(SQLProcedureColumns(stmt, N(NULL), N(NULL), N("P"), N("M")), "4", "m");
}

static void grants_on_tables_and_columns_are_listed(void **state)
{
    (void)state;
    connect_with("DATABASE=keyed");
    assert_rows(SQLTablePrivileges(stmt, N(NULL), N(NULL), N("par%")), "*",
                "keyed,NULL,parent,NULL,'reader'@'%',DELETE,NO;"
                "keyed,NULL,parent,NULL,'reader'@'%',INSERT,NO");
    assert_rows(SQLColumnPrivileges(stmt, N(NULL), N(NULL), N("parent"), N(NULL)), "4 6 7",
                "a,'reader'@'%',UPDATE;c,'reader'@'%',UPDATE");
}

/* The tables and definitions that the server opens to describe one table in every way. */
static long long cost_of_describing(void)
{
    server_sql(server, "FLUSH TABLES");
    long long before = server_status(server, "Opened_table_definitions");
    assert_rows(columns(NULL, "the_one", "%"), "4", "id");
    assert_rows(tables(NULL, NULL, "the_one", NULL), "3", "the_one");
    assert_rows(row_key("the_one"), "2", "id");
    assert_rows(foreign_keys(NULL, NULL, "the_one"), "4", "");
    return server_status(server, "Opened_table_definitions") - before;
}

static void other_tables_add_nothing_to_the_cost_of_one(void **state)
{
    (void)state;
    server_sql(server, "CREATE DATABASE crowd; CREATE TABLE crowd.the_one (id INT PRIMARY KEY)");
    connect_with("DATABASE=crowd");
    cost_of_describing(); /* MySQL 8 opens its dictionary's own tables once */
    long long alone = cost_of_describing();
    for (int i = 0; i < 100; i++)
        server_sql(server, "CREATE TABLE crowd.the_%d (id INT) ENGINE=MEMORY", i + 100);
    assert_true(alone > 0);
    assert_int_equal(cost_of_describing(), alone);
}

static void create_named_tables(void)
{
    static const char *const names[] = {"a_b", "a%b", "a\\b", "a!b",
                                        "aeb", "aéb", "AEB",  "q``'\" ü"};
    server_sql(server, "CREATE DATABASE names");
    for (size_t i = 0; i < COUNT_OF(names); i++)
        server_sql(server, "CREATE TABLE names.`%s` (id INT PRIMARY KEY)", names[i]);
}

static int start(void **state)
{
    fixture_start(state);
    server_sql(server,
               "CREATE DATABASE d1; CREATE DATABASE d2; CREATE TABLE d2.t (two INT);"
               "CREATE TABLE d1.t (one INT) COMMENT 'first'; CREATE VIEW d1.a_view AS SELECT 1;"
               "CREATE TABLE d1.v (id INT PRIMARY KEY) /*M! WITH SYSTEM VERSIONING */");
    server_sql(
        server,
        "CREATE DATABASE keyed; USE keyed;"
        "CREATE TABLE parent (a INT, b INT, c INT, PRIMARY KEY (b, a), UNIQUE (c), KEY Also (a));"
        "CREATE TABLE child (y INT, x INT, UNIQUE (x, y), CONSTRAINT link FOREIGN KEY (x, y)"
        " REFERENCES parent (b, a) ON UPDATE SET NULL ON DELETE CASCADE);"
        "CREATE TABLE test.far (z INT, FOREIGN KEY (z) REFERENCES keyed.parent (c));"
        "CREATE TABLE defaults (r INT NOT NULL, n DECIMAL(9,2) NOT NULL DEFAULT 1.5 COMMENT 'a "
        "sum',"
        " s CHAR(9) DEFAULT 'it''s \\\\', w CHAR(4) DEFAULT 'NULL', e CHAR DEFAULT '', u INT,"
        " d DATE DEFAULT '2024-02-29', at DATETIME(3) NOT NULL DEFAULT NOW(3) ON UPDATE NOW(3),"
        " UNIQUE k1 (n, r), UNIQUE k2 (u), UNIQUE k3 (r));"
        "CREATE PROCEDURE p(z BIGINT UNSIGNED, OUT a VARCHAR(7), INOUT m DATE) COMMENT 'works' DO "
        "1;"
        "CREATE FUNCTION f(x INT) RETURNS DECIMAL(5,1) NO SQL RETURN 1;"
        "CREATE USER reader; GRANT SELECT ON keyed.* TO reader;"
        "GRANT INSERT, DELETE, UPDATE (c, a) ON parent TO reader");
    create_named_tables();
    return 0;
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_null_catalog_is_the_current_database),
        cmocka_unit_test(empty_names_ask_for_the_special_lists),
        cmocka_unit_test(patterns_match_exactly_what_they_say),
        cmocka_unit_test(identifiers_are_not_patterns),
        cmocka_unit_test(no_session_setting_changes_an_answer),
        cmocka_unit_test(awkward_names_are_found_under_every_way_of_quoting),
        cmocka_unit_test(a_server_that_ignores_case_finds_a_table_in_any),
        cmocka_unit_test(keys_decide_what_catalogs_and_schemas_mean),
        cmocka_unit_test(a_schema_is_a_pattern_wherever_the_name_is),
        cmocka_unit_test(columns_are_described_in_full),
        cmocka_unit_test(an_expression_default_is_sql_that_gives_the_same_value),
        cmocka_unit_test(a_vector_has_its_own_name_where_the_server_has_one),
        cmocka_unit_test(results_columns_and_type_info_name_types_alike),
        cmocka_unit_test(type_info_is_ordered_and_has_real_limits),
        cmocka_unit_test(an_odbc_2_application_gets_its_own_names_and_codes),
        cmocka_unit_test(keys_come_in_the_order_of_their_index),
        cmocka_unit_test(foreign_keys_are_found_from_either_side),
        cmocka_unit_test(routines_are_listed_with_their_parameters),
        cmocka_unit_test(grants_on_tables_and_columns_are_listed),
        cmocka_unit_test(other_tables_add_nothing_to_the_cost_of_one),
    };
    return run_tests_named(argc, argv, tests, start, fixture_stop);
}
