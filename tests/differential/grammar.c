#include "grammar.h"

#include "support/fail.h"

#include <stdlib.h>

/*
 * The letter after a marker is its `enum wish`, or c for whatever suits the last column named.
 * A query has one possible order, and nothing depends on the clock or on the database's name.
 */
static const struct symbol {
    const char *name;
    const char *choices;
} symbols[] = {
    {"statement", "{query}|{query}|{insert}|{insert}|{change}|{change}|{call}"},

    {"query", "SELECT {expression}|SELECT ?a, ?a|SELECT {expression}, {variable}|"
              "SELECT id, {of_row} FROM t ORDER BY id|"
              "SELECT id, {column} FROM t WHERE {condition} ORDER BY id|"
              "SELECT id FROM t WHERE {condition} ORDER BY id|"
              "SELECT * FROM t WHERE id > ?k ORDER BY id LIMIT ?l|"
              "SELECT * FROM kv ORDER BY k LIMIT ?l, ?l|SELECT * FROM kv WHERE k = ?k|"
              "SELECT k FROM kv WHERE v {compare} ?s ORDER BY k|"
              "SELECT COUNT(*), SUM(i * ?n) FROM t WHERE {condition}|"
              "SELECT k, (SELECT s FROM t WHERE id = k + ?k) FROM kv ORDER BY k|"
              "SELECT v FROM kv WHERE k = 1 UNION ALL SELECT ?s|"
              "SELECT a FROM (SELECT ?a AS a) AS derived|"
              "SELECT id, {constant} FROM t ORDER BY id|SELECT k, {variable} FROM kv ORDER BY k"},

    {"insert",
     "INSERT INTO kv (k, v) VALUES (?k, ?s)|INSERT INTO kv VALUES (?k, ?a)|"
     "INSERT INTO t (id, {column}) VALUES (?k, ?c)|"
     "REPLACE INTO t (id, {column}) VALUES (?k, ?c)|REPLACE INTO kv (k, v) VALUES (?k, ?a)|"
     "INSERT IGNORE INTO t (id, {column}) VALUES (?k, ?c)|"
     "REPLACE INTO t (id, x) VALUES (?k, {expression})|"
     "INSERT INTO kv (k, v) VALUES (?k, ?s), (?k, ?s)|"
     "INSERT INTO kv (k, v) VALUES (?k, ?s) ON DUPLICATE KEY UPDATE v = {new_v}|"
     "REPLACE INTO kv (k, v) SELECT id + ?l, ?s FROM t WHERE {condition} ORDER BY id|"
     "INSERT INTO serial (code) VALUES (?s)|"
     "INSERT INTO serial (code, n) VALUES (?s, ?n) ON DUPLICATE KEY UPDATE n = ?n"},
    {"new_v", "?s|VALUES(v)|CONCAT(LEFT(v, 3), ?s)|{variable}"},

    {"change", "UPDATE t SET {column} = ?c WHERE id = ?k|UPDATE t SET {column} = ?c WHERE id < ?k|"
               "UPDATE t SET x = {of_row} WHERE id < ?k|"
               "UPDATE t SET {column} = {variable} WHERE id < ?k|"
               "UPDATE kv SET v = {variable} WHERE k < ?k|UPDATE kv SET v = ?a WHERE k = ?k|"
               "UPDATE t SET i = id WHERE {condition}|UPDATE t SET x = {constant} WHERE id = ?k|"
               "DELETE FROM kv WHERE k = ?k|DELETE FROM kv WHERE v = ?s|"
               "DELETE FROM t WHERE {condition} ORDER BY id LIMIT ?l|SET {variable} = ?a"},

    {"call", "CALL put(?k, ?s)|CALL look(?k, ?n)|SELECT doubled(?n)"},

    {"condition", "{test}|{test}|{test}|{test} AND {test}|{test} OR {test}|NOT ({test})"},
    {"test", "{column} = ?c|{column} = ?c|{column} {compare} ?c|{column} IN (?c, ?c)|"
             "{column} BETWEEN ?c AND ?c|{column} LIKE ?s|?a IS NULL|id {compare} ?k|"
             "{column} {compare} {variable}|s IN (SELECT v FROM kv WHERE k > ?k)"},
    {"compare", "=|<|>=|<>|<=>"},

    {"of_row", "{column} {compare} ?c|{number} {operator} ?n|COALESCE({column}, ?c)|"
               "CASE WHEN id > ?k THEN {column} ELSE ?c END|NULLIF({column}, ?c)|"
               "GREATEST({column}, ?c)|CONCAT(s, ?s)|{day} + INTERVAL ?l DAY|DATEDIFF({day}, ?d)"},
    {"expression", "?a|?n {operator} ?n|?n {operator} 3|- ?n|?a {compare} ?a|?s = 'abc'|?s LIKE ?s|"
                   "COALESCE(?a, ?a)|IFNULL(?a, 0)|IF(?n, ?a, 'no')|"
                   "CASE ?a WHEN 7 THEN 'seven' WHEN 'abc' THEN 'word' ELSE ?a END|"
                   "CONCAT(?s, ?a)|LENGTH(?a)|UPPER(?s)|HEX(?b)|LEFT(?s, ?l)|ABS(?n)|FLOOR(?n)|"
                   "ROUND(?n, 1)|CAST(?a AS {cast})|YEAR(?d)|?d + INTERVAL 1 DAY|"
                   "TIME_TO_SEC(?t)|UNIX_TIMESTAMP(?d)|JSON_ARRAY(?a)"},
    {"operator", "+|-|*|/|DIV|%"},
    {"cast", "CHAR|SIGNED|UNSIGNED|DECIMAL(20, 3)|DATETIME(6)|BINARY"},

    /* What the session's settings give a meaning to. */
    {"constant", "id / 7|'a' = 'A'|FROM_UNIXTIME(86400)|CONCAT(z)|u - 8|LENGTH('a\\\\b')|"
                 "@@div_precision_increment|CONCAT(c, '.')|NOT id BETWEEN 2 AND 3"},

    {"column", "i|u|d|f|s|s|c|x|b|dt|tm|ts|z|e|y"},
    {"number", "i|u|d|f|s"},
    {"day", "dt|ts|z"},
    {"variable", "@x|@x|@y"},

    {"aside", "{setting}|{setting}|{assignment}|{assignment}|{transaction}|{transaction}|"
              "{transaction}|{definition}|SELECT LAST_INSERT_ID()"},
    {"setting", "SET sql_mode = {mode}|SET sql_mode = {mode}|SET time_zone = {zone}|"
                "SET collation_connection = {collation}|SET NAMES utf8mb4 COLLATE {collation}|"
                "SET div_precision_increment = {digits}"},
    {"mode", "DEFAULT|''|''|'TRADITIONAL'|'NO_BACKSLASH_ESCAPES'|'ANSI_QUOTES,PIPES_AS_CONCAT'|"
             "'NO_UNSIGNED_SUBTRACTION,HIGH_NOT_PRECEDENCE'|'PAD_CHAR_TO_FULL_LENGTH'"},
    {"zone", "'+00:00'|'+05:30'|'-08:00'"},
    {"collation", "utf8mb4_bin|utf8mb4_general_ci|utf8mb4_unicode_ci"},
    {"digits", "0|4|9"},
    {"assignment", "SET {variable} = {literal}|SET {variable} = {literal}|"
                   "SELECT d INTO {variable} FROM t WHERE id = 2|DO {variable} := {literal}"},
    {"literal", "1|7|1.75|2.5e0|'007'|'abc'|NULL|X'41'|DATE'2024-02-29'|18446744073709551615"},
    {"transaction", "BEGIN|BEGIN|COMMIT|COMMIT|ROLLBACK|SAVEPOINT p|ROLLBACK TO p|"
                    "RELEASE SAVEPOINT p|START TRANSACTION READ ONLY"},
    {"definition", "ALTER TABLE t MODIFY i {integer_type}|ALTER TABLE kv MODIFY v {text_type}|"
                   "ALTER TABLE kv ADD extra INT DEFAULT 5|ALTER TABLE kv DROP extra|"
                   "RENAME TABLE kv TO gone|RENAME TABLE gone TO kv|RENAME TABLE gone TO kv"},
    {"integer_type", "INT|BIGINT|DECIMAL(22, 2)|VARCHAR(30)"},
    {"text_type", "VARCHAR(30) NOT NULL|VARCHAR(40) COLLATE utf8mb4_bin|VARBINARY(60)"},

    {"lock_wait",
     "UPDATE held SET n = ?n WHERE id = 1|SELECT n FROM held WHERE id > ?l FOR UPDATE"},
};

