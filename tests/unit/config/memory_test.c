/* Reads settings from every kind of source, with each allocation failing in turn. */
#include "config/config.h"
#include "support/sandbox.h"
#include "support/test.h"

#include <stdlib.h>

static long allocations_left = -1;

static bool may_allocate(void)
{
    return allocations_left < 0 || allocations_left-- > 0;
}

void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *old, size_t size);
char *__real_strdup(const char *text);

void *__wrap_malloc(size_t size)
{
    return may_allocate() ? __real_malloc(size) : NULL;
}

void *__wrap_calloc(size_t count, size_t size)
{
    return may_allocate() ? __real_calloc(count, size) : NULL;
}

void *__wrap_realloc(void *old, size_t size)
{
    return may_allocate() ? __real_realloc(old, size) : NULL;
}

char *__wrap_strdup(const char *text)
{
    return may_allocate() ? __real_strdup(text) : NULL;
}

static void a_failed_allocation_is_hy001_and_never_a_wrong_setting(void **state)
{
    (void)state;
    char *ini =
        sandbox_write("user.ini", "w",
                      "[d]\nDriver=T\nPWD={a}\nUSE_MYCNF=1\nsessionVariables=a=1\nNO_TLS_1_2=1\n"
                      "loadBalanceSQLStateFailover=hy\nserverAffinityOrder=b\nunknown=1\n");
    char *include = must_format("!include %s/more.cnf\n", sandbox_folder());
    free(sandbox_write(".my.cnf", "w", include));
    free(sandbox_write("more.cnf", "w", "[client]\ndatabase=d\n"));
    setenv("ODBCINI", ini, 1);
    free(sandbox_write("odbcinst.ini", "w", "[T]\ncompatibility=vendors\n"));
    setenv("ODBCSYSINI", sandbox_folder(), 1);
    setenv("HOME", sandbox_folder(), 1);
    struct span text =
        span_of("DSN=d;URL={jdbc:mysql:loadbalance://u@a,b/?connectionAttributes=k:v&useSSL=0}");
    struct report report = {0};
    struct config *whole = config_from_connection_string(MANAGER_UNIXODBC, text, &report);
    assert_non_null(whole);

    long passed = 0;
    for (bool struck = true; struck; passed++) {
        report_free(&report);
        allocations_left = passed;
        struct config *config = config_from_connection_string(MANAGER_UNIXODBC, text, &report);
        struck = allocations_left < 0;
        allocations_left = -1;
        if (config)
            assert_true(config_equals(config, whole));
        else
            assert_true(report.out_of_memory ||
                        error_is(&report.records[report.count - 1].error, "HY001"));
        config_release(config);
    }
    assert_true(passed > 50);
    config_release(whole);
    report_free(&report);
    free(include);
    free(ini);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_failed_allocation_is_hy001_and_never_a_wrong_setting),
    };
    return run_tests_named(argc, argv, tests, NULL, NULL);
}
