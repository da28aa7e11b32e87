/* What the driver concludes about a statement. Most cases state nearly all of its facts. */
#include "base/buffer.h"
#include "sql/facts.h"
#include "sql/read_facts.h"
#include "support/test.h"

static const struct sql_mode mariadb = {.is_mariadb = true, .version = 101106};
static const struct sql_mode mysql57 = {.version = 50729};
static const struct sql_mode mysql8 = {.version = 80400};
static const struct sql_mode mysql9 = {.version = 90600};

static void show_flags(struct buffer *shown, const struct sql_facts *facts)
{
    const struct {
        bool is_set;
        const char *name;
    } flags[] = {
        {facts->is_select, "select"},
        {facts->is_call, "call"},
        {facts->is_insert, "insert"},
        {facts->sets_savepoint, "savepoint"},
        {facts->changes_rows, "changes"},
        {facts->runs_unseen_code, "unseen"},
        {facts->changes_database, "database"},
        {facts->is_ping, "ping"},
        {facts->shows_turnout_status, "status"},
        {facts->shows_turnout_hosts, "hosts"},
        {facts->has_statement_settings, "settings"},
        {facts->sets_next_transaction, "next"},
        {facts->sets_next_transaction && !facts->leaves_next_transaction_set, "used"},
        {facts->asks_for_snapshot, "snapshot"},
        {facts->may_lift_read_only, "lifts"},
        {facts->says_read_write, "writable"},
        {facts->reads_last_outcome, "outcome"},
        {facts->draws_from_sequence, "draws"},
        {facts->reads_last_drawn, "drawn"},
        {facts->reads_last_insert_id, "id"},
        {facts->reads_own_insert_id, "own"},
        {facts->may_hide_insert_id, "hides"},
        {facts->is_session_bound, "bound"},
    };
    for (size_t i = 0; i < COUNT_OF(flags); i++) {
        if (flags[i].is_set)
            buffer_append_format(shown, " %s", flags[i].name);
    }
}

/* The kind, "x2" for two statements, flags, "+lock:a" or "-lock:*" for pins, and "$variable". */
static void show(struct buffer *shown, const struct sql_facts *facts)
{
    static const char *const kinds[] = {"read", "begin", "commit", "rollback", "other", "commits"};
    static const char *const pins[PIN_KIND_COUNT] = {"temp",     "var", "table", "lock",
                                                     "prepared", "xa",  "role"};
    buffer_append_text(shown, kinds[facts->kind]);
    if (facts->statement_count != 1)
        buffer_append_format(shown, " x%zu", facts->statement_count);
    show_flags(shown, facts);
    for (size_t i = 0; i < facts->pin_count; i++) {
        const struct pin_effect *pin = &facts->pins[i];
        buffer_append_format(shown, " %c%s:%s%s", pin->releases ? '-' : '+', pins[pin->kind],
                             pin->name ? pin->name : "", pin->all ? "*" : "");
        if (pin->marker)
            buffer_append_format(shown, "?%zu", pin->marker);
    }
    for (size_t i = 0; i < facts->variable_count; i++)
        buffer_append_format(shown, " $%s%s", facts->variables[i].name,
                             facts->variables[i].to_default ? "=default" : "");
    if (facts->local_file)
        buffer_append_format(shown, " <%s", facts->local_file);
}

static void assert_facts_on(struct sql_mode mode, const char *sql, const char *expected)
{
    struct sql_facts facts;
    struct error error;
    struct buffer shown = {0};
    assert_true(sql_facts_read(&facts, span_of(sql), mode, &error));
    show(&shown, &facts);
    if (strcmp(buffer_text(&shown), expected) != 0)
        fail_msg("%.200s\n  gave \"%s\", not \"%s\"", sql, shown.data, expected);
    buffer_free(&shown);
    sql_facts_free(&facts);
}

static void assert_facts(const char *sql, const char *expected)
{
    assert_facts_on(mariadb, sql, expected);
}

static void assert_each(const char *const *statements, const char *expected)
{
    for (; *statements; statements++)
        assert_facts(*statements, expected);
}

#define ALL_OF(...) ((const char *const[]){__VA_ARGS__, NULL})

