/* Usage: bench-worker WORK CONNECTION SQL COUNT THREADS check|time. Prints what speed.c reads. */
#include "work.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static const struct {
    const char *name;
    work_function *run;
} works[] = {
    {"raw", read_raw},
    {"narrow", read_blocks_narrow},
    {"wide", read_blocks_wide},
    {"rows", read_rows},
    {"cells", read_cells},
    {"lookup", look_up_prepared_once},
    {"prepare", look_up_prepared_each_time},
    {"insert", insert_arrays},
    {"connect", connect_repeatedly},
    {"read-large", read_large_value},
    {"send-large", send_large_value},
    {"fault", outlast_fault},
};

static double wall, cpu;

static double seconds_on(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

void meter_start(void)
{
    wall -= seconds_on(CLOCK_MONOTONIC);
    cpu -= seconds_on(CLOCK_PROCESS_CPUTIME_ID);
}

void meter_stop(void)
{
    cpu += seconds_on(CLOCK_PROCESS_CPUTIME_ID);
    wall += seconds_on(CLOCK_MONOTONIC);
}

/* FNV-1a. */
void digest_add(struct job *job, const void *data, size_t size)
{
    for (const uint8_t *byte = data; size > 0; size--)
        job->digest = (job->digest ^ *byte++) * UINT64_C(0x100000001B3);
}

void work_fail(const char *message)
{
    fprintf(stderr, "%s\n", message);
    exit(1);
}

/* getrusage would count the memory of the process that this one was forked from. */
static long peak_kib(void)
{
    char line[256];
    long peak = 0;
    FILE *status = fopen("/proc/self/status", "re");
    if (!status)
        work_fail("cannot read /proc/self/status");
    while (fgets(line, sizeof line, status)) {
        if (strncmp(line, "VmHWM:", strlen("VmHWM:")) == 0)
            peak = strtol(line + strlen("VmHWM:"), NULL, 10);
    }
    fclose(status);
    return peak;
}

int main(int argc, char **argv)
{
    for (size_t i = 0; argc == 7 && i < sizeof works / sizeof *works; i++) {
        if (strcmp(argv[1], works[i].name) != 0)
            continue;
        struct job job = {
            .connection = argv[2],
            .sql = argv[3],
            .count = strtol(argv[4], NULL, 10),
            .threads = (int)strtol(argv[5], NULL, 10),
            .checks = strcmp(argv[6], "check") == 0,
        };
        works[i].run(&job);
        printf("%f %f %ld %" PRIu64 "\n", wall, cpu, peak_kib(), job.digest);
        return 0;
    }
    work_fail("This program is the benchmark's own: run tests/bench/run.sh");
}
