/* The lexer, the escapes and what cursors read from SQL text. */
#include "sql/cursors.h"
#include "sql/escapes.h"
#include "sql/lexer.h"
#include "support/test.h"

static const struct sql_mode usual = {0};
static const struct sql_mode no_backslashes = {.no_backslash_escapes = true};
static const struct sql_mode ansi = {.ansi_quotes = true};

/* Each token as a letter for its kind, then its text: "wSELECT n1". */
static void assert_tokens(const char *sql, struct sql_mode mode, const char *expected)
{
    struct sql_lexer lexer = sql_lexer_of(span_of(sql), mode);
    struct buffer shown = {0};
    for (struct sql_token token; (token = sql_lexer_next(&lexer)).kind != TOKEN_END;)
        buffer_append_format(&shown, "%s%s%c%.*s", shown.size ? " " : "",
                             token.conditional ? "!" : "", "ewqsnuvp"[token.kind],
                             SPAN_ARGS(token.text));
    assert_string_equal(buffer_text(&shown), expected);
    buffer_free(&shown);
}

static void comments_are_skipped(void **state)
{
    (void)state;
    assert_tokens("a /* ' */ b # ?\n c -- ?\r\n d --", usual, "wa wb wc wd");
    assert_tokens("1--1", usual, "n1 p- p- n1");
    assert_tokens("a /*/ b */ c /*+ hint(?) */ d /* open", usual, "wa wc wd");
    assert_tokens("a /* /* */ b */", usual, "wa wb p* p/");
}

static void executable_comments_are_code(void **state)
{
    (void)state;
    assert_tokens("/*! a */ /*!40101 b*/ /*!12 c */", usual, "wa wb n12 wc");
    assert_tokens("/*!80000 a */ b /*M! c */ /*!100300 d */ e", usual, "!wa wb !wc !wd we");
}

static void quoting_follows_the_sql_mode(void **state)
{
    (void)state;
    assert_tokens("'a''b' 'c\\'d' '\\\\' x", usual, "s'a''b' s'c\\'d' s'\\\\' wx");
    assert_tokens("'c\\' x", no_backslashes, "s'c\\' wx");
    assert_tokens("\"a\\\" b\" x", usual, "s\"a\\\" b\" wx");
    assert_tokens("\"a\\\" x", ansi, "q\"a\\\" wx");
    assert_tokens("`a``\\` [b'] 'open", usual, "q`a``\\` q[b'] s'open");
}

static void dollars_quote_only_on_recent_mysql(void **state)
{
    (void)state;
    struct sql_mode mysql9 = {.version = 90100};
    assert_tokens("$$ {'? $$ $a$ $$ $a$ $b t.$c$", mysql9, "s$$ {'? $$ s$a$ $$ $a$ w$b wt p. w$c$");
    assert_tokens("$$ ? $$", usual, "w$$ p? w$$");
}

static void a_second_byte_is_not_a_backslash_or_a_backtick(void **state)
{
    (void)state;
    for (enum sql_multibyte set = MULTIBYTE_BIG5; set <= MULTIBYTE_SJIS; set++) {
        struct sql_mode mode = {.multibyte = set};
        assert_tokens("'\xE0\\' ? `\xE0`` \xE0{", mode, "s'\xE0\\' p? q`\xE0`` w\xE0{");
        assert_tokens("'\xE0' ?", mode, "s'\xE0' p?");
    }
    assert_tokens("'\xE0\\' ?", usual, "s'\xE0\\' ?");
    assert_tokens("'\xB1\\'' ?", (struct sql_mode){.multibyte = MULTIBYTE_SJIS}, "s'\xB1\\'' p?");
}

static void numbers_end_where_the_servers_end_them(void **state)
{
    (void)state;
    assert_tokens("1.0INTO 1e-5FOR .5x 1. 1a 1e", usual,
                  "n1.0 wINTO n1e-5 wFOR n.5 wx n1. w1a w1e");
    assert_tokens("t.1e5 `t`.5 \\NINTO", usual, "wt p. w1e5 q`t` p. w5 p\\N wINTO");
    assert_tokens("@a.b:=@'c d'+@@x.y", usual, "u@a.b p:= u@'c d' p+ v@@ wx p. wy");
}

static void assert_value(const char *sql, struct sql_mode mode, const char *expected)
{
    struct sql_lexer lexer = sql_lexer_of(span_of(sql), mode);
    struct sql_token token = sql_lexer_next(&lexer);
    struct buffer value = {0};
    sql_token_append_value(&value, &token, mode);
    assert_string_equal(buffer_text(&value), expected);
    buffer_free(&value);
}