static void ordinary_queries_are_plain_reads(void **state)
{
    (void)state;
    assert_each(
        ALL_OF("SELECT 1", "\r\n ((select 1) union (select 2));", "SELECT SLEEP(1), BENCHMARK(1,1)",
               "SELECT /*!40001 SQL_NO_CACHE */ COUNT(*), Abs (a) FROM t WHERE a IN (1) AND (b)",
               "SELECT 'FOR UPDATE', `into`, t.update, t.lock /* f() */ FROM t -- INTO x",
               "SELECT INSERT(a,1,1,'b'), REPLACE(a,b,c), SUBSTRING(a FROM 1 FOR 2) FROM t",
               "SELECT CAST(a AS DATETIME(6)), CONVERT(a, DECIMAL(9,2)) FROM t USE INDEX (i)",
               "SELECT SUM(a) OVER (), MATCH (a) AGAINST ('b') FROM t WHERE a = ANY (SELECT 1)",
               "WITH RECURSIVE c(n) AS (SELECT 1), d (a, b) AS (SELECT 1, 2) SELECT * FROM c, d",
               "SELECT user, version, nextval, sys FROM t", "SELECT {fn now()}, DATABASE()"),
        "read select");
    assert_each(ALL_OF("DESCRIBE t", "desc t a", "EXPLAIN SELECT 1", "EXPLAIN ANALYZE SELECT 1"),
                "read");
    assert_facts("SELECT 1; SELECT 2;;", "read x2");
    assert_facts(" /* ping */ SELECT 1", "read select ping");
}

static void a_read_with_an_effect_is_not_plain(void **state)
{
    (void)state;
    assert_each(ALL_OF("SELECT * FROM t FOR UPDATE", "SELECT * FROM t FOR/**/SHARE",
                       "SELECT * FROM t LOCK IN SHARE MODE", "SELECT 1 /*!FOR UPDATE*/",
                       "SELECT (SELECT a FROM t WHERE a=1.0FOR UPDATE)",
                       "SELECT 1 INTO OUTFILE 'f'", "SELECT \\NINTO DUMPFILE 'f'"),
                "other select");
    assert_each(ALL_OF("SELECT SETVAL(s, 1)", "SELECT IS_FREE_LOCK('a')"), "other select bound");
    assert_facts("SELECT LAST_INSERT_ID()", "read select id bound");
    assert_facts("SELECT LAST_INSERT_ID(7)", "other select hides bound");
    assert_facts("EXPLAIN UPDATE t SET a = 1", "other");
    assert_facts("ANALYZE SELECT 1", "other");
    assert_each(ALL_OF("EXPLAIN ANALYZE DELETE FROM t", "ANALYZE FORMAT=JSON UPDATE t SET a = 1",
                       "WITH c AS (SELECT 1) UPDATE t, c SET a = 1",
                       "WITH c AS (SELECT 1) DELETE FROM t"),
                "other changes");
}

static void drawing_from_a_sequence_differs_from_looking_back(void **state)
{
    (void)state;
    assert_each(ALL_OF("SELECT NEXT VALUE FOR s", "SELECT s.nextval",
                       "SELECT s.NEXTVAL, d.s.currval",
                       "SELECT NEXT VALUE FOR d.s, PREVIOUS VALUE FOR `s`"),
                "other select draws");
    assert_each(ALL_OF("SELECT PREVIOUS VALUE FOR s", "SELECT d.s.currval"), "other select drawn");
    assert_facts("SELECT NEXTVAL(s)", "other select draws bound");
    assert_facts("SELECT NEXTVAL(d.a), LASTVAL(d.b)", "other select draws drawn bound");
    assert_facts("SELECT LASTVAL(s), NEXTVAL(s)", "other select draws drawn bound");
    assert_facts_on(mysql8, "SELECT t.currval FROM t", "other select");
}

