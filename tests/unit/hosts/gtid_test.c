/* Positions in the servers' history, in both spellings. */
#include "hosts/gtid.h"
#include "support/test.h"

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
        cmocka_unit_test(a_position_keeps_the_furthest_of_each_origin),
        cmocka_unit_test(a_gtid_that_cannot_be_read_is_never_reached),
    };
    return run_tests_named(argc, argv, tests, NULL, NULL);
}