static void values_lose_their_quotes_and_escapes(void **state)
{
    (void)state;
    assert_value("'a''b\\'\\n\\\\\\q\\%'", usual, "a'b'\n\\q\\%");
    assert_value("'C:\\new'''", no_backslashes, "C:\\new'");
    assert_value("`a``b\\n`", usual, "a`b\\n");
    assert_value("@`a b`", usual, "a b");
    assert_value("''", usual, "");
    assert_value("'\x95\\n'", (struct sql_mode){.multibyte = MULTIBYTE_SJIS}, "\x95\\n");
}

/* `expected` is the translation, or else the SQLSTATE of the refusal. */
static void assert_native(const char *sql, struct sql_mode mode, const char *expected)
{
    struct buffer native = {0};
    struct error error;
    bool translated = sql_escapes_translate(&native, span_of(sql), mode, &error);
    assert_string_equal(translated ? buffer_text(&native) : error.sqlstate, expected);
    buffer_free(&native);
}

static void each_escape_is_translated(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"{d '2024-02-29'}", "DATE '2024-02-29'"},
        {"{ T '01:02:03' }", "TIME '01:02:03'"},
        {"{ts '2024-02-29 01:02:03.5'}", "TIMESTAMP '2024-02-29 01:02:03.5'"},
        {"{ts '2024-02-29'}", "TIMESTAMP '2024-02-29 00:00:00'"},
        {"{ts ?}", "CAST(? AS DATETIME(6))"},
        {"FROM {oj {oj a LEFT OUTER JOIN b ON x} LEFT JOIN c ON y}",
         "FROM a LEFT OUTER JOIN b ON x LEFT JOIN c ON y"},
        {"{call p}", "CALL p"},
        {"{CALL d.p(?, {d '2024-01-01'})}", "CALL d.p(?, DATE '2024-01-01')"},
        {" {?=call `d` . f(?,?)}", " SELECT `d`.f(?,?)"},
        {"{? = call f}", "SELECT f()"},
        {"a LIKE 'b' {escape '!'}", "a LIKE 'b' ESCAPE '!'"},
        {"{escape '\\'} AND b = '{'", "ESCAPE '\\\\' AND b = '{'"},
        {"{escape '\\\\'}", "ESCAPE '\\\\'"},
        {"{guid '0-1'}", "'0-1'"},
        {"{interval '3' day}", "INTERVAL '3' DAY"},
        {"{interval -'1 2:03' day(2) to minute}", "INTERVAL '-1 2:03' DAY_MINUTE"},
        {"{interval '1.5' second(2,3)}", "INTERVAL '1.5' SECOND_MICROSECOND"},
        {"{interval '1:02.123456789' minute to second}",
         "INTERVAL '1:02.123456' MINUTE_MICROSECOND"},
        {"{interval '1.' second}", "INTERVAL '1' SECOND"},
        {"{fn NOW ( )}", "NOW( )"},
        {"{fn curdate}", "curdate()"},
        {"{fn length({fn concat(?, (a, b))})}", "CHAR_LENGTH(RTRIM(concat(?, (a, b))))"},
        {"{fn week(a, 3)}", "week(a, 3)"},
        {"{fn convert(? + 1, SQL_DOUBLE)}", "((? + 1) + 0E0)"},
        {"{fn convert(a, sql_decimal(9,2))}", "CAST(a AS DECIMAL(9,2))"},
        {"{fn convert(a, CHAR)}", "convert(a, CHAR)"},
        {"{fn timestampadd(SQL_TSI_FRAC_SECOND,?,?)}",
         "TIMESTAMPADD(MICROSECOND, (?) DIV 1000, ?)"},
        {"{fn elt(1, 2, 3, 4, 5)}", "elt(1, 2, 3, 4, 5)"},
        {"{x {fn pi()}} }", "{x pi()} }"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_native(cases[i][0], usual, cases[i][1]);
    assert_native("{escape '\\'}", no_backslashes, "ESCAPE '\\'");
    assert_true(sql_escapes_return_value(span_of("/**/ { ? = call f}"), usual));
    assert_false(sql_escapes_return_value(span_of("{call p(?)}"), usual));
}

static void text_around_an_escape_keeps_its_meaning(void **state)
{
    (void)state;
    const char *untouched = "SELECT '{d x}', `{fn`, \"}\" /* {call */ -- {\n";
    assert_native(untouched, usual, untouched);
    assert_native("SELECT{fn pi()}a,'x'{guid 'y'}'z'", usual, "SELECT pi() a,'x' 'y' 'z'");
    assert_native("1--{fn abs(1)}", usual, "1--abs(1)");
    assert_native("{fn length(a -- ?\n)}", usual, "CHAR_LENGTH(RTRIM(a -- ?\n))");
}

