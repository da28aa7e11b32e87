/*
 * Seeded sequences of statements must give the same answers through readWriteSplit=auto as on one
 * server, whether the replicas keep up or not.
 */
#include "base/span.h"
#include "support/lineup.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    SEQUENCES = 90,
    STEPS = 40,
    ANSWER_SIZE = 4096,
};

static const char *const schema[] = {
    "CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, n INT, s VARCHAR(3))",
    "CREATE TABLE log (id INT AUTO_INCREMENT PRIMARY KEY, n INT)",
    "CREATE DATABASE other",
    "CREATE TABLE other.t (id INT AUTO_INCREMENT PRIMARY KEY, n INT, s VARCHAR(3))",
    "CREATE FUNCTION notes(v INT) RETURNS INT BEGIN INSERT INTO log SET n = v; RETURN v; END",
    "CREATE FUNCTION remembers(v INT) RETURNS INT DETERMINISTIC BEGIN SET @a = v; RETURN v; END",
    "CREATE FUNCTION recalls() RETURNS INT DETERMINISTIC RETURN @a",
    "CREATE VIEW logging AS SELECT notes(0)",
    "CREATE PROCEDURE inserts(v INT) INSERT INTO t (n) VALUES (v)",
    "CREATE PROCEDURE makes_scratch() CREATE TEMPORARY TABLE IF NOT EXISTS scratch (n INT)",
};

/* In all of these, each # becomes a digit. */
static const char warning_read[] = "SELECT CAST('#x' AS SIGNED) FROM test.log LIMIT 1";

static const char *const table_reads[] = {
    "SELECT COUNT(*), SUM(n) FROM t",
    "SELECT id, n, s FROM t WHERE n >= # ORDER BY id LIMIT 20",
    "SELECT COUNT(*), MAX(id) FROM test.log",
    "SELECT n / 7 FROM t ORDER BY id LIMIT #",
    warning_read,
};

static const char *const other_reads[] = {
    "SELECT SQL_CALC_FOUND_ROWS id FROM t ORDER BY id LIMIT #",
    "SELECT CAST('#x' AS SIGNED)",
    "SELECT #",
    "SELECT nonsense FROM t",
    "SELECT FROM_UNIXTIME(#), 'a' || 'b', DATABASE()",
    "SELECT COUNT(*) FROM scratch",
    "SELECT @a, @b",
    "SELECT LAST_INSERT_ID()",
    "SELECT n FROM t WHERE id = LAST_INSERT_ID()",
    "SELECT IS_FREE_LOCK('l'), IS_USED_LOCK('l') = CONNECTION_ID()",
    "SELECT @@div_precision_increment, @@autocommit",
    "SELECT test.recalls()",
};

static const char *const writes[] = {
    "INSERT INTO t (n) VALUES (#)",
    "INSERT INTO t (n) VALUES (#), (#)",
    "INSERT INTO t (id, n) VALUES (1#, #)",
    "INSERT IGNORE INTO t (n, s) VALUES (#, 'too long')",
    "INSERT INTO test.log (n) VALUES (LAST_INSERT_ID())",
    "UPDATE t SET n = n + 1 WHERE n < #",
    "UPDATE t SET n = LAST_INSERT_ID(n + #) ORDER BY id LIMIT 1",
    "DELETE FROM t WHERE n = #",
    "SELECT test.notes(#)",
    "SELECT * FROM test.logging",
    "SELECT COUNT(*) FROM t FOR UPDATE",
    "CALL test.inserts(#)",
    "INSERT INTO scratch VALUES (#)",
};

static const char *const settings[] = {
    "SET div_precision_increment = #",
    "SET time_zone = '+0#:00'",
    "SET sql_mode = 'PIPES_AS_CONCAT'",
    "SET sql_mode = DEFAULT",
    "SET sql_select_limit = 1#",
    "USE other",
    "USE test",
    "COMMIT",
    "ROLLBACK",
    "SET autocommit = 1",
    "UNLOCK TABLES",
    "SELECT RELEASE_LOCK('l')",
    "DROP TEMPORARY TABLE IF EXISTS scratch",
};

/* These keep a session on the source, so they are rare. */
static const char *const holds[] = {
    "BEGIN",
    "SET autocommit = 0",
    "SET @a = #",
    "SELECT @b := COUNT(*) FROM t",
    "SELECT MAX(n) INTO @b FROM t",
    "SELECT test.remembers(#)",
    "SELECT GET_LOCK('l', 0)",
    "LOCK TABLES t WRITE",
    "CREATE TEMPORARY TABLE scratch (n INT)",
    "CREATE TEMPORARY TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, n INT, s VARCHAR(3))",
    "CALL test.makes_scratch()",
};

static const char *const questions[] = {
    "SHOW WARNINGS",
    "SELECT @@warning_count",
    "SELECT ROW_COUNT()",
    "INSERT INTO test.log (n) VALUES (ROW_COUNT())",
};

/* The servers define FOUND_ROWS() only straight after a SELECT that succeeded. */
static const char *const questions_after_rows[] = {
    "SELECT FOUND_ROWS()",
    "INSERT INTO test.log (n) VALUES (FOUND_ROWS())",
};

static struct server *alone;

