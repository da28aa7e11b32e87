/* The answers of the modes that need no server. */
#include "config/keys.h"
#include "routing/modes/modes.h"
#include "routing/routing.h"
#include "support/test.h"

static const char *failover_order(size_t failed, bool fall_back_due)
{
    static char order[5];
    struct candidate candidates[4] = {
        {.available = true}, {.available = true}, {.available = true}, {.available = true}};
    struct choice choice = {candidates, 4, failed, false};
    struct config config = {.queries_before_retry_source = 1};
    struct routing routing = {
        .config = &config, .role = ROLE_SECONDARY, .fall_back.executions = fall_back_due};
    for (size_t i = 0; i < 4; i++) {
        size_t index = mode_failover.pick(&routing, &choice);
        assert_in_range(index, 0, 3);
        candidates[index].available = false;
        order[i] = (char)('0' + index);
    }
    assert_true(mode_failover.pick(&routing, &choice) == PICK_NONE);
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

static void each_word_of_ha_mode_has_a_mode_that_can_find_a_host(void **state)
{
    (void)state;
    const struct key *key = key_find(span_of("haMode"));
    for (unsigned value = HA_FAILOVER; key_word(key, value).size > 0; value++) {
        const struct mode *mode = mode_of((enum ha_mode)value);
        assert_true(span_is(key_word(key, value), mode->name));
        assert_true(mode->search && mode->pick);
    }
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(failover_wraps_round_and_keeps_the_primary_for_last),
        cmocka_unit_test(each_word_of_ha_mode_has_a_mode_that_can_find_a_host),
    };
    return run_tests_named(argc, argv, tests, NULL, NULL);
}