static void a_batch_may_answer_its_own_questions(void **state)
{
    (void)state;
    assert_facts("DELETE FROM t; SELECT ROW_COUNT()", "other x2 changes bound");
    assert_facts("SELECT a FROM t; SELECT FOUND_ROWS()", "read x2 bound");
    assert_facts("DELETE FROM t; SELECT FOUND_ROWS()", "other x2 changes outcome bound");
    assert_facts("SHOW WARNINGS; DELETE FROM t; SHOW WARNINGS", "other x3 changes outcome bound");
    assert_facts("COMMIT; SHOW WARNINGS", "commits x2 outcome bound");
    assert_facts("INSERT t VALUES (); SELECT @@identity", "other x2 changes id own bound");
    assert_facts("INSERT t VALUES (@@identity); SELECT @@identity", "other x2 changes id bound");
    assert_facts("SET TRANSACTION READ ONLY; SELECT a FROM t", "other x2 next used");
    assert_facts("SET TRANSACTION READ ONLY; SELECT 1 FROM DUAL", "other x2 next");
    assert_facts("COMMIT; SET TRANSACTION READ ONLY", "commits x2 next");
}

static void a_function_that_may_be_stored_is_unseen_code(void **state)
{
    (void)state;
    assert_each(ALL_OF("SELECT f(1)", "SELECT d.abs(1)", "SELECT d . abs(1)", "SELECT `count`(1)",
                       "SELECT count (1)", "SELECT now/**/()", "SELECT 1f()", "SELECT d.1e5()",
                       "SELECT é()", "SELECT f(a) AS b", "SELECT {fn f((SELECT 1))}",
                       "SELECT 1 FROM t ORDER BY over(1)"),
                "other select unseen");
    assert_facts("SHOW TABLES WHERE f()", "other unseen bound");
    assert_facts("INSERT t (a) VALUE (f())", "other insert changes unseen");
}

static void built_in_depends_on_the_server(void **state)
{
    (void)state;
    assert_facts_on(mysql8, "SELECT UUID_TO_BIN(a)", "read select");
    assert_facts_on(mysql57, "SELECT UUID_TO_BIN(a)", "other select unseen");
    assert_facts_on(mariadb, "SELECT UUID_TO_BIN(a)", "other select unseen");
    assert_facts_on(mysql8, "SELECT * FROM JSON_TABLE(a, '$' COLUMNS (b CHAR(9) PATH '$')) j",
                    "read select");
    assert_facts_on(mariadb, "SELECT NVL(a, b)", "read select");
    assert_facts_on(mysql8, "SELECT NVL(a, b)", "other select unseen");
    assert_facts_on((struct sql_mode){0}, "SELECT JSON_VALID(a)", "other select unseen");
    assert_facts_on((struct sql_mode){0}, "SELECT ABS(a)", "read select");
    assert_facts_on(mysql8, "SELECT MD5(a), SHA(a), SHA1(a), ST_COLLECT(a)", "read select");
    assert_facts_on(mariadb, "SELECT MD5(a), SHA(a), SHA1(a)", "read select");
    assert_facts_on(mysql9, "SELECT SHA2(a, 256), ST_COLLECT(a)", "read select");
    assert_facts_on(mysql9, "SELECT MD5(a)", "other select unseen");
    assert_facts_on((struct sql_mode){0}, "SELECT SHA1(a)", "other select unseen");
    assert_facts_on(mysql8, "SELECT ST_COLLECT (a)", "other select unseen");
    assert_facts_on(mysql8, "SELECT DATE_FORMAT (a, b)", "read select");
    assert_facts_on(mariadb, "SELECT DATE_FORMAT(a, b)", "read select");
    assert_facts_on(mariadb, "SELECT DATE_FORMAT (a, b)", "other select unseen");
}

static void a_word_beside_a_dot_is_no_keyword(void **state)
{
    (void)state;
    assert_each(ALL_OF("SELECT update.a, into.1a, lock.lock FROM t",
                       "SELECT t . share, t.for share", "SELECT t.next value FROM t"),
                "read select");
    assert_each(ALL_OF("SELECT f(select.a)", "SELECT f(with.a)"), "other select unseen");
    assert_each(ALL_OF("SELECT 1. FOR UPDATE", "SELECT t.* FROM t /*!99999 u. */ FOR UPDATE"),
                "other select");
    assert_facts("INSERT INTO ignore.values VALUES (t.returning)", "other insert changes");
    assert_facts("DROP TEMPORARY TABLE if.exists", "other -temp:if.exists");
    assert_facts("FLUSH TABLES d.lock", "commits");
    assert_facts("LOAD DATA INFILE 'f' INTO TABLE d.set (a)", "other changes hides");
}

