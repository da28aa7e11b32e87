/*
 * The time from a fault to the next statement that succeeds. Each client connects to the first of
 * three hosts and says "ready". On a newline it runs its statement until that succeeds, saying
 * "error" for each failure, and then gives the monotonic clock in microseconds.
 */
#include "bench.h"
#include "child.h"

#include "base/span.h"
#include "platform/clock.h"
#include "support/fleet.h"
#include "support/odbc.h"
#include "support/wait.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define CONNECTOR_PATH "/usr/share/java/mariadb-java-client.jar"

enum {
    PATIENCE_SECONDS = 15,
    /* The time with no source varies, so as not to fall in step with a client's retries. */
    SHORTEST_GAP_MS = 300,
    GAP_STEP_MS = 37,
};

static const struct client {
    const char *name;        /* NULL for the ODBC driver */
    const char *url_options; /* Connector/J has no limit of its own on a silent host */
} clients[] = {
    {NULL, NULL},
    {"Connector/J", ""},
    {"Connector/J, with timeouts", "&socketTimeout=2000&connectTimeout=4000"},
};

enum {
    CLIENTS = COUNT_OF(clients)
};

struct tally {
    struct child child;
    double milliseconds[MOST_RUNS];
    int recoveries;
    int runs_with_errors;
};

static void start_client(struct tally *tally, const struct client *client,
                         const struct driver *driver, const struct fleet *fleet, const char *sql)
{
    char *target = client->name ? must_format("jdbc:mariadb:sequential://%s/" TEST_DATABASE
                                              "?user=" APP_USER "&password=" APP_PASSWORD "%s",
                                              fleet->hosts, client->url_options)
                                : must_format("DRIVER=%s;SERVER=%s;haMode=sequential;" APP_LOGIN,
                                              driver->library, fleet->hosts);
    const char *java[] = {
        "java", "-cp", CONNECTOR_PATH, SOURCE_FOLDER "/tests/bench/Failover.java", target,
        sql,    NULL};
    const char *odbc[] = {WORKER_PATH, "fault", target, sql, "1", "1", "time", NULL};
    tally->child = child_start(client->name ? java : odbc);
    char line[CHILD_LINE_SIZE];
    if (!child_read_line(&tally->child, monotonic_us() + WAIT_LIMIT_SECONDS * SECOND, line))
        support_fail("%s could not connect", client->name ? client->name : driver->name);
    free(target);
}

static void await_recovery(struct tally *tally, int64_t since)
{
    char line[CHILD_LINE_SIZE];
    bool saw_error = false;
    int64_t deadline = since + PATIENCE_SECONDS * SECOND;
    while (child_read_line(&tally->child, deadline, line)) {
        if (strcmp(line, "error") != 0) {
            tally->milliseconds[tally->recoveries++] =
                (double)(strtoll(line, NULL, 10) - since) / 1000;
            break;
        }
        saw_error = true;
    }
    tally->runs_with_errors += saw_error;
    child_end(&tally->child);
}

static void release_all(struct tally *tallies)
{
    for (int i = 0; i < CLIENTS; i++)
        child_send_newline(&tallies[i].child);
}

static void await_all(struct tally *tallies, int64_t since)
{
    for (int i = 0; i < CLIENTS; i++)
        await_recovery(&tallies[i], since);
}

/* One client at a time: this is so quick that they would compete for the processor. */
static void kill_host(struct fleet *fleet, struct tally *tallies, int run)
{
    server_kill(fleet->servers[0]);
    for (int turn = 0; turn < CLIENTS; turn++) {
        struct tally *tally = &tallies[(run + turn) % CLIENTS];
        int64_t since = monotonic_us();
        child_send_newline(&tally->child);
        await_recovery(tally, since);
    }
}

static void freeze_host(struct fleet *fleet, struct tally *tallies, int run)
{
    (void)run;
    server_freeze(fleet->servers[0]);
    int64_t since = monotonic_us();
    release_all(tallies);
    await_all(tallies, since);
}

/* The clock starts at the promotion, before which no write can succeed. */
static void demote_host(struct fleet *fleet, struct tally *tallies, int run)
{
    server_set_read_only(fleet->servers[0], true);
    fleet_wait_replicated(fleet);
    release_all(tallies);
    sleep_ms(SHORTEST_GAP_MS + run * GAP_STEP_MS);
    int64_t since = monotonic_us();
    server_set_read_only(fleet->servers[1], false);
    await_all(tallies, since);
}

static const struct fault {
    const char *name;
    const char *sql;
    void (*strike)(struct fleet *fleet, struct tally *tallies, int run);
} faults[] = {
    {"fault-killed", "SELECT COUNT(*) FROM t", kill_host},
    {"fault-frozen", "SELECT COUNT(*) FROM t", freeze_host},
    {"fault-demoted", "INSERT INTO t VALUES (1)", demote_host},
};

static void measure_fault(const struct bench *bench, const struct fault *fault)
{
    struct tally tallies[CLIENTS] = {0};
    for (int run = 0; run < bench->runs; run++) {
        struct fleet *fleet = fleet_start((struct fleet_options){.replicas = 2});
        server_sql(fleet_source(fleet), "CREATE TABLE test.t (n INT)");
        fleet_wait_replicated(fleet);
        for (int i = 0; i < CLIENTS; i++)
            start_client(&tallies[i], &clients[i], &bench->drivers[0], fleet, fault->sql);
        /* Java goes on compiling for a moment. */
        sleep_ms(500);
        fault->strike(fleet, tallies, run);
        fleet_destroy(fleet);
    }
    for (int i = 0; i < CLIENTS; i++) {
        struct tally *tally = &tallies[i];
        printf("| %s | %s | %d of %d |", i == 0 ? fault->name : "",
               clients[i].name ? clients[i].name : bench->drivers[0].name, tally->recoveries,
               bench->runs);
        if (tally->recoveries > 0) {
            double median = median_of(tally->milliseconds, tally->recoveries);
            printf(" %.1f | %.1f |", median, tally->milliseconds[tally->recoveries - 1]);
        } else {
            printf(" %s | |", tally->runs_with_errors > 0 ? "fails" : "hangs");
        }
        printf(" %d |\n", tally->runs_with_errors);
    }
}

void bench_faults(const struct bench *bench)
{
    bool has_heading = false;
    for (size_t i = 0; i < COUNT_OF(faults); i++) {
        if (!bench_wants(bench, faults[i].name))
            continue;
        if (access(CONNECTOR_PATH, R_OK) != 0)
            support_fail("%s needs libmariadb-java", faults[i].name);
        if (!has_heading)
            printf("\n| Fault | Client | Recovered in %d s | Median, ms | Worst, ms |"
                   " Runs with errors |\n|---|---|--:|--:|--:|--:|\n",
                   PATIENCE_SECONDS);
        has_heading = true;
        odbc_use_private_files();
        measure_fault(bench, &faults[i]);
    }
}
