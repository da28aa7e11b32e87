/* Runs each piece of work through each driver in turn, on the same server. */
#include "bench.h"
#include "child.h"
#include "headline.h"

#include "base/span.h"
#include "platform/clock.h"
#include "support/certificates.h"
#include "support/odbc.h"
#include "support/relay.h"
#include "support/wait.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define EXTRACT "SELECT * FROM extract"
#define LOOKUP "SELECT * FROM extract WHERE id = ?"
#define INSERT "INSERT INTO loaded VALUES (?, ?, ?, ?, ?, ?, ?)"

enum {
    ROWS = 1000000,
    LOOKUPS = 32000,
    LARGE = 100 << 20,
    SMOKE_DIVISOR = 100,
    RUN_LIMIT_SECONDS = 280,
    MOST_ENTRANTS = MOST_DRIVERS + 2,
};

enum trait {
    BESIDE_RAW = 1 << 0,
    BESIDE_THREE_HOSTS = 1 << 1,
    OVER_TLS = 1 << 2,
    COMPRESSED = 1 << 3,
    IN_PYTHON = 1 << 4,
    RUNS_ONCE = 1 << 5, /* for its memory: it is too long to repeat */
    IN_SMOKE_TEST = 1 << 6,
};

static const struct scenario {
    const char *name;
    const char *work;
    const char *sql;
    long count;
    unsigned traits;
    int threads;
    long operation; /* how much of `count` makes one, if its round trips are to be counted */
} scenarios[] = {
    {"narrow", "narrow", EXTRACT, ROWS, BESIDE_RAW | BESIDE_THREE_HOSTS | IN_SMOKE_TEST, 1, 0},
    {"wide", "wide", EXTRACT, ROWS, BESIDE_RAW | IN_SMOKE_TEST, 1, 0},
    {"rows", "rows", EXTRACT, ROWS, BESIDE_RAW | IN_SMOKE_TEST, 1, 0},
    {"cells", "cells", EXTRACT, ROWS, BESIDE_RAW | IN_SMOKE_TEST, 1, 0},
    {"lookup", "lookup", LOOKUP, LOOKUPS, BESIDE_THREE_HOSTS | IN_SMOKE_TEST, 1, 1},
    {"prepare", "prepare", LOOKUP, LOOKUPS, IN_SMOKE_TEST, 1, 1},
    {"insert", "insert", INSERT, 200000, IN_SMOKE_TEST, 1, 1000},
    {"connect", "connect", "", 2000, BESIDE_THREE_HOSTS | IN_SMOKE_TEST, 1, 1},
    {"tenfold-narrow", "narrow", "SELECT e.* FROM digits, extract e", 10L * ROWS, RUNS_ONCE, 1, 0},
    {"tenfold-cells", "cells", "SELECT e.* FROM digits, extract e", 10L * ROWS, RUNS_ONCE, 1, 0},
    {"tls-narrow", "narrow", EXTRACT, ROWS, OVER_TLS, 1, 0},
    {"tls-lookup", "lookup", LOOKUP, LOOKUPS, OVER_TLS, 1, 0},
    {"tls-connect", "connect", "", 50, OVER_TLS, 1, 1},
    {"compressed-narrow", "narrow", EXTRACT, ROWS, COMPRESSED, 1, 0},
    {"read-large", "read-large", "SELECT REPEAT(_binary'x', ?)", LARGE, IN_SMOKE_TEST, 1, 0},
    {"send-large", "send-large", "SELECT CRC32(?)", LARGE, IN_SMOKE_TEST, 1, 0},
    {"pyodbc-fetchall", "fetchall", EXTRACT " LIMIT 200000", 200000, IN_PYTHON, 1, 0},
    {"pyodbc-executemany", "executemany", INSERT, 20000, IN_PYTHON, 1, 0},
    {"pyodbc-fast-executemany", "fast-executemany", INSERT, 100000, IN_PYTHON, 1, 0},
    {"threads-2", "lookup", LOOKUP, LOOKUPS, 0, 2, 0},
    {"threads-4", "lookup", LOOKUP, LOOKUPS, 0, 4, 0},
    {"threads-8", "lookup", LOOKUP, LOOKUPS, 0, 8, 0},
    {"threads-16", "lookup", LOOKUP, LOOKUPS, 0, 16, 0},
    {"threads-32", "lookup", LOOKUP, LOOKUPS, 0, 32, 0},
};

struct sample {
    double wall;
    double cpu;
    double peak_mib;
    uint64_t digest;
};

/* One line of the table. */
struct entrant {
    char name[64];
    char connection[256];
    const char *work;
    bool is_driver;
    bool has_failed;
    double samples[MEASURES][MOST_RUNS];
};

/* Each is started when it is first needed. */
static struct server *plain_server, *tls_server, *bystanders[2];

static long scaled(const struct bench *bench, long count)
{
    return bench->is_smoke_test ? count / SMOKE_DIVISOR : count;
}

