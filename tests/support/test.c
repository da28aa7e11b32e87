#include "support/test.h"

#include <fnmatch.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static atomic_bool cases_are_running;

/*
 * When an assertion fails on a thread other than the case's, cmocka exits without a word. This runs
 * on that thread, and has it print the message that it kept. Nor may an exit(0) pass for success.
 */
static void exit_explain(void)
{
    if (!cases_are_running)
        return;
    fputs("The program exited in the middle of a case:\n", stderr);
    setenv("CMOCKA_TEST_ABORT", "1", 1);
    fail();
}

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
    atexit(exit_explain);
    cases_are_running = true;
    int failed = _cmocka_run_group_tests(argv[0], tests, count, setup, teardown);
    cases_are_running = false;
    support_on_failure(NULL);
    return failed ? EXIT_FAILURE : EXIT_SUCCESS;
}

void test_check_contains(const char *text, const char *part, const char *file, int line)
{
    if (!text || !strstr(text, part))
        support_fail("%s:%d: \"%s\" is not in \"%s\"", file, line, part, text ? text : "(null)");
}

struct worker {
    pthread_t thread;
    void (*work)(int number);
    int number;
};

static void *worker_run(void *argument)
{
    const struct worker *worker = argument;
    worker->work(worker->number);
    return NULL;
}

void run_together(int count, void (*work)(int number))
{
    struct worker *workers = must_allocate((size_t)count * sizeof *workers);
    for (int i = 0; i < count; i++) {
        workers[i] = (struct worker){.work = work, .number = i};
        if (pthread_create(&workers[i].thread, NULL, worker_run, &workers[i]) != 0)
            support_fail("cannot start a thread");
    }
    for (int i = 0; i < count; i++)
        pthread_join(workers[i].thread, NULL);
    free(workers);
}

uint64_t random_next(uint64_t *state)
{
    /* Two steps of a linear congruential generator, of which only the high halves are any good. */
    uint64_t result = 0;
    for (int i = 0; i < 2; i++) {
        *state = *state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
        result = result << 32 | *state >> 32;
    }
    return result;
}
