/* Many connections that fail together, and one that fails many times. */
#include "support/footprint.h"
#include "support/lineup.h"

#include <malloc.h>
#include <pthread.h>
#include <stdatomic.h>
#include <sys/resource.h>

enum {
    CONNECTIONS = 200,
    THREADS = 32,
    FAILOVERS = 1000,
};

static struct {
    const char *keys;
    void (*strike)(void);
    pthread_barrier_t barrier;
    SQLHDBC connections[CONNECTIONS];
    atomic_int acknowledged;
} crowd;

/* When every thread has got here, one of them runs `event`, and then all go on. */
static void all_meet(void (*event)(void))
{
    if (pthread_barrier_wait(&crowd.barrier) != 0)
        event();
    pthread_barrier_wait(&crowd.barrier);
}

static void read_and_write(int thread)
{
    for (int i = thread; i < CONNECTIONS; i += THREADS) {
        assert_string_equal(odbc_text(crowd.connections[i], "SELECT @@time_zone"), "+02:00");
        odbc_exec(crowd.connections[i], "INSERT INTO t (note) VALUES (%d)", crowd.acknowledged++);
    }
}

static void be_part_of_the_crowd(int thread)
{
    for (int i = thread; i < CONNECTIONS; i += THREADS) {
        crowd.connections[i] = lineup_connect("connectTimeout=60000;%s", crowd.keys);
        odbc_exec(crowd.connections[i], "SET time_zone = '+02:00'");
    }
    read_and_write(thread);
    all_meet(crowd.strike);
    for (int round = 0; round < 3; round++)
        read_and_write(thread);
    for (int i = thread; i < CONNECTIONS; i += THREADS)
        assert_int_not_equal(lineup_index_of(crowd.connections[i]), 0);
}

/* Returns how often the first host was tried after it had gone. */
static unsigned lose_the_first_host(const char *keys, void (*strike)(void))
{
    crowd.keys = keys;
    crowd.strike = strike;
    crowd.acknowledged = 0;
    pthread_barrier_init(&crowd.barrier, NULL, THREADS);
    run_together(THREADS, be_part_of_the_crowd);
    pthread_barrier_destroy(&crowd.barrier);
    assert_string_equal(server_text(server, "SELECT COUNT(*), COUNT(DISTINCT note) FROM t"),
                        "800,800");
    return lineup_connections(0);
}

/* Unlike a refused connection, one that is accepted and closed can be counted. */
static void kill_and_count(void)
{
    relay_reset(lineup.relays[0]);
    relay_set_door(lineup.relays[0], RELAY_HANG_UP);
    relay_strike(lineup.relays[0], RELAY_CUT_LINK);
}

static void silence_and_count(void)
{
    relay_reset(lineup.relays[0]);
    relay_set_door(lineup.relays[0], RELAY_NO_GREETING);
    relay_strike(lineup.relays[0], RELAY_SILENCE_LINK);
}

static void kill_and_stay_silent(void)
{
    kill_and_count();
    relay_set_door(lineup.relays[0], RELAY_NO_GREETING);
}

static void a_crowd_fails_over_without_trying_the_dead_primary(void **state)
{
    (void)state;
    const char *keys = "failOverReadOnly=false;secondsBeforeRetrySource=0;failureDetectionTime=0";
    assert_int_equal(lose_the_first_host(keys, kill_and_count), 0);
}

static void a_balancing_crowd_soon_stops_trying_the_dead_host(void **state)
{
    (void)state;
    const char *keys =
        "haMode=loadbalance;loadBalanceAutoCommitStatementThreshold=3;pooling=true;"
        "maximumPoolSize=200;failureDetectionTime=0;loadBalanceBlocklistTimeout=600000";
    /* Only attempts that began before the first had failed: at most one on each thread. */
    assert_in_range(lose_the_first_host(keys, kill_and_count), 0, THREADS);
}

