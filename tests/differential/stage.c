#include "stage.h"

#include "support/wait.h"

#include <mysqld_error.h>

static const char *const databases[] = {DRIVEN_DATABASE, TWIN_DATABASE};

static const char lasting_sql[] =
    "CREATE TABLE held (id INT PRIMARY KEY, n INT);"
    "INSERT INTO held VALUES (1, 1), (9, 9);"
    "CREATE PROCEDURE put(a INT, b VARCHAR(30)) INSERT INTO kv (k, v) VALUES (a, b);"
    "CREATE PROCEDURE look(a INT, b DECIMAL(12, 3)) "
    "BEGIN SELECT a, b; SELECT k, v FROM kv WHERE k >= a ORDER BY k; END;"
    "CREATE FUNCTION doubled(a DECIMAL(12, 3)) RETURNS DECIMAL(14, 3) DETERMINISTIC RETURN 2 * a";

static const char tables_sql[] =
    "DROP TABLE IF EXISTS t, kv, gone, serial;"
    "CREATE TABLE t (id INT PRIMARY KEY, i INT, u BIGINT UNSIGNED, d DECIMAL(12, 4), f DOUBLE,"
    " s VARCHAR(30), c CHAR(5) CHARACTER SET latin1, x TEXT, b VARBINARY(30), dt DATE, tm TIME(3),"
    " ts DATETIME(6), z TIMESTAMP NULL, e ENUM('red', 'abc', '7'), y YEAR);"
    "INSERT INTO t VALUES"
    " (1, 7, 7, 1.5, 1.5, '007', '7', '7', '7', '2024-02-29', '12:30:45', '2024-02-29 12:30:45.5',"
    "  '2024-02-29 12:30:45', 'red', 2024),"
    " (2, 123, 18446744073709551615, 1.75, 0.1, '123', 'abc', 'ABC', 'abc', '1999-12-31',"
    "  '00:00:00', '2024-02-29 00:00:00', '1999-12-31 23:59:59', '7', 1999),"
    " (3, -1, 9007199254740993, -2.5, 1e15, '0123', 'é', 'a\\\\b', X'00', '2024-03-01',"
    "  '-100:00:00.25', '1999-12-31 23:59:59.999999', '2024-03-01 00:00:00', 'abc', 2007),"
    " (4, 0, 0, 0, 0, 'abc', '', '2024-02-29', '', NULL, NULL, NULL, NULL, NULL, NULL),"
    " (5, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);"
    "CREATE TABLE kv (k INT PRIMARY KEY, v VARCHAR(30) NOT NULL);"
    "INSERT INTO kv VALUES (1, '123'), (2, '0123'), (3, '7'), (4, '007'), (5, '1.50');"
    "CREATE TABLE serial (id INT AUTO_INCREMENT PRIMARY KEY, code VARCHAR(30) UNIQUE, n INT)";

struct stage stage_start(const char *driver, const char *keys)
{
    /* MySQL raises the timeout to its least, a second. */
    static const char *const options[] = {"--innodb-lock-wait-timeout=0",
                                          "--innodb-file-per-table=0",
                                          "--innodb-stats-persistent=0", NULL};
    struct stage stage = {.driver = driver, .keys = keys};
    stage.server = server_start(&(struct server_options){.options = options});
    stage.observer = twin_connect(stage.server, NULL);
    twin_must(stage.observer, "SET SESSION TRANSACTION ISOLATION LEVEL READ UNCOMMITTED");
    for (size_t i = 0; i < COUNT_OF(databases); i++)
        server_sql(stage.server, "CREATE DATABASE %s; USE %s; %s", databases[i], databases[i],
                   lasting_sql);
    stage.blocker = twin_connect(stage.server, NULL);
    twin_must(stage.blocker, "BEGIN");
    twin_must(stage.blocker, "SELECT * FROM " DRIVEN_DATABASE ".held FOR UPDATE");
    twin_must(stage.blocker, "SELECT * FROM " TWIN_DATABASE ".held FOR UPDATE");
    return stage;
}

void stage_stop(struct stage *stage)
{
    mysql_close(stage->observer);
    mysql_close(stage->blocker);
    server_destroy(stage->server);
}

void stage_reset(struct stage *stage)
{
    /* The last script's statements would count towards a limit until its session is gone. */
    wait_until(server_sessions(stage->server, "TRUE") == 0);
    stage_limit_prepares(stage, LIMIT_LIFTED);
    for (size_t i = 0; i < COUNT_OF(databases); i++)
        server_sql(stage->server, "USE %s; %s", databases[i], tables_sql);
}

static void limit_set(struct stage *stage, long long limit)
{
    if (limit < 0)
        server_sql(stage->server, "SET GLOBAL max_prepared_stmt_count = DEFAULT");
    else
        server_sql(stage->server, "SET GLOBAL max_prepared_stmt_count = %lld", limit);
}

void stage_limit_prepares(struct stage *stage, enum prepare_limit limit)
{
    if (limit == LIMIT_REACHED)
        stage->limit = server_status(stage->server, "Prepared_stmt_count");
    else
        stage->limit = limit == LIMIT_ZERO ? 0 : -1;
    limit_set(stage, stage->limit);
}

void stage_suspend_limit(struct stage *stage, bool suspends)
{
    if (stage->limit >= 0)
        limit_set(stage, suspends ? -1 : stage->limit);
}

void stage_read_tables(struct stage *stage, const char *database, const char *sql,
                       struct outcome *outcome)
{
    static const char *const tables[] = {"t", "kv", "gone", "serial"};
    for (unsigned i = 0; i < COUNT_OF(tables); i++) {
        char text[64];
        must_print(text, sizeof text, " %s ", tables[i]);
        if (sql && !strstr(sql, text))
            continue;
        must_print(text, sizeof text, "SELECT * FROM %s.%s ORDER BY 1", database, tables[i]);
        struct outcome table = {0};
        twin_query(stage->observer, text, &table);
        if (table.fates[0] != FATE_DONE && table.fates[0] != ER_NO_SUCH_TABLE)
            support_fail("%s: %s", text, table.message);
        buffer_append_format(&outcome->rows, "%s: ", tables[i]);
        buffer_append_span(&outcome->rows, buffer_span(&table.rows));
        outcome_free(&table);
    }
}