static void a_broken_escape_is_refused(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"{fn now()", "42000"},
        {"{fn abs(1}", "42000"},
        {"{fn 1}", "42000"},
        {"{", "42000"},
        {"{d '2024-01-01' x}", "42000"},
        {"{d 'soon'}", "22007"},
        {"{t 1}", "22007"},
        {"SELECT {? = call f()}", "42000"},
        {"{? = f()}", "42000"},
        {"{interval '1' week}", "42000"},
        {"{fn convert(a, SQL_NOTHING)}", "42000"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_native(cases[i][0], usual, cases[i][1]);
}

static void nesting_is_limited(void **state)
{
    (void)state;
    for (int depth = ESCAPES_MAX_DEPTH; depth <= ESCAPES_MAX_DEPTH + 1; depth++) {
        struct buffer sql = {0};
        for (int i = 0; i < depth; i++)
            buffer_append_text(&sql, "{oj ");
        buffer_append_text(&sql, "t");
        for (int i = 0; i < depth; i++)
            buffer_append_text(&sql, "}");
        assert_native(buffer_text(&sql), usual, depth == ESCAPES_MAX_DEPTH ? "t" : "42000");
        buffer_free(&sql);
    }
}

static void assert_positioned(const char *sql, const char *expected)
{
    struct sql_positioned found;
    struct error error;
    char shown[128] = "";
    if (!sql_positioned_read(&found, span_of(sql), usual, &error))
        must_print(shown, sizeof shown, "%s", error.sqlstate);
    else if (found.cursor)
        must_print(shown, sizeof shown, "%s %s|%s|%s|%.7s", found.is_delete ? "delete" : "update",
                   found.database, found.table, found.cursor, sql + found.offset);
    assert_string_equal(shown, expected);
    sql_positioned_free(&found);
}

static void where_current_of_is_found(void **state)
{
    (void)state;
    assert_positioned("UPDATE t SET a = (SELECT 1 WHERE b) WHERE CURRENT OF c1",
                      "update |t|c1|CURRENT");
    assert_positioned("delete quick from `d`.`a``b` as x where current of `c 1`;",
                      "delete d|a`b|c 1|current");
    assert_positioned("UPDATE quick SET a = 1 WHERE CURRENT OF c", "update |quick|c|CURRENT");
    assert_positioned("DELETE FROM from.where WHERE CURRENT OF c", "delete from|where|c|CURRENT");
    assert_positioned("UPDATE t SET a = 'WHERE CURRENT OF c'", "");
    assert_positioned("DELETE FROM t WHERE current = 1", "");
    assert_positioned("SELECT 1 WHERE CURRENT OF c", "");
    assert_positioned("UPDATE t, u SET a = 1 WHERE CURRENT OF c", "42000");
}

static void only_a_select_of_one_table_has_table_rows(void **state)
{
    (void)state;
    static const char *const simple[] = {
        "SELECT a, b FROM d.t x WHERE a IN (SELECT 1 FROM u, v) ORDER BY a, b LIMIT 1, 2;",
        "SELECT t.from, join.a FROM t",
        "SELECT t.group, EXTRACT(YEAR FROM (a)) FROM t USE INDEX (a, b) FOR UPDATE",
    };
    static const char *const mixed[] = {
        "SELECT a.x, b.y FROM t a, t b",
        "SELECT * FROM t a JOIN t b",
        "SELECT * FROM order.t a, order.t b",
        "SELECT DISTINCT a FROM t",
        "SELECT a FROM t GROUP BY a",
        "SELECT * FROM (SELECT 1) d",
        "SELECT a FROM t UNION SELECT a FROM t",
        "SELECT 1",
        "SELECT * FROM t; SELECT 2",
        "WITH t AS (SELECT 1) SELECT * FROM t",
    };
    for (size_t i = 0; i < COUNT_OF(simple); i++)
        assert_true(sql_selects_table_rows(span_of(simple[i]), usual));
    for (size_t i = 0; i < COUNT_OF(mixed); i++)
        assert_false(sql_selects_table_rows(span_of(mixed[i]), usual));
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(comments_are_skipped),
        cmocka_unit_test(executable_comments_are_code),
        cmocka_unit_test(quoting_follows_the_sql_mode),
        cmocka_unit_test(dollars_quote_only_on_recent_mysql),
        cmocka_unit_test(a_second_byte_is_not_a_backslash_or_a_backtick),
        cmocka_unit_test(numbers_end_where_the_servers_end_them),
        cmocka_unit_test(values_lose_their_quotes_and_escapes),
        cmocka_unit_test(each_escape_is_translated),
        cmocka_unit_test(text_around_an_escape_keeps_its_meaning),
        cmocka_unit_test(a_broken_escape_is_refused),
        cmocka_unit_test(nesting_is_limited),
        cmocka_unit_test(where_current_of_is_found),
        cmocka_unit_test(only_a_select_of_one_table_has_table_rows),
    };
    return run_tests_named(argc, argv, tests, NULL, NULL);
}
