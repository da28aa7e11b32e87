/* The benchmark's parts. Each prints Markdown tables of medians. */
#ifndef BENCH_BENCH_H
#define BENCH_BENCH_H

#include <stdbool.h>
#include <stddef.h>

enum {
    MOST_DRIVERS = 4,
    MOST_RUNS = 99,
};

struct driver {
    const char *name;
    const char *library;
};

struct bench {
    struct driver drivers[MOST_DRIVERS]; /* the ratios are to the first */
    int driver_count;
    const char *only;       /* a pattern for the names of the work to do */
    const char *chart_path; /* if set, only the headline work is done, and it is drawn there */
    int runs;
    bool is_smoke_test; /* a hundredth of the work, checked and not timed */
};

enum measure {
    WALL_SECONDS,
    CPU_SECONDS,
    PEAK_MIB,
    MEASURES
};

/* One driver's medians for one piece of work. */
struct figures {
    double of[MEASURES];
    bool has_failed;
};

bool bench_wants(const struct bench *bench, const char *name);

/* Sorts them. */
double median_of(double *values, int count);

void bench_speed(const struct bench *bench);

/* The first driver beside MariaDB Connector/J. */
void bench_faults(const struct bench *bench);

#endif