static bool still_holds(const char *sql, struct sql_mode was, struct sql_mode is)
{
    struct sql_facts known;
    struct sql_facts now;
    struct error error;
    assert_false(sql_mode_splits_alike(was, is));
    assert_true(sql_facts_read(&known, span_of(sql), was, &error));
    assert_true(sql_facts_read(&now, span_of(sql), is, &error));
    bool holds = sql_facts_still_hold(&known, &now);
    sql_facts_free(&known);
    sql_facts_free(&now);
    return holds;
}

static void text_is_read_again_for_another_make_or_version(void **state)
{
    (void)state;
    assert_true(sql_mode_splits_alike(mysql9, mysql9));
    assert_true(sql_mode_quotes_alike(mariadb, mysql9));
    assert_true(still_holds("SELECT ? /*!80000 + 1 */", mysql57, mysql8));
    assert_true(still_holds("SELECT UUID_TO_BIN(?)", mysql57, mysql8));
    assert_false(still_holds("SELECT UUID_TO_BIN(?)", mysql8, mysql57));
    assert_false(still_holds("SELECT MD5(?)", mysql8, mysql9));
    assert_false(still_holds("SELECT $a$, ?, $a$", mariadb, mysql9));
    assert_false(still_holds("SELECT 1 $$; DELETE FROM t; DO $$", mysql9, mysql57));
}

static void text_that_servers_read_differently_is_never_trusted(void **state)
{
    (void)state;
    assert_facts("SELECT f /*!80000 + */ (1)", "other select");
    assert_facts("/*!99999 SELECT */ DELETE FROM t", "commits changes");
    assert_facts("ROLLBACK /*M! AND NO CHAIN */", "commits");
    assert_facts("/*!80000 UNLOCK TABLES */", "commits");
    assert_each(ALL_OF("SELECT 1 /*!99999 '*/ INTO OUTFILE \"f\" -- ' */",
                       "SELECT 1 /*! /* a */ */", "SELECT a FROM t FOR\xA0UPDATE"),
                "commits unseen lifts");
    assert_facts("SET sql_mode = 'NO_BACKSLASH_ESCAPES'; SELECT '\\'; COMMIT -- '",
                 "commits x2 unseen lifts $sql_mode");
    assert_facts("SET sql_mode = ''; SELECT 'a'", "other x2 $sql_mode");
    assert_facts_on((struct sql_mode){.no_backslash_escapes = true}, "SELECT '\\'; COMMIT -- '",
                    "commits x2");
}

static void session_bound_reads_are_marked(void **state)
{
    (void)state;
    assert_each(ALL_OF("SELECT @a", "SELECT @@session.port", "SELECT CONNECTION_ID()",
                       "SELECT CURRENT_USER", "SELECT SQL_CALC_FOUND_ROWS 1",
                       "SELECT * FROM `information_schema` . tables", "SELECT 1 FROM mysql.user"),
                "read select bound");
    assert_each(ALL_OF("SELECT ROW_COUNT()", "SELECT found_rows()", "SELECT @@local.warning_count"),
                "read select outcome bound");
    assert_each(ALL_OF("SHOW WARNINGS", "SHOW COUNT(*) ERRORS"), "read outcome bound");
    assert_each(ALL_OF("SHOW CREATE TABLE t", "SHOW TURNOUT STATUS x", "EXPLAIN FOR CONNECTION 1"),
                "read bound");
    assert_facts("SELECT @@identity", "read select id bound");
    assert_facts("GET DIAGNOSTICS @n = NUMBER", "other outcome bound +var:n");
    assert_facts("show turnout status;", "read status bound");
    assert_facts("SHOW TURNOUT HOSTS", "read hosts bound");
}

