/*
 * What every test program includes: cmocka, a main that runs the cases, and what any case may need.
 *
 *     int main(int argc, char **argv)
 *     {
 *         const struct CMUnitTest tests[] = {cmocka_unit_test(a_read_is_redone)};
 *         return run_tests_named(argc, argv, tests, fixture_start, fixture_stop);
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

/* Calls `work` with each number below `count`, each on a thread of its own, and waits for all. */
void run_together(int count, void (*work)(int number));

/* The next number of a seeded sequence. */
uint64_t random_next(uint64_t *state);

#endif
