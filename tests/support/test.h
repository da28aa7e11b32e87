/*
 * What every test program includes: cmocka, and a main that runs the cases.
 *
 *     int main(int argc, char **argv)
 *     {
 *         const struct CMUnitTest tests[] = {cmocka_unit_test(a_read_is_redone)};
 *         return run_tests_named(argc, argv, tests, start_servers, stop_servers);
 *     }
 *
 * `program NAME` runs only the cases that match NAME, in which * and ? are wildcards.
 */
#ifndef SUPPORT_TEST_H
#define SUPPORT_TEST_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "support/fail.h"
#include "support/wait.h"

/* The exit code of a program that cannot run here, once it has printed why. */
#define EXIT_SKIPPED 77

#define run_tests_named(argc, argv, tests, setup, teardown)                                        \
    test_main(argc, argv, tests, sizeof(tests) / sizeof *(tests), setup, teardown)

int test_main(int argc, char **argv, const struct CMUnitTest *tests, size_t count,
              CMFixtureFunction setup, CMFixtureFunction teardown);

#define assert_contains(text, part) test_check_contains(text, part, __FILE__, __LINE__)

void test_check_contains(const char *text, const char *part, const char *file, int line);

#endif