static void changes_are_told_apart(void **state)
{
    (void)state;
    assert_each(ALL_OF("INSERT INTO d.t(a, `b`) VALUES (?, NOW()), (1, DEFAULT)",
                       "REPLACE LOW_PRIORITY t SET a = 1",
                       "INSERT IGNORE t PARTITION (p) () VALUE ()",
                       "INSERT t VALUES (1) ON DUPLICATE KEY UPDATE a = VALUES(a)"),
                "other insert changes");
    assert_each(ALL_OF("INSERT INTO t (a) SELECT 1", "INSERT INTO t (SELECT 1)",
                       "UPDATE t SET a = 1", "DELETE FROM t RETURNING a"),
                "other changes");
    assert_each(ALL_OF("INSERT t VALUES (1) RETURNING a", "REPLACE t SELECT 1 RETURNING a",
                       "LOAD DATA INFILE 'f' INTO TABLE t CHARACTER SET utf8 (a)"),
                "other changes hides");
    assert_facts("LOAD DATA LOCAL INFILE 'a''b\\\\c' INTO TABLE t (@x) SET a = f(@x)",
                 "other changes unseen hides bound +var:x +var:x <a'b\\c");
    assert_facts("INSERT t VALUES (1); SELECT 1", "other x2 changes");
    assert_facts("", "other x0");
}

static void the_ends_of_transactions_are_known_in_any_spelling(void **state)
{
    (void)state;
    assert_each(ALL_OF("BEGIN", "begin work;", "START TRANSACTION READ ONLY"),
                "begin -table:tables");
    assert_facts("START TRANSACTION /*!40100 WITH CONSISTENT SNAPSHOT */, READ WRITE",
                 "begin snapshot lifts writable -table:tables");
    assert_each(ALL_OF("COMMIT", "/**/commit work and chain", "/*!COMMIT*/", "COMMIT RELEASE"),
                "commit");
    assert_each(ALL_OF("ROLLBACK", "ROLLBACK WORK AND NO CHAIN NO RELEASE"), "rollback");
    assert_each(
        ALL_OF("ROLLBACK TO s", "ROLLBACK WORK TO SAVEPOINT s", "RELEASE SAVEPOINT s", "DO 1"),
        "other");
    assert_each(ALL_OF("ROLLBACK AND CHAIN", "ROLLBACK RELEASE", "START SLAVE", "TRUNCATE t",
                       "CREATE TABLE t (a INT, FOREIGN KEY (a) REFERENCES u(a) ON DELETE CASCADE)",
                       "ANALYZE TABLE t", "GRANT INSERT ON t TO u@h", "LOAD INDEX INTO CACHE t",
                       "SET PASSWORD = 'a'", "SET DEFAULT ROLE r", "SET GLOBAL a = 1, b = 2",
                       "SET GLOBAL TRANSACTION READ WRITE", "SELEKT 1"),
                "commits");
    assert_facts("SAVEPOINT s", "other savepoint");
    assert_facts("SAVEPOINT s; DO 1", "other x2");
    assert_facts("UPDATE t SET a = 1; COMMIT", "commits x2 changes");
    assert_facts("CALL d.p(1, @Out)", "commits call unseen bound +var:out");
    assert_facts("EXECUTE IMMEDIATE 'COMMIT'", "commits unseen");
    assert_facts("USE d", "other database");
    assert_facts("DROP SCHEMA d", "commits database");
}

static void stored_programs_and_blocks_are_one_statement(void **state)
{
    (void)state;
    assert_facts("CREATE DEFINER=CURRENT_USER() PROCEDURE p() BEGIN SET @a = 1; IF a THEN SET b = "
                 "CASE WHEN c THEN 1 END; END IF; UNLOCK TABLES; END",
                 "commits");
    assert_facts("CREATE TRIGGER g BEFORE INSERT ON t FOR EACH ROW SET @a = 1; SET @b = 1",
                 "commits x2 bound +var:b");
    assert_facts("BEGIN NOT ATOMIC DECLARE a INT; SET a = 1; SET @b = 1; UNLOCK TABLES; END",
                 "commits unseen lifts bound +var:b");
    assert_facts("IF a THEN COMMIT; END IF", "commits unseen lifts");
}

