/* The connection manager's pure decisions, over all of their inputs where those are few. */
#include "hosts/gtid.h"
#include "hosts/pick.h"
#include "recovery/verdict.h"
#include "support/test.h"

enum {
    FLAG_COMBINATIONS = 1 << 6
};

static struct in_flight request_number(enum statement_kind kind, unsigned bits)
{
    return (struct in_flight){bits & 1, bits & 2, kind, bits & 4, bits & 8, bits & 16, bits & 32};
}

static void nothing_that_may_have_committed_is_redone_or_called_rolled_back(void **state)
{
    (void)state;
    for (int kind = STATEMENT_PLAIN_READ; kind <= STATEMENT_MAY_COMMIT; kind++) {
        for (unsigned bits = 0; bits < FLAG_COMBINATIONS; bits++) {
            struct in_flight request = request_number(kind, bits);
            bool ends_transaction = kind == STATEMENT_BEGIN || kind == STATEMENT_COMMIT;
            bool commits =
                kind == STATEMENT_MAY_COMMIT || (ends_transaction && request.in_transaction) ||
                (kind == STATEMENT_OTHER && request.autocommit && !request.in_transaction);
            bool could_write = request.sent && !request.own_work && !request.read_only;
            enum verdict verdict = verdict_of(request);
            assert_int_equal(verdict == VERDICT_WRITE_UNKNOWN || verdict == VERDICT_COMMIT_UNKNOWN,
                             commits && could_write);
        }
    }
}

static void the_first_write_of_a_transaction_is_redone_only_under_replay(void **state)
{
    (void)state;
    struct in_flight request = {.sent = true, .kind = STATEMENT_OTHER};
    assert_int_equal(verdict_of(request), VERDICT_ROLLED_BACK);
    request.replays = true;
    assert_int_equal(verdict_of(request), VERDICT_REDO);
}

static const char *failover_order(size_t failed, bool fall_back_due)
{
    static char order[5];
    struct candidate candidates[4] = {
        {.available = true}, {.available = true}, {.available = true}, {.available = true}};
    for (size_t i = 0; i < 4; i++) {
        size_t index = pick_failover(candidates, 4, failed, fall_back_due);
        assert_in_range(index, 0, 3);
        candidates[index].available = false;
        order[i] = (char)('0' + index);
    }
    assert_true(pick_failover(candidates, 4, failed, fall_back_due) == PICK_NONE);
    return order;
}

static void failover_wraps_round_and_keeps_the_primary_for_last(void **state)
{
    (void)state;
    assert_string_equal(failover_order(PICK_NONE, false), "0123");
    assert_string_equal(failover_order(0, false), "1230");
    assert_string_equal(failover_order(1, false), "2301");
    assert_string_equal(failover_order(2, false), "3102");
    assert_string_equal(failover_order(2, true), "3012");
}

static void blocked_hosts_and_later_priorities_wait_their_turn(void **state)
{
    (void)state;
    struct candidate candidates[] = {
        {.available = true, .blocked = true},
        {.available = true, .priority = 20},
        {.available = true, .priority = 10},
        {.available = true, .priority = 10},
    };
    size_t shortlist[4];
    assert_int_equal(pick_shortlist(candidates, 4, shortlist), 2);
    assert_memory_equal(shortlist, ((size_t[]){2, 3}), 2 * sizeof(size_t));
    assert_int_equal(pick_shortlist(candidates, 2, shortlist), 1);
    assert_int_equal(shortlist[0], 1);
    assert_int_equal(pick_shortlist(candidates, 1, shortlist), 1);
    assert_int_equal(shortlist[0], 0);
}

static void each_strategy_takes_what_it_values(void **state)
{
    (void)state;
    struct candidate candidates[] = {
        {.links_in_use = 1, .response_time = 900, .affinity = PICK_NONE},
        {.links_in_use = 5, .response_time = 0, .affinity = 1},
        {.links_in_use = 3, .response_time = 500, .affinity = 0},
    };
    const size_t all[] = {0, 1, 2};
    for (uint64_t n = 0; n < 6; n++) {
        const struct {
            struct pick_inputs inputs;
            size_t picked;
        } cases[] = {
            {{STRATEGY_RANDOM, n, 0}, n % 3},        {{STRATEGY_ROUND_ROBIN, 0, n}, n % 3},
            {{STRATEGY_LEAST_CONNECTIONS, n, n}, 0}, {{STRATEGY_BEST_RESPONSE_TIME, n, n}, 1},
            {{STRATEGY_SERVER_AFFINITY, n, n}, 2},
        };
        for (size_t i = 0; i < COUNT_OF(cases); i++)
            assert_int_equal(pick_balanced(candidates, all, 3, cases[i].inputs), cases[i].picked);
    }
    candidates[0].response_time = -1;
    assert_int_equal(
        pick_balanced(candidates, all, 3, (struct pick_inputs){STRATEGY_BEST_RESPONSE_TIME, 1, 1}),
        0);
}

static void assert_position(const struct gtid_position *position, const char *expected)
{
    struct buffer text = {0};
    gtid_position_append(&text, position);
    assert_string_equal(buffer_text(&text), expected);
    buffer_free(&text);
}

#define UUID "3e11fa47-71ca-11e1-9e33-080000429562"

static void a_position_keeps_the_furthest_of_each_origin(void **state)
{
    (void)state;
    struct gtid_position mariadb = {0};
    gtid_position_add(&mariadb, span_of("0-2-10"));
    struct gtid_position earlier = mariadb;
    gtid_position_add(&mariadb, span_of("0-1-9"));
    gtid_position_add(&mariadb, span_of("7-1-3"));
    assert_position(&mariadb, "0-2-10,7-1-3");
    assert_true(gtid_position_covers(&mariadb, &earlier));
    assert_false(gtid_position_covers(&earlier, &mariadb));

    struct gtid_position mysql = {0};
    gtid_position_add(&mysql, span_of(UUID ":12"));
    gtid_position_add(&mysql, span_of(UUID ":14-15"));
    gtid_position_add(&mysql, span_of(UUID ":tag:2"));
    assert_position(&mysql, UUID ":12-15," UUID ":tag:2-2");
}

static void a_gtid_that_cannot_be_read_is_never_reached(void **state)
{
    (void)state;
    const char *const unreadable[] = {"", "5", "1-2", "x');DO 1;--:3", UUID ":1," UUID ":2"};
    for (size_t i = 0; i < COUNT_OF(unreadable); i++) {
        struct gtid_position position = {0};
        gtid_position_add(&position, span_of(unreadable[i]));
        assert_false(gtid_position_covers(&position, &position));
        assert_position(&position, "");
    }
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(nothing_that_may_have_committed_is_redone_or_called_rolled_back),
        cmocka_unit_test(the_first_write_of_a_transaction_is_redone_only_under_replay),
        cmocka_unit_test(failover_wraps_round_and_keeps_the_primary_for_last),
        cmocka_unit_test(blocked_hosts_and_later_priorities_wait_their_turn),
        cmocka_unit_test(each_strategy_takes_what_it_values),
        cmocka_unit_test(a_position_keeps_the_furthest_of_each_origin),
        cmocka_unit_test(a_gtid_that_cannot_be_read_is_never_reached),
    };
    return run_tests_named(argc, argv, tests, NULL, NULL);
}