static void load_data(struct server *server, long rows)
{
    server_sql(server,
               "SET NAMES utf8mb4; USE test; CREATE USER raw; GRANT SELECT ON test.* TO raw;"
               "CREATE TABLE digits (d INT);"
               "INSERT INTO digits VALUES (0), (1), (2), (3), (4), (5), (6), (7), (8), (9);"
               "CREATE TABLE thousand (k INT PRIMARY KEY) AS SELECT a.d * 100 + b.d * 10 + c.d AS k"
               " FROM digits a, digits b, digits c;"
               "CREATE TABLE extract (id INT PRIMARY KEY, big BIGINT, ratio DOUBLE,"
               " amount DECIMAL(12,2), code VARCHAR(15), label VARCHAR(30), seen DATETIME)"
               " CHARSET utf8mb4;"
               "CREATE TABLE loaded LIKE extract;"
               "INSERT INTO extract SELECT n, n * 1000003, n / 7e0, n * 1.37,"
               " CONCAT('café no ', LPAD(n, 7, '0')), CONCAT('résumé ', LEFT(MD5(n), 23)),"
               " '2020-01-01' + INTERVAL n * 61 SECOND"
               " FROM (SELECT a.k * 1000 + b.k AS n FROM thousand a, thousand b"
               " WHERE a.k < %ld) numbers ORDER BY n",
               rows / 1000);
}

static struct server *server_for(const struct bench *bench, const struct scenario *scenario)
{
    static const char *const roomy[] = {"--innodb-buffer-pool-size=512M",
                                        "--loose-innodb-log-file-size=256M", NULL};
    struct server **server = scenario->traits & OVER_TLS ? &tls_server : &plain_server;
    if (!*server) {
        const char *const *options = bench->is_smoke_test ? NULL : roomy;
        *server = server == &tls_server
                      ? server_start_with_tls(options)
                      : server_start(&(struct server_options){.options = options});
        load_data(*server, scaled(bench, ROWS));
    }
    return *server;
}

/* Through a DSN in odbc.ini, as most applications connect. All drivers get the same keys. */
static void enter_driver(struct entrant *entrant, const struct driver *driver,
                         const struct scenario *scenario, const char *hosts, int port)
{
    static int dsn_count;
    odbc_add_ini("[bench%d]\nDriver=%s\nSERVER=%s\nPORT=%d\nUID=" APP_USER "\nPWD=" APP_PASSWORD
                 "\nDATABASE=" TEST_DATABASE "\n%s%s",
                 ++dsn_count, driver->library, hosts, port,
                 scenario->traits & OVER_TLS ? "FORCETLS=1\n" : "",
                 scenario->traits & COMPRESSED ? "OPTION=2048\n" : "");
    *entrant = (struct entrant){.work = scenario->work, .is_driver = true};
    must_print(entrant->name, sizeof entrant->name, "%s", driver->name);
    must_print(entrant->connection, sizeof entrant->connection, "DSN=bench%d", dsn_count);
}

static int list_entrants(const struct bench *bench, const struct scenario *scenario,
                         struct entrant *entrants)
{
    const struct server *server = server_for(bench, scenario);
    int count = 0;
    for (; count < bench->driver_count; count++)
        enter_driver(&entrants[count], &bench->drivers[count], scenario, server->address,
                     server->port);
    if (scenario->traits & BESIDE_RAW) {
        entrants[count] = (struct entrant){.name = "raw read", .work = "raw"};
        must_print(entrants[count].connection, sizeof entrants->connection, "%d", server->port);
        count++;
    }
    if (scenario->traits & BESIDE_THREE_HOSTS && !bench->is_smoke_test &&
        strcmp(bench->drivers[0].library, DRIVER_PATH) == 0) {
        for (int i = 0; i < 2; i++)
            bystanders[i] = bystanders[i] ? bystanders[i] : server_start(NULL);
        char *hosts =
            must_format("%s,%s,%s", server->host, bystanders[0]->host, bystanders[1]->host);
        enter_driver(&entrants[count++], &(struct driver){"Turnout, three hosts", DRIVER_PATH},
                     scenario, hosts, server->port);
        free(hosts);
    }
    return count;
}

/* A run that fails has printed why, and its entrant runs no more. */
static struct sample run_once(struct entrant *entrant, const struct scenario *scenario, long count,
                              bool checks)
{
    struct sample sample = {0};
    if (entrant->has_failed)
        return sample;
    char count_text[32], threads_text[32], line[CHILD_LINE_SIZE];
    must_print(count_text, sizeof count_text, "%ld", count);
    must_print(threads_text, sizeof threads_text, "%d", scenario->threads);
    struct child child = child_start((const char *[]){
        scenario->traits & IN_PYTHON ? SOURCE_FOLDER "/tests/bench/worker.py" : WORKER_PATH,
        entrant->work, entrant->connection, scenario->sql, count_text, threads_text,
        checks ? "check" : "time", NULL});
    entrant->has_failed =
        !child_read_line(&child, monotonic_us() + RUN_LIMIT_SECONDS * SECOND, line);
    child_end(&child);
    if (!entrant->has_failed) {
        char *rest = line;
        sample.wall = strtod(rest, &rest);
        sample.cpu = strtod(rest, &rest);
        sample.peak_mib = strtod(rest, &rest) / 1024;
        sample.digest = strtoull(rest, NULL, 10);
    }
    return sample;
}