static void set_lists_the_session_variables(void **state)
{
    (void)state;
    assert_facts(
        "SET Time_Zone = IF(a, 'b', 'c'), @@session.`x` := DEFAULT, @@y = 1, LOCAL a.b = 2",
        "other $time_zone $x=default $y $a.b");
    assert_facts("SET @@global.a = 1, b = 2, GLOBAL c = 3, SESSION d = 4", "commits $b $d");
    assert_facts("SET a = 1, autocommit = 1", "commits $a $autocommit");
    assert_each(ALL_OF("SET NAMES latin1 COLLATE latin1_bin", "SET CHARACTER SET latin1"),
                "other $character_set_client $character_set_results $character_set_connection "
                "$collation_connection");
    assert_facts("SET SESSION TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY",
                 "other snapshot $tx_isolation $tx_read_only");
    assert_facts("SET TRANSACTION READ WRITE", "other next lifts writable");
    assert_facts("SET @@tx_isolation = 'READ-COMMITTED'", "other next");
    assert_facts("SET transaction_isolation = 3", "other snapshot $transaction_isolation");
    assert_facts("SET tx_read_only = 0", "other lifts writable $tx_read_only");
    assert_each(ALL_OF("SET @@tx_read_only = 0", "SET @@transaction_read_only = 1 - 1",
                       "SET @@tx_read_only = DEFAULT"),
                "other next lifts writable");
    assert_each(
        ALL_OF("SET @@tx_read_only = 1", "SET @@tx_read_only = ON", "SET @@tx_read_only := true"),
        "other next lifts");
    assert_facts("SET GLOBAL tx_read_only = 0", "commits lifts");
    assert_facts("SET last_insert_id = 1", "other $last_insert_id");
}

static void statement_settings_leave_the_statement_what_it_is(void **state)
{
    (void)state;
    assert_facts("SET STATEMENT a = 1, b = 'c' FOR SELECT 1", "read settings");
    assert_facts("SET STATEMENT a = 1 FOR SET STATEMENT tx_read_only = 0 FOR DELETE FROM t",
                 "other changes settings lifts writable");
    assert_facts("SET STATEMENT tx_read_only = 1 FOR SELECT 1", "read settings lifts");
    assert_facts("SET STATEMENT a = 1 FOR COMMIT", "commits settings");
    assert_facts("SET STATEMENT a = 1 FOR SET b = 2", "other settings $b");
}

static void holds_are_taken_and_given_up(void **state)
{
    (void)state;
    assert_facts("CREATE OR REPLACE TEMPORARY TABLE IF NOT EXISTS `d`.T (a CHAR(1)) SELECT @v := 1",
                 "other bound +temp:d.T +var:v");
    assert_facts("DROP TEMPORARY TABLE IF EXISTS a, `b c`", "other -temp:a -temp:b c");
    assert_facts("DROP TABLE a", "commits -temp:a");
    assert_facts("SET @A = 1, @'b' := NULL, @c = NULL + 1", "other bound +var:a -var:b +var:c");
    assert_facts("SELECT 1, 2 INTO @a, @b FROM t WHERE @c", "other select bound +var:a +var:b");
    assert_facts("LOCK TABLES t WRITE", "commits +table:tables");
    assert_facts("FLUSH TABLES WITH READ LOCK", "commits +table:read lock");
    assert_facts("UNLOCK TABLES", "commits -table:tables -table:read lock");
    assert_facts("BACKUP STAGE START; BACKUP UNLOCK",
                 "commits x2 +table:backup stage -table:backup lock");
    assert_facts("HANDLER d.t OPEN; HANDLER t OPEN AS h; HANDLER h CLOSE",
                 "other x3 +table:handler t +table:handler h -table:handler h");
    assert_facts("PREPARE S FROM 'x'; DEALLOCATE PREPARE s", "other x2 +prepared:s -prepared:s");
    assert_facts("XA START 'a'; XA END 'a'; XA ROLLBACK 'a'", "commits x3 +xa: -xa:*");
    assert_facts("SET ROLE r", "commits +role:");
}

