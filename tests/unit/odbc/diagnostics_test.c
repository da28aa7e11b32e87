/* The order of diagnostic records, and the SQLSTATEs that they show. */
#include "odbc/handles/diagnostics.h"
#include "odbc/handles/sqlstate.h"
#include "support/test.h"

static void add(struct handle *handle, const char *sqlstate, size_t row)
{
    report_add(&handle->report, sqlstate, "text");
    diagnostics_locate(&handle->report, handle->report.count - 1, row, 0);
}

static void assert_order(struct handle *handle, const char *const *expected)
{
    struct diagnostic record;
    SQLSMALLINT number = 1;
    diagnostics_rank(&handle->report);
    for (; *expected; expected++, number++) {
        assert_int_equal(diagnostics_get_record(handle, number, &record), SQL_SUCCESS);
        assert_string_equal(record.sqlstate, *expected);
    }
    assert_int_equal(diagnostics_get_record(handle, number, &record), SQL_NO_DATA);
    report_free(&handle->report);
}

static void rows_come_in_order_with_errors_before_warnings(void **state)
{
    (void)state;
    struct handle handle = {0};
    add(&handle, "01000", 0);
    add(&handle, "01004", 2);
    add(&handle, "22003", 2);
    add(&handle, "01S07", 1);
    add(&handle, "HY000", 0);
    assert_order(&handle, (const char *[]){"HY000", "01S07", "22003", "01004", "01000", NULL});
}

static void a_link_failure_comes_first_in_its_own_order(void **state)
{
    (void)state;
    struct handle handle = {0};
    add(&handle, "23000", 1);
    add(&handle, "25S03", 4);
    add(&handle, "40003", 4);
    add(&handle, "08S02", 4);
    add(&handle, "08S01", 0);
    assert_order(&handle, (const char *[]){"25S03", "40003", "08S02", "08S01", "23000", NULL});
}

static void running_out_of_memory_is_a_record(void **state)
{
    (void)state;
    struct handle handle = {0};
    add(&handle, "01004", 1);
    report_add_no_memory(&handle.report);
    assert_order(&handle, (const char *[]){"HY001", "01004", NULL});
}

static void only_a_servers_number_changes_the_state(void **state)
{
    (void)state;
    struct error error = {.sqlstate = "HY000", .native = 1205};
    assert_string_equal(sqlstate_of(&error, false), "HY000");
    error.from_server = true;
    assert_string_equal(sqlstate_of(&error, false), "HYT00");
    assert_string_equal(sqlstate_of(&error, true), "S1T00");
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rows_come_in_order_with_errors_before_warnings),
        cmocka_unit_test(a_link_failure_comes_first_in_its_own_order),
        cmocka_unit_test(running_out_of_memory_is_a_record),
        cmocka_unit_test(only_a_servers_number_changes_the_state),
    };
    return run_tests_named(argc, argv, tests, NULL, NULL);
}