/* These runs also warm the server's caches. */
static void check_data(const struct bench *bench, const struct scenario *scenario,
                       struct entrant *entrants, int count)
{
    uint64_t expected = 0;
    for (int i = 0; i < count; i++) {
        struct entrant *entrant = &entrants[i];
        uint64_t digest = run_once(entrant, scenario, scaled(bench, scenario->count), true).digest;
        if (entrant->has_failed && (i == 0 || bench->is_smoke_test))
            support_fail("%s failed at %s", entrant->name, scenario->name);
        if (i == 0)
            expected = digest;
        if (entrant->is_driver && !entrant->has_failed && digest != expected)
            support_fail("%s and %s disagree on the data of %s", entrants[0].name, entrant->name,
                         scenario->name);
    }
}

/* The difference between two runs through a relay leaves out all setting up. */
static void print_round_trips(const struct bench *bench, const struct scenario *scenario,
                              const struct driver *driver)
{
    enum {
        OPERATIONS = 10
    };
    const struct server *server = server_for(bench, scenario);
    struct relay *relay = relay_start(server->address, server->port);
    static struct entrant entrant;
    enter_driver(&entrant, driver, scenario, "127.0.0.1", relay_port(relay));
    run_once(&entrant, scenario, OPERATIONS * scenario->operation, false);
    double fewer = relay_counts(relay).round_trips;
    relay_reset(relay);
    run_once(&entrant, scenario, 2L * OPERATIONS * scenario->operation, false);
    if (!entrant.has_failed)
        printf("%.1f", (relay_counts(relay).round_trips - fewer) / OPERATIONS);
    relay_destroy(relay);
}

static void measure(const struct bench *bench, const struct scenario *scenario,
                    struct entrant *entrants, int count)
{
    int runs = scenario->traits & RUNS_ONCE ? 1 : bench->runs;
    for (int run = 0; run < runs; run++) {
        for (int turn = 0; turn < count; turn++) {
            struct entrant *entrant = &entrants[(run + turn) % count];
            struct sample sample = run_once(entrant, scenario, scenario->count, false);
            entrant->samples[WALL_SECONDS][run] = sample.wall;
            entrant->samples[CPU_SECONDS][run] = sample.cpu;
            entrant->samples[PEAK_MIB][run] = sample.peak_mib;
        }
    }
    struct figures figures[MOST_ENTRANTS];
    for (int i = 0; i < count; i++) {
        figures[i].has_failed = entrants[i].has_failed;
        for (enum measure measure = 0; measure < MEASURES; measure++)
            figures[i].of[measure] = median_of(entrants[i].samples[measure], runs);
        printf("| %s | %s |", i == 0 ? scenario->name : "", entrants[i].name);
        if (entrants[i].has_failed) {
            puts(" failed | | | | | | |");
            continue;
        }
        const double *own = figures[i].of, *first = figures[0].of;
        const double *walls = entrants[i].samples[WALL_SECONDS];
        printf(" %.3f | %.3f to %.3f | %.2f | %.3f | %.2f | %.1f | ", own[WALL_SECONDS], walls[0],
               walls[runs - 1], own[WALL_SECONDS] / first[WALL_SECONDS], own[CPU_SECONDS],
               own[CPU_SECONDS] / first[CPU_SECONDS], own[PEAK_MIB]);
        if (scenario->operation > 0 && i < bench->driver_count)
            print_round_trips(bench, scenario, &bench->drivers[i]);
        puts(" |");
    }
    if (bench->chart_path)
        headline_add(bench, scenario->name, scenario->count, figures);
}

void bench_speed(const struct bench *bench)
{
    static struct entrant entrants[MOST_ENTRANTS];
    for (size_t i = 0; i < COUNT_OF(scenarios); i++) {
        const struct scenario *scenario = &scenarios[i];
        if (!bench_wants(bench, scenario->name) ||
            (bench->is_smoke_test && !(scenario->traits & IN_SMOKE_TEST)))
            continue;
        if (!bench->is_smoke_test && !plain_server && !tls_server)
            puts("| Work | Driver | Wall, s | Range | Ratio | Client CPU, s | Ratio | Peak, MiB |"
                 " Round trips each |\n|---|---|--:|--:|--:|--:|--:|--:|--:|");
        int count = list_entrants(bench, scenario, entrants);
        if (!(scenario->traits & RUNS_ONCE))
            check_data(bench, scenario, entrants, count);
        if (bench->is_smoke_test)
            printf("%s: the drivers agree\n", scenario->name);
        else
            measure(bench, scenario, entrants, count);
    }
    if (bench->chart_path)
        headline_write(bench, plain_server);
    server_destroy(plain_server);
    server_destroy(tls_server);
    for (int i = 0; i < 2; i++)
        server_destroy(bystanders[i]);
}