static void named_locks_are_given_up_only_when_that_is_certain(void **state)
{
    (void)state;
    assert_facts("SELECT GET_LOCK('A', ?), get_lock(?, 1), GET_LOCK('a' 'b', 1)",
                 "other select bound +lock:A +lock:?2 +lock:");
    assert_facts_on(mysql8, "DO RELEASE_LOCK('A'), RELEASE_ALL_LOCKS()",
                    "other bound -lock:a -lock:*");
    assert_facts("SELECT IF(a, RELEASE_LOCK('a'), 0), RELEASE_LOCK(b)", "other select bound");
    assert_each(ALL_OF("SELECT RELEASE_LOCK('a') FROM t", "SELECT RELEASE_LOCK('a') LIMIT 0",
                       "SELECT RELEASE_ALL_LOCKS() FROM DUAL WHERE 0",
                       "SELECT 0 AND 1 = RELEASE_LOCK('a')"),
                "other select bound");
    assert_facts("EXPLAIN SELECT RELEASE_LOCK('a')", "other bound");
    assert_facts("UPDATE t SET a = RELEASE_LOCK('a')", "other changes bound");
    assert_facts("SELECT RELEASE_LOCK('a') FROM DUAL", "other select bound -lock:a");
    assert_facts("SET @r = RELEASE_LOCK('a'); SELECT RELEASE_LOCK('b'), GET_LOCK('c', 1) FROM t",
                 "other x2 bound +var:r -lock:a +lock:c");
}

static void assert_tables(const char *const *statements, bool expected)
{
    for (; *statements; statements++) {
        struct sql_facts facts;
        struct error error;
        assert_true(sql_facts_read(&facts, span_of(*statements), mariadb, &error));
        if (facts.may_use_tables != expected)
            fail_msg("%s: may_use_tables is %d", *statements, facts.may_use_tables);
        sql_facts_free(&facts);
    }
}

static void only_text_that_surely_opens_no_table_says_so(void **state)
{
    (void)state;
    assert_tables(ALL_OF("SELECT 'from', from_days(1), `table` /* FROM t */", "DO GET_LOCK('a', 1)",
                         "SHOW WARNINGS", "USE d", "SAVEPOINT s", "SET @a = 1; SELECT @a", ""),
                  false);
    assert_tables(ALL_OF("SELECT a FROM t", "SET @a = (TABLE t)", "TABLE t", "SELECT f()",
                         "UPDATE t SET a = 1", "SELECT NEXT VALUE FOR s", "DO NEXTVAL(s)",
                         "SELECT s.nextval", "DESC t", "SHOW TABLES", "HANDLER t READ FIRST",
                         "HELP 'a'", "SELECT 1 FROM dual.t", "TRUNCATE t", "DO 1; SELECT 1 FROM t"),
                  true);
}

static void assert_names_user_variable(const char *const *statements, bool expected)
{
    for (; *statements; statements++) {
        struct sql_facts facts;
        struct error error;
        assert_true(sql_facts_read(&facts, span_of(*statements), mysql8, &error));
        if (facts.names_user_variable != expected)
            fail_msg("%s: names_user_variable is %d", *statements, facts.names_user_variable);
        sql_facts_free(&facts);
    }
}

static void a_user_variable_is_seen_wherever_it_stands(void **state)
{
    (void)state;
    assert_names_user_variable(
        ALL_OF("UPDATE t SET v=@x WHERE id=?", "SELECT @'x'", "SELECT @`x`", "SELECT @\"x\"",
               "SELECT 1 /*!80000 + @x */", "SET @x = ?", "SELECT ? INTO @x", "CALL p(@x)",
               "SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = @x", "DO 1; DO @@port+@x",
               "CREATE TABLE t (a INT DEFAULT (@x))", "SELECT 1 /*!99999 '*/ + @x -- ' */"),
        true);
    assert_names_user_variable(ALL_OF("SELECT @@port, @@session.`port`", "SET @@sql_mode = ?",
                                      "SELECT 'a@b', `@c` /* @d */ -- @e", ""),
                               false);
}

static bool compares_with_subquery(const char *sql)
{
    struct sql_facts facts;
    struct error error;
    assert_true(sql_facts_read(&facts, span_of(sql), mariadb, &error));
    bool compares = facts.compares_with_subquery;
    sql_facts_free(&facts);
    return compares;
}

