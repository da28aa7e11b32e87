/* The campaign's checks can fail: each of these runs it on a driver that has been broken. */
#include "round.h"

enum {
    FAULTS_A_ROUND = 25,
    MOST_ROUNDS = 60,
};

static struct stage *stage;

#define MUTANT(wrapped) BUILD_FOLDER "/tests/libmutant_" wrapped ".so"

static void assert_caught(const char *driver, bool replays, enum violation kind)
{
    struct saboteur saboteur = {.stage = stage, .choose = fault_choose_cut, .seed = 1};
    struct round_plan plan = {driver, "", replays, FAULTS_A_ROUND, INT64_MAX};
    struct figures figures = {0};
    for (int round = 0; round < MOST_ROUNDS && figures.violations.counts[kind] == 0; round++)
        round_run(&saboteur, plan, &figures);
    assert_true(figures.violations.counts[kind] > 0);
}

static void a_driver_that_resends_writes_is_caught(void **state)
{
    (void)state;
    assert_caught(MUTANT("verdict_of"), false, VIOLATION_DOUBLED);
}

static void a_driver_that_continues_half_a_transaction_is_caught(void **state)
{
    (void)state;
    assert_caught(MUTANT("transaction_sever"), false, VIOLATION_PARTIAL);
}

static void a_driver_that_does_not_compare_answers_is_caught(void **state)
{
    (void)state;
    assert_caught(MUTANT("transcript_matches"), true, VIOLATION_UNBALANCED);
}

static void a_driver_that_reads_without_waiting_is_caught(void **state)
{
    (void)state;
    assert_caught(MUTANT("health_await_position"), false, VIOLATION_STALE_READ);
}

static enum fault_kind choose_blackout(struct saboteur *saboteur)
{
    (void)saboteur;
    return FAULT_BLACKOUT;
}

static void a_driver_that_ignores_its_timeouts_is_caught(void **state)
{
    (void)state;
    struct saboteur saboteur = {.stage = stage, .choose = choose_blackout, .seed = 1};
    struct round_plan plan = {MUTANT("call_check"), "", false, 1, INT64_MAX};
    struct figures figures = {0};
    round_run(&saboteur, plan, &figures);
    assert_true(figures.violations.counts[VIOLATION_OVERDUE] > 0);
}

static void a_history_that_the_data_belies_is_caught(void **state)
{
    (void)state;
    stage_reset_data(stage);
    struct server *source = fleet_source(stage->fleet);
    server_sql(source, "INSERT INTO entries VALUES ('a', 1, 0, 0, 0), ('b', 2, 0, 0, 0)");
    struct record records[] = {{TOLD_DONE, 1, NULL},
                               {TOLD_NOT_DONE, 1, "rolled back"},
                               {TOLD_UNKNOWN, 1, "unknown"},
                               {TOLD_UNKNOWN, 1, "unknown"}};
    struct violations violations = {0};
    check_history(&violations, source, &(struct history){0, records, 4}, "a made-up client");
    assert_int_equal(violations.counts[VIOLATION_LOST], 1);
    assert_int_equal(violations.counts[VIOLATION_REVIVED], 1);
    assert_int_equal(violations_total(&violations), 2);
}

static int start_servers(void **state)
{
    (void)state;
    odbc_environment();
    stage = stage_start(TOPOLOGY_REPLICATION, false);
    return 0;
}

static int stop_servers(void **state)
{
    (void)state;
    stage_destroy(stage);
    return 0;
}

int main(int argc, char **argv)
{
    if (topology_obstacle(TOPOLOGY_REPLICATION)) {
        print_message("Skipped: %s\n", topology_obstacle(TOPOLOGY_REPLICATION));
        return EXIT_SKIPPED;
    }
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_driver_that_resends_writes_is_caught),
        cmocka_unit_test(a_driver_that_continues_half_a_transaction_is_caught),
        cmocka_unit_test(a_driver_that_does_not_compare_answers_is_caught),
        cmocka_unit_test(a_driver_that_reads_without_waiting_is_caught),
        cmocka_unit_test(a_driver_that_ignores_its_timeouts_is_caught),
        cmocka_unit_test(a_history_that_the_data_belies_is_caught),
    };
    return run_tests_named(argc, argv, tests, start_servers, stop_servers);
}