static int start_servers(void **state)
{
    (void)state;
    fixture_use_fleet(fleet_start((struct fleet_options){.replicas = 1}));
    alone = server_start(&(struct server_options){.binlog = true});
    for (size_t i = 0; i < COUNT_OF(schema); i++) {
        server_sql(server, "%s", schema[i]);
        server_sql(alone, "%s", schema[i]);
    }
    return 0;
}

static int stop_servers(void **state)
{
    server_destroy(alone);
    return fixture_stop(state);
}

#define ONE_OF(list, seed) (list)[rand_r(seed) % COUNT_OF(list)]

/*
 * MariaDB keeps warnings through later statements that use no table. A replica's do not follow the
 * session to the source, so they are asked about at once, and then cleared by a write.
 */
static const char *choose(unsigned *seed, const char *last[2], bool follows_rows)
{
    int percent = rand_r(seed) % 100;
    if (last[0] == warning_read)
        return ONE_OF(questions, seed);
    if (last[1] == warning_read)
        return writes[0];
    if (percent < 8 && follows_rows)
        return ONE_OF(questions_after_rows, seed);
    if (percent < 35)
        return ONE_OF(table_reads, seed);
    if (percent < 55)
        return ONE_OF(other_reads, seed);
    if (percent < 75)
        return ONE_OF(writes, seed);
    if (percent < 87)
        return ONE_OF(questions, seed);
    return percent < 97 ? ONE_OF(settings, seed) : ONE_OF(holds, seed);
}

/* Everything that the application can see of one statement. True if it gave rows. */
static bool answer_of(SQLHDBC dbc, const char *sql, bool prepares, char answer[ANSWER_SIZE])
{
    SQLHSTMT stmt = odbc_statement(dbc);
    SQLRETURN result = (prepares ? SQLPrepare : SQLExecDirect)(stmt, (SQLCHAR *)sql, SQL_NTS);
    if (prepares && SQL_SUCCEEDED(result))
        result = SQLExecute(stmt);
    const char *diagnostics = odbc_diagnostics(SQL_HANDLE_STMT, stmt);
    SQLSMALLINT columns = 0;
    SQLLEN count = 0;
    if (SQL_SUCCEEDED(result)) {
        SQLNumResultCols(stmt, &columns);
        SQLRowCount(stmt, &count);
    }
    must_print(answer, ANSWER_SIZE, "returns %d, count %ld, rows {%s} %s", result, (long)count,
               columns > 0 ? odbc_rows(stmt) : "", diagnostics);
    odbc_free(stmt);
    return columns > 0;
}

static void clear_data(struct server *server)
{
    server_kill_sessions(server);
    server_sql(server, "TRUNCATE t; TRUNCATE other.t; TRUNCATE log");
}

/* Returns how many of its statements a replica answered. */
static int run_sequence(unsigned number, bool replicates)
{
    clear_data(alone);
    clear_data(server);
    lineup_begin_fleet_case(NULL); /* each sequence gets hosts with no past */
    SQLHDBC single = lineup_connect("SERVER=%s", alone->host);
    SQLHDBC split = lineup_connect("SERVER=%s,%s;haMode=replication;readWriteSplit=auto;"
                                   "readConsistencyTimeout=%d",
                                   lineup.host[0], lineup.host[1], replicates ? 80000 : 1);
    if (!replicates)
        fleet_stop_replication(fleet, 1);

    char story[STEPS * 128] = "";
    int on_replica = 0;
    bool gave_rows = false;
    const char *last[2] = {0};
    unsigned seed = number;
    for (int step = 0; step < STEPS; step++) {
        char sql[112], expected[ANSWER_SIZE], got[ANSWER_SIZE];
        const char *form = choose(&seed, last, gave_rows);
        last[1] = last[0];
        last[0] = form;
        must_print(sql, sizeof sql, "%s", form);
        for (char *mark; (mark = strchr(sql, '#'));)
            *mark = (char)('0' + rand_r(&seed) % 10);
        bool prepares = rand_r(&seed) % 3 == 0;
        gave_rows = answer_of(single, sql, prepares, expected);
        answer_of(split, sql, prepares, got);
        int host = lineup_index_of(split);
        on_replica += host;
        size_t size = strlen(story);
        snprintf(story + size, sizeof story - size, "%d %c %s\n", host, prepares ? 'P' : 'D', sql);
        if (strcmp(expected, got) != 0)
            support_fail("sequence %u, with each statement's host and whether it was prepared:\n%s"
                         "one server %s\nthe split %s",
                         number, story, expected, got);
    }
    lineup_end_case(NULL);
    return on_replica;
}

static void answers_agree_while_the_replica_keeps_up(void **state)
{
    (void)state;
    int on_replica = 0;
    for (unsigned number = 1; number <= SEQUENCES; number++)
        on_replica += run_sequence(number, true);
    assert_true(on_replica > SEQUENCES * STEPS / 10);
}

static void answers_agree_while_replication_is_stopped(void **state)
{
    (void)state;
    int on_replica = 0;
    for (unsigned number = 1; number <= SEQUENCES / 3; number++)
        on_replica += run_sequence(1000 + number, false);
    assert_true(on_replica > 0);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(answers_agree_while_the_replica_keeps_up),
        cmocka_unit_test(answers_agree_while_replication_is_stopped),
    };
    return run_tests_named(argc, argv, tests, start_servers, stop_servers);
}
