#include "support/test.h"

#include <fnmatch.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void case_fail(const char *message)
{
    /* print_error would cut the message short. */
    fprintf(stderr, "%s\n", message);
    fail();
}

int test_main(int argc, char **argv, const struct CMUnitTest *tests, size_t count,
              CMFixtureFunction setup, CMFixtureFunction teardown)
{
    const char *pattern = argc > 1 ? argv[1] : "*";
    bool any = false;
    for (size_t i = 0; i < count; i++)
        any |= fnmatch(pattern, tests[i].name, 0) == 0;
    if (!any) {
        fprintf(stderr, "No case matches %s. The cases are:\n", pattern);
        for (size_t i = 0; i < count; i++)
            fprintf(stderr, "  %s\n", tests[i].name);
        return EXIT_FAILURE;
    }
    cmocka_set_test_filter(pattern);
    support_on_failure(case_fail);
    int failed = _cmocka_run_group_tests(argv[0], tests, count, setup, teardown);
    support_on_failure(NULL);
    return failed ? EXIT_FAILURE : EXIT_SUCCESS;
}

void test_check_contains(const char *text, const char *part, const char *file, int line)
{
    if (!text || !strstr(text, part))
        support_fail("%s:%d: \"%s\" is not in \"%s\"", file, line, part, text ? text : "(null)");
}