static void a_crowd_shares_one_probe_of_a_silent_host(void **state)
{
    (void)state;
    const char *keys = "haMode=sequential;failureDetectionTime=500;failureDetectionTimeout=2000";
    assert_in_range(lose_the_first_host(keys, silence_and_count), 1, 3);
}

static void a_crowd_tries_a_silent_primary_one_at_a_time(void **state)
{
    (void)state;
    const char *keys = "failOverReadOnly=false;queriesBeforeRetrySource=1;failureDetectionTime=0";
    assert_in_range(lose_the_first_host(keys, kill_and_stay_silent), 1, 2);
}

/* A sanitizer's allocator keeps its own count. */
size_t __sanitizer_get_current_allocated_bytes(void) __attribute__((weak));

static size_t bytes_allocated(void)
{
    if (__sanitizer_get_current_allocated_bytes)
        return __sanitizer_get_current_allocated_bytes();
    struct mallinfo2 heap = mallinfo2();
    return heap.uordblks + heap.hblkhd;
}

/* Every second failure loses a transaction and a variable. Each fall-back starts a thread. */
static void fail_over_repeatedly(SQLHDBC dbc, SQLHSTMT prepared, int count)
{
    SQLHSTMT stmt = odbc_statement(dbc);
    for (int i = 0; i < count; i++) {
        if (i % 2 == 0) {
            lineup_cut(dbc);
        } else {
            odbc_exec(dbc, "SET @lost = 1");
            odbc_exec(dbc, "BEGIN");
            lineup_cut(dbc);
            assert_fails(STMT, stmt, odbc_try(stmt, "DELETE FROM t"), "25S03");
            odbc_exec(dbc, "ROLLBACK");
        }
        assert_returns(STMT, prepared, SQLExecute(prepared), SQL_SUCCESS);
        assert_string_equal(odbc_rows(prepared), "+02:00");
        SQLFreeStmt(prepared, SQL_CLOSE);
    }
    odbc_free(stmt);
    wait_until(lineup_read(dbc) == 0);
}

static void a_thousand_failovers_leave_nothing_behind(void **state)
{
    (void)state;
    SQLHDBC dbc = lineup_connect("failOverReadOnly=false;queriesBeforeRetrySource=2;"
                                 "failureDetectionTime=0");
    odbc_exec(dbc, "SET time_zone = '+02:00'");
    SQLHSTMT prepared = odbc_statement(dbc);
    assert_ok(STMT, prepared, SQLPrepare(prepared, (SQLCHAR *)"SELECT @@time_zone", SQL_NTS));
    int descriptors = footprint_descriptors();
    int threads = footprint_threads();

    /* The first few fill the allocator's caches. */
    fail_over_repeatedly(dbc, prepared, 20);
    wait_until(footprint_descriptors() <= descriptors);
    size_t bytes = bytes_allocated();
    fail_over_repeatedly(dbc, prepared, FAILOVERS);
    assert_true(must_parse_integer(lineup_status(dbc, "moves"), "moves") >= FAILOVERS);
    wait_until(footprint_descriptors() <= descriptors);
    wait_until(footprint_threads() <= threads);
    /* Less than the smallest block for each failover. */
    assert_in_range(bytes_allocated(), 1, bytes + 16 * FAILOVERS);
}

int main(int argc, char **argv)
{
    /* Each link takes three descriptors here: the driver's, and two in the relay. */
    struct rlimit files;
    getrlimit(RLIMIT_NOFILE, &files);
    files.rlim_cur = files.rlim_max;
    setrlimit(RLIMIT_NOFILE, &files);
    const struct CMUnitTest tests[] = {
        lineup_test(a_thousand_failovers_leave_nothing_behind),
        lineup_test(a_crowd_fails_over_without_trying_the_dead_primary),
        lineup_test(a_crowd_shares_one_probe_of_a_silent_host),
        lineup_test(a_crowd_tries_a_silent_primary_one_at_a_time),
        lineup_test(a_balancing_crowd_soon_stops_trying_the_dead_host),
    };
    return run_tests_named(argc, argv, tests, lineup_start_server, fixture_stop);
}