static enum wish wish_of_column(const char *column)
{
    static const struct {
        const char *names;
        enum wish wish;
    } groups[] = {{" i u d f y ", WISH_NUMBER},
                  {" b ", WISH_BYTES},
                  {" dt ts z ", WISH_DATE},
                  {" tm ", WISH_TIME}};
    char word[16];
    must_print(word, sizeof word, " %s ", column);
    for (size_t i = 0; i < COUNT_OF(groups); i++)
        if (strstr(groups[i].names, word))
            return groups[i].wish;
    return WISH_TEXT;
}

static const char *choices_of(const char *name, size_t size)
{
    for (size_t i = 0; i < COUNT_OF(symbols); i++)
        if (strlen(symbols[i].name) == size && memcmp(symbols[i].name, name, size) == 0)
            return symbols[i].choices;
    support_fail("the grammar has no symbol %.*s", (int)size, name);
}

struct expansion {
    struct dice *dice;
    struct statement statement;
    size_t size;
    enum wish last_column;
};

static void expand(struct expansion *expansion, const char *pattern)
{
    struct statement *statement = &expansion->statement;
    for (const char *at = pattern; *at; at++) {
        if (*at == '{') {
            size_t size = strcspn(at + 1, "}");
            char *choice = dice_choose(expansion->dice, choices_of(at + 1, size));
            if (strncmp(at, "{column}", size + 2) == 0)
                expansion->last_column = wish_of_column(choice);
            expand(expansion, choice);
            free(choice);
            at += size + 1;
            continue;
        }
        if (expansion->size + 1 == sizeof statement->sql ||
            (*at == '?' && statement->marker_count == MAX_MARKERS))
            support_fail("the grammar gave too long a statement: %s", statement->sql);
        statement->sql[expansion->size++] = *at;
        if (*at == '?') {
            at++;
            statement->wishes[statement->marker_count++] =
                *at == 'c' ? expansion->last_column : (enum wish)at[0];
        }
    }
}

struct statement grammar_expand(struct dice *dice, const char *pattern)
{
    struct expansion expansion = {.dice = dice, .last_column = WISH_ANY};
    expand(&expansion, pattern);
    return expansion.statement;
}

bool statement_has(const struct statement *statement, const char *part)
{
    return strstr(statement->sql, part) != NULL;
}

bool statement_starts(const struct statement *statement, const char *word)
{
    return strncmp(statement->sql, word, strlen(word)) == 0;
}
