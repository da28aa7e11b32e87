/* Which host comes next, by rank and by strategy. */
#include "hosts/pick.h"
#include "support/test.h"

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

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(blocked_hosts_and_later_priorities_wait_their_turn),
        cmocka_unit_test(each_strategy_takes_what_it_values),
    };
    return run_tests_named(argc, argv, tests, NULL, NULL);
}