static void a_comparison_with_a_subquery_is_seen(void **state)
{
    (void)state;
    assert_true(compares_with_subquery("DELETE FROM t WHERE ? NOT IN (SELECT a FROM u)"));
    assert_true(compares_with_subquery("SELECT ? > ALL ((VALUES (1)))"));
    assert_true(compares_with_subquery("DO a = SOME(WITH c AS (SELECT 1) SELECT * FROM c)"));
    assert_false(compares_with_subquery("SELECT (SELECT 1), a IN (1, ?), 'IN (SELECT'"));
}

static void markers_are_found_outside_quotes_and_comments(void **state)
{
    (void)state;
    const char *sql = "SELECT ?, '?', `?` /* ? */ /*! ? */ # ?\n; CREATE VIEW v AS SELECT ?";
    struct sql_facts facts;
    struct error error;
    assert_true(sql_facts_read(&facts, span_of(sql), mariadb, &error));
    assert_int_equal(facts.marker_count, 3);
    assert_int_equal(facts.markers[0], 7);
    assert_int_equal(facts.markers[1], 31);
    assert_int_equal(facts.markers[2], strlen(sql) - 1);
    sql_facts_free(&facts);
}

/* Work that grew with the square of the size, or recursion, would not get through these. */
static void huge_statements_are_read(void **state)
{
    (void)state;
    static const struct {
        const char *start;
        const char *repeated;
        enum statement_kind kind;
    } cases[] = {
        {"SELECT ", "(", STATEMENT_PLAIN_READ},
        {"SELECT ", "f(a,", STATEMENT_OTHER},
        {"SELECT '", "\\'\\\\", STATEMENT_PLAIN_READ},
        {"SELECT ", "?,", STATEMENT_PLAIN_READ},
        {"SET ", "NAMES a,", STATEMENT_MAY_COMMIT},
        {"", "SET STATEMENT a=1 FOR ", STATEMENT_MAY_COMMIT},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct buffer sql = {0};
        buffer_append_text(&sql, cases[i].start);
        while (sql.size < 1000000)
            buffer_append_text(&sql, cases[i].repeated);
        struct sql_facts facts;
        struct error error;
        assert_true(sql_facts_read(&facts, buffer_span(&sql), mariadb, &error));
        assert_int_equal(facts.kind, cases[i].kind);
        sql_facts_free(&facts);
        buffer_free(&sql);
    }
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ordinary_queries_are_plain_reads),
        cmocka_unit_test(a_read_with_an_effect_is_not_plain),
        cmocka_unit_test(drawing_from_a_sequence_differs_from_looking_back),
        cmocka_unit_test(a_batch_may_answer_its_own_questions),
        cmocka_unit_test(a_function_that_may_be_stored_is_unseen_code),
        cmocka_unit_test(built_in_depends_on_the_server),
        cmocka_unit_test(a_word_beside_a_dot_is_no_keyword),
        cmocka_unit_test(text_is_read_again_for_another_make_or_version),
        cmocka_unit_test(text_that_servers_read_differently_is_never_trusted),
        cmocka_unit_test(session_bound_reads_are_marked),
        cmocka_unit_test(changes_are_told_apart),
        cmocka_unit_test(the_ends_of_transactions_are_known_in_any_spelling),
        cmocka_unit_test(stored_programs_and_blocks_are_one_statement),
        cmocka_unit_test(set_lists_the_session_variables),
        cmocka_unit_test(statement_settings_leave_the_statement_what_it_is),
        cmocka_unit_test(holds_are_taken_and_given_up),
        cmocka_unit_test(named_locks_are_given_up_only_when_that_is_certain),
        cmocka_unit_test(only_text_that_surely_opens_no_table_says_so),
        cmocka_unit_test(a_user_variable_is_seen_wherever_it_stands),
        cmocka_unit_test(a_comparison_with_a_subquery_is_seen),
        cmocka_unit_test(markers_are_found_outside_quotes_and_comments),
        cmocka_unit_test(huge_statements_are_read),
    };
    return run_tests_named(argc, argv, tests, NULL, NULL);
}
